"""Two moves that change which stops are made. A neighbourhood keeps their tours if they gain."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from fieldcharge.model.arrays import Floats, Ints, length_m
from fieldcharge.planning.problem import Tour
from fieldcharge.planning.refined.allocation import allocate
from fieldcharge.planning.refined.annealing import anneal
from fieldcharge.planning.refined.neighbourhood import Neighbourhood, owners
from fieldcharge.planning.refined.orienteering import Orienteering
from fieldcharge.planning.refined.prize_list import PrizeList, row_of
from fieldcharge.planning.refined.stop_pool import StopPool, best_for_each_sensor
from fieldcharge.planning.routes import radiable_j
from fieldcharge.planning.stopwatch import Stopwatch

_MOST_TRIALS = 100
"""New points in one repricing. More grow the linear program; fewer gain less in a sweep."""
_MOST_NEW_JOBS = 400
"""More grow the distance table as the square; fewer hide sensors from the tour search."""


def reprice(neighbourhood: Neighbourhood, pool: StopPool, near: Ints) -> bool:
    """Where dwell is the limit: let the linear program take in points that its prices favour."""
    problem, stops = neighbourhood.problem, neighbourhood.stops
    budgets, tours, prices = neighbourhood.budgets, neighbourhood.tours, neighbourhood.prices
    near_gains = pool.gains[near]
    earnings = near_gains @ prices.price_per_level
    rates = prices.price_per_j
    paying = best_for_each_sensor(near_gains, earnings, rates.min() * 1.0005)
    paying = paying[np.argsort(-earnings[paying])[:_MOST_TRIALS]]
    # Another charger's stop may be worth sharing, to even out what their joules earn.
    aims = np.concatenate([pool.aims[near[paying]], stops.aims])
    gains = problem.charging.gains(aims)
    useful_j = _useful_j(gains, 1 - neighbourhood.levels)
    detours_j = np.array([_detours_j(neighbourhood, z, aims[:, :2]) for z in range(len(tours))])
    costs = 1 + detours_j / useful_j
    costs[owners(tours), len(paying) + np.arange(len(stops))] = np.inf
    profits = gains @ prices.price_per_level / costs - rates[:, None]
    wanted = (profits > 5e-4 * rates[:, None]) & (np.argsort(np.argsort(costs, 0), 0) < 3)
    charger, trial = np.nonzero(wanted)
    if not len(trial):
        return False

    rows = np.concatenate([len(paying) + np.arange(len(stops)), trial])
    budget_of = np.concatenate([owners(tours), charger])
    budgets_j = np.array([radiable_j(problem, *pair) for pair in zip(budgets, tours, strict=True)])
    all_costs = np.append(np.ones(len(stops)), costs[charger, trial])
    energy_j = allocate(
        problem.objective, neighbourhood.levels, gains[rows], budget_of, budgets_j, all_costs
    ).energy_j
    proposed = []
    for z in range(len(tours)):
        used = (budget_of == z) & (energy_j > 0)
        kept = int(used[: len(stops)].sum())
        proposed.append(_ordered(neighbourhood, z, Tour(aims[rows[used]], energy_j[used]), kept))
    return neighbourhood.consider(proposed)


def reroute(
    neighbourhood: Neighbourhood,
    pool: StopPool,
    near: Ints,
    steps: int,
    rng: np.random.Generator,
    watch: Stopwatch,
) -> bool:
    """Where travel is the limit: insert, drop, exchange and reorder whole stops."""
    problem, stops = neighbourhood.problem, neighbourhood.stops
    budgets, tours, prices = neighbourhood.budgets, neighbourhood.tours, neighbourhood.prices
    prize_list = PrizeList(problem, neighbourhood.levels)
    jobs = prize_list.add_stops(stops, rng.permutation(len(stops)))
    slopes = problem.objective.slopes(prize_list.headroom) * (prize_list.room > 1e-9)
    gains = pool.gains[near]
    visited = KDTree(np.concatenate([stops.points, *(budget.ends for budget in budgets)]))
    per_m = np.mean(
        [b.j_per_m(length_m(b.waypoints(t))) for b, t in zip(budgets, tours, strict=True)]
    )
    prizes = (gains > 0) @ (slopes * prize_list.room)
    cost_j = (
        prizes / np.maximum(gains @ slopes, 1e-300) + per_m * visited.query(pool.points[near])[0]
    )
    scores = prizes / np.maximum(cost_j, 1e-300) * rng.lognormal(0, 0.05, len(near))
    best = best_for_each_sensor(gains, scores, 0)
    most_j = max(budget.tighter_j for budget in budgets)
    rate = float(np.median(prices.price_per_j))
    for row in best[np.argsort(-scores[best])[:_MOST_NEW_JOBS]]:
        prize_list.offer(pool.aims[near[row]], *row_of(gains, row), slopes, rate, most_j)
    if not len(prize_list):
        return False
    instance = prize_list.orienteering(budgets)
    sequences = [instance.sequence(z, jobs[owners(tours) == z].tolist()) for z in range(len(tours))]
    return neighbourhood.consider(
        [
            prize_list.tour(instance, sequence)
            for sequence in anneal(instance, sequences, steps, rng, watch)
        ]
    )


def _useful_j(gains: sparse.csr_matrix, room: Floats) -> Floats:
    """Return about how much a stop at each point would radiate."""
    wanted = (gains > 0) @ room
    return np.asarray(np.maximum(wanted / np.maximum(gains @ (room > 0), 1e-300), 1e-300))


def _detours_j(neighbourhood: Neighbourhood, z: int, points: Floats) -> Floats:
    budget, ground = neighbourhood.budgets[z], neighbourhood.problem.ground
    waypoints = budget.waypoints(neighbourhood.tours[z])
    legs_m = np.diagonal(ground.distances_m(waypoints[:-1], waypoints[1:]))
    away_m = np.minimum(ground.distances_m(waypoints, points), 1e30)
    detours_m = np.maximum(0, (away_m[:-1] + away_m[1:] - legs_m[:, None]).min(axis=0))
    now_j = budget.radiable_j(legs_m.sum(), len(legs_m))
    # A trifle for each metre sends a stop to the nearest charger, when none would feel it.
    felt_j = now_j - budget.radiable_j(legs_m.sum() + detours_m, len(legs_m) + 1)
    return np.asarray(felt_j + 1e-3 * budget.battery_j_per_m * detours_m)


def _ordered(neighbourhood: Neighbourhood, z: int, tour: Tour, kept: int) -> Tour:
    """Return the tour in a short order. Its first `kept` stops are in a good one already."""
    budget = neighbourhood.budgets[z]
    nodes = np.concatenate([tour.points, budget.ends])
    apart_m = neighbourhood.problem.ground.distances_m(nodes, nodes)
    instance = Orienteering([budget], apart_m, np.ones(len(tour)), tour.energy_j)
    sequence = instance.insert(0, instance.sequence(0, range(kept)), range(kept, len(tour)))
    order = instance.shorten(0, sequence).nodes[1:-1]
    return Tour(tour.aims[order], tour.energy_j[order])
