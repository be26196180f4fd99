"""When a charger is at each stop of its route."""

import math
from collections.abc import Iterator

from fieldcharge.model.energy import SAME_SPOT_M, drive_cost
from fieldcharge.model.plan import Route, Stop
from fieldcharge.model.scenario import Charger, Scenario


def arrivals_s(scenario: Scenario, charger: Charger, route: Route) -> Iterator[tuple[Stop, float]]:
    """Yield each stop, and when its dwell begins. A stop that the path misses ends the list."""
    now_s, passed = charger.ready_s, 0
    for stop in route.stops:
        ahead = range(passed, len(route.path))
        at = next((i for i in ahead if math.dist(route.path[i], stop.point) <= SAME_SPOT_M), None)
        if at is None:
            return
        drive = drive_cost(charger, route.path[passed : at + 1], int(stop.heading_deg is not None))
        now_s += drive.seconds * scenario.travel_takes_time
        yield stop, now_s
        now_s, passed = now_s + stop.dwell_s, at
