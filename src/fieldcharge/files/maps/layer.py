"""A scenario's `{map: map.yaml}`: an obstacle, and an edge that chargers stay within."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import shapely

from fieldcharge.files.maps.grid import read_grid
from fieldcharge.files.maps.outlines import outline_of
from fieldcharge.files.reading.document import Value
from fieldcharge.files.reading.references import referenced_file
from fieldcharge.model.errors import InputError


@dataclass(frozen=True)
class MapLayer:
    item: Value
    solid: shapely.Polygon | shapely.MultiPolygon
    """Covers the cells that are not free. It is empty if all are."""
    extent: shapely.Polygon | None
    """None for a keep-out mask, which says nothing of what lies beyond it."""
    files: tuple[Path, Path]


def names_map(value: Value) -> bool:
    return value.is_mapping and "map" in value.entries()


def read_layers(obstacles: Value | None, clearance_m: float) -> list[MapLayer]:
    if obstacles is None:
        return []
    items = obstacles.items() if obstacles.is_list else [obstacles]
    return [_layer(item, clearance_m) for item in items if names_map(item)]


def within_maps(
    boundary: shapely.Polygon | shapely.MultiPolygon | None, layers: Sequence[MapLayer]
) -> shapely.Polygon | shapely.MultiPolygon | None:
    """Return the part of a boundary, or of the whole plane, that is on every occupancy map."""
    for layer in layers:
        if layer.extent is None or layer.extent.covers(boundary):
            continue
        shared = layer.extent if boundary is None else boundary.intersection(layer.extent)
        parts = [part for part in shapely.get_parts(shared) if part.area]
        if not parts:
            raise layer.item.error(
                "the map shares no ground with the boundary or the other maps; check its origin, "
                "or add 'keepout: true' if it is a keep-out mask"
            )
        boundary = parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)
    return boundary


def _layer(item: Value, clearance_m: float) -> MapLayer:
    record = item.record(("map",), ("id", "keepout"))
    is_mask = "keepout" in record and record["keepout"].flag()
    grid = read_grid(referenced_file(record["map"]))
    try:
        solid = outline_of(grid.free, clearance_m / grid.resolution_m)
    except InputError as error:
        raise InputError(f"{grid.files[1]}: {error}") from None
    solid = grid.placed(solid)
    if not solid.is_valid:
        # Rounding can push a corner through an edge that it touched.
        solid = shapely.union_all(
            [part.buffer(1e-7, quad_segs=1) for part in shapely.get_parts(solid)]
        )
    return MapLayer(item, solid, None if is_mask else grid.extent, grid.files)
