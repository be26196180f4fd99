"""Everything outside the nodes: sensors, robots, the radio, and the faults as their times come."""

import heapq
import math
from collections.abc import Mapping
from typing import NamedTuple

from fieldcharge.mission.messages import VERBS, Phase, SeriesStatus, Status
from fieldcharge.model.arrays import Floats
from fieldcharge.model.scenario import Scenario
from fieldcharge.model.timetable import Timetable
from fieldcharge.sim.faults import Fault, Faults
from fieldcharge.sim.field import Field
from fieldcharge.sim.fleet import Fleet, RobotTruth
from fieldcharge.sim.physics.sensor_gauges import Sticking
from fieldcharge.sim.radio import Radio
from fieldcharge.sim.reporters import Reporters
from fieldcharge.sim.start import EPOCH_S

LONGEST_TICK_S = 5.0
OVERTIME_S = 3600.0
"""A rehearsal that is left paused would never end, so it is given up when this late."""
PLANNER, MONITOR = "base/planner", "base/monitor"
"""Names for the base station's nodes that no charger can have."""
_REBOOT_S = 5.0


class Happening(NamedTuple):
    """What the backend has to do: `kill` or `start` a node, or pass on an operator's command."""

    action: str
    node: str = ""
    """For an order, the one charger that it names."""
    scenario: Scenario | None = None
    """What to `apply`."""


class Truth(NamedTuple):
    """The world at one moment. The arrays are by `ids`."""

    utility: float
    ids: tuple[str, ...]
    held_j: Floats
    flat_s: Floats
    chargers: Mapping[str, RobotTruth]

    @property
    def energies_j(self) -> dict[str, float]:
        return dict(zip(self.ids, self.held_j.tolist(), strict=True))


class Simulator:
    def __init__(
        self, scenario: Scenario, faults: Faults, seed: int, begin_s: float = EPOCH_S
    ) -> None:
        """`begin_s` is the Unix time at which the rehearsal begins."""
        self.give_up_s = Timetable.of(scenario).last_end_s(begin_s) + OVERTIME_S
        self.field = Field(scenario, faults)
        self.fleet = Fleet(scenario, faults.chargers)
        self.radio = Radio(faults, seed)
        self.dead: set[str] = set()
        self.start_s: float | None = None
        """When the first mission started. Faults count from then, and sensors drain."""
        self._events = sorted(faults.events, key=lambda fault: fault.at_s)
        self._lasting_s: dict[tuple[str, str], float] = {}
        """By kind of fault and charger: when it ends."""
        self._revivals: list[tuple[float, str]] = []
        self._reporters = Reporters(self.field, faults.reporting, seed)
        self._now_s = math.inf
        self._over = False
        self.truths: dict[str, Truth] = {}
        """By mission id: the world at the end of each round. Whoever has stored one may take it."""
        self._round_id = self._last_id = self._scored_id = ""

    @property
    def next_fault_s(self) -> float:
        """When a fault next begins or ends."""
        times_s = [self.radio.next_reconnection_s(self._now_s), *(s for s, _ in self._revivals)]
        times_s += self._lasting_s.values()
        if self.start_s is not None and self._is_running:
            times_s += [self.start_s + fault.at_s for fault in self._events[:1]]
        return min(times_s)

    @property
    def next_change_report_s(self) -> float:
        """When a sensor next reports because of its drain, and not by its clock."""
        return self._now_s + self._reporters.next_change_in_s() if self._is_running else math.inf

    def afflicts(self, kind: str, charger: str) -> bool:
        """Whether a lasting fault, such as `dock_fails`, holds for this charger."""
        return (kind, charger) in self._lasting_s

    def truth(self) -> Truth:
        field, batteries = self.field, self.field.batteries
        kept = [index for index, name in enumerate(field.ids) if name not in field.retired]
        ids, held_j, flat_s = (field.ids[i] for i in kept), batteries.held_j, batteries.flat_s
        return Truth(field.utility(), tuple(ids), held_j[kept], flat_s[kept], self.fleet.truth())

    def revise(self, now_s: float, scenario: Scenario) -> None:
        """Do to the world what an edit of the site says was done to it."""
        self.field.revise(scenario)
        self.fleet.revise(scenario)
        self._allow_all_rounds_from(now_s)

    def _allow_all_rounds_from(self, now_s: float) -> None:
        end_s = Timetable.of(self.field.scenario).last_end_s(now_s)
        self.give_up_s = max(self.give_up_s, end_s + OVERTIME_S)

    def on_series(self, series: SeriesStatus) -> None:
        self._last_id = series.mission_id * series.is_last

    def on_status(self, status: Status) -> None:
        """Follow the planner's rounds. The field rests once the last is over."""
        self._over = status.phase is Phase.FINISHED
        # A round that is skipped ends as it starts, with no time elapsed.
        if self.start_s is None and (status.elapsed_s > 0 or self._over):
            self.start_s = status.stamp_s - status.elapsed_s
        if self.field.scenario.rounds:
            if self._round_id and status.mission_id > self._round_id:
                self._score_round()
                self.fleet.begin_round()
            self._round_id = max(self._round_id, status.mission_id)
            if self._over and status.mission_id == self._round_id:
                self._score_round()
            self._over &= status.mission_id == self._last_id

    def send_reports_until(self, until_s: float) -> None:
        """Prepare a jump in time, during which no robot radiates and no event is due."""
        ahead = self._reporters.reports_ahead(self._now_s, until_s, is_draining=self._is_running)
        for report in ahead:
            self.radio.send_sensor_reports(report.stamp_s, [report])

    def advance(self, now_s: float) -> list[Happening]:
        happenings = []
        if self.start_s is not None and self._is_running:
            self.field.batteries.run(min(now_s, self._now_s), max(0.0, now_s - self._now_s))
            while self._events and self.start_s + self._events[0].at_s <= now_s:
                happenings += self._strike(now_s, self._events.pop(0))
        self._lasting_s = {key: end_s for key, end_s in self._lasting_s.items() if end_s > now_s}
        for name, body in self.fleet.bodies.items():
            body.dock_has_power = not self.afflicts("dock_fails", name)
            if not self.afflicts("gauge_sticks", name):
                body.gauge_stuck_at = None
        while self._revivals and self._revivals[0][0] <= now_s:
            node = heapq.heappop(self._revivals)[1]
            if node not in self.dead and all(node != other for _, other in self._revivals):
                happenings.append(Happening("start", node))
        self.radio.send_sensor_reports(now_s, self._reporters.reports(now_s))
        self._now_s = now_s
        return happenings

    @property
    def _is_running(self) -> bool:
        return self.start_s is not None and not self._over

    def _score_round(self) -> None:
        if self._scored_id != self._round_id:
            self._scored_id, self.truths[self._round_id] = self._round_id, self.truth()

    def _strike(self, now_s: float, fault: Fault) -> list[Happening]:
        if fault.kind in VERBS or fault.scenario:
            return [Happening(fault.kind, fault.charger, fault.scenario)]
        if fault.kind == "charger_dies":
            self.dead.add(fault.charger)
            self.radio.cut(fault.charger, math.inf)
            return [Happening("kill", fault.charger)]
        if fault.kind.endswith("_restarts"):
            node = fault.charger or (PLANNER if fault.kind == "planner_restarts" else MONITOR)
            heapq.heappush(self._revivals, (now_s + (fault.for_s or _REBOOT_S), node))
            # Hours that pass without a planner do not count as rounds.
            if node == PLANNER and Timetable.of(self.field.scenario).hours:
                self._allow_all_rounds_from(now_s + (fault.for_s or _REBOOT_S))
            return [Happening("kill", node)]
        self._afflict(fault, math.inf if fault.for_s is None else now_s + fault.for_s)
        return []

    def _afflict(self, fault: Fault, end_s: float) -> None:
        if fault.kind == "link_down":
            self.radio.cut(fault.charger, end_s)
        elif fault.charger:
            key = (fault.kind, fault.charger)
            self._lasting_s[key] = max(end_s, self._lasting_s.get(key, 0.0))
            if fault.kind == "gauge_sticks":
                self.fleet.bodies[fault.charger].gauge_stuck_at = fault.reads
        elif fault.kind == "gauge_sticks":
            how = Sticking(reads=fault.reads, end_s=end_s, share=fault.share, above=fault.above)
            self._reporters.stuck.by_sensor |= dict.fromkeys(self.field.indices(fault.sensors), how)
        elif fault.kind == "sensors_drained":
            self.field.drain(fault.sensors)
        elif fault.kind == "sensors_fail":
            self.field.fail(fault.sensors)
        elif fault.sensor:
            self.field.add(fault.sensor)
