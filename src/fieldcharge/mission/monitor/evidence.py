"""What the latest rounds have shown of a field's charge, to hold against the balance of power."""

from dataclasses import dataclass, field, replace

import numpy as np

from fieldcharge.mission.belief import gauge
from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.belief.priors import TRIFLE
from fieldcharge.mission.timing import NEVER_S
from fieldcharge.model.arrays import Bools, Floats
from fieldcharge.model.timetable import Cycle

_KEPT = 12
"""Rounds. Fewer follow one round's luck; more are slow to notice a change."""


@dataclass(frozen=True, kw_only=True)
class Entry:
    """From one round's end to the next one's, for the sensors that work and can be reached."""

    seconds: float
    gained_j: float
    unmet_j: float
    """What flat sensors would have used."""
    fleet_gained: float
    """As a share of what the robots' batteries hold when full."""
    faulty: tuple[str, ...]
    """The robots that could not do their work."""


@dataclass(kw_only=True)
class Evidence:
    entries: tuple[Entry, ...] = ()
    """Of the latest rounds in which the fleet was free to work, and did not choose to stay home."""
    number: int = 0
    at_s: float = 0.0
    levels: dict[str, float] = field(default_factory=dict)
    flat_s: dict[str, float] = field(default_factory=dict)
    fleet_level: float = 0.0
    faulty: tuple[str, ...] = ()
    """These six are as of the end of the last round."""
    was_held: bool = False
    """Whether an order or an edit has interfered since then."""

    def followed_by(
        self, now: "Evidence", belief: FieldBelief, counted: Bools, cycle: Cycle, *, skipped: bool
    ) -> "Evidence":
        """Return `now`, which is how the next round ended, with the entries up to that."""
        if skipped or self.was_held or not self.number or now.number != self.number + 1:
            return replace(now, entries=self.entries)
        capacities_j, drains_w = belief.scenario.capacities_j, belief.drains_w()
        # What a full sensor holds at a round's end depends only on when in the round it was filled.
        brim = 1 - drains_w / capacities_j * cycle.longest_wait_s - TRIFLE
        levels, flat_s = (
            np.array([(before.get(name, value), value) for name, value in after.items()]).T
            for before, after in ((self.levels, now.levels), (self.flat_s, now.flat_s))
        )
        entry = Entry(
            seconds=now.at_s - self.at_s,
            gained_j=float(np.diff(np.minimum(levels, brim), axis=0)[0] @ (capacities_j * counted)),
            unmet_j=float((flat_s[1] - flat_s[0]) @ (drains_w * counted)),
            fleet_gained=now.fleet_level - self.fleet_level,
            faulty=now.faulty,
        )
        return replace(now, entries=(*self.entries, entry)[-_KEPT:])


def doubt_j(belief: FieldBelief, counted: Bools) -> float:
    """Return how far the gauges may be wrong about a change in the charge of all these sensors."""
    table, capacities_j = belief.table, belief.scenario.capacities_j * counted
    own: Floats = belief.gauge_steps() / 2 + 2 * gauge.noises(table)
    # The weather moves all gauges alike.
    return float(np.linalg.norm(own * capacities_j) + table.swing @ capacities_j)


def can_gauges_tell(belief: FieldBelief, counted: Bools, seconds: float) -> bool:
    """Whether most of the power goes to sensors whose gauges would have shown a lack of it."""
    drains_w = belief.drains_w() * counted
    tells = drains_w * seconds >= belief.gauge_steps() * belief.scenario.capacities_j
    tells &= (belief.table.read_s > NEVER_S) & ~belief.distrusted()
    return bool(drains_w @ tells >= drains_w.sum() / 2)
