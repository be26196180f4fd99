"""What the monitor decides: the utility achieved, and when the last word is in."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import compress

from fieldcharge.mission.belief.fleet import FleetBelief
from fieldcharge.mission.belief.sensors import SensorBelief, SensorMemory
from fieldcharge.mission.belief.settings import BeliefSettings
from fieldcharge.mission.fields import stored_as
from fieldcharge.mission.legs import flaw_of
from fieldcharge.mission.messages import (
    ChargerReport,
    Phase,
    RouteMessage,
    SensorReport,
    Status,
    Tally,
)
from fieldcharge.mission.monitor.replay import FRAMES, Frame, Replay
from fieldcharge.mission.notices import Notices
from fieldcharge.mission.timing import CHARGER_SILENCE_S, JOURNAL_PERIOD_S, LONGEST_DELAY_S
from fieldcharge.model.arrays import Bools, Floats
from fieldcharge.model.scenario import Scenario
from fieldcharge.model.subregions import subregions_of

_IN_FLIGHT_S = LONGEST_DELAY_S + 5
"""After the end, a report that arrives sooner than this may have been measured before it."""
_PLANNER_GONE_S = 300.0
"""Longer than a reboot. Past it and the deadline, the mission is written up without the planner."""


@dataclass(frozen=True, kw_only=True)
class ChargerOutcome:
    energy_j: float
    home: bool
    finished_s: float | None
    """When it came home; None if it has not."""


@dataclass(frozen=True, kw_only=True)
class Summary:
    """How a mission ended, by the reports of its sensors and chargers."""

    mission_id: str
    complete: bool
    deadline_s: float
    planned_utility: float
    achieved_utility: float
    upper_bound: float
    coverage: float
    replans: int
    sensor_energy_j: Mapping[str, float]
    failed_sensors: tuple[str, ...]
    chargers: Mapping[str, ChargerOutcome]


@dataclass(frozen=True, kw_only=True)
class Account:
    """All that is shown of a mission, at one moment. Nothing changes it afterwards."""

    scenario: Scenario
    summary: Summary
    status: Status | None
    replay: Replay
    unheard: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class MonitorMemory:
    replay: Replay = stored_as("history")
    sensors: SensorMemory = stored_as("ledger")
    reports: tuple[ChargerReport, ...]
    status: Status | None
    status_s: float


class MonitorMachine:
    def __init__(
        self,
        scenario: Scenario,
        settings: BeliefSettings,
        now_s: float,
        memory: MonitorMemory | None = None,
    ) -> None:
        self.notices = Notices()
        self.sensors = SensorBelief(scenario, self.notices, settings.sensor_silence_s)
        self.fleet = FleetBelief(scenario, self.notices)
        self.status: Status | None = None
        self._patience_s = _IN_FLIGHT_S + 1.5 * settings.sensor_silence_s
        self._status_s, self._over_s = now_s, math.inf
        self._remembered_s = -math.inf
        self.replay = memory.replay.copy() if memory else _blank_replay(scenario)
        self._cut = (scenario, subregions_of(scenario))
        if memory:
            self.sensors.restore(memory.sensors)
            self.fleet.restore(now_s, memory.reports)
            self.status, self._status_s = memory.status, memory.status_s

    def on_sensor_reports(self, now_s: float, reports: list[SensorReport]) -> None:
        self.sensors.take(now_s, reports)

    def on_charger_report(self, now_s: float, report: ChargerReport) -> None:
        if self.fleet.take(now_s, report):
            self.replay.add_report(self.elapsed_s(now_s), self.fleet.reports[report.charger])

    def on_route(self, now_s: float, charger: str, route: RouteMessage) -> None:
        if not flaw_of(route) and (not self.status or route.mission_id == self.status.mission_id):
            self.replay.add_route(self.elapsed_s(now_s), charger, route)

    def step(self, now_s: float) -> None:
        """Call it every few seconds, to keep the replay."""
        if self.status and self.replay.wants_frame(self.elapsed_s(now_s)):
            failed = self.sensors.failed()
            self.replay.add_frame(self._frame(now_s, self._tally(failed), failed))
        for name, heard_s in self.fleet.heard_s.items():
            if now_s - heard_s > CHARGER_SILENCE_S:
                self.replay.add_silence(name)

    def on_status(self, now_s: float, status: Status) -> None:
        if self.status and self.status.mission_id != status.mission_id:
            self.replay = _blank_replay(self.sensors.scenario)
        self.status, self._status_s = status, now_s
        if status.phase is not Phase.FINISHED:
            self._over_s = math.inf

    def elapsed_s(self, now_s: float) -> float:
        """Return the mission's time, which runs on while the planner can't be heard."""
        if self.status is None:
            return 0.0
        running = self.status.elapsed_s > 0 and self.status.phase is not Phase.FINISHED
        return self.status.elapsed_s + (now_s - self._status_s) * running

    def is_done(self, now_s: float) -> bool:
        """Whether the mission is over, and every sensor has reported since or been given up."""
        if self.status is None:
            return False
        abandoned = now_s - self._status_s > _PLANNER_GONE_S
        abandoned &= self.elapsed_s(now_s) > self.status.deadline_s
        if self.status.phase is Phase.FINISHED or abandoned:
            self._over_s = min(self._over_s, now_s)
        if now_s < self._over_s + _IN_FLIGHT_S:
            return False
        waiting = self.sensors.unheard(since_s=self._over_s + _IN_FLIGHT_S)
        return not waiting or now_s > self._over_s + self._patience_s

    def tally(self) -> Tally:
        return self._tally(self.sensors.failed())

    def account(self, now_s: float) -> Account:
        failed, replay = self.sensors.failed(), self.replay.copy()
        tally = self._tally(failed)
        replay.frames += (self._frame(now_s, tally, failed),)
        return Account(
            scenario=self.sensors.scenario,
            summary=self._summary(now_s, tally, failed),
            status=self.status,
            replay=replay,
            unheard=tuple(self.sensors.unheard()),
        )

    def memory(self, now_s: float) -> MonitorMemory | None:
        """Return what to journal, if it is time to."""
        if now_s < self._remembered_s + JOURNAL_PERIOD_S:
            return None
        self._remembered_s = now_s
        return MonitorMemory(
            replay=self.replay.copy(),
            sensors=self.sensors.memory(),
            reports=tuple(self.fleet.reports.values()),
            status=self.status,
            status_s=self._status_s,
        )

    def _levels(self, failed: Bools) -> Floats:
        return self.sensors.energies_j() / self.sensors.scenario.capacities_j * ~failed

    def _tally(self, failed: Bools) -> Tally:
        if self._cut[0] is not self.sensors.scenario:
            self._cut = (self.sensors.scenario, subregions_of(self.sensors.scenario))
        subregions, levels, status = self._cut[1], self._levels(failed), self.status
        by_zone = subregions.utility_by_zone(levels).tolist()
        return Tally(
            mission_id=status.mission_id if status else "",
            achieved=sum(by_zone),
            planned=status.planned_utility if status else 0.0,
            bound=status.upper_bound if status else 0.0,
            coverage=subregions.coverage(levels),
            by_zone=tuple(zip(subregions.zone_ids, by_zone, strict=True)),
        )

    def _summary(self, now_s: float, tally: Tally, failed: Bools) -> Summary:
        ids = [sensor.id for sensor in self.sensors.scenario.sensors]
        energies_j = (self.sensors.energies_j() * ~failed).tolist()
        return Summary(
            mission_id=tally.mission_id,
            complete=self.is_done(now_s),
            deadline_s=self.sensors.scenario.deadline_s,
            planned_utility=tally.planned,
            achieved_utility=tally.achieved,
            upper_bound=tally.bound,
            coverage=tally.coverage,
            replans=self.status.replans if self.status else 0,
            sensor_energy_j=dict(zip(ids, energies_j, strict=True)),
            failed_sensors=tuple(compress(ids, failed)),
            chargers={name: self._outcome(name) for name in self.fleet.chargers},
        )

    def _frame(self, now_s: float, tally: Tally, failed: Bools) -> Frame:
        forecast = self.status.forecast_utility if self.status else 0.0
        return Frame.of(self.elapsed_s(now_s), tally, forecast, self._levels(failed), failed)

    def _outcome(self, name: str) -> ChargerOutcome:
        report = self.fleet.reports.get(name)
        energy_j = report.energy_j if report else self.fleet.chargers[name].energy_j
        if report is None or not report.mission_id:
            return ChargerOutcome(energy_j=energy_j, home=True, finished_s=0.0)
        if report.spare_s is None:
            return ChargerOutcome(energy_j=energy_j, home=False, finished_s=None)
        finished_s = max(0.0, self.sensors.scenario.deadline_s - report.spare_s)
        return ChargerOutcome(energy_j=energy_j, home=True, finished_s=finished_s)


def _blank_replay(scenario: Scenario) -> Replay:
    return Replay(period_s=scenario.deadline_s / FRAMES)
