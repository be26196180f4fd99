"""Everything outside the nodes: the field, the radio, and the faults as their times come."""

import heapq
import math
from typing import NamedTuple

from fieldcharge.mission.messages import VERBS, Phase, SeriesStatus, Status
from fieldcharge.model.scenario import Scenario
from fieldcharge.sim.faults import Fault, Faults
from fieldcharge.sim.field import Field, Truth
from fieldcharge.sim.radio import Radio
from fieldcharge.sim.reporting import Reporters

LONGEST_TICK_S = 5.0
OVERTIME_S = 3600.0
"""A rehearsal that is left paused would never end, so it is given up when this late."""
PLANNER, MONITOR = "base/planner", "base/monitor"
"""Names for the base station's nodes that no charger can have."""
_REBOOT_S = 5.0


class Happening(NamedTuple):
    """What the backend has to do: `kill` or `start` a node, or pass on an operator's verb."""

    action: str
    node: str = ""


class Simulator:
    def __init__(self, scenario: Scenario, faults: Faults, seed: int) -> None:
        self.field = Field(scenario, faults.alpha, faults.efficiency, faults.drain_w)
        self.radio = Radio(faults, seed)
        self.dead: set[str] = set()
        self.start_s: float | None = None
        self._events = sorted(faults.events, key=lambda fault: fault.at_s)
        self._revivals: list[tuple[float, str]] = []
        self._reporters = Reporters(self.field, faults.reporting, seed)
        self._now_s = math.inf
        self._over = False
        self.truths: dict[str, Truth] = {}
        """By mission id: the field at the end of each round."""
        self._round_id = self._last_id = ""

    @property
    def longest_s(self) -> float:
        """After this much of the mission, a rehearsal is given up."""
        scenario = self.field.scenario
        earlier_s = ((rounds.count or 1) - 1) * rounds.every_s if (rounds := scenario.rounds) else 0
        return earlier_s + scenario.deadline_s + OVERTIME_S

    def on_series(self, series: SeriesStatus) -> None:
        self._last_id = series.mission_id * series.is_last

    def on_status(self, status: Status) -> None:
        """Faults count from the mission's start, and the field rests once it is over."""
        if self.start_s is None and status.elapsed_s > 0:
            self.start_s = status.stamp_s - status.elapsed_s
        self._over = status.phase is Phase.FINISHED
        if self.field.scenario.rounds:
            ended = status.mission_id if self._over else self._round_id
            if ended and ended not in self.truths and (self._over or ended != status.mission_id):
                self.truths[ended] = self.field.truth()
            self._round_id = status.mission_id
            self._over &= status.mission_id == self._last_id

    def advance(self, now_s: float) -> list[Happening]:
        happenings = []
        if self.start_s is not None and not self._over:
            self.field.work(max(0.0, now_s - self._now_s))
            while self._events and self.start_s + self._events[0].at_s <= now_s:
                happenings += self._strike(now_s, self._events.pop(0))
        while self._revivals and self._revivals[0][0] <= now_s:
            node = heapq.heappop(self._revivals)[1]
            if node not in self.dead and all(node != other for _, other in self._revivals):
                happenings.append(Happening("start", node))
        self.radio.send_sensor_reports(now_s, self._reporters.reports(now_s))
        self._now_s = now_s
        return happenings

    def _strike(self, now_s: float, fault: Fault) -> list[Happening]:
        if fault.kind in VERBS:
            return [Happening(fault.kind)]
        if fault.kind == "charger_dies":
            self.dead.add(fault.charger)
            self.radio.cut(fault.charger, math.inf)
            return [Happening("kill", fault.charger)]
        if fault.kind.endswith("_restarts"):
            node = fault.charger or (PLANNER if fault.kind == "planner_restarts" else MONITOR)
            heapq.heappush(self._revivals, (now_s + (fault.for_s or _REBOOT_S), node))
            return [Happening("kill", node)]
        if fault.kind == "link_down":
            self.radio.cut(fault.charger, math.inf if fault.for_s is None else now_s + fault.for_s)
        elif fault.kind == "sensors_drained":
            self.field.drain(fault.sensors)
        elif fault.kind == "sensors_fail":
            self.field.fail(fault.sensors)
        elif fault.sensor:
            self.field.add(fault.sensor)
        return []
