"""Outlines round the cells that are not free. They are simplified only outwards."""

import numpy as np
import shapely
from shapely.geometry.polygon import orient

from fieldcharge.model.arrays import Bools, Floats, Ints
from fieldcharge.model.errors import InputError
from fieldcharge.model.narrows import edges_of, narrows

MOST_CELL_CORNERS = 400_000
"""Before simplifying. Tracing more is slow, and leaves more than can be planned round."""
_DEEPEST = 1.01
"""Notches up to this many cells deep are filled. Less keeps every stair; more gives up floor."""


def outline_of(free: Bools, clearance: float) -> shapely.Geometry:
    """Return polygons that cover every other cell. All lengths here are in cells."""
    parts = [_without_specks(orient(part), clearance) for part in shapely.get_parts(_traced(~free))]
    if not parts:
        return shapely.Polygon()
    rings, owners = shapely.get_rings(parts, return_index=True)
    corners = [shapely.get_coordinates(ring) for ring in rings]
    kept = [_simplified(ring) for ring in corners]
    _keep_doors_open(corners, kept, edges_of(shapely.box(0, 0, *free.shape[::-1])), clearance)
    outlines: list[list[Floats]] = [[] for _ in parts]
    for owner, ring, keep in zip(owners, corners, kept, strict=True):
        if keep.sum() > 3:
            outlines[owner].append(ring[keep])
    # Across a slit, the edges that fill its two sides may cross.
    simple = [shapely.Polygon(shell, holes) for shell, *holes in outlines]
    mended = [
        new if new.is_valid else new.buffer(0).union(old)
        for new, old in zip(simple, parts, strict=True)
    ]
    return shapely.union_all(mended).simplify(0)


def _traced(solid: Bools) -> shapely.Geometry:
    """Return the cells' exact outline, as the union of their runs along each row."""
    padded = np.pad(solid, 1)
    ends = padded[:, 1:] != padded[:, :-1]
    if (count := np.count_nonzero(ends[1:] != ends[:-1])) > MOST_CELL_CORNERS:
        raise InputError(
            f"its cells make {count:,} corners, past the limit of {MOST_CELL_CORNERS:,}; "
            "clean the specks from it, crop it, or save it with larger cells"
        )
    rows, columns = np.nonzero(ends[1:-1])
    runs: Ints = np.stack([columns[::2], columns[1::2], rows[::2]], axis=1)
    if not len(runs):
        return shapely.MultiPolygon()
    # Like runs in successive rows make one box, so the work goes with the corners.
    runs = runs[np.lexsort(runs.T[::-1])]
    starts = np.append(True, (np.diff(runs, axis=0) != (0, 0, 1)).any(axis=1))
    first, last = runs[starts], runs[np.roll(starts, -1)]
    boxes = shapely.box(first[:, 0], first[:, 2], last[:, 1], last[:, 2] + 1)
    return shapely.union_all(boxes)


def _without_specks(polygon: shapely.Polygon, clearance: float) -> shapely.Polygon:
    """Fill the holes in which no charger would fit."""
    holes = [r for r in polygon.interiors if shapely.Polygon(r).area >= np.pi * clearance**2]
    return shapely.Polygon(polygon.exterior, holes)


def _simplified(ring: Floats) -> Bools:
    """Choose corners by Douglas and Peucker's method, but leave none outside an edge."""
    kept = np.zeros(len(ring), dtype=bool)
    furthest = int(np.abs(ring - ring[0]).sum(axis=1).argmax())
    spans = [(0, furthest), (furthest, len(ring) - 1)]
    while spans:
        first, last = spans.pop()
        kept[[first, last]] = True
        if last - first < 2:
            continue
        (dx, dy), between = ring[last] - ring[first], ring[first + 1 : last] - ring[first]
        # The solid lies to the left of a ring.
        depth = (dx * between[:, 1] - dy * between[:, 0]) / np.hypot(dx, dy)
        if depth.max() > max(_DEEPEST, -depth.min()):
            split = first + 1 + int(depth.argmax())
        elif depth.min() < 0:
            split = first + 1 + int(depth.argmin())
        else:
            continue
        spans += [(first, split), (split, last)]
    return kept


def _keep_doors_open(
    rings: list[Floats], kept: list[Bools], frame: Floats, clearance: float
) -> None:
    """Put back every corner beside a gap that filling may have made too narrow."""
    spans = [
        (number, first, last)
        for number, keep in enumerate(kept)
        for first, last in zip(np.flatnonzero(keep)[:-1], np.flatnonzero(keep)[1:], strict=True)
    ]
    edges = np.array([rings[number][[first, last]] for number, first, last in spans])
    least = max(2 * (clearance - _DEEPEST), 0)
    doors = narrows(np.concatenate([edges, frame]), least, 2 * clearance + _DEEPEST)
    tree = shapely.STRtree(shapely.linestrings(edges))
    for edge in np.unique(tree.query(shapely.points(doors), "dwithin", clearance + _DEEPEST)[1]):
        number, first, last = spans[edge]
        kept[number][first:last] = True
