"""From a researcher's order of stops to a route that keeps every limit."""

import math
from collections.abc import Iterable

import numpy as np

from fieldcharge.model import energy
from fieldcharge.model.arrays import Path, as_path, as_points
from fieldcharge.model.plan import Route, Stop
from fieldcharge.model.scenario import Charger, Scenario
from fieldcharge.planning.aiming import Aiming, stand_off_m
from fieldcharge.planning.ground import ground_of

_ROUNDING = 1 - 1e-9


def lawful_route(scenario: Scenario, charger: Charger, stops: Iterable[Stop]) -> Route:
    """Return the route that makes these stops in order, round all obstacles, and then goes home.

    A stop inside an obstacle, or too near a sensor, moves to the nearest free ground. A beam with
    no heading is aimed at the nearest sensor. A stop that can't be reached with the time and energy
    that are left is passed over, and the dwell in which they run out is cut short.
    """
    ground, has_beam = ground_of(scenario), bool(scenario.charging.beam_deg)
    aiming = Aiming(scenario, np.ones(len(scenario.sensors), dtype=bool))
    left_s, left_j = scenario.deadline_s - charger.ready_s, energy.usable_j(scenario, charger)
    made: list[Stop] = []
    path: Path = (charger.start,)
    for stop in (each for each in stops if each.dwell_s):
        spot = ground.nearest_free(as_points(stop.point) - (stand_off_m(scenario), 0))
        (point,) = as_path(spot)
        out, home = ground.path(path[-1], point), ground.path(point, charger.base)
        if not (out and home and ground.is_free(spot)[0]):
            continue
        there, back = energy.drive_cost(charger, out, has_beam), energy.drive_cost(charger, home)
        by_clock_s = left_s - (there.seconds + back.seconds) * scenario.travel_takes_time
        by_battery_s = energy.affordable_dwell_s(charger, left_j - there.joules - back.joules)
        if (dwell_s := min(stop.dwell_s, _ROUNDING * min(by_clock_s, by_battery_s))) > 1e-3:
            heading_deg = stop.heading_deg if has_beam else None
            if has_beam and heading_deg is None:
                heading_deg = math.degrees(aiming.at_nearest(spot)[0, 2]) % 360
            made.append(Stop(*point, float(dwell_s), heading_deg))
            path += out[1:]
            left_s -= there.seconds * scenario.travel_takes_time + dwell_s
            left_j -= there.joules + energy.dwelling_j(charger, dwell_s)
    path += (ground.path(path[-1], charger.base) or ())[1:]
    route = Route(charger.id, tuple(made), path)
    # A mission's charger may be too late or too low to get home, and then finds its own way.
    return route if made else Route(charger.id, (), ())
