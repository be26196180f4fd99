"""The mission as RViz draws it: markers of the field, and each charger's path."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import shapely
from geometry_msgs.msg import PoseStamped, Vector3
from nav_msgs.msg import Path
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from fieldcharge.mission.charger.driving.pose import bearing_rad
from fieldcharge.mission.messages import RouteMessage, State
from fieldcharge.mission.monitor.replay import FAILED
from fieldcharge.mission.monitor.summary import Account
from fieldcharge.model.arrays import Point, as_path, directions
from fieldcharge.model.law import ChargingLaw
from fieldcharge.ros import conversion
from fieldcharge.views import palette

_ZONE_EDGE, _FAILED = "#b8a15c", "#000000"


def path_of(route: RouteMessage) -> Path:
    header, points = conversion.to_header(route.stamp_s), route.waypoints
    onward = zip(points, (*points[1:], *points[-1:]), strict=True)
    poses = [conversion.to_pose(here, bearing_rad(here, there)) for here, there in onward]
    return Path(header=header, poses=[PoseStamped(header=header, pose=pose) for pose in poses])


def markers_of(account: Account) -> MarkerArray:
    """Markers have no stamp, so RViz shows them whichever clock it follows."""
    scenario = account.scenario
    points = scenario.sensor_points
    size_m = max(0.15, float(np.ptp(points, axis=0).max()) / max(80, 4 * len(points) ** 0.5))
    zones, obstacles = (
        _edges([shape.polygon for shape in shapes])
        for shapes in (scenario.zones, scenario.obstacles)
    )
    boundary = _edges([] if scenario.boundary is None else [scenario.boundary])
    sensors = _marker("sensors", 0, Marker.SPHERE_LIST, size_m, palette.INK, as_path(points))
    sensors.colors = [
        _colour(_FAILED if percent == FAILED else palette.level_colour(percent / 100))
        for percent in account.replay.frames[-1].percentages().tolist()
    ]
    return MarkerArray(
        markers=[
            _marker("zones", 0, Marker.LINE_LIST, size_m / 8, _ZONE_EDGE, zones),
            _marker("obstacles", 0, Marker.LINE_LIST, size_m / 3, palette.OBSTACLE, obstacles),
            _marker("boundary", 0, Marker.LINE_LIST, size_m / 4, palette.BOUNDARY, boundary),
            sensors,
            *_chargers(account, size_m),
        ]
    )


def _chargers(account: Account, size_m: float) -> Iterator[Marker]:
    scenario, replay = account.scenario, account.replay
    for z, charger in enumerate(scenario.chargers):
        colour = palette.charger_colour(z)
        if routes := replay.routes.get(charger.id):
            route = routes[-1][1]
            stops = tuple(route.waypoints[i] for i in sorted({s.waypoint for s in route.slots}))
            yield _marker("routes", z, Marker.LINE_STRIP, size_m / 6, colour, route.waypoints)
            yield _marker("stops", z, Marker.CUBE_LIST, size_m / 1.5, colour, stops)
        if track := replay.tracks.get(charger.id):
            _, x, y, energy_j, state, *heading_deg = track[-1]
            body = _marker("chargers", z, Marker.CYLINDER, 1.5 * size_m, colour)
            name = _marker("names", z, Marker.TEXT_VIEW_FACING, 1.5 * size_m, colour)
            name.text = f"{charger.id}:{energy_j / charger.capacity_j:.0%}"
            beam = _beam(scenario.charging, z, colour, *heading_deg)
            beam.action = Marker.ADD if state == State.DWELLING else Marker.DELETE
            for marker, north_m in ((body, 0.0), (beam, 0.0), (name, 2 * size_m)):
                marker.pose.position = conversion.to_point((x, y + north_m))
                yield marker


def _beam(law: ChargingLaw, z: int, colour: str, heading_deg: float | None = None) -> Marker:
    """Return a disk round the origin, or the part of a beam that has at least half its power."""
    if heading_deg is None or law.beam_deg is None:
        marker = _marker("beams", z, Marker.CYLINDER, 2 * law.range_m, colour)
        marker.scale.z = 0.02
    else:
        angles = np.radians(heading_deg + law.beam_deg * np.linspace(-0.5, 0.5, 17))
        rim = as_path(law.range_m * directions(angles))
        fan = tuple(corner for edge in pairwise(rim) for corner in ((0.0, 0.0), *edge))
        marker = _marker("beams", z, Marker.TRIANGLE_LIST, 1.0, colour, fan)
    marker.color.a = 0.25
    return marker


def _marker(
    group: str,
    number: int,
    kind: int,
    size_m: float,
    colour: str,
    points: tuple[Point, ...] | None = None,
) -> Marker:
    return Marker(
        header=conversion.to_header(0),
        ns=group,
        id=number,
        type=kind,
        # RViz takes a list without points for an error.
        action=Marker.DELETE if points == () else Marker.ADD,
        scale=Vector3(x=float(size_m), y=float(size_m), z=float(size_m)),
        color=_colour(colour),
        points=[conversion.to_point(point) for point in points or ()],
    )


def _edges(shapes: list[shapely.Geometry]) -> tuple[Point, ...]:
    rings = shapely.get_rings(shapely.get_parts(shapes)) if shapes else []
    return tuple(p for ring in rings for p in as_path(np.repeat(ring.coords, 2, axis=0)[1:-1]))


def _colour(code: str) -> ColorRGBA:
    red, green, blue = (value / 255 for value in bytes.fromhex(code[1:]))
    return ColorRGBA(r=red, g=green, b=blue, a=1.0)
