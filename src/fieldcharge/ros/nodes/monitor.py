"""The monitor node: tallies the utility achieved, and writes the mission up."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from fieldcharge_ros import msg

from fieldcharge.mission.identity import series_of
from fieldcharge.mission.messages import RouteMessage, SiteMessage
from fieldcharge.mission.monitor.machine import MonitorMachine
from fieldcharge.mission.monitor.memory import MonitorMemory
from fieldcharge.mission.monitor.settings import TallySettings
from fieldcharge.ros import conversion, topics
from fieldcharge.ros.nodes.alert_outlets import AlertOutlets
from fieldcharge.ros.nodes.base import MissionNode
from fieldcharge.ros.nodes.diagnostics import Diagnosis
from fieldcharge.ros.nodes.display import Display
from fieldcharge.ros.nodes.lifetime import run
from fieldcharge.ros.nodes.parameters import declared
from fieldcharge.ros.nodes.routes import listen_to_routes
from fieldcharge.ros.nodes.site_follower import SiteFollower
from fieldcharge.ros.nodes.subscriptions import ReportSubscriptions
from fieldcharge.ros.settings import MonitorSettings
from fieldcharge.views.phrases import round_line
from fieldcharge.views.record_keeper import RecordKeeper

_SENSOR_TALLY_WALL_S = 0.9
"""It is for people, and lists ids: a fast simulated clock must not multiply it."""


class MonitorNode(MissionNode):
    period_s = 1.0

    def __init__(self) -> None:
        super().__init__("monitor")
        self._tally_settings = declared(self, TallySettings)
        self._settings = declared(self, MonitorSettings)
        self.open_site("monitor")
        self._alerts = AlertOutlets(self, self._settings.alert_url)
        self._records = RecordKeeper(self._settings.out, self.journals, self.notices.warn)
        self._display = Display(self, self._settings)
        self._journal, self._memory = self.open_journal("monitor", MonitorMemory)
        if self._memory and self.sites.is_another_site:
            self._journal.set_aside("is of another field")
            self._memory = None
        self._followed: set[str] = set()
        self._was_done, self._drafted, self._told_wall_s = False, False, 0.0

    def start(self, now_s: float) -> None:
        self._machine = machine = MonitorMachine(
            self.scenario, self._tally_settings, now_s, self._memory
        )
        self._utility = self.offer(msg.Utility, topics.UTILITY, topics.LATEST)
        self._sensor_tally = self.offer(msg.SensorTally, topics.SENSOR_TALLY, topics.LATEST)
        scale = self._tally_settings.percentage_scale
        self._reports = ReportSubscriptions(self, machine, scale)
        self._hmtsa_utility: dict[str, float] = {}
        self.listen(msg.Baseline, topics.BASELINE, self._on_baseline, topics.LATEST)
        self.listen(msg.MissionStatus, topics.STATUS, self._on_status, topics.LATEST)
        self.listen(msg.SeriesStatus, topics.SERIES, self._on_series, topics.LATEST)
        self._revisions = SiteFollower(self)
        self._follow_routes()

    def tick(self, now_s: float) -> None:
        if (offer := self._revisions.wanted(self._may_take)) and self._revisions.take(offer):
            self._machine = self._machine.revised(now_s, self.scenario)
            self._reports.pass_to(self._machine)
            self._follow_routes()
        machine = self._machine
        self._reports.hand_over(now_s)
        if not machine.has_sensor_network:
            machine.has_sensor_network = self._reports.are_sensors_offered()
        machine.watch.disks = {
            "monitor": self.disk_trouble or self._records.trouble,
            **self._alerts.disks,
        }
        machine.step(now_s)
        self._display.show(now_s, machine)
        self._utility.publish(conversion.to_utility(self.stamp_s(now_s), machine.tally()))
        if time.monotonic() > self._told_wall_s + _SENSOR_TALLY_WALL_S:
            self._told_wall_s = time.monotonic()
            self._sensor_tally.publish(
                conversion.to_sensor_tally(self.stamp_s(now_s), machine.sensor_tally())
            )
        for ended in machine.take_ended_rounds():
            self.get_logger().info(round_line(ended))
            self._records.add_round(ended)
        if (late := machine.take_late_alerts()) and late[1]:
            self._records.amend_round(*late)
        if now_s >= self._records.due_s:
            self._write_up(now_s)
        self._keep_journal(now_s)
        self._alerts.tell(now_s, machine.watch.book)
        self._keep_journal(now_s)
        self.log(machine.notices)
        if not (is_done := machine.is_done(now_s)):
            self._draft_if_waiting(now_s)
        elif not self._was_done:
            self._write_up(now_s)
            self.done = self._settings.exit_when_done
        self._was_done = is_done

    def on_deafness(self, now_s: float, seconds: float) -> None:
        self._machine.on_deafness(now_s, seconds)
        self._machine.sensors.on_deafness(now_s)
        self._machine.watch.on_deafness(now_s)

    def close(self, now_s: float, spin: Callable[[], None]) -> None:
        self._display.show_last(self._machine.account(now_s))
        self._alerts.close(now_s, self._machine.watch.book)
        self._keep_journal(now_s)
        is_written = self._was_done and not self._records.trouble
        if is_written or (self._write_up(now_s) and self._machine.is_done(now_s)):
            self._journal.archive()
        self._display.close()

    def diagnose(self) -> Diagnosis:
        tally, sensors = self._machine.tally(), self._machine.sensor_tally()
        figures = {
            "achieved utility": tally.achieved,
            "confirmed utility": sensors.confirmed_utility,
            "coverage": tally.coverage,
            "sensors unheard": len(self._machine.sensors.unheard()),
            "sensors asleep": len(sensors.asleep),
            "sensors failed": len(sensors.failed),
            "gauges distrusted": int(self._machine.sensors.distrusted().sum()),
        }
        return Diagnosis("tallying" if self._machine.status else "no planner heard", "", figures)

    def _may_take(self, offer: SiteMessage) -> bool:
        status = self._machine.status
        return status is not None and series_of(status.mission_id) == offer.mission_id

    def _follow_routes(self) -> None:
        for name in {charger.id for charger in self.scenario.chargers} - self._followed:
            self._followed.add(name)
            self._display.add_charger(name)
            for kind, topic, hear in (
                (msg.Readiness, topics.READINESS, self._on_readiness),
                (msg.Consumption, topics.CONSUMPTION, self._on_consumption),
            ):
                self.listen(kind, f"{name}/{topic}", hear, topics.LATEST)
            listen_to_routes(self, f"{name}/", partial(self._on_route, name), topics.LATEST)

    def _on_status(self, message: msg.MissionStatus) -> None:
        status = conversion.from_status(message)
        hmtsa_utility = self._hmtsa_utility.get(status.mission_id)
        self._machine.on_status(self.now_s(), replace(status, hmtsa_utility=hmtsa_utility))

    def _on_readiness(self, message: msg.Readiness) -> None:
        self._machine.on_readiness(self.now_s(), conversion.from_readiness(message))

    def _on_consumption(self, message: msg.Consumption) -> None:
        self._machine.on_consumption(self.now_s(), conversion.from_consumption(message))

    def _on_baseline(self, message: msg.Baseline) -> None:
        if math.isfinite(message.hmtsa_utility):
            self._hmtsa_utility = {message.mission_id: message.hmtsa_utility}

    def _on_series(self, message: msg.SeriesStatus) -> None:
        self._machine.on_series(self.now_s(), conversion.from_series(message))

    def _keep_journal(self, now_s: float) -> None:
        if memory := self._machine.memory(now_s):
            self._journal.write(now_s, memory)

    def _on_route(self, charger: str, route: RouteMessage) -> None:
        self._machine.on_route(self.now_s(), charger, route)
        self._display.show_route(charger, route)

    def _draft_if_waiting(self, now_s: float) -> None:
        """The last reports may be an hour away, and the operator wants the result now."""
        waiting = self._machine.is_waiting(now_s)
        if waiting and not self._drafted:
            self._write_up(now_s)
            self.get_logger().info("waiting for sensor reports that are due, to write it up again")
        self._drafted = waiting

    def _write_up(self, now_s: float) -> bool:
        account = self._machine.account(now_s)
        if not self._records.write(now_s, account):
            return False
        summary, out = account.summary, self._records.folder(account.summary.mission_id)
        self.get_logger().info(
            f"achieved {summary.achieved_utility:,.6g} of {summary.planned_utility:,.6g} planned; "
            f"written up in {out.resolve()}"
        )
        return True


def main(arguments: list[str]) -> int:
    return run(MonitorNode, arguments)
