"""The subscriptions to sensors and chargers, which planner and monitor both need."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any, Protocol

from fieldcharge_ros import msg
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import BatteryState

from fieldcharge.mission.battery import level_of
from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.messages import ChargerReport, SensorReport
from fieldcharge.model.errors import InputError
from fieldcharge.model.scenario import Sensor
from fieldcharge.ros import conversion, topics
from fieldcharge.ros.nodes.base import MissionNode
from fieldcharge.ros.nodes.intake import Intake

_WARN_AGAIN_WALL_S = 20.0
"""While reports are shed. The node's diagnostics show each warning for longer than this."""


class Listener(Protocol):
    sensors: FieldBelief

    def on_sensor_reports(self, now_s: float, reports: list[SensorReport]) -> None: ...

    def on_charger_report(self, now_s: float, report: ChargerReport) -> None: ...


class ReportSubscriptions:
    """Gathers sensor reports into batches, since thousands may each come in a message apiece."""

    def __init__(self, node: MissionNode, listener: Listener, percentage_scale: float) -> None:
        self._node, self._listener = node, listener
        self._scale = percentage_scale
        self._gathered: list[SensorReport] = []
        self._intake, self._has_shed, self._warned_wall_s = Intake(node.now_s()), False, -math.inf
        for kind, topic, handle in (
            (msg.SensorReports, topics.SENSOR_REPORTS, self._on_reports),
            (BatteryState, topics.SENSOR_BATTERY, self._on_battery),
        ):
            node.listen(kind, topic, partial(self._admit, kind, handle), topics.BACKLOG, raw=True)
        self._followed: set[str] = set()
        self.pass_to(listener)

    def pass_to(self, listener: Listener) -> None:
        """Serve another listener from now on, and hear any charger that the scenario has gained."""
        self._listener = listener
        for name in {charger.id for charger in self._node.scenario.chargers} - self._followed:
            self._followed.add(name)
            topic = f"{name}/{topics.REPORT}"
            self._node.listen(msg.ChargerReport, topic, self._on_charger, topics.RECENT)

    def are_sensors_offered(self) -> bool:
        """Whether any node publishes on their topics, though it may have sent nothing yet."""
        names = map(self._node.resolve_topic_name, (topics.SENSOR_REPORTS, topics.SENSOR_BATTERY))
        return any(map(self._node.count_publishers, names))

    def hand_over(self, now_s: float) -> None:
        self._listener.sensors.unix_offset_s = self._node.stamp_s(now_s) - now_s
        self._intake.refill(now_s)
        if self._has_shed:
            self._has_shed = False
            self._listener.sensors.on_deafness(now_s)
            if time.monotonic() > self._warned_wall_s + _WARN_AGAIN_WALL_S:
                self._warned_wall_s = time.monotonic()
                self._node.notices.warn(
                    "shedding sensor reports, as more arrive than this computer has time for; "
                    "find what floods sensor_reports or sensor_battery"
                )
        with self._intake.metered():
            self._pass_on(now_s)

    def _pass_on(self, now_s: float) -> None:
        if self._gathered:
            self._listener.on_sensor_reports(now_s, self._gathered)
            self._gathered = []

    def _admit(self, kind: Any, handle: Callable[[Any], None], serialised: bytes) -> None:
        """Decoding is most of a report's cost, so a message that is shed is never decoded."""
        if not self._intake.is_open:
            self._has_shed = True
            return
        with self._intake.metered():
            handle(deserialize_message(serialised, kind))

    def _gather(self, report: SensorReport) -> None:
        report.stamp_s = self._node.own_s(report.stamp_s)
        self._gathered.append(report)
        if len(self._gathered) >= 5000:
            self._pass_on(self._node.now_s())

    def _on_reports(self, message: msg.SensorReports) -> None:
        for each in message.reports:
            try:
                known = self._listener.sensors.sensor(each.id) is not None
                self._gather(conversion.from_sensor_report(each, known=known))
            except InputError as error:
                name = each.id[:80]
                self._node.notices.warn_once("newcomer", name, f"dropped sensor {name!r}: {error}")

    def _on_battery(self, message: BatteryState) -> None:
        name = message.serial_number or message.location
        reading, notices = conversion.from_battery_state(message), self._node.notices
        sensor, energy_j = self._listener.sensors.sensor(name), math.nan
        if sensor:
            level = level_of(reading, self._scale, f"sensor {name!r}", notices, sensor.battery)
            if level is not None:
                energy_j = level * sensor.capacity_j
            elif reading.volts > 0 and not reading.percentage > 0:
                notices.warn_once("volts", name, _no_level(sensor, reading.volts))
        self._gather(SensorReport(name, conversion.from_stamp(message.header.stamp), energy_j))

    def _on_charger(self, message: msg.ChargerReport) -> None:
        report = conversion.from_charger_report(message)
        self._listener.on_charger_report(self._node.now_s(), report)
        self._node.compare_clock(report.charger[:80], report.stamp_s)


def _no_level(sensor: Sensor, volts: float) -> str:
    remedy = "that is off its curve; check" if sensor.battery else "to read that, give it"
    return (
        f"sensor {sensor.id!r} gives only a voltage, of {volts:g} V, so its charge is unknown; "
        f"{remedy} the key battery in the scenario, as in 'battery: li-ion'"
    )
