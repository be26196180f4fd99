"""A charger's own reckoning of what it can afford, whatever the planner says."""

import dataclasses
from collections import deque
from collections.abc import Sequence

from fieldcharge.mission.charger.pace import Pace
from fieldcharge.mission.legs import SPARE_FRACTION, SPARE_S, TRAVEL_MARGIN, Leg
from fieldcharge.model import energy
from fieldcharge.model.arrays import Path
from fieldcharge.model.scenario import Charger

_MOST_WAITING = 1.3
"""The most that a leg with a wait in it counts for, as a multiple of its modelled time. Counted in
full, one pallet in the way would keep a robot at home for good."""


@dataclasses.dataclass
class _Overrun:
    """What driving has cost, against what the model said."""

    telling: float
    """Less driving than this counts only in part, so that one short trip does not rule."""
    measured: float = 0.0
    modelled: float = 0.0

    def add(self, measured: float, modelled: float) -> None:
        self.measured += measured
        self.modelled += modelled

    @property
    def factor(self) -> float:
        return 1 + max(0.0, self.measured - self.modelled) / max(self.modelled, self.telling)


class EnergyGuard:
    """Keeps the energy and the deadline, and learns how much dearer driving is than modelled."""

    def __init__(self, charger: Charger, parking_s: float = 0.0) -> None:
        self.charger, self._spare_s = charger, SPARE_S + parking_s
        self.energy_j = charger.energy_j
        self._stated = charger
        self.pace: Pace | None = None
        """None until it has timed a leg."""
        self._deadlines_s: deque[float] = deque(maxlen=6)
        self._recalled_s = 0.0
        self._driving_s, self._driving_j = _Overrun(30.0), _Overrun(0.02 * charger.capacity_j)
        self._measured_j: float | None = None
        self._unmeasured_j = [0.0, 0.0]

    @property
    def deadline_s(self) -> float:
        """On the charger's own clock. A delay only makes it look later, so the earliest holds."""
        return min(self._deadlines_s, default=self._recalled_s)

    @property
    def range_s(self) -> float:
        """How long it could drive until its battery is empty."""
        return energy.range_s(self.charger, self.energy_j)

    def set_deadline(self, deadline_s: float) -> None:
        """Go by this until a route is heard. The clock may have been wrong at a restart."""
        self._deadlines_s.clear()
        self._recalled_s = deadline_s

    def hear(self, deadline_s: float, *, afresh: bool) -> None:
        if afresh:
            self._deadlines_s.clear()
        self._deadlines_s.append(deadline_s)

    def spend(self, driven_m: float, radiated_s: float, measured_j: float | None) -> None:
        driving_j = energy.driving_j(self.charger, driven_m)
        radiated_j = energy.dwelling_j(self.charger, radiated_s)
        self.energy_j = max(0.0, self.energy_j - driving_j - radiated_j)
        self._unmeasured_j[0] += driving_j
        self._unmeasured_j[1] += radiated_j
        # A gauge moves in steps; between them the model runs on.
        if measured_j is not None and measured_j != self._measured_j:
            if self._measured_j is not None and self._unmeasured_j[0] > self._unmeasured_j[1]:
                used_j = self._measured_j - measured_j - self._unmeasured_j[1]
                self._driving_j.add(used_j, self._unmeasured_j[0])
            self.energy_j = self._measured_j = measured_j
            self._unmeasured_j = [0.0, 0.0]

    def timed(self, path: Path, took_s: float, *, was_unhindered: bool) -> None:
        """Learn from a finished leg. One with a wait says nothing of the pace, but adds caution."""
        if was_unhindered:
            self.adopt((self.pace or Pace.stated(self.charger)).after(path, took_s))
        modelled_s = energy.drive_cost(self.charger, path).seconds
        counted_s = took_s if was_unhindered else min(took_s, _MOST_WAITING * modelled_s)
        self._driving_s.add(counted_s, modelled_s)

    def adopt(self, pace: Pace) -> None:
        self.pace, self.charger = pace, pace.applied_to(self.charger, self._stated)

    def dwell_left_s(self, now_s: float, *paths: Path) -> float:
        """Return how long it could radiate and still drive these paths; negative if it can't."""
        seconds, joules = self._cost(paths)
        seconds *= TRAVEL_MARGIN * self._driving_s.factor
        joules *= TRAVEL_MARGIN * self._driving_j.factor
        spare_j = self.energy_j - joules - SPARE_FRACTION * self.charger.capacity_j
        spare_s = self.deadline_s - now_s - seconds - self._spare_s
        return min(spare_s, energy.affordable_dwell_s(self.charger, spare_j))

    def objection(self, now_s: float, legs: Sequence[Leg]) -> str | None:
        """Say why a route is out of reach. One that is a little too long is cut short instead."""
        seconds, joules = self._cost([leg.path for leg in legs])
        dwell_s = sum(leg.dwell_s for leg in legs)
        seconds, joules = seconds + dwell_s, joules + energy.dwelling_j(self.charger, dwell_s)
        if joules > self.energy_j * 1.01:
            return f"it needs {joules:,.0f} J, and {self.energy_j:,.0f} J are left"
        if seconds > (left_s := self.deadline_s - now_s) * 1.05 + 30:
            return f"it takes {seconds:,.0f} s, and {left_s:,.0f} s are left"
        return None

    def _cost(self, paths: Sequence[Path]) -> tuple[float, float]:
        costs = [energy.drive_cost(self.charger, path) for path in paths]
        return sum(cost[0] for cost in costs), sum(cost[1] for cost in costs)
