"""A feature's coordinates as a shape: as the file has them, or checked and in the frame."""

from collections.abc import Sequence

import numpy as np
import shapely

from fieldcharge.files.geography.degrees import read_degrees
from fieldcharge.files.geography.frame import Frame
from fieldcharge.files.geography.polygons import read_polygon
from fieldcharge.files.geography.projection import to_degrees
from fieldcharge.files.geography.suspects import middle, require_near
from fieldcharge.files.layers.feature import Feature, axes
from fieldcharge.files.reading.document import Value
from fieldcharge.model.arrays import Point, as_path, as_points


def plain_shape(kind: str, coordinates: Value) -> shapely.Geometry:
    """Return lines or polygons, however faulty. An outline of too few corners is a line."""
    if kind.startswith("Multi"):
        parts = [plain_shape(kind.removeprefix("Multi"), part) for part in coordinates.items()]
        are_polygons = all(isinstance(part, shapely.Polygon) for part in parts)
        return (shapely.MultiPolygon if are_polygons else shapely.GeometryCollection)(parts)
    lists = coordinates.items() if kind == "Polygon" else [coordinates]
    outline, *holes = [[_plain(corner) for corner in each.items()] for each in lists] or [[]]
    if kind == "Polygon" and len(set(outline)) > 2:
        return shapely.Polygon(outline, [hole for hole in holes if len(set(hole)) > 2])
    if len(outline) < 2:
        raise coordinates.refuse("list two or more corners, each as [longitude, latitude]")
    return shapely.LineString(outline)


def _plain(corner: Value) -> Point:
    x, y = items[:2] if len(items := corner.items()) > 1 else axes(corner)
    return x.number(), y.number()


def outline_of(
    feature: Feature, crs: str | None, frame: Frame
) -> shapely.Polygon | shapely.MultiPolygon:
    parts = []
    for _, coordinates in feature.shapes:
        shape = read_polygon(coordinates, lambda corners: _corners(corners, crs, frame))
        parts += list(shapely.get_parts(shape))
    whole = parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)
    if not whole.is_valid and all(shapely.is_valid(parts)):
        # Parts may touch, as the halves of an outline that was cut at the antimeridian do.
        return shapely.union_all(parts)
    return whole


def _corners(corners: Sequence[Value], crs: str | None, frame: Frame) -> list[Point]:
    if not corners:
        return []
    pairs = [axes(corner) for corner in corners]
    points = as_points([(x.number(), y.number()) for x, y in pairs])
    if crs and frame.differs_from(crs):
        degrees = to_degrees(crs, points)
        if not np.isfinite(degrees).all():
            raise corners[0].error(f"is off the map of {crs}; correct the file's crs")
        return list(as_path(frame.from_degrees(corners, degrees)))
    if crs is None and frame.takes_for_degrees(points):
        degrees = as_points([read_degrees(north, east) for east, north in pairs])
        return list(as_path(frame.from_degrees(corners, degrees)))
    frame.require_metres(corners[0], as_path(points)[0])
    require_near(corners, points, *middle(frame.sensor_points, degrees=False), degrees=False)
    return list(as_path(points))
