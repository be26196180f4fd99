"""The `boundary` of a scenario: its corners, or the features of a file."""

from pathlib import Path

import shapely

from fieldcharge.files.geography.frame import Frame
from fieldcharge.files.geography.outlines import outline_of
from fieldcharge.files.geography.polygons import read_polygon
from fieldcharge.files.layers.formats import read_layer
from fieldcharge.files.reading.document import Record, Value
from fieldcharge.files.reading.references import referenced_file
from fieldcharge.model.scenario import require_polygon

_SEAM_M = 0.1
"""Narrower gaps between features close. Less makes walls of rounded degrees; more fills ditches."""


def read_boundary(
    value: Value | None, frame: Frame
) -> shapely.Polygon | shapely.MultiPolygon | None:
    if value is None:
        return None
    if path := boundary_file(value):
        return _from_file(path, value.entries().get("layer"), frame)
    # An empty key is refused too: read as no boundary, it would let chargers go anywhere.
    if not value.is_list or not value.items() or any(map(_names_file, value.items())):
        raise value.refuse(
            "give its corners, as in [[0, 0], [60, 0], [60, 40]], or one file, as in "
            "{file: plot.geojson}"
        )
    boundary = read_polygon(value, frame.positions)
    with Record(value, {"boundary": value}).checking():
        require_polygon(boundary, "boundary")
    return boundary


def boundary_file(value: Value | None) -> Path | None:
    if value is None or not _names_file(value):
        return None
    return referenced_file(value.record(("file",), ("layer",))["file"])


def _names_file(value: Value) -> bool:
    return value.is_mapping and "file" in value.entries()


def _from_file(
    path: Path, chosen: Value | None, frame: Frame
) -> shapely.Polygon | shapely.MultiPolygon:
    layer, parts = read_layer(path, chosen, "Polygon"), []
    remedy = ", and a boundary is the area that chargers stay in; draw it as a polygon"
    for feature in layer.only("Polygon", remedy):
        outline = outline_of(feature, layer.crs, frame)
        with Record(feature.whole, {}).checking():
            require_polygon(outline)
        parts.append(outline)
    return parts[0] if len(parts) == 1 else _joined(parts)


def _joined(parts: list[shapely.Geometry]) -> shapely.Polygon | shapely.MultiPolygon:
    """Neighbouring parcels seldom share an edge exactly, and a hairline gap would be a wall."""
    whole = shapely.union_all(parts)
    closed = whole.buffer(_SEAM_M / 2, join_style="mitre").buffer(-_SEAM_M / 2, join_style="mitre")
    # Where nothing closed, the corners are kept to the last digit.
    return (
        whole if whole.buffer(1e-6).covers(closed) and _rings(whole) == _rings(closed) else closed
    )


def _rings(shape: shapely.Geometry) -> int:
    return len(shapely.get_rings(shapely.get_parts(shape)))
