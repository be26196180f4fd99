"""The features of a GeoJSON file."""

import re
from collections.abc import Iterator

from fieldcharge.files.geography.projection import read_crs
from fieldcharge.files.layers.feature import Feature, Layer
from fieldcharge.files.reading.document import Value
from fieldcharge.files.reading.yaml_tree import parse_tree

_DEGREES = re.compile(r".*(CRS:?84|:4326|:4979)")
_SHAPES = ("Point", "LineString", "Polygon")
_TYPES = (
    "Feature",
    "FeatureCollection",
    "GeometryCollection",
    *_SHAPES,
    *(f"Multi{shape}" for shape in _SHAPES),
)


def is_geojson(text: str) -> bool:
    return text.lstrip().startswith("{")


def geojson_layer(text: str, file: str) -> Layer:
    """The standard allows only degrees, but GIS programs still name a projection."""
    top = Value(parse_tree(text, file), file)
    record = top.record(("type",), ignore_unknown=True)
    features = record.items("features") if record["type"].text() == "FeatureCollection" else [top]
    return Layer(file, [_feature(item) for item in features], _crs(record.get("crs")))


def _feature(value: Value) -> Feature:
    record = value.record(("type",), ignore_unknown=True)
    if record["type"].choice(_TYPES) != "Feature":
        return Feature(value, list(_shapes(value)), {})
    geometry, given = record.get("geometry"), record.get("properties")
    shapes = list(_shapes(geometry)) if geometry and not geometry.is_null else []
    properties = given.entries() if given and given.is_mapping else {}
    if (tags := properties.get("tags")) and tags.is_mapping:
        properties = tags.entries() | properties
    if (field := properties.get("battery_field")) and field.is_mapping:
        # A table has no nested cells, so each unit becomes a column of its own.
        properties |= {f"battery_field.{unit}": path for unit, path in field.entries().items()}
    if "id" in record:
        # GIS programs number features themselves, so any name among the properties beats this.
        properties.setdefault("feature id", record["id"])
    plain = {k: v for k, v in properties.items() if not (v.is_null or v.is_list or v.is_mapping)}
    return Feature(value, shapes, plain)


def _shapes(geometry: Value) -> Iterator[tuple[str, Value]]:
    record = geometry.record(("type",), ignore_unknown=True)
    if record["type"].choice(_TYPES) == "GeometryCollection":
        for part in record.items("geometries"):
            yield from _shapes(part)
    else:
        coordinates = geometry.record(("coordinates",), ignore_unknown=True)["coordinates"]
        if coordinates.items():
            yield record["type"].text(), coordinates


def _crs(value: Value | None) -> str | None:
    if value is None or value.is_null:
        return None
    properties = value.record(("properties",), ignore_unknown=True)["properties"]
    name = properties.record(("name",), ignore_unknown=True)["name"]
    return None if _DEGREES.fullmatch(name.text()) else read_crs(name)
