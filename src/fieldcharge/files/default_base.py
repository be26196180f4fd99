"""Where the chargers start when a scenario does not say."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from fieldcharge.model.arrays import Bools, Floats, Point, norms
from fieldcharge.model.errors import InputError
from fieldcharge.model.scenario import Scenario

_ROOM = 1.25
"""Clearances are widened by this much, since planners draw them as polygons around the circles."""
_LEAST_MARGIN_M = 0.01


def default_base(scenario: Scenario) -> Point:
    """Return the free spot nearest the sensors' median, on the ground where most of them stand."""
    least_m = max(_ROOM * scenario.clearance_m, _LEAST_MARGIN_M)
    try:
        return _spot(
            scenario, max(_ROOM * scenario.clearance_m + scenario.stop_tolerance_m, least_m)
        )
    except InputError:
        # A small room may have no space to spare for parking badly.
        return _spot(scenario, least_m)


def _spot(scenario: Scenario, margin_m: float) -> Point:
    points = np.unique(scenario.sensor_points, axis=0)
    obstacles = [obstacle.polygon for obstacle in scenario.obstacles]
    if scenario.boundary is not None:
        obstacles.append(scenario.boundary.boundary)
    lone = _stand_alone(points, obstacles, 2 * _ROOM * margin_m)
    things = [*obstacles, *shapely.points(points[~lone])]
    ground = _open_ground(points, things, margin_m, scenario.boundary)

    middle = shapely.Point(np.median(scenario.sensor_points, axis=0))
    spot = shapely.get_coordinates(shapely.shortest_line(ground, middle))[0]
    for sensor in points[lone & (norms(points - spot) < margin_m)]:
        spot = sensor + np.array([margin_m, 0])
    return (round(float(spot[0]), 3), round(float(spot[1]), 3))


def _stand_alone(points: Floats, obstacles: list[shapely.Geometry], gap_m: float) -> Bools:
    """Tell which sensors can be driven around. These wall nothing in, so need not be drawn."""
    lone: Bools = KDTree(points).query(points, k=2)[0][:, 1] > gap_m
    lone[shapely.STRtree(obstacles).query(shapely.points(points), "dwithin", gap_m)[0]] = False
    return lone


def _open_ground(
    points: Floats,
    things: list[shapely.Geometry],
    margin_m: float,
    boundary: shapely.Geometry | None,
) -> shapely.Geometry:
    """Return the connected piece of free ground with the most sensors; of equals, the largest."""
    grown = shapely.buffer(np.array(things, dtype=object), margin_m, quad_segs=4)
    blocked = shapely.union_all(grown)
    everything = shapely.GeometryCollection([blocked, shapely.multipoints(points)])
    around = shapely.box(*(np.array(everything.bounds) + 4 * margin_m * np.array([-1, -1, 1, 1])))
    free = shapely.difference(around if boundary is None else boundary, blocked)
    if free.is_empty:
        raise InputError(
            f"boundary has no spot for a base that is {margin_m:g} m from its edge and from all "
            "else; check that its corners are in metres, lower clearance_m, or add 'base: ...'"
        )
    pieces = shapely.get_parts(free)
    beside = shapely.STRtree(shapely.points(points)).query(pieces, "dwithin", _ROOM * margin_m)[0]
    sensors = np.bincount(beside, minlength=len(pieces))
    best: shapely.Geometry = pieces[np.lexsort((shapely.area(pieces), sensors))[-1]]
    return best
