"""An upper bound on the utility of any lawful plan, by Lagrangian duality.

Take any share in [0, 1] for each subregion. As min(a, b) <= (1 - share) a + share b, a plan is
worth at most a constant plus a weight for each unit of level that a sensor gains. Take any prices
for levels under which no point of the plane earns more than some rate for a joule. Then the gains
are worth at most that rate on all the energy that can be radiated, plus each sensor's weight above
its price on all the room that it has. Good shares and prices make the bound tight; any are valid.
"""

from functools import cached_property
from itertools import islice

import numpy as np
from scipy.spatial import KDTree

from fieldcharge.model.arrays import Floats, as_points
from fieldcharge.planning.problem import Budget, Problem
from fieldcharge.planning.refined.moats import Moats
from fieldcharge.planning.refined.peaks import Peaks, PeakSearch
from fieldcharge.planning.refined.route_bound.tightening import route_bounds
from fieldcharge.planning.stopwatch import Stopwatch

_ROUNDING = 1 + 1e-9
"""Less lets rounding put the bound below a plan that reaches it; more only loosens it."""
_ROUNDS = 15
"""Of the route bound, with no time limit. The first gain the most, and later ones are slower."""


class Bound:
    """`value` is the lowest bound shown so far."""

    def __init__(self, problem: Problem) -> None:
        self._problem, scenario = problem, problem.scenario
        self._search = PeakSearch(scenario, problem.charging.level_per_j)
        self._headroom = problem.objective.headroom(problem.levels)
        self.radiable_j = np.zeros(len(problem.budgets))
        """By charger: the most that it can radiate, having driven to the nearest sensor."""
        within_reach = np.zeros(len(scenario.sensors), dtype=bool)
        for z, budget in enumerate(problem.budgets):
            # A stop's way out and home is at least this long, and may need no halt.
            start_m, home_m = (np.hypot(*(scenario.sensor_points - end).T) for end in _ends(budget))
            detour_m = np.maximum(0, start_m - scenario.reach_m) + np.maximum(
                0, home_m - scenario.reach_m
            )
            left_j = budget.radiable_j(detour_m, 0) * problem.worth_charging
            within_reach |= left_j > 0
            self.radiable_j[z] = max(0.0, left_j.max())
        self._room = (1 - problem.levels) * within_reach
        self.value = problem.objective.value(problem.levels + self._room) * _ROUNDING
        self._unsaturated = (self._headroom > 0) * 1.0
        self._best: tuple[float, Floats, Floats] | None = None

    def offer(self, unsaturated: Floats, prices: Floats, rate: float) -> Peaks:
        """Lower the bound if these shares and prices can. `rate` is about what a joule earns."""
        constant, weights = self._linearised(unsaturated)
        # Under these prices, no point earns more than 1 for a joule.
        unit_prices, peaks = self._unit_prices(prices, rate)
        top = peaks.ceilings.max()
        rates = min(rate, top) + np.append(0, np.geomspace(1e-4, 1, 40)) * max(0, top - rate)
        surplus = [self._surplus(weights, np.minimum(prices, r * unit_prices)).sum() for r in rates]
        value = constant + float(np.min(surplus + rates * self.radiable_j.sum()))
        if value * _ROUNDING <= self.value:
            self.value, self._best = value * _ROUNDING, (constant, weights, unit_prices)
            self._unsaturated = unsaturated
        return peaks

    def count_routes(self, enough: float, watch: Stopwatch) -> None:
        """Lower the bound, round by round, until it is `enough` or stops falling."""
        wanted = (self._room > 0) & self._problem.worth_charging
        bounds = route_bounds(self._problem, wanted, self._unsaturated, watch)
        for bound in islice(bounds, None if watch.limited else _ROUNDS):
            self.value = min(self.value, bound * _ROUNDING)
            if self.value <= enough:
                return

    def count_travel(self) -> None:
        """Lower the bound by what it costs to get to the sensors at all."""
        constant, weights = self._linearised((self._headroom > 0) * 1.0)
        if not (worth := float(weights @ self._room)) or not self._moats.width_m:
            return
        options = [(constant, weights, self._unit_prices(weights, 0.0)[0])]
        for option in options + ([self._best] if self._best else []):
            per_j, per_m, spread = worth / self.radiable_j.sum(), worth / self._moats.width_m, 300.0
            for _ in range(3):
                steps = np.geomspace(1 / spread, spread, 11)
                rates, tolls = (
                    a.ravel() for a in np.meshgrid(np.append(0, per_j * steps), per_m * steps)
                )
                values = self._with_tolls(option, rates, tolls)
                at = int(np.argmin(values))
                self.value = min(self.value, float(values[at]) * _ROUNDING)
                per_j, per_m, spread = rates[at] or per_j / spread, tolls[at], spread**0.25

    def _with_tolls(
        self, option: tuple[float, Floats, Floats], rates: Floats, tolls: Floats
    ) -> Floats:
        """Charge sensors a toll for each metre of moat, and refund chargers all they could pay."""
        constant, weights, unit_prices = option
        surplus = self._surplus(weights, rates[:, None] * unit_prices)
        refunds = sum(budget.most_paid(rates, tolls) for budget in self._problem.budgets)
        return np.asarray(constant + self._moats.best_profit(surplus.T, tolls) + refunds)

    def _linearised(self, unsaturated: Floats) -> tuple[float, Floats]:
        return self._problem.objective.linearised(self._problem.levels, unsaturated)

    def _unit_prices(self, prices: Floats, floor: float) -> tuple[Floats, Peaks]:
        peaks = self._search.search(prices * (self._room > 0), floor)
        # A sensor with a price and no ceiling has no lawful point in reach.
        self._room[(prices > 0) & (peaks.ceilings == 0)] = 0
        return prices / np.where(peaks.ceilings > 0, peaks.ceilings, np.inf), peaks

    def _surplus(self, weights: Floats, prices: Floats) -> Floats:
        return np.asarray(np.maximum(0, weights - prices) * self._room)

    @cached_property
    def _moats(self) -> Moats:
        scenario = self._problem.scenario
        ends = KDTree(as_points([_ends(budget) for budget in self._problem.budgets]))
        return Moats(scenario.sensor_points, self._room > 0, scenario.reach_m, ends)


def _ends(budget: Budget) -> Floats:
    return as_points([budget.charger.start, budget.charger.base])
