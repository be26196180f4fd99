"""Moving and turning each stop a little, to where its earnings less its travel are highest."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from fieldcharge.model.arrays import Floats, bearings, compass, length_m, norms
from fieldcharge.planning.aiming import aims_of
from fieldcharge.planning.problem import Problem, Tour
from fieldcharge.planning.refined.neighbourhood import Neighbourhood, owners
from fieldcharge.planning.refined.stop_pool import INSIDE, beside

_STEPS = (0.4, 0.15, 0.05, 0.015)
"""As shares of the reach, and of the beam's width. Each is tried once, in every direction."""


def slide(neighbourhood: Neighbourhood) -> bool:
    """Propose the moved stops. Each keeps the sensors that it serves."""
    problem, stops = neighbourhood.problem, neighbourhood.stops
    budgets, tours, prices = neighbourhood.budgets, neighbourhood.tours, neighbourhood.prices
    scenario, owner = problem.scenario, owners(tours)
    if not len(stops):
        return False
    waypoints = [b.waypoints(t) for b, t in zip(budgets, tours, strict=True)]
    per_m = np.array([b.j_per_m(length_m(w)) for b, w in zip(budgets, waypoints, strict=True)])
    tolls = (prices.price_per_j * per_m)[owner]
    before, after = (
        np.concatenate([w[part] for w in waypoints]) for part in (np.s_[:-2], np.s_[2:])
    )
    stop_gains = problem.charging.gains(stops.aims).multiply(problem.worth_charging).tocsr()
    served, each = stop_gains > 0, np.arange(len(stops))
    # A beam that moves stays turned as it was towards the sensor that it charges most.
    targets = scenario.sensor_points[np.asarray(stop_gains.argmax(axis=1)).ravel()]
    aims = stops.aims
    for steps in _steps(problem, stops):
        trials = np.concatenate([aims[:, None], aims[:, None] + steps], axis=1)
        stop, flat = np.repeat(each, trials.shape[1]), trials.reshape(-1, 3)
        points = flat[:, :2]
        _pull_into_reach(points, served[stop], scenario.sensor_points, scenario.reach_m * INSIDE)
        if scenario.charging.beam_deg:
            flat[:, 2] += bearings(targets[stop] - points) - bearings(targets - aims[:, :2])[stop]
        gains = problem.charging.gains(flat)
        lawful = problem.may_stop(points) & (
            gains.multiply(served[stop]).getnnz(axis=1) == served.getnnz(axis=1)[stop]
        )
        merit = stops.energy_j[stop] * (gains @ prices.price_per_level)
        merit -= tolls[stop] * (norms(points - before[stop]) + norms(points - after[stop]))
        aims = trials[each, np.where(lawful, merit, -np.inf).reshape(len(stops), -1).argmax(axis=1)]
    return neighbourhood.consider([Tour(aims[owner == z], t.energy_j) for z, t in enumerate(tours)])


def _steps(problem: Problem, stops: Tour) -> list[Floats]:
    """Return batches of changes to x, y and heading. Of each batch, a stop takes the best."""
    scenario, batches = problem.scenario, []
    if scenario.clearance_m:
        # No small step leads round a sensor, so first each stop tries all sides of its nearest.
        nearest = scenario.sensor_points[KDTree(scenario.sensor_points).query(stops.points)[1]]
        sides = beside(nearest, scenario.clearance_m) - np.repeat(stops.points, 8, axis=0)
        batches.append(aims_of(sides).reshape(len(stops), 8, 3))
    for share in _STEPS:
        batches.append(aims_of(share * scenario.reach_m * compass(10)))
        if beam_deg := scenario.charging.beam_deg:
            turns_rad = share * np.radians(beam_deg) * np.array([-1, -0.5, 0.5, 1])
            batches.append(aims_of(np.zeros((4, 2)), turns_rad))
    return batches


def _pull_into_reach(
    points: Floats, served: sparse.csr_matrix, sensors: Floats, reach_m: float
) -> None:
    point, sensor = served.nonzero()
    for _ in range(2):
        away = points[point] - sensors[sensor]
        out = norms(away) * INSIDE > reach_m
        points[point[out]] = (
            sensors[sensor[out]] + away[out] * (reach_m / norms(away[out]))[:, None]
        )
