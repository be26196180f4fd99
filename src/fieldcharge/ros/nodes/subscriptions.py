"""The subscriptions to sensors and chargers, which planner and monitor both need."""

import math
from typing import Protocol

from fieldcharge_ros import msg
from sensor_msgs.msg import BatteryState

from fieldcharge.mission.battery import level_of
from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.messages import ChargerReport, SensorReport
from fieldcharge.model.errors import InputError
from fieldcharge.model.scenario import Sensor
from fieldcharge.ros import conversion, topics
from fieldcharge.ros.nodes.base import MissionNode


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
        node.listen(msg.SensorReports, topics.SENSOR_REPORTS, self._on_reports, topics.BACKLOG)
        node.listen(BatteryState, topics.SENSOR_BATTERY, self._on_battery, topics.BACKLOG)
        for charger in node.scenario.chargers:
            topic = f"{charger.id}/{topics.REPORT}"
            node.listen(msg.ChargerReport, topic, self._on_charger, topics.RECENT)

    def are_sensors_offered(self) -> bool:
        """Whether any node publishes on their topics, though it may have sent nothing yet."""
        names = map(self._node.resolve_topic_name, (topics.SENSOR_REPORTS, topics.SENSOR_BATTERY))
        return any(map(self._node.count_publishers, names))

    def hand_over(self, now_s: float) -> None:
        if self._gathered:
            self._listener.on_sensor_reports(now_s, self._gathered)
            self._gathered = []

    def _gather(self, report: SensorReport) -> None:
        report.stamp_s = self._node.own_s(report.stamp_s)
        self._gathered.append(report)
        if len(self._gathered) >= 5000:
            self.hand_over(self._node.now_s())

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
