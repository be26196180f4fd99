"""Which sensors no charger can get near enough to charge."""

import numpy as np

from fieldcharge.model.arrays import Bools, compass, norms
from fieldcharge.planning.problem import Problem
from fieldcharge.planning.refined.stop_pool import INSIDE, beside


def unreachable(problem: Problem, charged: Bools) -> tuple[str, ...]:
    """Return the ids of those, among the sensors that a plan leaves alone, with no lawful stop."""
    scenario = problem.scenario
    doubtful = ~charged & (problem.charging.level_per_j > 0)
    reach_m = scenario.reach_m * INSIDE
    for budget in problem.budgets:
        # Most are settled by the first, cheap try.
        for thorough in (False, True):
            sensors = scenario.sensor_points[doubtful]
            if not len(sensors):
                return ()
            towards = budget.ends.mean(axis=0) - sensors
            nearest = sensors + towards * (reach_m / np.maximum(norms(towards), reach_m))[:, None]
            hopeful = (
                budget.radiable_j(
                    norms(nearest[:, None] - budget.ends).sum(axis=1) - 2 * reach_m, 0
                )
                > 0
            )
            sensors, points = sensors[hopeful], nearest[hopeful]
            if thorough:
                rim = (sensors[:, None] + reach_m * compass(16)).reshape(-1, 2)
                near = [problem.ground.nearest_free(sensors), beside(sensors, scenario.clearance_m)]
                points = np.concatenate([rim, *near])
            points = points[problem.may_stop(points)]
            if len(points):
                trip_m = problem.ground.distances_m(budget.ends, points).sum(axis=0)
                possible = (budget.radiable_j(trip_m, 2) > 0) & (
                    problem.ground.regions(points) == budget.region
                )
                doubtful[problem.charging.gains(points[possible]).indices] = False
    return tuple(scenario.sensors[index].id for index in np.flatnonzero(doubtful))
