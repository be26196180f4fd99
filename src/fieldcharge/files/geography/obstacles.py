"""A layer as obstacles: what of it blocks, mended, and cut down to the ground round the field."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from fieldcharge.files.geography.frame import Frame
from fieldcharge.files.geography.outlines import outline_of, plain_shape
from fieldcharge.files.layers.feature import Feature, Layer, axes, note_left_out
from fieldcharge.files.layers.osm import Blocks, blocks
from fieldcharge.files.reading.notes import note, some_of
from fieldcharge.files.tables.headers import bare
from fieldcharge.model.arrays import Floats

_LINE_M = 0.2
"""The width of a fence or wall that is drawn as a line. The clearance comes on top."""
_LEAST_MARGIN_M = 250.0
"""Round the field. With less, a detour round a block of buildings would be cut off."""


def obstacles_in(
    layer: Layer, frame: Frame, places: Floats, *, everything: bool
) -> list[tuple[Feature, shapely.Geometry]]:
    """`places` are those that chargers must get to. If `everything`, tags excuse no shape."""
    features, shapes, how = [], [], []
    for feature, shape, what in _blocking(layer, everything=everything):
        features.append(feature)
        shapes.append(shape)
        how.append(what)
    if not features:
        return []
    low, high = places.min(axis=0), places.max(axis=0)
    margin_m = max(_LEAST_MARGIN_M, float(np.hypot(*(high - low))) / 2)
    region = shapely.box(*(low - margin_m), *(high + margin_m))
    placed = frame.placed(features[0].whole, np.array(shapes, dtype=object), layer.crs)
    is_near = np.isfinite(shapely.bounds(placed)).all(axis=1)
    is_near[is_near] = shapely.intersects(region, shapely.envelope(placed[is_near]))
    if not is_near.any():
        # If they are further off than any export is wide, this names the slip that explains it.
        outlines = [shape for shape in features[0].shapes if shape[0].endswith("Polygon")]
        outline_of(features[0]._replace(shapes=outlines), layer.crs, frame)
    solids = [
        (features[i], _solid(placed[i], how[i], features[i])) for i in np.flatnonzero(is_near)
    ]
    if mended := np.flatnonzero(is_near & ~shapely.is_valid(placed)).tolist():
        note(
            layer.file,
            f"mended the outline at {some_of([features[i].whole.where for i in mended])}",
        )
    if far := int((~is_near).sum()):
        note(layer.file, f"left out {far:,} that lie over {margin_m:,.0f} m from the field")
    reaches_out = not all(region.covers(solid) for _, solid in solids)
    if reaches_out and (far or not all(region.buffer(margin_m).covers(s) for _, s in solids)):
        # A way round something that leads out of the region could run into what was left out.
        rim = region.buffer(_LINE_M, join_style="mitre").difference(region)
        solids = [(feature, _area_of(solid.intersection(region))) for feature, solid in solids]
        solids.append((Feature.of(features[0].whole, [], {"name": "end of the map"}), rim))
    return [(feature, solid) for feature, solid in solids if not solid.is_empty]


def _blocking(layer: Layer, *, everything: bool) -> Iterator[tuple[Feature, Any, Blocks]]:
    harmless, passable = [], []
    for feature in layer.features:
        what, tag = (Blocks.ALL, "") if everything else blocks(feature)
        solid = [shape for shape in feature.shapes if not shape[0].endswith("Point")]
        if not solid and feature.shapes and _radius_m(feature):
            centres = [
                c
                for kind, each in feature.shapes
                for c in ([each] if kind == "Point" else each.items())
            ]
            yield (
                feature,
                shapely.MultiPoint([[a.number() for a in axes(c)] for c in centres]),
                what,
            )
        elif not solid:
            harmless.append("points" if feature.shapes else "features without a geometry")
        elif what is Blocks.NOTHING:
            passable.append(tag)
        else:
            parts = [plain_shape(*shape) for shape in solid]
            yield feature, parts[0] if len(parts) == 1 else shapely.GeometryCollection(parts), what
    note_left_out(layer.file, harmless, "they block nothing")
    why = "robots can cross them. To keep them, add 'everything: true' beside the file's name"
    note_left_out(layer.file, passable, why)


def _radius_m(feature: Feature) -> float:
    """GeoJSON has no circles, so a web map saves one as a point with a radius in metres."""
    radii = (
        each for name, each in feature.properties.items() if bare(name) in ("radius", "radiusm")
    )
    return next((max(0.0, each.number()) for each in radii if str(each.node.content).strip()), 0.0)


def _solid(shape: Any, what: Blocks, feature: Feature) -> shapely.Geometry:
    if shape.geom_type == "MultiPoint":
        # The polygon's sides touch the circle, and cut nothing off it.
        return shape.buffer(_radius_m(feature) / np.cos(np.pi / 32), quad_segs=8)
    if shape.geom_type.endswith("Polygon") and shape.is_valid and what is Blocks.ALL:
        return shape
    parts = []
    for part in shapely.get_parts(shapely.get_parts(shape)):
        area = _area_of(shapely.make_valid(part))
        if area.is_empty or what is Blocks.OUTLINE:
            line = part.boundary if part.geom_type == "Polygon" else part
            area = line.buffer(_LINE_M / 2, cap_style="square", join_style="mitre", mitre_limit=2)
        parts.append(area)
    return shapely.union_all(parts)


def _area_of(shape: Any) -> shapely.Geometry:
    parts = [part for part in shapely.get_parts(shapely.get_parts(shape)) if part.area]
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)
