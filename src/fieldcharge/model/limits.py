"""The limits that a plan breaks."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from fieldcharge.model.arrays import Point, as_points
from fieldcharge.model.energy import SAME_SPOT_M, drive_cost, usable_j, work_cost
from fieldcharge.model.plan import Route
from fieldcharge.model.scenario import Charger, Scenario

_SLACK = 1e-9
_WAY_IN = 3
"""Times the shortest way in, with its clearance. Less forbids a slant; more excuses short cuts."""


def finished_s(scenario: Scenario, charger: Charger, route: Route) -> float:
    travel_s = drive_cost(charger, route.path, route.turns).seconds * scenario.travel_takes_time
    return charger.ready_s + travel_s + route.dwell_s


def broken_limits(scenario: Scenario, routes: Sequence[Route]) -> Iterator[str]:
    """Yield a sentence for each limit that the routes break."""
    chargers = {charger.id: charger for charger in scenario.chargers}
    for name, count in Counter(route.charger for route in routes).items():
        if name not in chargers:
            yield f"{name}: the scenario has no such charger"
        elif count > 1:
            yield f"{name}: has {count} routes, and may drive only one"
    clearance = _Clearance(scenario)
    for route in routes:
        if (charger := chargers.get(route.charger)) and (route.stops or route.path):
            for fault in (
                *_path_faults(charger, route),
                *_heading_faults(scenario, route),
                *_budget_faults(scenario, charger, route),
                *clearance.faults(charger, route),
            ):
                yield f"{charger.id}: {fault}"


def _same_spot(a: Point, b: Point) -> bool:
    return math.dist(a, b) <= SAME_SPOT_M


def _path_faults(charger: Charger, route: Route) -> Iterator[str]:
    if not route.path or not _same_spot(route.path[0], charger.start):
        yield f"the path does not start at {list(charger.start)}"
    if not route.path or not _same_spot(route.path[-1], charger.base):
        yield f"the path does not end at the base {list(charger.base)}"
    ahead = list(route.path)
    for number, stop in enumerate(route.stops, 1):
        while ahead and not _same_spot(ahead[0], stop.point):
            del ahead[0]
        if not ahead:
            yield f"the path does not pass stop {number} at {list(stop.point)} in its turn"
            return


def _heading_faults(scenario: Scenario, route: Route) -> Iterator[str]:
    if scenario.charging.beam_deg and (unaimed := len(route.stops) - route.turns):
        yield f"{unaimed} of its stops have no heading_deg, which a transmitter with a beam needs"


def _budget_faults(scenario: Scenario, charger: Charger, route: Route) -> Iterator[str]:
    need_j, have_j = (
        work_cost(charger, route.path, route.dwell_s, route.turns).joules,
        usable_j(scenario, charger),
    )
    if need_j > have_j * (1 + _SLACK):
        yield f"needs {need_j:,.6g} J of energy, and has {have_j:,.6g} J above its reserve"
    home_s = finished_s(scenario, charger, route)
    if home_s > max(scenario.deadline_s, charger.ready_s) * (1 + _SLACK):
        yield f"is home at {home_s:,.6g} s, after the deadline of {scenario.deadline_s:,.6g} s"


class _Clearance:
    """Measures routes against the true shapes, apart from the planners' own geometry."""

    def __init__(self, scenario: Scenario) -> None:
        self._clearance_m = scenario.clearance_m
        self._names = [f"obstacle {obstacle.id}" for obstacle in scenario.obstacles]
        self._names += [f"sensor {sensor.id}" for sensor in scenario.sensors]
        outlines = [obstacle.polygon for obstacle in scenario.obstacles]
        things = [*outlines, *shapely.points(scenario.sensor_points)]
        self._inside = None
        if scenario.boundary is not None:
            self._inside = scenario.boundary.buffer(SAME_SPOT_M)
            self._names.append("the boundary")
            things.append(scenario.boundary.boundary)
        self._things = shapely.STRtree(things)
        self._edge = {len(things) - 1} if self._inside else set()
        self._interiors = shapely.STRtree([o.buffer(-SAME_SPOT_M) for o in outlines])

    def faults(self, charger: Charger, route: Route) -> Iterator[str]:
        path = as_points(route.path)
        straights = shapely.linestrings(np.stack([path[:-1], path[1:]], axis=1))
        crossed = set(self._interiors.query(straights, "intersects")[1].tolist())
        for thing in sorted(crossed):
            yield f"the path crosses {self._names[thing]}"

        stops = shapely.points(as_points([stop.point for stop in route.stops]))
        for fault in self._boundary_faults(straights, stops):
            crossed |= self._edge
            yield fault

        near = self._within(self._clearance_m, [*straights[1:-1], *stops])
        # A charger that stands too near something has to drive out of its clearance, or into it.
        leaving, arriving = self._crowding(charger.start), self._crowding(charger.base)
        if len(straights) == 1:
            leaving = arriving = leaving | arriving
        near |= self._within(self._clearance_m, straights[:1]) - leaving
        near |= self._within(self._clearance_m, straights[-1:]) - arriving
        for thing in sorted(near - crossed):
            yield f"comes within the clearance of {self._clearance_m:g} m of {self._names[thing]}"

    def _boundary_faults(self, straights: Any, stops: Any) -> Iterator[str]:
        if self._inside is None:
            return
        for index in np.flatnonzero(~shapely.intersects(self._inside, stops)):
            yield f"stop {index + 1} lies outside the boundary"
        outside = shapely.difference(straights, self._inside)
        outside_m = float(shapely.length(outside).sum())
        if len(straights):
            outside_m -= self._way_in_m(shapely.get_point(straights[0], 0), outside[0])
        if outside_m > SAME_SPOT_M:
            yield f"the path leaves the boundary for {round(outside_m, 3) or outside_m:,g} m"

    def _way_in_m(self, start: shapely.Point, outside: shapely.Geometry) -> float:
        """Return how much of the first straight only brings in a charger that starts outside."""
        pieces = shapely.get_parts(outside)
        way_m = float(shapely.length(pieces[shapely.intersects(pieces, start)]).sum())
        shortest_m = shapely.distance(self._inside, start) + self._clearance_m
        return way_m if way_m <= _WAY_IN * shortest_m else 0.0

    def _crowding(self, point: Point) -> set[int]:
        """Return the things that crowd a point, and those that leave no way between them."""
        found: set[int] = set()
        more = self._within(1.5 * self._clearance_m, [shapely.Point(point)])
        if self._inside is not None and not shapely.intersects_xy(self._inside, *point):
            more |= self._edge
        while more:
            found |= more
            shapes = self._things.geometries[sorted(more)]
            more = self._within(3 * self._clearance_m, shapes) - found
        return found

    def _within(self, distance_m: float, shapes: Sequence[shapely.Geometry]) -> set[int]:
        if distance_m <= SAME_SPOT_M or not len(shapes):
            return set()
        return set(self._things.query(shapes, "dwithin", distance_m - SAME_SPOT_M)[1].tolist())
