"""When a charger is at each stop of its route."""

import math
from collections.abc import Iterator

from fieldcharge.model.arrays import Path
from fieldcharge.model.energy import SAME_SPOT_M, drive_cost
from fieldcharge.model.plan import Route, Stop
from fieldcharge.model.scenario import Charger, Scenario


def arrivals_s(scenario: Scenario, charger: Charger, route: Route) -> Iterator[tuple[Stop, float]]:
    """Yield each stop, and when its dwell begins. A stop that the path misses ends the list."""
    now_s, passed = charger.ready_s, 0
    for stop, at in _corners(route):
        drive = drive_cost(charger, route.path[passed : at + 1], int(stop.heading_deg is not None))
        now_s += drive.seconds * scenario.travel_takes_time
        yield stop, now_s
        now_s, passed = now_s + stop.dwell_s, at


def exact_path(route: Route) -> Path:
    """Return the path with each stop as a corner. Another program may round the two differently."""
    stops = {at: stop.point for stop, at in _corners(route)}
    return tuple(stops.get(at, corner) for at, corner in enumerate(route.path))


def _corners(route: Route) -> Iterator[tuple[Stop, int]]:
    at = 0
    for stop in route.stops:
        while at < len(route.path) and math.dist(route.path[at], stop.point) > SAME_SPOT_M:
            at += 1
        if at < len(route.path):
            yield stop, at
