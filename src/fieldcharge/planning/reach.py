"""Which sensors no charger can get near enough to charge."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fieldcharge.model.arrays import Bools, Floats, compass, norms
from fieldcharge.planning.problem import Budget, Problem
from fieldcharge.planning.refined.stop_pool import INSIDE, beside

_HALTS = 2
"""A round trip halts at its one stop and at home."""


def unreachable(problem: Problem, charged: Bools) -> tuple[str, ...]:
    """Return the ids of those, among the sensors that a plan leaves alone, with no lawful stop."""
    scenario = problem.scenario
    doubtful = ~charged & (problem.charging.level_per_j > 0)
    reach_m = scenario.reach_m * INSIDE
    for budget in _not_outranged(problem.budgets):
        # Most are settled by the first, cheap try.
        for thorough in (False, True):
            sensors = scenario.sensor_points[doubtful]
            if not len(sensors):
                return ()
            nearest = nearest_in_range(problem, budget, sensors)
            least_m = norms(nearest[:, None] - budget.ends).sum(axis=1) - 2 * reach_m
            hopeful = budget.radiable_j(least_m, 0) > 0
            points = all_around(problem, sensors[hopeful]) if thorough else nearest[hopeful]
            points, _ = within_round_trip(problem, budget, points)
            if len(points):
                doubtful[problem.charging.gains(points).indices] = False
    return tuple(scenario.sensors[index].id for index in np.flatnonzero(doubtful))


def _not_outranged(budgets: Sequence[Budget]) -> Iterator[Budget]:
    """Skip each charger that can drive no further than an earlier one with the same two ends."""
    furthest_m: dict[bytes, float] = {}
    for budget in budgets:
        if budget.radiable_j(0, _HALTS) > 0:
            halted = replace(
                budget,
                battery_j=budget.battery_j - _HALTS * budget.battery_j_per_halt,
                clock_j=budget.clock_j - _HALTS * budget.clock_j_per_halt,
            )
            if halted.furthest_m > furthest_m.get(ends := budget.ends.tobytes(), -1):
                furthest_m[ends] = halted.furthest_m
                yield budget


def nearest_in_range(problem: Problem, budget: Budget, sensors: Floats) -> Floats:
    """Return the point in range of each sensor that is nearest to the charger, ignoring walls."""
    reach_m = problem.scenario.reach_m * INSIDE
    towards = budget.ends.mean(axis=0) - sensors
    return np.asarray(sensors + towards * (reach_m / np.maximum(norms(towards), reach_m))[:, None])


def all_around(problem: Problem, sensors: Floats) -> Floats:
    """Return points on every side of these sensors, both close by and at the edge of the range."""
    scenario = problem.scenario
    rim = (sensors[:, None] + scenario.reach_m * INSIDE * compass(16)).reshape(-1, 2)
    near = [problem.ground.nearest_free(sensors), beside(sensors, scenario.clearance_m)]
    return np.concatenate([rim, *near])


def within_round_trip(problem: Problem, budget: Budget, points: Floats) -> tuple[Floats, Floats]:
    """Return the points that could be the charger's only stop, and the joules left for each."""
    points = points[problem.may_stop(points)]
    if not len(points):
        return points, np.empty(0)
    left_j = budget.radiable_j(problem.ground.distances_m(budget.ends, points).sum(axis=0), _HALTS)
    possible = (left_j > 0) & (problem.ground.regions(points) == budget.region)
    return points[possible], left_j[possible]
