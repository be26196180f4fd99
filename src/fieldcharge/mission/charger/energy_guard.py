"""A charger's own reckoning of what it can afford, whatever the planner says."""

import dataclasses
import math
from collections import deque
from collections.abc import Sequence

from fieldcharge.mission.charger.battery_filter import BatteryFilter
from fieldcharge.mission.charger.pace import Pace
from fieldcharge.mission.legs import SPARE_FRACTION, SPARE_S, Leg
from fieldcharge.model import energy
from fieldcharge.model.arrays import Path
from fieldcharge.model.energy import TRAVEL_MARGIN
from fieldcharge.model.scenario import Charger

_MOST_WAITING = 1.3
"""The most that a leg with a wait in it counts for, as a multiple of its modelled time. Counted in
full, one pallet in the way would keep a robot at home for good."""
_USUALLY_KEPT, _SURELY_KEPT = 0.8, 0.5
"""Plans leave the whole reserve. A robot cuts its work short so as to expect to come home with the
first share of it, and to have the second even if its battery is as low as it could well be."""


@dataclasses.dataclass
class _Overrun:
    """How long driving has taken, against what the model said."""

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
    """Keeps the reserve and the deadline, by the pace and the rates that the robot has shown."""

    def __init__(
        self, charger: Charger, battery: BatteryFilter, reserve_fraction: float, parking_s: float
    ) -> None:
        self.charger, self.battery, self._spare_s = charger, battery, SPARE_S + parking_s
        self._reserve_j = reserve_fraction * charger.capacity_j
        self._stated = charger
        self.pace: Pace | None = None
        """None until it has timed a leg."""
        self._deadlines_s: deque[float] = deque(maxlen=6)
        self._recalled_s = 0.0
        self._driving_s = _Overrun(30.0)

    @property
    def deadline_s(self) -> float:
        """On the charger's own clock. A delay only makes it look later, so the earliest holds."""
        return min(self._deadlines_s, default=self._recalled_s)

    @property
    def range_s(self) -> float:
        """How long it could drive until its battery is empty."""
        return energy.range_s(self.charger, self.battery.energy_j)

    def set_deadline(self, deadline_s: float) -> None:
        """Go by this until a route is heard. The clock may have been wrong at a restart."""
        self._deadlines_s.clear()
        self._recalled_s = deadline_s

    def hear(self, deadline_s: float, *, afresh: bool) -> None:
        if afresh:
            self._deadlines_s.clear()
        self._deadlines_s.append(deadline_s)

    def timed(self, path: Path, took_s: float, *, was_unhindered: bool, turns: int = 0) -> None:
        """Learn from a finished leg. One with a wait says nothing of the pace, but adds caution."""
        took_s = max(0.0, took_s - turns * energy.turning_s(self.charger))
        if was_unhindered:
            self.adopt((self.pace or Pace.stated(self.charger)).after(path, took_s))
        modelled_s = energy.drive_cost(self.charger, path).seconds
        counted_s = took_s if was_unhindered else min(took_s, _MOST_WAITING * modelled_s)
        self._driving_s.add(counted_s, modelled_s)

    def adopt(self, pace: Pace) -> None:
        self.pace, self.charger = pace, pace.applied_to(self.charger, self._stated)

    def dwell_left_s(self, now_s: float, *paths: Path) -> float:
        """Return how long it could radiate and still drive these paths; negative if it can't."""
        seconds = self._cost(paths)[0] * TRAVEL_MARGIN * self._driving_s.factor
        idle_w, _, transmitter_w = self.battery.rates
        by_battery_s = self._spare_j(seconds, paths) / (idle_w + transmitter_w or 1e-9)
        return min(self.deadline_s - now_s - seconds - self._spare_s, by_battery_s)

    def wait_left_s(self, way_home: Path) -> float:
        """Return how long it could stand where it is, and still get home with its reserve."""
        seconds = self._cost([way_home])[0] * TRAVEL_MARGIN * self._driving_s.factor
        idle_w = self.battery.rates.idle_w
        return self._spare_j(seconds, [way_home]) / idle_w if idle_w else math.inf

    def objection(self, now_s: float, legs: Sequence[Leg]) -> str | None:
        """Say why a route is out of reach. One that is a little too long is cut short instead.

        So is one that is too long only by the learnt rates, of which its planner may not know.
        """
        seconds, joules = self._cost([leg.path for leg in legs])
        dwell_s = sum(leg.dwell_s for leg in legs)
        seconds, joules = seconds + dwell_s, joules + energy.dwelling_j(self.charger, dwell_s)
        learnt = energy.with_rates(self.charger, self.battery.rates)
        joules = min(
            joules, sum(energy.work_cost(learnt, each.path, each.dwell_s).joules for each in legs)
        )
        if joules > (left_j := self.battery.energy_j) * 1.01:
            return f"it needs {joules:,.0f} J, and {left_j:,.0f} J are left"
        if seconds > (left_s := self.deadline_s - now_s) * 1.05 + 30:
            return f"it takes {seconds:,.0f} s, and {left_s:,.0f} s are left"
        return None

    def _spare_j(self, seconds: float, paths: Sequence[Path]) -> float:
        """Return what would be left above the reserve after driving these paths in this time."""
        metres = TRAVEL_MARGIN * sum(sum(energy.straights_of(path)) for path in paths)
        idle_w, per_m, _ = self.battery.rates
        kept_j = max(
            _USUALLY_KEPT * self._reserve_j,
            _SURELY_KEPT * self._reserve_j + self.battery.doubt_j(seconds, metres),
            SPARE_FRACTION * self.charger.capacity_j,
        )
        return self.battery.energy_j - idle_w * seconds - per_m * metres - kept_j

    def _cost(self, paths: Sequence[Path]) -> tuple[float, float]:
        costs = [energy.drive_cost(self.charger, path) for path in paths]
        return sum(cost[0] for cost in costs), sum(cost[1] for cost in costs)
