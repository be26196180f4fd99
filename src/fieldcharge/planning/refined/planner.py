"""The `refined` planner: what it tries, in what order, and when it stops."""

import itertools

import numpy as np

from fieldcharge.planning.discretisation import SLOTS, discretise, slot_j
from fieldcharge.planning.hmtsa import hmtsa
from fieldcharge.planning.problem import Problem, Request, Tour
from fieldcharge.planning.refined.bound import Bound
from fieldcharge.planning.refined.initial_tours import initial_tours
from fieldcharge.planning.refined.neighbourhood import joined
from fieldcharge.planning.refined.relaxation import relax
from fieldcharge.planning.refined.search import NEIGHBOURHOOD_SIZE, Search
from fieldcharge.planning.refined.stop_pool import StopPool
from fieldcharge.planning.routes import tours_of
from fieldcharge.planning.separation import separated
from fieldcharge.planning.stopwatch import Stopwatch

_GAP = 0.001
"""Search ends this near the bound. Less chases the bound's own error; more gives up utility."""
_BRISK_GAP = 0.004
"""The same in a mission. Less keeps chargers waiting for a trifle; more gives up utility."""
_LARGE_GAP = 0.03
"""A large fleet is swept again beyond this. Less pays that for little; more keeps poor plans."""
_COUNT_TRAVEL_BELOW = 0.99
"""Of the bound. Higher builds moats that have nothing to win; lower leaves the bound loose."""
_FIRST_STEPS = 40
"""Of annealing; later sweeps triple it. More delay easy plans; fewer add sweeps to hard ones."""
_STALLED = 1.0003
"""A sweep that gains less has stalled. Higher gives up early; lower searches on for trifles."""
_HMTSA_S = 15.0
"""HMTSA is skipped if it would take longer. More holds up plans; less forgoes its wins."""
_HMTSA_CANNOT_WIN = 0.98
"""Of the bound, in a hurry. Higher delays replans for HMTSA; lower skips it where it may win."""


def refine(problem: Problem, request: Request) -> tuple[list[Tour], float]:
    """Return tours, and an upper bound on the utility of any plan."""
    watch, gap = request.watch, _BRISK_GAP if request.brisk else _GAP
    pool, bound = StopPool(problem), Bound(problem)
    earlier = tours_of(problem, request.earlier.routes if request.earlier else ())
    relaxed = relax(problem, pool, bound, joined(earlier).points, gap / 2, watch.share(0.4))
    if not len(pool.points) or not bound.radiable_j.any():
        return [Tour() for _ in problem.budgets], bound.value

    search = Search(problem, pool, request.seed)
    search.offer(earlier)
    search.offer(initial_tours(problem, relaxed, bound.radiable_j))
    # A large fleet is swept in full, so that its time grows evenly with the field.
    large = len(problem.budgets) > 3 * NEIGHBOURHOOD_SIZE
    search.sweep(_FIRST_STEPS, np.inf if large else bound.value * (1 - gap), watch.share(0.7))
    if search.value < _COUNT_TRAVEL_BELOW * bound.value:
        bound.count_travel()

    hmtsa_tours = None
    hurried = request.brisk or request.earlier
    if search.value < bound.value * (_HMTSA_CANNOT_WIN if hurried else 1 - 1e-8):
        hmtsa_tours = _hmtsa_if_time_allows(problem, request, watch.share(0.75))
    search.offer(hmtsa_tours or earlier)

    if watch.limited and not request.brisk:
        _search_until_time_is_up(search, bound.value * (1 - gap), watch.share(0.95))
    elif large:
        _search_while_it_pays(search, bound.value * (1 - _LARGE_GAP), 1, watch.share(0.95))
    else:
        sweeps = 2 if request.brisk else 5
        _search_while_it_pays(search, bound.value * (1 - gap), sweeps, watch.share(0.95))

    # Parting the chargers' stops costs a little, so the tours that were offered may yet be best.
    final = Search(problem, pool, request.seed)
    for tours in (
        search.finish(watch),
        *(separated(problem, t) for t in (hmtsa_tours, earlier) if t),
    ):
        final.offer(tours)
    return final.tours, bound.value


def upper_bound(problem: Problem, utility: float, watch: Stopwatch) -> float:
    """Return the bound alone, for another planner's plan of this utility."""
    bound = Bound(problem)
    relax(problem, StopPool(problem), bound, np.empty((0, 2)), _GAP / 2, watch)
    if utility < _COUNT_TRAVEL_BELOW * bound.value:
        bound.count_travel()
    return bound.value


def _search_until_time_is_up(search: Search, enough: float, watch: Stopwatch) -> None:
    for sweep in itertools.count(1):
        if search.value >= enough or watch.expired():
            return
        search.sweep(_FIRST_STEPS * 3 ** min(sweep, 6), enough, watch)


def _search_while_it_pays(search: Search, enough: float, sweeps: int, watch: Stopwatch) -> None:
    stalls = 0
    for sweep in range(1, sweeps + 1):
        if (before := search.value) >= enough or stalls > 1 or watch.expired():
            return
        search.sweep(_FIRST_STEPS * 3 ** min(sweep, 4), enough, watch)
        stalls = stalls + 1 if search.value < before * _STALLED else 0


def _hmtsa_if_time_allows(
    problem: Problem, request: Request, watch: Stopwatch
) -> list[Tour] | None:
    """HMTSA's work is estimated, not timed, so that a plan without a time limit is repeatable."""
    budgets, sensors = problem.budgets, len(problem.levels)
    budget_j = np.mean([max(0, min(budget.battery_j, budget.clock_j)) for budget in budgets])
    slots = min(budget_j / slot_j(problem, SLOTS), sensors * SLOTS)
    picks = len(budgets) * (len(budgets) + 1) / 2 * slots
    pick_s = 1e-3 * (1 + sensors / 100) * (1 + (slots / 80) ** 2)
    walled = bool(problem.scenario.obstacles) or problem.scenario.boundary is not None
    pick_s *= 1 + problem.objective.quality.nnz / (200 * sensors) + 2 * walled
    unhurried = watch.limited and not request.brisk
    if picks * pick_s > (watch.left_s if unhurried else min(watch.left_s, _HMTSA_S)):
        return None
    return hmtsa(problem, discretise(problem, request.seed), watch)
