"""The `zones` and `obstacles` of a scenario: listed there, or from GeoJSON files."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from fieldcharge.files.geography.degrees import read_degrees
from fieldcharge.files.geography.frame import Frame
from fieldcharge.files.geography.geojson import Feature, axes, read_layer
from fieldcharge.files.geography.polygons import read_polygon
from fieldcharge.files.geography.projection import is_same, to_degrees
from fieldcharge.files.geography.suspects import middle, require_near
from fieldcharge.files.maps.layer import MapLayer, names_map
from fieldcharge.files.reading.document import Record, Value
from fieldcharge.files.reading.references import referenced_file
from fieldcharge.files.reading.text import read_text
from fieldcharge.files.tables.headers import bare
from fieldcharge.model.arrays import Point, as_path, as_points

# A shapefile cuts names to ten characters.
_PROPERTIES = {
    "id": ("id", "name", "zone", "label", "featureid"),
    "utility_per_m2": ("utilityperm2", "utilitype", "utility"),
}
_SMALLEST_M = 0.05


class Area(NamedTuple):
    record: Record
    polygon: shapely.Polygon | shapely.MultiPolygon


def read_areas(
    value: Value | None, keys: Sequence[str], frame: Frame, maps: Sequence[MapLayer] = ()
) -> list[Area]:
    """Return each outline, with a record of its `keys`. Items are outlines, files or `maps`."""
    areas: list[Area] = []
    for item in _items(value):
        if layer := next((layer for layer in maps if layer.item.node is item.node), None):
            areas += _from_map(layer, frame, {area.record["id"].text() for area in areas})
        elif _is_file(item):
            areas += _from_file(item, keys, frame, {area.record["id"].text() for area in areas})
        else:
            record = item.record((*keys, "polygon"))
            areas.append(Area(record, read_polygon(record["polygon"], frame.positions)))
    return areas


def area_files(value: Value | None) -> list[Path]:
    return [referenced_file(item.entries()["file"]) for item in _items(value) if _is_file(item)]


def _items(value: Value | None) -> list[Value]:
    if value is None:
        return []
    return [value] if _is_file(value) or names_map(value) else value.items()


def _is_file(value: Value) -> bool:
    return value.is_mapping and "file" in value.entries()


def _from_map(layer: MapLayer, frame: Frame, taken: set[str]) -> Iterator[Area]:
    if not frame.fixed:
        raise layer.item.error(
            "the map is in metres, the sensors are in degrees, and no origin ties them; give the "
            "sensors' x and y on the map, or add the 'crs' that the map is in"
        )
    stem = layer.files[0].stem
    names = (stem if number == 1 else f"{stem}_{number}" for number in count(1))
    spare = layer.item.respelt(next(name for name in names if name not in taken))
    if not layer.solid.is_empty:
        yield Area(Record(layer.item, {"id": layer.item.entries().get("id", spare)}), layer.solid)


def _from_file(item: Value, keys: Sequence[str], frame: Frame, taken: set[str]) -> Iterator[Area]:
    source = item.record(("file",), ("columns", "defaults"))
    chosen, defaults = source.mapping("columns", keys), source.mapping("defaults", keys[1:])
    path = referenced_file(source["file"])
    layer = read_layer(read_text(path), str(path))
    for key, name in chosen.items():
        if not name.is_null and not any(_property(f, key, chosen) for f in layer.features):
            raise name.refuse(f"no feature of {path} has that property, so check its spelling")
    # Only a zone's id is referred to, so obstacles that share a name are just numbered.
    kind = "zone" if len(keys) > 1 else "obstacle"
    spare = (made for number in count(1) if (made := f"{kind}_{number}") not in taken)
    for feature in layer.features:
        values = dict(defaults)
        values |= {key: found for key in keys if (found := _property(feature, key, chosen))}
        if "id" not in values or (kind == "obstacle" and values["id"].text() in taken):
            values["id"] = feature.whole.respelt(next(spare))
        taken.add(values["id"].text())
        for key in set(keys) - set(values):
            raise feature.whole.error(
                f"{key} is missing; add it to the feature's properties, or add "
                f"'defaults: {{{key}: ...}}' beside the file's name in the scenario"
            )
        yield Area(Record(feature.whole, values), outline_of(feature, layer.crs, frame))


def _property(feature: Feature, key: str, chosen: Mapping[str, Value]) -> Value | None:
    filled = {bare(k): v for k, v in feature.properties.items() if str(v.node.content).strip()}
    if key in chosen:
        return None if chosen[key].is_null else filled.get(bare(chosen[key].text()))
    return next((filled[name] for name in _PROPERTIES[key] if name in filled), None)


def outline_of(
    feature: Feature, crs: str | None, frame: Frame
) -> shapely.Polygon | shapely.MultiPolygon:
    parts = []
    for kind, coordinates in feature.shapes:
        if not re.fullmatch("(Multi)?Polygon", kind):
            raise feature.whole.error(
                f"is a {kind}, which has no area; buffer it into a polygon, or delete it"
            )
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
    if crs and not (frame.crs and is_same(crs, frame.crs)):
        degrees = to_degrees(crs, points)
        if not np.isfinite(degrees).all():
            raise corners[0].error(f"is off the map of {crs}; correct the file's crs")
        return list(as_path(frame.from_degrees(corners, degrees)))
    if frame.crs:
        in_degrees = crs is None and np.abs(points).max() <= 360
    else:
        # A field in plain metres has its outlines in them too, unless that makes them specks.
        in_degrees = 0 < np.ptp(points, axis=0).max() < _SMALLEST_M
    if in_degrees:
        degrees = as_points([read_degrees(north, east) for east, north in pairs])
        return list(as_path(frame.from_degrees(corners, degrees)))
    frame.require_metres(corners[0], as_path(points)[0])
    require_near(corners, points, *middle(frame.sensor_points, degrees=False), degrees=False)
    return list(as_path(points))
