"""What stands still: the ground with its zones, the boundary, obstacles and sensors' posts."""

import math
import re
from itertools import pairwise
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from fieldcharge.model.scenario import Scenario
from fieldcharge.sim.gazebo import sdf
from fieldcharge.sim.gazebo.layout import Layout

_BARE, _RICHEST = (0.62, 0.58, 0.48), (0.16, 0.42, 0.2)
_ROCK, _POST, _SENSOR = (0.33, 0.32, 0.33), (0.9, 0.9, 0.9), (1.0, 0.8, 0.05)
_TAPE = (0.9, 0.3, 0.05)
_MARGIN_M = 10.0
_FENCE_M = 0.01
"""The thickness of what is felt of an obstacle. Half of it lies outside the outline."""


def add_scenery(world: Element, scenario: Scenario, layout: Layout) -> None:
    _add_ground(_add_fixture(world, "ground"), scenario, layout)
    if scenario.boundary is not None:
        _add_tape(_add_fixture(world, "boundary"), scenario.boundary, layout)
    height_m = 4 * layout.radius_m
    for index, obstacle in enumerate(scenario.obstacles):
        link = _add_fixture(world, _name("obstacle", index, obstacle.id))
        for number, polygon in enumerate(_parts(obstacle.polygon, layout)):
            sdf.visual(link, f"part_{number}", _prism(polygon, height_m), _ROCK, 0, 0, 0)
            _add_fence(link, f"part_{number}", polygon, height_m)
    link = _add_fixture(world, "sensors")
    post = sdf.cylinder(layout.post_radius_m, height_m)
    head = sdf.sphere(4 * layout.post_radius_m)
    for index, sensor in enumerate(scenario.sensors):
        name, (x, y) = _name("sensor", index, sensor.id), layout.to_world((sensor.x, sensor.y))
        sdf.solid(link, name, post, _POST, x, y, height_m / 2)
        sdf.visual(link, f"{name}_head", head, _SENSOR, x, y, height_m)


def _bounds(scenario: Scenario, layout: Layout) -> tuple[float, float, float, float]:
    """Return the west, south, east and north edges of everything, in Gazebo's frame."""
    points = shapely.MultiPoint([*scenario.sensor_points, *(c.start for c in scenario.chargers)])
    areas = [zone.polygon for zone in scenario.zones] + [o.polygon for o in scenario.obstacles]
    west, south, east, north = shapely.total_bounds([points, *areas, scenario.boundary]).tolist()
    return (*layout.to_world((west, south)), *layout.to_world((east, north)))


def _add_ground(link: Element, scenario: Scenario, layout: Layout) -> None:
    west, south, east, north = _bounds(scenario, layout)
    geometry = Element("geometry")
    plane = sdf.add(geometry, "plane")
    sdf.add(plane, "normal", 0, 0, 1)
    sdf.add(plane, "size", east - west + 2 * _MARGIN_M, north - south + 2 * _MARGIN_M)
    x, y = (west + east) / 2, (south + north) / 2
    sdf.collision(link, "ground", geometry, x, y, 0)
    # What is seen of the ground lies lower, so that the zones can lie on it without flickering.
    sunk_m = 0.2 * layout.radius_m
    sdf.visual(link, "ground", geometry, _BARE, x, y, -sunk_m)
    most = max((zone.utility_per_m2 for zone in scenario.zones), default=0) or 1
    covered = shapely.Polygon()
    for index, zone in sorted(enumerate(scenario.zones), key=lambda z: -z[1].utility_per_m2):
        share = 0.15 + 0.85 * zone.utility_per_m2 / most
        red, green, blue = (a + share * (b - a) for a, b in zip(_BARE, _RICHEST, strict=True))
        for number, polygon in enumerate(_parts(zone.polygon.difference(covered), layout)):
            name = f"{_name('zone', index, zone.id)}_{number}"
            tint = sdf.visual(
                link, name, _prism(polygon, sunk_m), (red, green, blue), 0, 0, -sunk_m
            )
            sdf.add(tint, "cast_shadows", "false")
        covered = covered.union(zone.polygon)


def _add_tape(link: Element, boundary: shapely.Geometry, layout: Layout) -> None:
    """Mark the boundary on the ground. It is only seen, as nothing stops a real robot there."""
    tape = boundary.boundary.buffer(layout.radius_m / 2, join_style="mitre")
    for number, polygon in enumerate(_parts(tape, layout)):
        sdf.visual(link, f"part_{number}", _prism(polygon, 0.1 * layout.radius_m), _TAPE, 0, 0, 0)


def _add_fence(link: Element, name: str, polygon: shapely.Polygon, height_m: float) -> None:
    """Put a thin box along each edge. DART can't collide with a polyline, and boxes suit all."""
    edges = (edge for ring in shapely.get_rings(polygon) for edge in pairwise(ring.coords))
    for number, ((x, y), (to_x, to_y)) in enumerate(edges):
        geometry = sdf.box(math.hypot(to_x - x, to_y - y), _FENCE_M, height_m)
        where = ((x + to_x) / 2, (y + to_y) / 2, height_m / 2, math.atan2(to_y - y, to_x - x))
        sdf.collision(link, f"{name}_edge_{number}", geometry, *where)


def _add_fixture(world: Element, name: str) -> Element:
    model = sdf.add_all(sdf.add(world, "model", name=name), static="true")
    return sdf.add(model, "link", name="link")


def _parts(area: shapely.Geometry, layout: Layout) -> list[shapely.Polygon]:
    # Simplifying drops repeated corners, which would make boxes of no length.
    moved = shapely.transform(area, lambda points: points - np.array(layout.origin))
    parts = shapely.get_parts(moved.simplify(_FENCE_M / 2))
    return [part for part in parts if isinstance(part, shapely.Polygon) and part.area > 1e-6]


def _prism(polygon: shapely.Polygon, height_m: float) -> Element:
    """Gazebo takes a polyline within another for a hole."""
    geometry = Element("geometry")
    for ring in shapely.get_rings(polygon):
        polyline = sdf.add_all(sdf.add(geometry, "polyline"), height=height_m)
        for corner in ring.coords:
            sdf.add(polyline, "point", *corner)
    return geometry


def _name(kind: str, index: int, given: str) -> str:
    """Gazebo reads `::` in a name as a scope, and makes topics of names. The index is unique."""
    return f"{kind}_{index}_{re.sub('[^A-Za-z0-9]+', '_', given)[:40]}"
