"""A plan that a person has approved: whether a mission can start on it, and how it was left."""

import math
from collections.abc import Mapping
from dataclasses import replace

from fieldcharge.mission.legs import SPARE_S, Leg
from fieldcharge.model import energy
from fieldcharge.model.charging import Charging
from fieldcharge.model.digest import digest_of, places_of
from fieldcharge.model.evaluation import evaluate
from fieldcharge.model.itinerary import exact_path
from fieldcharge.model.plan import Plan, Route, Stop
from fieldcharge.model.scenario import Charger, Scenario
from fieldcharge.planning.ground import ground_of

_SAME_UTILITY = 0.005
_SLACK_S = 10.0
"""For routes to reach the robots, and for a robot to park."""


def objection_to(scenario: Scenario, plan: Plan) -> str:
    """Say why a mission can't start on a plan, if it can't."""
    if plan.field not in ("", digest_of(places_of(scenario.sensor_points))):
        return "it is a plan of another field: the sensors that it was made for stood elsewhere"
    evaluation, charging = evaluate(scenario, plan), Charging(scenario, scenario.charging.range_m)
    if evaluation.violations:
        return f"it breaks a limit: {'; '.join(evaluation.violations[:5])}"
    # Another program's plan does not say which field it is of, but its stops show that.
    stops = [stop for route in plan.routes for stop in route.stops if stop.dwell_s]
    idle = sum(not len(charging.shares(stop.source)[0]) for stop in stops)
    is_as_claimed = math.isclose(
        plan.utility or evaluation.utility, evaluation.utility, rel_tol=_SAME_UTILITY
    )
    if 2 * idle > len(stops) or (idle and not is_as_claimed):
        return f"it is a plan of another field: {idle} of its {len(stops)} stops reach no sensor"
    return ""


def as_driven(scenario: Scenario, plan: Plan) -> tuple[Route, ...]:
    """Return the plan's routes for the chargers as they are, each from and to its parking place."""
    routes, ground = {route.charger: route for route in plan.routes}, ground_of(scenario)
    driven = []
    for charger in scenario.chargers:
        route = routes.get(charger.id, Route(charger.id, (), ()))
        path = exact_path(route)
        if not route.stops:
            path = ground.path(charger.start, charger.base) or (charger.start,)
        else:
            first, last = route.stops[0].point, route.stops[-1].point
            if math.dist(path[0], charger.start) > scenario.stop_tolerance_m:
                path = (ground.path(charger.start, first) or (first,)) + path[
                    path.index(first) + 1 :
                ]
            if path[-1] != charger.base:
                home = ground.path(last, charger.base) or (last, charger.base)
                path = path[: len(path) - path[::-1].index(last)] + home[1:]
        driven.append(_with_time_for_last_stop(scenario, charger, replace(route, path=path)))
    return tuple(driven)


def _with_time_for_last_stop(scenario: Scenario, charger: Charger, route: Route) -> Route:
    """A plan uses all the time and energy, and a robot keeps a margin by cutting its last dwell.

    Where that would lose the stop, or a required sensor's charge, its other dwells give way.
    """
    if not route.stops:
        return route
    charging = Charging(scenario, scenario.reach_m)

    def is_required(stop: Stop) -> bool:
        return any(scenario.sensors[i].required_fraction for i in charging.shares(stop.source)[0])

    careful = energy.with_travel_margin(charger, energy.TRAVEL_MARGIN)
    seconds, joules = energy.work_cost(careful, route.path, route.dwell_s, route.turns)
    over_j = joules - energy.usable_j(scenario, charger)
    over_s = max(seconds - scenario.deadline_s, energy.affordable_dwell_s(charger, over_j))
    over_s += SPARE_S + _SLACK_S
    if over_s <= 0 or (route.stops[-1].dwell_s > 2 * over_s and not is_required(route.stops[-1])):
        return route
    free = [stop for stop in route.stops if not is_required(stop)] or list(route.stops)
    share = min(0.5, over_s / (sum(stop.dwell_s for stop in free) or 1))
    stops = (replace(s, dwell_s=s.dwell_s * (1 - share)) if s in free else s for s in route.stops)
    return replace(route, stops=tuple(stops))


def departure_from(approved: Mapping[str, list[Leg]], work: Mapping[str, list[Leg]]) -> str:
    """Say how each charger's stops from now on differ from those that were approved."""
    parts = []
    for name, legs in work.items():
        old, new = ([leg.source for leg in each if leg.slot] for each in (approved[name], legs))
        if old != new:
            kept = len({*old} & {*new})
            parts.append(
                f"{name} keeps {kept} of its {len(old)} stops and gets {len(new) - kept} new"
            )
    return f"the approved plan is left: {', '.join(parts) or 'only dwell times change'}"
