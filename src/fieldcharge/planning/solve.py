"""The one way in to every planner."""

from collections.abc import Callable, Mapping

from fieldcharge.model.errors import require_choice, require_range
from fieldcharge.model.evaluation import levels_after
from fieldcharge.model.plan import Plan
from fieldcharge.model.scenario import Scenario
from fieldcharge.planning.baselines import edf, njnp, ugreedy
from fieldcharge.planning.discretisation import Candidates, discretise
from fieldcharge.planning.hmtsa import hmtsa
from fieldcharge.planning.problem import Problem, Request, Tour
from fieldcharge.planning.reach import unreachable
from fieldcharge.planning.refined.planner import refine, upper_bound
from fieldcharge.planning.routes import routes_of
from fieldcharge.planning.separation import separated
from fieldcharge.planning.stopwatch import Stopwatch

DEFAULT_PLANNER = "refined"
CUT_SHORT = "the time limit cut the planner short"
OnCandidates = Callable[[Problem, Candidates, Stopwatch], list[Tour]]
ON_CANDIDATES: Mapping[str, OnCandidates] = {
    "hmtsa": hmtsa,
    "ugreedy": ugreedy,
    "njnp": njnp,
    "edf": edf,
}
"""The paper's planners, which all choose among the same candidates and slots."""
PLANNERS = (DEFAULT_PLANNER, *ON_CANDIDATES)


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
    `refined` improves on `start_from`, an earlier plan that need not fit the scenario any more.
    """
    require_planner(planner)
    require_range("seed", seed, at_least=0)
    if time_limit_s is not None:
        require_range("time limit", time_limit_s, above=0)
    request = Request(Stopwatch(time_limit_s), seed, start_from)
    return solve(Problem(scenario), planner, request)


def require_planner(name: str) -> None:
    require_choice("planner", name, PLANNERS)


def solve(problem: Problem, planner: str, request: Request) -> Plan:
    if planner in ON_CANDIDATES:
        candidates = discretise(problem, request.seed)
        watch = request.watch.share(0.9)
        tours = separated(problem, ON_CANDIDATES[planner](problem, candidates, watch))
        notes = (*candidates.notes, *[CUT_SHORT] * watch.expired())
        bound = upper_bound(problem, problem.value(tours), request.watch)
    else:
        tours, bound = refine(problem, request)
        notes = (CUT_SHORT,) * (request.watch.expired() and not any(tours))
    routes = routes_of(problem, tours)
    levels = levels_after(problem.scenario, routes)
    utility = problem.subregions.utility(levels)
    if len(problem.prizes.sensors) and request.earlier is None:
        # The certificate is for utility alone, as that is what is reported.
        bound = min(bound, upper_bound(Problem(problem.scenario), utility, request.watch))
    return Plan(
        routes=routes,
        planner=planner,
        utility=utility,
        upper_bound=bound,
        unreachable=unreachable(problem, levels > problem.levels),
        notes=notes,
    )
