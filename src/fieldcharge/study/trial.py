"""One field, planned by every planner."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fieldcharge.model.plan import Plan
from fieldcharge.model.subregions import subregions_of
from fieldcharge.planning.discretisation import discretise
from fieldcharge.planning.guarantee import papers_guarantee
from fieldcharge.planning.own import REGISTERED, OwnPlanner, routes_by
from fieldcharge.planning.problem import Problem
from fieldcharge.planning.refined.planner import first_bound
from fieldcharge.planning.routes import routes_of
from fieldcharge.planning.solve import DEFAULT_PLANNER, READINGS, plan
from fieldcharge.planning.stopwatch import Stopwatch
from fieldcharge.study.fields import Point, field_of
from fieldcharge.study.over_rounds import rehearsed_score
from fieldcharge.study.score import Score, score_of

OwnPlanners = Mapping[str, OwnPlanner]


class Run(NamedTuple):
    point: Point
    seed: int


@dataclass(frozen=True)
class Trial:
    upper_bound: float
    """Over rounds, it is the utility with every sensor full."""
    guarantee: float
    """Theorem 6's share of the best possible."""
    scores: dict[str, Score]


def plans_of(point: Point, seed: int, names: Sequence[str]) -> dict[str, tuple[Plan, float]]:
    """Return each plan with its CPU time. The shared candidates count in full for each user."""
    problem = Problem(field_of(point, seed))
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


def trial_of(run: Run, names: Sequence[str], faults: Path | None) -> Trial:
    scenario = field_of(*run)
    guarantee = papers_guarantee(scenario, run.point.slots).hmtsa
    if scenario.rounds:
        full = subregions_of(scenario).utility(np.ones(len(scenario.sensors)))
        return Trial(
            full, guarantee, {n: rehearsed_score(scenario, n, run.seed, faults) for n in names}
        )
    plans = plans_of(*run, names)
    certified = plans[DEFAULT_PLANNER][0].upper_bound if DEFAULT_PLANNER in plans else None
    return Trial(
        upper_bound=certified or first_bound(Problem(scenario), Stopwatch()).value,
        guarantee=guarantee,
        scores={name: score_of(scenario, *made) for name, made in plans.items()},
    )


def own_score(run: Run, name: str, planner: OwnPlanner, faults: Path | None) -> Score:
    scenario, start_s = field_of(*run), time.process_time()
    if not scenario.rounds:
        made = Plan(routes=routes_by(name, planner, scenario))
        return score_of(scenario, made, time.process_time() - start_s)
    REGISTERED[name] = planner
    try:
        return rehearsed_score(scenario, name, run.seed, faults)
    finally:
        del REGISTERED[name]
