"""Initial tours: the relaxation's stops, divided among the chargers."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from fieldcharge.model.arrays import Floats, Ints, compass
from fieldcharge.planning.problem import Budget, Problem, Tour
from fieldcharge.planning.refined.annealing import construct
from fieldcharge.planning.refined.prize_list import PrizeList

_MOST_SHARES = 1500
"""More slow the assignment, which is cubic; fewer divide a large fleet's energy unevenly."""
MOST_STOPS = 600
"""For one charger. More grow its distance table as the square; fewer leave more to search."""


def initial_tours(problem: Problem, relaxed: Tour, radiable_j: Floats) -> list[Tour]:
    """Give each charger stops in proportion to its energy, as near to it as can be."""
    if not len(relaxed) or not radiable_j.any():
        return [Tour() for _ in problem.budgets]
    count = int(min(_MOST_SHARES, max(2 * len(relaxed), 4 * len(radiable_j))))
    stops = _equal_shares(relaxed.energy_j, count)
    chargers = _equal_shares(radiable_j, count)
    # With squared distances, even a tiny offset gives chargers of one base a sector each.
    offsets = 1e-3 * compass(len(radiable_j))
    starts = np.array([budget.ends[0] for budget in problem.budgets]) + offsets
    _, matched = linear_sum_assignment(
        cdist(relaxed.points[stops], starts[chargers], "sqeuclidean")
    )
    share_j = relaxed.energy_j[stops] / np.bincount(stops)[stops]
    # A stop that is too short for a share goes where the nearest share goes.
    short = np.setdiff1d(np.arange(len(relaxed)), stops)
    nearest = KDTree(relaxed.points[stops]).query(relaxed.points[short])[1]
    owners = chargers[np.append(matched, matched[nearest])]
    stops, share_j = np.append(stops, short), np.append(share_j, relaxed.energy_j[short])
    tours, no_jobs = [], PrizeList(problem, problem.levels)
    for z, budget in enumerate(problem.budgets):
        own = owners == z
        energy_j = np.bincount(stops[own], share_j[own], len(relaxed)).astype(float)
        largest = np.argsort(-energy_j)[: min(MOST_STOPS, np.count_nonzero(energy_j))]
        prize_list = no_jobs.continued()
        prize_list.add_stops(
            Tour(relaxed.aims[largest], energy_j[largest]), np.arange(len(largest))
        )
        tours.append(inserted_greedily(prize_list, budget))
    return tours


def inserted_greedily(prize_list: PrizeList, budget: Budget) -> Tour:
    """Return one charger's tour of as many of the listed jobs as fit, the best first."""
    if not len(prize_list):
        return Tour()
    instance = prize_list.orienteering([budget])
    return prize_list.tour(instance, construct(instance, [instance.sequence(0, [])])[0])


def _equal_shares(amounts: Floats, count: int) -> Ints:
    """Cut the amounts into `count` equal shares, and return which amount each is of."""
    middles = (np.arange(count) + 0.5) * amounts.sum() / count
    return np.asarray(np.searchsorted(np.cumsum(amounts), middles))
