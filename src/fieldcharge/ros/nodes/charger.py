"""The charger node: one on each robot, in the robot's namespace."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from fieldcharge_ros import msg

from fieldcharge.files.reading.document import suggestion
from fieldcharge.mission.charger.authority import Authority
from fieldcharge.mission.charger.control_loop import advance
from fieldcharge.mission.charger.machine import ChargerMachine
from fieldcharge.mission.charger.memory import ChargerMemory
from fieldcharge.mission.identity import fingerprint_of, tag_of
from fieldcharge.mission.messages import (
    ChargerReport,
    Consumption,
    Readiness,
    RouteMessage,
    SiteMessage,
)
from fieldcharge.model.errors import InputError
from fieldcharge.model.scenario import Charger
from fieldcharge.ros import conversion, topics
from fieldcharge.ros.drives.cmd_vel import CmdVelDrive
from fieldcharge.ros.drives.robot import RobotDrive
from fieldcharge.ros.drives.simulated import DefaultDrive, SimulatedDrive
from fieldcharge.ros.nodes.base import MissionNode
from fieldcharge.ros.nodes.departure_check import DepartureCheck
from fieldcharge.ros.nodes.diagnostics import Diagnosis
from fieldcharge.ros.nodes.lifetime import run
from fieldcharge.ros.nodes.parameters import declared
from fieldcharge.ros.nodes.routes import listen_to_routes
from fieldcharge.ros.nodes.site_follower import SiteFollower
from fieldcharge.ros.settings import DRIVE_SETTINGS, ChargerSettings

_DISCOVERY_WALL_S = 5.0
"""For a planner to be found. Fast DDS announces a node every 3 s."""


class ChargerNode(MissionNode):
    def __init__(self) -> None:
        super().__init__("charger")
        self._settings = declared(self, ChargerSettings)
        name = self._settings.charger or self.get_namespace().rpartition("/")[2]
        self.open_site(f"charger_{name}")
        self._revisions = SiteFollower(self)
        self._charger = self._entry(name) or self._awaited_entry(name)
        self._journal, memory = self.open_journal(f"charger_{name}", ChargerMemory)
        if memory and self.sites.is_another_site:
            self._journal.set_aside("is of another field")
            memory = memory.for_another_site(self._charger)
        self._memory = memory and memory.after_restart(
            self.scenario,
            self._charger,
            is_behind=self._journal.is_behind,
            has_rebooted=self._journal.has_rebooted and not self.on_sim_time,
        )
        for kind in DRIVE_SETTINGS:
            declared(self, kind)
        self._drive = _drive_named(self._settings.drive)(self, self._charger, self._memory)
        self.period_s = self._drive.period_s
        self._diagnosis: Diagnosis | None = None
        self._trouble, self._closing = "", False
        self._told: Readiness | None = None
        self._told_consumption: Consumption | None = None
        self._last_report = self._checked_report = None
        self._check = DepartureCheck(self, self._drive, self._settings)
        self.may_start = not self._settings.check_only

    def start(self, now_s: float) -> None:
        rehearses = self.is_rehearsal or self._drive.is_simulated
        self._machine = ChargerMachine(
            self.scenario,
            self.ground,
            self._charger,
            Authority(fingerprint_of(self.scenario), rehearses=rehearses),
            tolerance_m=self._drive.tolerance_m,
            halt_s=self._drive.halt_s,
            parking_s=self._drive.parking_s,
            report_period_s=self._settings.report_period_s,
            memory=self._memory,
        )
        self._reports = self.offer(msg.ChargerReport, topics.REPORT, topics.RECENT)
        if self._charger.id not in self._reports.topic_name.split("/"):
            self.notices.warn(
                f"reporting on {self._reports.topic_name}, where no planner listens; start the "
                f"node in its charger's namespace, as with -r __ns:=/{self._charger.id}"
            )
        self._readiness = self.offer(msg.Readiness, topics.READINESS, topics.LATEST)
        self._consumption = self.offer(msg.Consumption, topics.CONSUMPTION, topics.LATEST)
        self.listen(msg.Mission, topics.MISSION, self._on_mission, topics.LATEST_OF_EACH)
        listen_to_routes(self, "", self._on_route, topics.LATEST_OF_EACH)

    def tick(self, now_s: float) -> None:
        self._work(now_s)
        if offer := self._revisions.wanted(partial(self._machine.may_take, now_s)):
            self._take(now_s, offer)

    def _work(self, now_s: float) -> None:
        self._machine.disk_trouble = self.disk_trouble
        reports = advance(self._machine, self._drive, now_s, partial(self._keep, now_s))
        self._drive.after_tick(now_s)
        if (readiness := self._machine.readiness(now_s)) != self._told:
            self._told = readiness
            self._readiness.publish(conversion.to_readiness(self.stamp_s(now_s), readiness))
        if (consumption := self._machine.consumption()) != self._told_consumption:
            self._told_consumption = consumption
            self._consumption.publish(conversion.to_consumption(self.stamp_s(now_s), consumption))
        for report in reports:
            stamped = replace(report, stamp_s=self.stamp_s(report.stamp_s))
            self._last_report = conversion.to_charger_report(stamped)
            self._reports.publish(self._last_report)
            self._diagnosis = _diagnosis_of(report)
            if report.trouble not in ("", self._trouble, self._machine.disk_trouble):
                self.notices.warn(report.trouble)
            self._trouble = report.trouble
        self.log(self._machine.notices)

    def close(self, now_s: float, spin: Callable[[], None]) -> None:
        self._closing = True
        self._drive.close(now_s, spin)

    def diagnose(self) -> Diagnosis:
        return self._diagnosis or Diagnosis("", self._check.trouble)

    def diagnose_start(self) -> Diagnosis:
        return self.diagnose() if self.now_s() else super().diagnose_start()

    def check(self) -> None:
        # Even while a simulated clock stands, an operator who has just come must hear it.
        if self.on_sim_time and self._last_report and self._last_report is self._checked_report:
            self._reports.publish(self._last_report)
        self._checked_report = self._last_report
        if self._check.is_open:
            self._check.look()
        else:
            super().check()

    def _keep(self, now_s: float, memory: ChargerMemory) -> None:
        self._journal.write(now_s, memory)
        # The report that confirms an order must already say if the order could not be stored.
        self._machine.disk_trouble = self.disk_trouble

    def _entry(self, name: str) -> Charger | None:
        return next((charger for charger in self.scenario.chargers if charger.id == name), None)

    def _awaited_entry(self, name: str) -> Charger:
        """A robot that has been added to the site may have a file from before that."""
        own, revisions = tag_of(fingerprint_of(self.scenario)), self._revisions
        end_s = time.monotonic() + _DISCOVERY_WALL_S
        while (charger := self._entry(name)) is None:
            if time.monotonic() > end_s:
                remedy = suggestion(name, [each.id for each in self.scenario.chargers])
                raise InputError(
                    f"parameter charger is {name!r}, which the scenario lacks; {remedy}"
                )
            time.sleep(0.1)
            self.inbox.read()
            offer = revisions.wanted(lambda each: own in each.revision.lineage)
            if offer and revisions.is_of_own_kind(offer):
                revisions.take(offer)
        return charger

    def _take(self, now_s: float, offer: SiteMessage) -> None:
        """Reading a large site takes seconds, and no robot may drive on unsteered meanwhile."""
        if self._revisions.is_an_edit(offer):
            self._drive.halt(now_s)
        if self._revisions.take(offer):
            # One that is no longer listed still has to get home.
            self._charger = self._entry(self._charger.id) or self._charger
            self._drive.revise(self._charger)
            tolerance_m = self._drive.tolerance_m
            self._machine.revise(now_s, self.scenario, self.ground, self._charger, tolerance_m)
            self._work(now_s)

    def _on_mission(self, message: msg.Mission) -> None:
        if not self._closing:
            self.tick(now_s := self.now_s())
            self._machine.on_mission(now_s, conversion.from_mission(message))
            self.tick(now_s)
            if self._machine.map_wait.has_failed and self.sites.was_handed:
                text = (
                    f"it holds revision {self.sites.site.revision.number} of a site, which this "
                    f"planner does not know; `fieldcharge apply` a copy of {self.sites.path}, or "
                    "delete that and restart this node to go by its own file"
                )
                self.notices.warn_once("revision", "", text)

    def _on_route(self, route: RouteMessage) -> None:
        if self._closing:
            return
        now_s = self.now_s()
        self.compare_clock("the planner", route.stamp_s)
        # The time up to now was spent on the old route.
        self.tick(now_s)
        self._machine.on_route(now_s, route)
        self.tick(now_s)


def _diagnosis_of(report: ChargerReport) -> Diagnosis:
    figures = {
        "energy (J)": report.energy_j,
        "transmitting": report.transmitting,
        "revision": report.revision,
    }
    return Diagnosis(report.state.name.lower(), report.trouble, figures)


def _drive_named(name: str) -> type[SimulatedDrive | RobotDrive]:
    if name == "nav2":
        # Only this drive needs nav2_msgs.
        from fieldcharge.ros.drives.nav2 import Nav2Drive

        return Nav2Drive
    if name == "cmd_vel":
        return CmdVelDrive
    return SimulatedDrive if name else DefaultDrive


def main(arguments: list[str]) -> int:
    return run(ChargerNode, arguments)
