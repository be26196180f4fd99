"""What the monitor remembers of a series of rounds, in bounded memory."""

from dataclasses import dataclass, field, replace

import numpy as np

from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.belief.fleet import FleetBelief
from fieldcharge.mission.monitor.evidence import Evidence
from fieldcharge.mission.monitor.fleet_faults import fleet_and_faults
from fieldcharge.mission.monitor.verdict import Verdict, judge, stated_fleets_demand
from fieldcharge.mission.neglect import NEGLECTED_BELOW
from fieldcharge.model.timetable import Timetable

_MOST_POINTS = 400
"""About one for every few pixels of a chart. Older ones are thinned, never cut off."""
_LOW = 0.5
"""A level. While a sensor is below it, a round in which no robot works has been missed."""
_RECENT = 8
"""The latest rounds are never thinned."""


@dataclass(frozen=True, kw_only=True)
class RoundPoint:
    """The field at a round's end."""

    number: int
    at_s: float
    utility: float
    coverage: float
    neglected: int
    skipped: bool
    stored_j: float | None = None
    unmet_j: float | None = None
    """What the sensors held, and what flat ones had lacked. Only release 0.2 recorded them."""


@dataclass(frozen=True)
class SensorRecord:
    flat_s: float = 0.0
    neglected_for: int = 0
    longest_neglect: int = 0
    """In rounds running."""


@dataclass(kw_only=True)
class History:
    points: tuple[RoundPoint, ...] = ()
    sensors: dict[str, SensorRecord] = field(default_factory=dict)
    elapsed_s: float = 0.0
    unmet_j: float | None = None
    """As in `RoundPoint`."""
    closed_id: str = ""
    """The mission id of the last round in `points`."""
    evidence: Evidence = field(default_factory=Evidence)
    verdict: Verdict = field(default_factory=Verdict)
    unreachable: tuple[str, ...] = ()
    was_disturbed: bool = False
    """Whether an order, an edit or an alerted fault kept that round from its work."""
    was_missed: bool = False
    """Whether no robot worked in it, with no such cause, though sensors were low."""

    def copy(self) -> "History":
        return replace(self, sensors=dict(self.sensors), evidence=replace(self.evidence))

    def forget_all_but(self, ids: tuple[str, ...]) -> None:
        self.sensors = {name: self.sensors[name] for name in ids if name in self.sensors}

    def advance(self, elapsed_s: float, belief: FieldBelief) -> None:
        seconds, self.elapsed_s = elapsed_s - self.elapsed_s, max(elapsed_s, self.elapsed_s)
        flat = np.flatnonzero(belief.levels() <= 0)
        if seconds <= 0 or not len(flat):
            return
        for name in (belief.scenario.sensors[index].id for index in flat):
            record = self.sensors.get(name, SensorRecord())
            self.sensors[name] = SensorRecord(
                record.flat_s + seconds, record.neglected_for, record.longest_neglect
            )

    def close_round(
        self, number: int, belief: FieldBelief, utility: float, coverage: float, *, skipped: bool
    ) -> None:
        neglected = belief.levels() < NEGLECTED_BELOW
        for sensor, is_neglected in zip(belief.scenario.sensors, neglected.tolist(), strict=True):
            record = self.sensors.get(sensor.id, SensorRecord())
            run = (record.neglected_for + 1) * is_neglected
            self.sensors[sensor.id] = SensorRecord(
                record.flat_s, run, max(run, record.longest_neglect)
            )
        point = RoundPoint(
            number=number,
            at_s=self.elapsed_s,
            utility=utility,
            coverage=coverage,
            neglected=int(neglected.sum()),
            skipped=skipped,
        )
        self.points = (*self.points, point)
        if len(self.points) > _MOST_POINTS:
            old, recent = self.points[: -_RECENT - 1], self.points[-_RECENT - 1 :]
            every = 2 ** (number // (_MOST_POINTS // 2)).bit_length() // 2
            self.points = (old[0], *(p for p in old[1:] if p.number % (2 * every) == 0), *recent)

    def judge(
        self,
        belief: FieldBelief,
        fleet: FleetBelief,
        recalled: tuple[str, ...],
        *,
        has_worked: bool,
        had_faults: bool,
    ) -> None:
        """Bring evidence and verdict up to the round that has just been closed."""
        point, ids = self.points[-1], [sensor.id for sensor in belief.scenario.sensors]
        robots, faults = fleet_and_faults(fleet, belief, recalled)
        held_j = sum(report.energy_j for report in fleet.reports.values())
        now = Evidence(
            number=point.number,
            at_s=point.at_s,
            levels=dict(zip(ids, belief.levels().tolist(), strict=True)),
            flat_s={name: self.sensors[name].flat_s for name in ids},
            fleet_level=held_j / sum(robot.capacity_j for robot in robots),
            faulty=tuple(faults),
        )
        # A fault that was not there a round ago may be over in a minute.
        lasting = {name: fault for name, fault in faults.items() if name in self.evidence.faulty}
        cycle = Timetable.of(belief.scenario).cycle()
        demand = stated_fleets_demand(belief)
        self.unreachable = tuple(belief.ids(demand.unreachable))
        self.was_disturbed = self.evidence.was_held or had_faults
        are_low = (belief.levels() < _LOW) & (demand.used_w > 0)
        self.was_missed = bool(are_low.any()) and not (has_worked or self.was_disturbed)
        self.evidence = self.evidence.followed_by(
            now, belief, demand.best_gains > 0, cycle, skipped=point.skipped
        )
        if lasting == faults:
            self.verdict = judge(belief, robots, faults, self.evidence)
