"""Where robots can stand to charge a site's sensors, and the cheapest choice among those places."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from fieldcharge.model.arrays import Bools, Floats, Ints, Point, as_points
from fieldcharge.model.scenario import Charger, Scenario, Sensor
from fieldcharge.planning.problem import Problem
from fieldcharge.planning.reach import nearest_in_range
from fieldcharge.planning.refined.reordering import Reordering
from fieldcharge.planning.refined.stop_pool import StopPool, best_for_each_sensor

_PAYS = 1.001
"""A place joins the linear program if a joule there earns this many times its cost."""


class Cover(NamedTuple):
    """A way to give each sensor what it needs."""

    stops: Ints
    radiated_w: Floats
    """At each of those stops, as a mean over all time."""
    prices: Floats
    """By sensor: what one more watt for it would cost."""


class Places:
    """It depends on a site's layout alone. `gains` holds the law's shares, by place and sensor."""

    def __init__(self, layout: Scenario) -> None:
        self.layout, self._problem = layout, Problem(layout)
        self._pool = StopPool(self._problem)
        self._tour: tuple[bytes, float] | None = None
        self.trips_m: dict[Point, Floats] = {}
        """By base and place: the way there and back."""
        self._measure_trips(0)
        # A sensor that is nearly too far off can still be charged from the edge of its range.
        for budget in self._problem.budgets:
            nearest = nearest_in_range(self._problem, budget, layout.sensor_points)
            self.add(self._problem.aiming.at_each(nearest))

    @property
    def gains(self) -> sparse.csr_matrix:
        return self._pool.gains

    def add(self, aims: Floats) -> None:
        known = len(self._pool.aims)
        self._pool.add(aims)
        self._measure_trips(known)

    def best_gains(self, usable: Bools) -> Floats:
        """Return the largest share that each sensor gets from any of these places."""
        if not usable.any():
            return np.zeros(len(self.layout.sensors))
        return np.asarray(self.gains[usable].max(axis=0).toarray().ravel())

    def cheapest_cover(self, needs_w: Floats, costs: Floats) -> Cover:
        """Minimise the cost of what is radiated. Each sensor in need must have a finite one."""
        wanted, prices = np.flatnonzero(needs_w), np.zeros(len(needs_w))
        gains = sparse.csr_matrix(sparse.diags(1 / costs) @ self.gains[:, wanted])
        gains.eliminate_zeros()
        # In these units, a sensor that is served alone from its best place needs 1.
        best = gains.max(axis=0).toarray().ravel()
        chosen = np.unique(np.asarray(gains.argmax(axis=0)))
        gains, alone = sparse.csr_matrix(gains @ sparse.diags(1 / best)), needs_w[wanted] / best
        while True:
            result = linprog(np.ones(len(chosen)), -gains[chosen].T, -alone / alone.mean())
            own = np.maximum(0, -result.ineqlin.marginals)
            better = np.setdiff1d(best_for_each_sensor(gains, gains @ own, _PAYS), chosen)
            if not len(better):
                break
            chosen = np.append(chosen, better)
        prices[wanted], used = own / best, result.x > 0
        return Cover(chosen[used], result.x[used] * alone.mean() / costs[chosen[used]], prices)

    def tour_m(self, stops: Ints) -> float:
        """Return the length of a short tour from the nearest base through all these places."""
        if self._tour is None or self._tour[0] != stops.tobytes():
            points = self._pool.points[stops]
            apart_m = np.zeros((len(stops) + 2, len(stops) + 2))
            apart_m[2:, 2:] = self._problem.ground.distances_m(points, points)
            apart_m[:2, 2:] = np.min([trips[stops] for trips in self.trips_m.values()], axis=0) / 2
            apart_m[2:, :2] = apart_m[:2, 2:].T
            # Places with no way between them are served from different bases.
            apart_m = np.minimum(apart_m, apart_m[:1] + apart_m[:, :1])
            order, left = [0], np.arange(len(apart_m)) > 1
            while left.any():
                order.append(int(np.argmin(np.where(left, apart_m[order[-1]], np.inf))))
                left[order[-1]] = False
            order = Reordering(apart_m).shortened([*order, 1], order, 1e-3)
            self._tour = stops.tobytes(), float(apart_m[order[:-1], order[1:]].sum())
        return self._tour[1]

    def _measure_trips(self, first: int) -> None:
        ground, points = self._problem.ground, self._pool.points[first:]
        for budget in self._problem.budgets:
            trips_m = np.full(len(points), np.inf)
            if (inside := ground.regions(points) == budget.region).any():
                trips_m[inside] = 2 * ground.distances_m(budget.ends[:1], points[inside])[0]
            base = budget.charger.base
            self.trips_m[base] = np.append(self.trips_m.get(base, []), trips_m)


def layout_of(scenario: Scenario) -> Scenario:
    """Return the scenario without any figure that a running site learns or changes."""
    bases = dict.fromkeys(map(tuple, as_points([c.base for c in scenario.chargers]).tolist()))
    return replace(
        scenario,
        sensors=tuple(
            Sensor(id=s.id, x=s.x, y=s.y, capacity_j=1, sensing_radius_m=1)
            for s in scenario.sensors
        ),
        chargers=tuple(
            Charger(
                id=f"c{z}",
                base=base,
                capacity_j=1,
                energy_j=1,
                travel_j_per_m=0,
                power_w=1,
                speed_mps=1,
            )
            for z, base in enumerate(bases)
        ),
        zones=(),
        rounds=None,
    )


places_of = lru_cache(maxsize=1)(Places)
"""A series asks about the same layout in every round."""
