"""Any planner's plan, with the required sensors before utility.

`refined` weighs each requirement in its allocation, as a prize worth more than all the utility. A
plan that meets them earns every prize in full, so the bound on utility and prizes, less the prizes,
holds for all such plans. An allocation has no order of stops, so a sensor that it would reach too
late gets an early stop by the simple rule. The other planners serve them all by that rule.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from fieldcharge.model.energy import SAME_SPOT_M, work_cost
from fieldcharge.model.evaluation import levels_after
from fieldcharge.model.limits import finished_s
from fieldcharge.model.plan import Plan, Route
from fieldcharge.model.requirements import ROUNDING, Requirement, requirements_of, unmet_by
from fieldcharge.planning.prizes import Prizes
from fieldcharge.planning.problem import Problem, Request
from fieldcharge.planning.reach import unreachable
from fieldcharge.planning.refined.planner import first_bound, tighten
from fieldcharge.planning.required.first_stops import first_stops
from fieldcharge.planning.required.turning import leading_stops, turned_towards
from fieldcharge.planning.routes import tours_of

Solver = Callable[[Problem, Request], Plan]
_PRIZE = 2.0
"""Times the utility of a full field. Much more would blur the prices of the other sensors."""
_LEAST_RISE = 0.02
"""A prize is spread over at least this much level, for the same reason."""


def with_requirements(problem: Problem, request: Request, solver: Solver, *, weighs: bool) -> Plan:
    """`weighs` is whether the solver can weigh requirements in its allocation."""
    scenario, watch = problem.scenario, request.watch
    weighs = weighs and not len(problem.prizes.sensors) and not request.is_urgent
    wanted = requirements_of(scenario)
    simple, served = first_stops(problem, wanted)
    if len(served) < len(wanted):
        if weighs:
            simple, served = _meeting_more(problem, request, solver, wanted, (simple, served))
        # A sensor that can't be charged in time is still charged by the deadline, if that fits.
        late = [r._replace(due_s=scenario.deadline_s) for r in wanted if r not in served]
        with_late = first_stops(problem, [*served, *late])
        if set(served) < set(with_late.met):
            simple, served = with_late
    watch.ended("finding which required sensors can be served")
    plan = None
    if weighs:
        trial = replace(request, watch=watch.share(0.9), hint=simple)
        plan = _weighed(problem, trial, solver, served)
    if plan is None or unmet_by(scenario, plan.routes, served):
        rest, bound = replace(request, watch=watch.share(0.8)), plan.upper_bound if plan else None
        plan = replace(_after(problem, simple, rest, solver, ()), upper_bound=bound)
    watch.ended("planning with the required sensors")
    levels = levels_after(scenario, plan.routes)
    unmet = unmet_by(scenario, plan.routes)
    plan = replace(
        plan,
        unreachable=unreachable(problem, levels > problem.levels),
        unmet=tuple(scenario.sensors[each.sensor].id for each in unmet),
    )
    if request.brisk and request.earlier:
        return plan
    causes = (_cause(problem, each, plan.unreachable) for each in unmet)
    bound = plan.upper_bound or _bound(problem, served, plan, request)
    # The prizes ask for a trifle more than a plan needs to meet the requirements.
    prizes = _prizes(problem, served)
    bound += 2 * ROUNDING * float(np.sum(prizes.worth / prizes.levels))
    return replace(plan, upper_bound=bound, notes=(*plan.notes, *causes))


def _meeting_more(
    problem: Problem,
    request: Request,
    solver: Solver,
    wanted: list[Requirement],
    simple: tuple[tuple[Route, ...], list[Requirement]],
) -> tuple[tuple[Route, ...], list[Requirement]]:
    """One stop can charge several sensors, so the allocation may meet what the rule could not."""
    possible = [r for r in wanted if r in simple[1] or first_stops(problem, [r]).met]
    if len(possible) == len(simple[1]):
        return simple
    trial = replace(request, watch=request.watch.share(0.3), hint=simple[0], wants_bound=False)
    routes = _weighed(problem, trial, solver, possible).routes
    unmet = unmet_by(problem.scenario, routes, wanted)
    met = [each for each in wanted if each not in unmet]
    return (routes, met) if len(met) > len(simple[1]) else simple


def _weighed(problem: Problem, request: Request, solver: Solver, served: list[Requirement]) -> Plan:
    """Return a plan that weighs the requirements, and serves first those that it finds late."""
    scenario = problem.scenario
    early = [r for r in served if r.due_s < scenario.deadline_s and _is_lacking(problem, r)]
    weighed = Problem(scenario, problem.blocked, required=_prizes(problem, served))
    free = solver(weighed, replace(request, watch=request.watch.share(0.6 if early else 1)))
    if not early:
        return free
    free = replace(free, routes=tuple(turned_towards(scenario, r, early) for r in free.routes))
    if not unmet_by(scenario, free.routes, early):
        return free
    leading = [leading_stops(scenario, route, early) for route in free.routes]
    first = max(
        (first_stops(problem, early, each) for each in (leading, ())), key=lambda f: len(f.met)
    )
    again = replace(request, earlier=free, brisk=True)
    return replace(
        _after(problem, first.routes, again, solver, served), upper_bound=free.upper_bound
    )


def _after(
    problem: Problem,
    first: Sequence[Route],
    request: Request,
    solver: Solver,
    weighed: Sequence[Requirement],
) -> Plan:
    """Return a plan that drives these routes as far as their last stops, and is free from there."""
    scenario, chargers, ways = problem.scenario, [], []
    for charger, route in zip(scenario.chargers, first, strict=True):
        last = route.stops[-1].point if route.stops else charger.start
        at = [i for i, p in enumerate(route.path) if np.allclose(p, last, 0, SAME_SPOT_M)]
        way = Route(charger.id, route.stops, route.path[: at[-1] + 1] if route.stops else (last,))
        left_j = max(
            0, charger.energy_j - work_cost(charger, way.path, way.dwell_s, way.turns).joules
        )
        ready_s = finished_s(scenario, charger, way)
        chargers.append(replace(charger, position=last, energy_j=left_j, ready_s=ready_s))
        ways.append(way)
    levels = zip(scenario.sensors, levels_after(scenario, first).tolist(), strict=True)
    sensors = tuple(replace(sensor, energy_j=level * sensor.capacity_j) for sensor, level in levels)
    left = replace(scenario, sensors=sensors, chargers=tuple(chargers))
    rest = Problem(left, problem.blocked, problem.prizes)
    if weighed:
        later = first_stops(rest, [r._replace(due_s=left.deadline_s) for r in weighed])
        request = replace(request, hint=later.routes)
        rest = Problem(left, problem.blocked, required=_prizes(rest, weighed))
    plan = solver(rest, request)
    routes = (
        Route(way.charger, way.stops + route.stops, way.path + route.path[1:])
        for way, route in zip(ways, plan.routes, strict=True)
    )
    return replace(plan, routes=tuple(routes))


def _bound(problem: Problem, served: list[Requirement], plan: Plan, request: Request) -> float:
    weighed = Problem(problem.scenario, required=_prizes(problem, served))
    bound = first_bound(weighed, request.watch, share=0.5)
    if not request.brisk:
        tighten(weighed, bound, tours_of(weighed, plan.routes), request.watch.share(0.8))
    return bound.value


def _prizes(problem: Problem, requirements: Sequence[Requirement]) -> Prizes:
    lacking = [each for each in requirements if _is_lacking(problem, each)]
    sensors = np.array([each.sensor for each in lacking], dtype=int)
    levels = np.minimum(1, np.array([each.level for each in lacking]) + ROUNDING)
    full = problem.subregions.utility(np.ones(len(problem.levels))) or 1.0
    rises = np.maximum(_LEAST_RISE, levels - problem.levels[sensors])
    return Prizes(sensors, levels, _PRIZE * full * levels / rises)


def _is_lacking(problem: Problem, requirement: Requirement) -> bool:
    return bool(problem.levels[requirement.sensor] < requirement.level - ROUNDING)


def _cause(problem: Problem, unmet: Requirement, out_of_reach: Sequence[str]) -> str:
    sensor = problem.scenario.sensors[unmet.sensor]
    if not problem.charging.level_per_j[unmet.sensor]:
        cause = "it has failed"
    elif sensor.id in out_of_reach:
        cause = "no charger can get near enough"
    elif first_stops(problem, [unmet]).met:
        cause = "the other required sensors take the time or energy that it needs"
    elif first_stops(problem, [unmet._replace(due_s=problem.scenario.deadline_s)]).met:
        cause = "no charger can get there and charge it so soon"
    else:
        cause = "that takes more time or energy than the whole fleet has"
    return f"sensor {sensor.id} can't be charged as required: {cause}"
