"""What the monitor remembers of a series of rounds, in bounded memory."""

from dataclasses import dataclass, field, replace

import numpy as np

from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.belief.memory import SensorMemory
from fieldcharge.mission.neglect import NEGLECTED_BELOW

_MOST_POINTS = 400
"""About one for every few pixels of a chart. Older ones are thinned, never cut off."""
_RECENT = 8
"""Rounds that a verdict goes by. Fewer follow one round's luck; more drag in the flat start."""
_TRIFLE = 0.02
"""Of the power that the sensors use. A smaller shortfall is within the error of its estimate."""


@dataclass(frozen=True, kw_only=True)
class RoundPoint:
    """The field at a round's end."""

    number: int
    at_s: float
    utility: float
    coverage: float
    neglected: int
    skipped: bool
    stored_j: float
    unmet_j: float
    """What flat sensors would have used, since the series began."""


@dataclass(frozen=True)
class SensorRecord:
    flat_s: float = 0.0
    neglected_for: int = 0
    longest_neglect: int = 0
    """In rounds running."""


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """Whether the fleet sustains the field, by its latest rounds. Failed sensors don't count."""

    needed_w: float
    missing_w: float
    """As received by the sensors. Zero if the field is sustained."""
    rounds: int


@dataclass(kw_only=True)
class History:
    points: tuple[RoundPoint, ...] = ()
    sensors: dict[str, SensorRecord] = field(default_factory=dict)
    elapsed_s: float = 0.0
    unmet_j: float = 0.0
    closed_id: str = ""
    """The mission id of the last round in `points`."""

    def copy(self) -> "History":
        return replace(self, sensors=dict(self.sensors))

    def after_edit(self, before: SensorMemory, belief: FieldBelief) -> None:
        """Forget retired sensors. The charge that came or went with an edit was not used."""
        capacities_j = {sensor.id: sensor.capacity_j for sensor in belief.scenario.sensors}
        self.sensors = {name: each for name, each in self.sensors.items() if name in capacities_j}
        stored = {
            n: (s.installation[2], s.figures) for n, s in before.beliefs.items() if s.installation
        }
        if stored and capacities_j != {name: each[0] for name, each in stored.items()}:
            held_j = sum(full_j * min(1, own.get("level", 0)) for full_j, own in stored.values())
            gained_j = float(belief.energies_j().sum()) - held_j
            self.points = tuple(replace(p, stored_j=p.stored_j + gained_j) for p in self.points)

    def advance(self, elapsed_s: float, belief: FieldBelief) -> None:
        seconds, self.elapsed_s = elapsed_s - self.elapsed_s, max(elapsed_s, self.elapsed_s)
        flat = np.flatnonzero(belief.levels() <= 0)
        if seconds <= 0 or not len(flat):
            return
        self.unmet_j += seconds * float((belief.drains_w() * ~belief.failed())[flat].sum())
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
            stored_j=float(belief.energies_j().sum()),
            unmet_j=self.unmet_j,
        )
        self.points = (*self.points, point)
        if len(self.points) > _MOST_POINTS:
            old, recent = self.points[: -_RECENT - 1], self.points[-_RECENT - 1 :]
            every = 2 ** (number // (_MOST_POINTS // 2)).bit_length() // 2
            self.points = (old[0], *(p for p in old[1:] if p.number % (2 * every) == 0), *recent)

    def verdict(self, belief: FieldBelief) -> Verdict | None:
        """Return None until there are two rounds to compare."""
        if len(recent := self.points[-_RECENT - 1 :]) < 2 or recent[-1].at_s <= recent[0].at_s:
            return None
        first, last = recent[0], recent[-1]
        needed_w = float(belief.drains_w() @ ~belief.failed())
        # Sensors that run down while the fleet sees no need to go out are no sign of a shortage.
        spent_j = (first.stored_j - last.stored_j) * (not any(p.skipped for p in recent))
        missing_w = (last.unmet_j - first.unmet_j + spent_j) / (last.at_s - first.at_s)
        return Verdict(
            needed_w=needed_w,
            missing_w=missing_w if missing_w > _TRIFLE * needed_w else 0.0,
            rounds=last.number - first.number,
        )
