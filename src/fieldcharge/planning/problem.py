"""A scenario, prepared for planning."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from fieldcharge.model.arrays import Bools, Floats, Point, as_points, length_m
from fieldcharge.model.charging import Charging
from fieldcharge.model.energy import (
    driving_j,
    radiated_j,
    radiated_share,
    standing_j,
    turning_s,
    usable_j,
)
from fieldcharge.model.plan import Plan, Route
from fieldcharge.model.scenario import Charger, Scenario
from fieldcharge.model.subregions import subregions_of
from fieldcharge.planning.aiming import Aiming, stand_off_m
from fieldcharge.planning.ground import ground_of
from fieldcharge.planning.objective import Objective
from fieldcharge.planning.prizes import NO_PRIZES, Prizes
from fieldcharge.planning.stopwatch import Stopwatch

_FAINTEST = 0.01
"""The search ignores a beam's flank below this share, though scores and bounds count it. Less
gives each stop many sensors that it hardly charges; more makes the search overfill them."""


@dataclass(frozen=True, eq=False)
class Tour:
    """A charger's stops in order, and the energy that it radiates at each."""

    aims: Floats = field(default_factory=lambda: np.empty((0, 3)))
    """Rows of x, y and the beam's heading in radians."""
    energy_j: Floats = field(default_factory=lambda: np.empty(0))

    def __len__(self) -> int:
        return len(self.aims)

    @property
    def points(self) -> Floats:
        return self.aims[:, :2]

    def only(self, kept: Bools) -> Tour:
        return Tour(self.aims[kept], self.energy_j[kept])


@dataclass(frozen=True, eq=False)
class Budget:
    """One charger's two limits, both as joules that it could radiate.

    A *halt* here is the standing time of one stop, which includes the turn that aims a beam.
    """

    charger: Charger
    ends: Floats
    """Where its tour leaves and rejoins free ground."""
    region: int
    battery_j: float
    battery_j_per_m: float
    battery_j_per_halt: float
    clock_j: float
    clock_j_per_m: float
    clock_j_per_halt: float
    turn_share: float
    """How much of a halt is that turn. A corner has only the rest, and a second heading no more."""

    @property
    def tighter_j(self) -> float:
        """The lesser of the two limits, before any driving."""
        return min(self.battery_j, self.clock_j)

    @property
    def limits(self) -> tuple[float, ...]:
        """All that a tour depends on. Chargers that are alike have the same."""
        costs = (self.battery_j_per_m, self.clock_j_per_m)
        costs_of_halts = (self.clock_j_per_halt, self.battery_j_per_halt)
        return (*self.ends.ravel().tolist(), self.battery_j, self.clock_j, *costs, *costs_of_halts)

    def radiable_j(self, length_m: Floats | float, halts: float) -> Floats:
        """Return what is left to radiate on a tour; negative if the tour is out of reach."""
        # Zero times an infinite length must stay out of reach.
        length_m = np.minimum(length_m, 1e30)
        by_battery = self.battery_j - (self.battery_j_per_m + 1e-20) * length_m
        by_battery = by_battery - self.battery_j_per_halt * halts
        by_clock = self.clock_j - self.clock_j_per_m * length_m - self.clock_j_per_halt * halts
        return np.asarray(np.minimum(by_battery, by_clock))

    def halts(self, straights: int, stops: int) -> float:
        """Return exactly how many halts a path of so many straights and stops comes to."""
        return straights * (1 - self.turn_share) + stops * self.turn_share

    @property
    def furthest_m(self) -> float:
        limits = ((self.battery_j, self.battery_j_per_m), (self.clock_j, self.clock_j_per_m))
        return max(0.0, min(j / per_m if per_m else 1e30 for j, per_m in limits))

    def most_paid(self, rates: Floats, tolls: Floats) -> Floats:
        """Maximise rate * joules + toll * metres within both limits: the best lies at a corner."""
        steeper = self.battery_j_per_m - self.clock_j_per_m
        both_m = (self.battery_j - self.clock_j) / steeper if steeper else 0.0
        lengths_m = np.clip([0, both_m, self.furthest_m], 0, self.furthest_m)[:, None]
        paid = rates * np.maximum(0, self.radiable_j(lengths_m, 0)) + tolls * lengths_m
        return np.asarray(paid.max(axis=0))

    def j_per_m(self, length_m: float) -> float:
        """Return what one more metre costs a tour of this length, under the limit that binds."""
        by_battery = self.battery_j - self.battery_j_per_m * length_m
        by_clock = self.clock_j - self.clock_j_per_m * length_m
        return self.battery_j_per_m if by_battery < by_clock else self.clock_j_per_m

    def waypoints(self, tour: Tour) -> Floats:
        """Return the tour's stops between its two ends."""
        return np.concatenate([self.ends[:1], tour.points, self.ends[1:]])


@dataclass(frozen=True)
class Request:
    """How to plan."""

    watch: Stopwatch
    seed: int = 0
    earlier: Plan | None = None
    brisk: bool = False
    """For a mission that is waiting: stop at a small gap, however much time is left."""
    is_routine: bool = False
    """For a sortie of a fleet that is enough: a short search will do, and it needs no proof."""
    wants_bound: bool = True
    """Whether the bound will be shown. If not, a loose one will do."""
    is_urgent: bool = False
    """For a mission that has lost something: serve every required sensor before any other."""
    hint: Sequence[Route] = ()
    """Routes that `refined` is to do no worse than."""

    @property
    def is_missions_first(self) -> bool:
        return self.brisk and self.earlier is None


def keep_off_m(scenario: Scenario) -> float:
    """Return how far stops stay from a blocked point."""
    return max(scenario.spacing_m, scenario.reach_m / 4)


class Problem:
    """What every planner needs of a scenario. No stop is put near the `blocked` points.

    `required` are prizes that a plan must earn in full. They add nothing to its value when it does.
    """

    def __init__(
        self,
        scenario: Scenario,
        blocked: Sequence[Point] = (),
        prizes: Prizes = NO_PRIZES,
        required: Prizes = NO_PRIZES,
    ) -> None:
        self.scenario, self.blocked, self.prizes, self.required = (
            scenario,
            blocked,
            prizes,
            required,
        )
        self.subregions = subregions_of(scenario)
        self.levels: Floats = scenario.energies_j / scenario.capacities_j
        weighed = required if len(required.sensors) else prizes.beyond(self.levels)
        self.objective = Objective(self.subregions, weighed)
        self.objective.zero = float(required.worth.sum())
        if len(prizes.sensors):
            # The search stops within a share of the best value. One round may add far less than
            # that to what large batteries hold, so it is the gain that counts.
            self.objective.zero = self.objective.value(self.levels)
        self.charging = Charging(scenario, scenario.reach_m, _FAINTEST)
        self.ground = ground_of(scenario)
        slopes = self.objective.slopes(self.objective.headroom(self.levels))
        self.worth_charging: Bools = (self.levels < 1) & (slopes * self.charging.level_per_j > 0)
        self.aiming = Aiming(scenario, self.worth_charging)
        self.budgets = [self._budget(charger) for charger in scenario.chargers]
        self._regions = np.unique([budget.region for budget in self.budgets])
        self._blocked, self._sensors = as_points(blocked), KDTree(scenario.sensor_points)

    def may_stop(self, points: Floats) -> Bools:
        """Return which points are free, unblocked, and connected to some charger."""
        allowed = self.ground.is_free(points) & np.isin(self.ground.regions(points), self._regions)
        if len(self._blocked):
            allowed &= cdist(points, self._blocked).min(axis=1) > keep_off_m(self.scenario)
        if apart_m := stand_off_m(self.scenario):
            allowed &= self._sensors.query(points)[0] > apart_m / 2
        return allowed

    def nearest_stops(self, sensors: Floats) -> Floats:
        """Return the free point that is nearest to each of these sensors."""
        return self.ground.nearest_free(sensors - (stand_off_m(self.scenario), 0))

    def travel_j(self, tours: Sequence[Tour]) -> float:
        """Return how much more the chargers could radiate if these tours took no driving."""
        return sum(
            float(budget.radiable_j(0, 0) - budget.radiable_j(length_m(budget.waypoints(tour)), 0))
            for budget, tour in zip(self.budgets, tours, strict=True)
        )

    def rises(self, tours: Sequence[Tour]) -> Floats:
        """Return the level that the tours send to each sensor, whether or not it has the room."""
        gains = self.charging.gains(np.concatenate([tour.aims for tour in tours]))
        return np.asarray(gains.T @ np.concatenate([tour.energy_j for tour in tours]))

    def value(self, tours: Sequence[Tour], levels: Floats | None = None) -> float:
        start = self.levels if levels is None else levels
        return self.objective.value(np.minimum(1, start + self.rises(tours)))

    def _budget(self, charger: Charger) -> Budget:
        ends = as_points([self.ground.entry_point(p) for p in (charger.start, charger.base)])
        # Each second on the road is a second of dwell forgone.
        driving_w = radiated_j(charger, 1.0) if self.scenario.travel_takes_time else 0.0
        radiated = radiated_share(charger)
        turn_s = turning_s(charger) if self.scenario.charging.beam_deg else 0.0
        halt_s = charger.halt_s + turn_s
        return Budget(
            charger=charger,
            ends=ends,
            region=int(self.ground.regions(ends[:1])[0]),
            battery_j=radiated * usable_j(self.scenario, charger),
            battery_j_per_m=radiated * driving_j(charger, 1.0),
            battery_j_per_halt=radiated * standing_j(charger, halt_s),
            clock_j=radiated_j(charger, self.scenario.deadline_s - charger.ready_s),
            clock_j_per_m=driving_w / charger.speed_mps,
            clock_j_per_halt=driving_w * halt_s,
            turn_share=turn_s and turn_s / halt_s,
        )
