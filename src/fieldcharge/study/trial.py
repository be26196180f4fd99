"""One field, planned by every planner."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from fieldcharge.model.errors import InputError
from fieldcharge.model.evaluation import evaluate
from fieldcharge.model.plan import Plan
from fieldcharge.model.random_field import random_field
from fieldcharge.model.scenario import Scenario
from fieldcharge.planning.discretisation import discretise
from fieldcharge.planning.guarantee import papers_guarantee
from fieldcharge.planning.problem import Problem
from fieldcharge.planning.refined.planner import first_bound
from fieldcharge.planning.routes import routes_of
from fieldcharge.planning.solve import DEFAULT_PLANNER, plan
from fieldcharge.planning.stopwatch import Stopwatch
from fieldcharge.study.planners import READINGS
from fieldcharge.study.sweeps import Point

OwnPlanners = Mapping[str, Callable[[Scenario], Plan]]


@dataclass(frozen=True)
class Score:
    utility: float
    coverage: float
    distance_m: float
    cpu_s: float


@dataclass(frozen=True)
class Trial:
    upper_bound: float
    guarantee: float
    """Theorem 6's share of the best possible."""
    scores: dict[str, Score]


def plans_of(point: Point, seed: int, names: Sequence[str]) -> dict[str, tuple[Plan, float]]:
    """Return each plan with its CPU time. The shared candidates count in full for each user."""
    problem = Problem(random_field(point, seed))
    start_s = time.process_time()
    candidates = (
        discretise(problem, seed, point.epsilon, point.slots) if READINGS.keys() & names else None
    )
    shared_s, plans = time.process_time() - start_s, {}
    for name in names:
        start_s = time.process_time()
        if candidates and name != DEFAULT_PLANNER:
            tours = READINGS[name](problem, candidates, Stopwatch())
            made, start_s = Plan(routes=routes_of(problem, tours)), start_s - shared_s
        else:
            made = plan(problem.scenario, seed=seed)
        plans[name] = (made, time.process_time() - start_s)
    return plans


def trial_of(point: Point, seed: int, names: Sequence[str]) -> Trial:
    scenario, plans = random_field(point, seed), plans_of(point, seed, names)
    certified = plans[DEFAULT_PLANNER][0].upper_bound if DEFAULT_PLANNER in plans else None
    return Trial(
        upper_bound=certified or first_bound(Problem(scenario), Stopwatch()).value,
        guarantee=papers_guarantee(scenario, point.slots).hmtsa,
        scores={name: _score(name, scenario, seed, *made) for name, made in plans.items()},
    )


def own_scores(point: Point, seed: int, planners: OwnPlanners) -> dict[str, Score]:
    scenario, scores = random_field(point, seed), {}
    for name, planner in planners.items():
        start_s = time.process_time()
        made = planner(scenario)
        scores[name] = _score(name, scenario, seed, made, time.process_time() - start_s)
    return scores


def _score(name: str, scenario: Scenario, seed: int, made: Plan, cpu_s: float) -> Score:
    """Every plan is scored afresh, whatever it claims."""
    if not isinstance(made, Plan):
        raise InputError(f"planner {name!r} returned a {type(made).__name__}; return a Plan")
    evaluation = evaluate(scenario, made)
    if evaluation.violations:
        raise InputError(
            f"planner {name!r} breaks a limit at seed {seed}: {evaluation.violations[0]}"
        )
    distance_m = sum(route.length_m for route in made.routes)
    return Score(evaluation.utility, evaluation.coverage, distance_m, cpu_s)
