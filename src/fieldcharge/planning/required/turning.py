"""What can be kept of a route that was planned with no regard to when its sensors are due."""

from collections.abc import Iterator, Sequence
from itertools import takewhile

from fieldcharge.model.charging import Charging
from fieldcharge.model.itinerary import arrivals_s
from fieldcharge.model.plan import Route, Stop
from fieldcharge.model.requirements import Requirement
from fieldcharge.model.scenario import Scenario

_LEADING = 0.7
"""Of the time until the first sensor is due. The rest is left for getting there and charging it."""


def turned_towards(scenario: Scenario, route: Route, early: Sequence[Requirement]) -> Route:
    """Return a round trip in the direction in which it is less late at these sensors."""
    if route.path[0] != route.path[-1]:
        return route

    def lateness_s(way: Route) -> float:
        visits = _visits(scenario, way, early)
        return sum(max(0.0, end_s - each.due_s) for _, end_s, near in visits for each in near)

    return min((route, Route(route.charger, route.stops[::-1], route.path[::-1])), key=lateness_s)


def leading_stops(scenario: Scenario, route: Route, early: Sequence[Requirement]) -> Route:
    """Return the stops that a route makes well before the first of these sensors is due."""
    until_s = _LEADING * min(each.due_s for each in early)
    visits = takewhile(lambda visit: visit[1] <= until_s, _visits(scenario, route, early))
    return Route(route.charger, tuple(stop for stop, _, near in visits if not near), ())


def _visits(
    scenario: Scenario, route: Route, early: Sequence[Requirement]
) -> Iterator[tuple[Stop, float, list[Requirement]]]:
    """Yield each stop, when it ends, and the requirements whose sensors it charges."""
    charger = next(each for each in scenario.chargers if each.id == route.charger)
    charging = Charging(scenario, scenario.reach_m)
    for stop, from_s in arrivals_s(scenario, charger, route):
        near = charging.shares(stop.source)[0]
        yield stop, from_s + stop.dwell_s, [each for each in early if each.sensor in near]
