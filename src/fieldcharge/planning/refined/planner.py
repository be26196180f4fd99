"""The `refined` planner: what it tries, in what order, and when it stops."""

import itertools
from typing import NamedTuple

import numpy as np

from fieldcharge.planning.discretisation import discretise
from fieldcharge.planning.greedy_tours import GREEDY_STEP, with_greedy_tours
from fieldcharge.planning.hmtsa import hmtsa
from fieldcharge.planning.hmtsa_in_time import COARSE, coarse_hmtsa, estimated_s, hmtsa_in_time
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
_ROUTINE_STEPS, _ROUTINE_HMTSA_S = 12, 0.3
"""For a routine sortie: the steps of annealing, and the time beyond which the HMTSA that it is
compared with runs on a coarse grid."""
_STALLED = 1.0003
"""A sweep that gains less has stalled. Higher gives up early; lower searches on for trifles."""
_HMTSA_S = 15.0
"""HMTSA is skipped if it would take longer. More holds up plans; less forgoes its wins."""
_HMTSA_CANNOT_WIN = 0.98
"""Of the bound, in a replan. Higher delays it for HMTSA; lower skips HMTSA where it may win."""
_LOST_IN_PARTING = 0.99
"""If moving stops apart leaves less than this share of the utility, greedy tours are tried. Higher
spends time past the limit on trifles; lower leaves crowded sensors uncharged."""
_MOST_FOR_BOUND, _AMPLE_S = 0.5, 30.0
"""The route bound's share of ample time; of less, it gets less. More costs the plan utility."""


class Refined(NamedTuple):
    tours: list[Tour]
    bound: float
    hmtsa_tours: list[Tour] | None = None
    hmtsa_notes: tuple[str, ...] = ()


def refine(problem: Problem, request: Request) -> Refined:
    return (_in_one_sweep if request.is_routine else _thoroughly)(problem, request)


def _thoroughly(problem: Problem, request: Request) -> Refined:
    watch, gap = request.watch, _BRISK_GAP if request.brisk else _GAP
    pool, bound = StopPool(problem), Bound(problem)
    earlier = tours_of(problem, request.earlier.routes if request.earlier else ())
    hinted = tours_of(problem, request.hint)
    if problem.value(hinted) > problem.value(earlier):
        earlier = hinted
    relaxed = relax(problem, pool, bound, joined(earlier).aims, gap / 2, watch.share(0.4))
    watch.ended("choosing stops and bounding the utility")
    if not len(pool.points) or not bound.radiable_j.any():
        idle = [Tour() for _ in problem.budgets]
        return Refined(idle, bound.value, idle)

    search = Search(problem, pool, request.seed)
    search.offer(earlier)
    search.offer(initial_tours(problem, relaxed, bound.radiable_j))
    watch.ended("making the first tours")
    # A large fleet is swept in full, so that its time grows evenly with the field.
    large = len(problem.budgets) > 3 * NEIGHBOURHOOD_SIZE
    first_sweep = watch.share(0.7)
    search.sweep(_FIRST_STEPS, np.inf if large else bound.value * (1 - gap), first_sweep)
    watch.ended("improving the first tours")
    if first_sweep.expired() and search.value < bound.value * (1 - gap):
        # The first tours ignore travel, so a charger that the sweep missed may have no stop.
        _offer_greedy_tours(problem, search, watch)
    if search.value < _COUNT_TRAVEL_BELOW * bound.value and not watch.expired():
        bound.count_travel()
        watch.ended("counting travel in the bound")
    hmtsa_tours, notes = _papers_plan(problem, request, search.value / max(bound.value, 1e-300))
    search.offer(hmtsa_tours or earlier)
    watch.ended("running HMTSA")
    if request.wants_bound and not request.brisk:
        # The search gains most in its first seconds, and the bound in those that follow.
        spare = _MOST_FOR_BOUND * min(1, watch.left_s / _AMPLE_S) ** 2
        tighten(problem, bound, search.tours, watch.share(spare))
        watch.ended("counting routes in the bound")

    rest = watch.share(0.95)
    if watch.limited and not request.brisk:
        _search_until_time_is_up(search, bound.value * (1 - gap), rest)
    elif large:
        _search_while_it_pays(search, bound.value * (1 - _LARGE_GAP), 1, rest)
    else:
        sweeps = 2 if request.brisk else 5
        _search_while_it_pays(search, bound.value * (1 - gap), sweeps, rest)
    watch.ended("improving the tours")

    # Parting the chargers' stops costs a little, so the tours that were offered may yet be best.
    final, before_parting = Search(problem, pool, request.seed), search.value
    hmtsa_tours = hmtsa_tours and separated(problem, hmtsa_tours)
    for tours in filter(None, (search.finish(watch), hmtsa_tours, separated(problem, earlier))):
        final.offer(tours)
    watch.ended("moving the chargers' stops apart")
    if not any(final.tours) or (rest.expired() and final.value < _LOST_IN_PARTING * before_parting):
        # The search has found no first stop, or has no time to make up for stops that had no room.
        _offer_greedy_tours(problem, final, watch)
    return Refined(final.tours, bound.value, hmtsa_tours, notes)


def _in_one_sweep(problem: Problem, request: Request) -> Refined:
    """A site makes thousands of sorties a year, and the next one makes up for what this misses."""
    watch, pool, bound = request.watch, StopPool(problem), Bound(problem)
    earlier = tours_of(problem, request.earlier.routes if request.earlier else ())
    relaxed = relax(problem, pool, bound, joined(earlier).aims, 0, watch.share(0.4), proves=False)
    search = Search(problem, pool, request.seed)
    if len(pool.points) and bound.radiable_j.any():
        search.offer(earlier)
        search.offer(initial_tours(problem, relaxed, bound.radiable_j))
        search.sweep(_ROUTINE_STEPS, np.inf, watch.share(0.7))
        search.finish(watch)
        if not any(search.tours):
            _offer_greedy_tours(problem, search, watch)
    if not request.is_missions_first:
        return Refined(search.tours, bound.value)
    if estimated_s(problem) < _ROUTINE_HMTSA_S:
        papers, notes = hmtsa_in_time(problem, request.seed, watch.share(0.5))
    else:
        papers, notes = coarse_hmtsa(problem, watch.share(0.5)), ()
    return Refined(search.tours, bound.value, separated(problem, papers), notes)


def first_bound(problem: Problem, watch: Stopwatch, share: float = 1.0) -> Bound:
    """Return the quick bound alone, in about this share of the time, for another planner's plan."""
    bound = Bound(problem)
    relax(problem, StopPool(problem), bound, Tour().aims, _GAP / 2, watch.share(share))
    if not watch.expired():
        bound.count_travel()
    return bound


def tighten(problem: Problem, bound: Bound, tours: list[Tour], watch: Stopwatch) -> None:
    """Count routes, where driving may explain the gap that these tours leave."""
    if watch.expired():
        return
    value, least_j = problem.value(tours), (1 - _COUNT_TRAVEL_BELOW) * bound.radiable_j.sum()
    if value < _COUNT_TRAVEL_BELOW * bound.value and problem.travel_j(tours) > least_j:
        bound.count_routes(value / (1 - _GAP), watch)


def _offer_greedy_tours(problem: Problem, search: Search, watch: Stopwatch) -> None:
    if tours := with_greedy_tours(problem, search.tours):
        search.offer(separated(problem, tours))
    watch.ended(GREEDY_STEP)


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


def _papers_plan(
    problem: Problem, request: Request, share: float
) -> tuple[list[Tour] | None, tuple[str, ...]]:
    """Run HMTSA if time allows, and for a mission's first plan in any case."""
    if len(problem.required.sensors):
        # HMTSA serves required sensors by a rule of its own, and does not weigh them.
        return None, ()
    watch = request.watch.share(0.5 if request.brisk else 0.25)
    unhurried = watch.limited and not request.brisk
    has_time = estimated_s(problem) < (watch.left_s if unhurried else min(watch.left_s, _HMTSA_S))
    if request.is_missions_first:
        if has_time or watch.limited:
            return hmtsa_in_time(problem, request.seed, watch)
        return coarse_hmtsa(problem, watch), (COARSE,)
    if has_time and share < (_HMTSA_CANNOT_WIN if request.earlier else 1 - 1e-8):
        tours = hmtsa(problem, discretise(problem, request.seed), watch)
        return None if watch.expired() else tours, ()
    return None, ()
