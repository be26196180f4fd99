"""The one way in to every planner."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from fieldcharge.model.digest import digest_of, places_of
from fieldcharge.model.errors import InputError, require_choice, require_range
from fieldcharge.model.evaluation import levels_after
from fieldcharge.model.plan import Plan, Route
from fieldcharge.model.scenario import Scenario
from fieldcharge.planning.baselines import edf, njnp, ugreedy
from fieldcharge.planning.discretisation import Candidates, discretise
from fieldcharge.planning.greedy_tours import GREEDY_STEP, with_greedy_tours
from fieldcharge.planning.hmtsa import hmtsa
from fieldcharge.planning.hmtsa_in_time import COARSE, hmtsa_in_time
from fieldcharge.planning.own import VARIABLE, OwnPlanner, own_planner, routes_by
from fieldcharge.planning.problem import Problem, Request, Tour
from fieldcharge.planning.reach import unreachable
from fieldcharge.planning.refined.bound import Bound
from fieldcharge.planning.refined.planner import first_bound, refine, tighten
from fieldcharge.planning.required.planner import with_requirements
from fieldcharge.planning.routes import routes_of, tours_of
from fieldcharge.planning.separation import separated
from fieldcharge.planning.stopwatch import Stopwatch

DEFAULT_PLANNER = "refined"
CUT_SHORT = "the time limit cut the planner short"
GREEDY = "chargers that the planner had no time for were given greedy tours, which are not its own"
_FOR_TOURS = 0.85
"""Of the time. The rest lays their paths: with less left, a plan of many stops is late."""
_TO_FINISH_S = 0.2
"""Kept back from a time limit, for the step under way and for scoring. More is search lost."""
OnCandidates = Callable[[Problem, Candidates, Stopwatch], list[Tour]]
ON_CANDIDATES: Mapping[str, OnCandidates] = {
    "hmtsa": hmtsa,
    "ugreedy": ugreedy,
    "njnp": njnp,
    "edf": edf,
}
"""The paper's planners, which all choose among the same candidates and slots."""
PLANNERS = (DEFAULT_PLANNER, *ON_CANDIDATES)
READINGS: Mapping[str, OnCandidates] = {
    **ON_CANDIDATES,
    "ugreedy-reordered": partial(ugreedy, reordered=True),
    "njnp-thrifty": partial(njnp, thrifty=True),
    "edf-thrifty": partial(edf, thrifty=True),
}
"""The same, and other readings of the paper's baselines."""
NAMES = (DEFAULT_PLANNER, *READINGS)


def plan(
    scenario: Scenario,
    *,
    planner: str = DEFAULT_PLANNER,
    time_limit_s: float | None = None,
    seed: int = 0,
    start_from: Plan | None = None,
) -> Plan:
    """Return a plan that keeps every limit, with an upper bound on what any plan is worth.

    Without `time_limit_s` the planner stops by itself, and one seed always gives one plan.
    With it, the plan's notes tell of any noticeable overrun, and of the steps that caused it.
    `refined` improves on `start_from`, an earlier plan that need not fit the scenario any more.
    Required sensors come first, and the bound is then on the plans that serve the same ones.
    """
    require_planner(planner)
    require_range("seed", seed, at_least=0)
    if time_limit_s is not None:
        require_range("time limit", time_limit_s, above=0)
    watch = Stopwatch(time_limit_s, early_s=min(_TO_FINISH_S, (time_limit_s or 0) / 10))
    request = Request(watch, seed, start_from)
    return solve(Problem(scenario), planner, request)


def require_planner(name: str) -> None:
    if own_planner(name):
        return
    if ":" in name:
        raise InputError(
            f"planner is {name!r}, but a parameter may not name code to run; give it to a "
            f"command's --planner, or also set the variable {VARIABLE} to it"
        )
    require_choice("planner", name, NAMES)


def solve(problem: Problem, planner: str, request: Request) -> Plan:
    watch, solver = request.watch, partial(_for_utility, planner)
    if any(sensor.required_fraction for sensor in problem.scenario.sensors):
        result = with_requirements(problem, request, solver, weighs=planner == DEFAULT_PLANNER)
    else:
        result = solver(problem, request)
    watch.ended("laying the paths and scoring the plan")
    field = digest_of(places_of(problem.scenario.sensor_points))
    return replace(result, field=field, notes=(*result.notes, *watch.overrun_notes()))


def _for_utility(planner: str, problem: Problem, request: Request) -> Plan:
    watch = request.watch
    watch.ended("preparing the field's subregions and obstacles")
    if own := own_planner(planner):
        routes, papers, notes = _own_routes(problem, planner, own), None, tuple[str, ...]()
        upper_bound = _bound_for(problem, tours_of(problem, routes), request)
    elif planner in READINGS:
        is_loose = request.is_routine or not request.wants_bound
        bound = Bound(problem) if is_loose else first_bound(problem, watch, share=0.1)
        watch.ended("bounding the utility")
        tours, papers, notes = _on_candidates(problem, planner, request)
        watch.ended(f"running {planner}")
        if (COARSE if planner == "hmtsa" else CUT_SHORT) in notes:
            if greedy := with_greedy_tours(problem, tours):
                tours, notes = separated(problem, greedy), (*notes, GREEDY)
            watch.ended(GREEDY_STEP)
        routes = routes_of(problem, tours)
        watch.ended("laying the paths")
        if not request.brisk:
            tighten(problem, bound, tours, watch.share(0.8))
            watch.ended("counting routes in the bound")
        upper_bound = bound.value
    else:
        tours, upper_bound, papers, notes = refine(problem, request)
        notes = (COARSE,) * (COARSE in notes) + (CUT_SHORT,) * (watch.expired() and not any(tours))
        routes = routes_of(problem, tours)
    levels = levels_after(problem.scenario, routes)
    upper_bound += problem.objective.zero * bool(len(problem.prizes.sensors))
    if len(problem.prizes.sensors) and request.wants_bound:
        # The certificate is for utility alone, as that is what is reported.
        upper_bound = min(upper_bound, first_bound(Problem(problem.scenario), watch).value)
    return Plan(
        routes=routes,
        planner=planner,
        utility=problem.subregions.utility(levels),
        upper_bound=upper_bound,
        hmtsa_utility=None if papers is None else _utility(problem, papers),
        unreachable=unreachable(problem, levels > problem.levels),
        notes=notes,
    )


def _own_routes(problem: Problem, name: str, planner: OwnPlanner) -> tuple[Route, ...]:
    """A charger that is given no route still has to go home."""
    home = routes_of(problem, [Tour() for _ in problem.budgets])
    given = routes_by(name, planner, problem.scenario)
    return tuple(route if route.path else way for route, way in zip(given, home, strict=True))


def _bound_for(problem: Problem, tours: list[Tour], request: Request) -> float:
    if not request.wants_bound:
        return Bound(problem).value
    bound = first_bound(problem, request.watch, share=0.3)
    if not request.brisk:
        tighten(problem, bound, tours, request.watch.share(0.8))
    return bound.value


def tighter_bound(scenario: Scenario, plan: Plan, watch: Stopwatch) -> float:
    """Return the bound that a plan made in a hurry had no time for."""
    problem = Problem(scenario)
    bound = first_bound(problem, watch, share=0.3)
    tighten(problem, bound, tours_of(problem, plan.routes), watch)
    return bound.value


def _on_candidates(
    problem: Problem, planner: str, request: Request
) -> tuple[list[Tour], list[Tour] | None, tuple[str, ...]]:
    """Return the planner's tours, HMTSA's if they were made, and notes."""
    papers, notes = None, tuple[str, ...]()
    if planner == "hmtsa" or request.is_missions_first:
        watch = request.watch.share(_FOR_TOURS / (1 if planner == "hmtsa" else 2))
        papers, notes = hmtsa_in_time(problem, request.seed, watch)
        papers = separated(problem, papers)
        if planner == "hmtsa":
            return papers, papers, notes
    notes = (COARSE,) * (COARSE in notes)
    if request.watch.expired():
        return [Tour() for _ in problem.budgets], papers, (*notes, CUT_SHORT)
    watch, candidates = request.watch.share(_FOR_TOURS), discretise(problem, request.seed)
    tours = separated(problem, READINGS[planner](problem, candidates, watch))
    notes = (*notes, *candidates.notes, *[CUT_SHORT] * watch.expired())
    return tours, papers, notes


def _utility(problem: Problem, tours: list[Tour]) -> float:
    return problem.subregions.utility(levels_after(problem.scenario, routes_of(problem, tours)))
