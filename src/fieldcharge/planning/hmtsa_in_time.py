"""HMTSA under a time limit: the paper's own plan if there is time, and a coarse one if not."""

import numpy as np

from fieldcharge.planning.discretisation import SLOTS, about_how_many, coarsely, discretise, slot_j
from fieldcharge.planning.hmtsa import hmtsa, htsa, joined_with, tour_of
from fieldcharge.planning.problem import Problem, Tour
from fieldcharge.planning.selection import Selection
from fieldcharge.planning.stopwatch import Stopwatch

COARSE = (
    "time was short for HMTSA, so it planned the chargers one by one, with longer slots and only "
    "a stop beside each sensor"
)
_LEAST_LEFT = 4
"""Times what the coarse plan took. With less time left, the full run could never finish."""


def hmtsa_in_time(
    problem: Problem, seed: int, watch: Stopwatch
) -> tuple[list[Tour], tuple[str, ...]]:
    """Return the tours, and notes for the user."""
    if watch.limited:
        coarse = coarse_hmtsa(problem, watch)
        if watch.left_s < _LEAST_LEFT * watch.elapsed_s:
            return coarse, (COARSE,)
    candidates = discretise(problem, seed)
    tours = hmtsa(problem, candidates, watch)
    return (coarse, (COARSE,)) if watch.expired() else (tours, candidates.notes)


def coarse_hmtsa(problem: Problem, watch: Stopwatch) -> list[Tour]:
    """Run Algorithm 1 once for each charger. Each has a share of the time, so none is left idle."""
    candidates, tours = coarsely(problem), []
    taken = Selection(problem, candidates)
    for z, budget in enumerate(problem.budgets):
        turn = watch.share(2 / (len(problem.budgets) - z + 1))
        slots = htsa(problem, budget, taken, turn)
        taken = joined_with(taken, slots)
        tours.append(tour_of(candidates, slots))
    return tours


def estimated_s(problem: Problem) -> float:
    """Return about how long a full run takes. Unlike a timing, it is the same on every computer."""
    budgets, sensors = problem.budgets, len(problem.levels)
    budget_j = np.mean([max(0, budget.tighter_j) for budget in budgets])
    slots = min(budget_j / slot_j(problem, SLOTS), 5 * sensors * SLOTS / len(budgets))
    picks = len(budgets) * (len({budget.limits for budget in budgets}) + 1) / 2 * slots
    walled = bool(problem.scenario.obstacles) or problem.scenario.boundary is not None
    overlap = problem.objective.quality.nnz / (200 * sensors)
    sighting_s = 4e-6 * about_how_many(problem) * problem.ground.lines_per_point
    return float(sighting_s + picks * 1e-3 * (1 + sensors / 1000) * (1 + overlap + 10 * walled))
