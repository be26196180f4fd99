"""Shortest paths among polygons, by a visibility graph over their convex corners."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial.distance import cdist
from shapely.geometry.polygon import orient

from fieldcharge.model.arrays import Bools, Floats, Path, Point, as_path, as_points, norms

NUDGE_M = 1e-6
"""Paths pass this far outside a corner. Less lets rounding touch it; more closes narrow gaps."""


class VisibilityGraph:
    """Ways around polygons that do not overlap one another."""

    def __init__(self, polygons: Sequence[shapely.Polygon]) -> None:
        self._solid = shapely.MultiPolygon(list(polygons))
        shapely.prepare(self._solid)
        rings = [ring for p in map(orient, polygons) for ring in (p.exterior, *p.interiors)]
        found = np.concatenate([np.empty((0, 3, 2)), *map(_convex_corners, rings)])
        self._corners, self._edges = found[:, 0], found[:, 1:]
        self._sights: dict[bytes, Floats] = {}

    def distances_m(self, starts: Floats, ends: Floats) -> Floats:
        """Return the length of the shortest way from each start to each end, or infinity."""
        direct: Floats = cdist(starts, ends)
        if not len(self._corners):
            return direct
        rows, columns = np.indices(direct.shape).reshape(2, -1)
        hidden = ~self._clear(starts[rows], ends[columns]).reshape(direct.shape)
        needed = hidden.any(axis=0)
        to_ends = np.full((len(ends), len(self._corners)), np.inf)
        to_ends[needed] = self._remembered_sights(ends[needed])
        blind = np.flatnonzero(hidden.any(axis=1))
        for row, sight in zip(blind, self._remembered_sights(starts[blind]), strict=True):
            seen = np.isfinite(sight)
            to_corners = (sight[seen, None] + self._all_pairs[seen]).min(axis=0, initial=np.inf)
            direct[row, hidden[row]] = (to_corners + to_ends[hidden[row]]).min(axis=1)
        return direct

    def path(self, start: Point, end: Point) -> Path | None:
        """Return the shortest way between two points, or None if there is none."""
        both = as_points([start, end])
        if self._clear(both[:1], both[1:])[0]:
            return (start, end)
        count = len(self._corners)
        links = np.full((count + 2, count + 2), np.inf)
        links[:count, :count] = self._links
        links[count:, :count] = self._sight_m(both)
        # Not networkx: it breaks ties between ways differently, and is slower on large graphs.
        _, previous = csgraph.dijkstra(
            _graph(links), directed=False, indices=count + 1, return_predecessors=True
        )
        corners, node = [], previous[count]
        while 0 <= node < count:
            corners.append(node)
            node = previous[node]
        return (start, *as_path(self._corners[corners]), end) if node >= 0 else None

    @cached_property
    def _links(self) -> Floats:
        tangent = self._tangent(self._corners)
        return self._lengths_m(self._corners, np.triu(tangent & tangent.T, 1))

    @cached_property
    def _all_pairs(self) -> Floats:
        return np.asarray(csgraph.dijkstra(_graph(self._links), directed=False))

    def _remembered_sights(self, points: Floats) -> Floats:
        if len(self._sights) * len(self._corners) > 2e7:
            self._sights.clear()
        keys = [point.tobytes() for point in points]
        new = [index for index, key in enumerate(keys) if key not in self._sights]
        self._sights.update(zip((keys[i] for i in new), self._sight_m(points[new]), strict=True))
        return np.array([self._sights[key] for key in keys]).reshape(-1, len(self._corners))

    def _sight_m(self, points: Floats) -> Floats:
        """Return the straight distance to each corner that a shortest way might round first."""
        return self._lengths_m(points, self._tangent(points))

    def _tangent(self, points: Floats) -> Bools:
        """A shortest way only grazes a corner: both of the corner's edges lie to one side of it."""
        dx = points[:, :1] - self._corners[:, 0]
        dy = points[:, 1:] - self._corners[:, 1]
        one, other = (dx * edge[:, 1] - dy * edge[:, 0] for edge in self._edges.swapaxes(0, 1))
        grazes: Bools = one * other >= -1e-3 * (dx**2 + dy**2) - 1e-8
        return grazes

    def _lengths_m(self, points: Floats, wanted: Bools) -> Floats:
        rows, columns = np.nonzero(wanted)
        clear = self._clear(points[rows], self._corners[columns])
        rows, columns = rows[clear], columns[clear]
        lengths = np.full(wanted.shape, np.inf)
        lengths[rows, columns] = norms(points[rows] - self._corners[columns])
        return lengths

    def _clear(self, starts: Floats, ends: Floats) -> Bools:
        lines = np.stack([starts, ends], axis=1)
        batches = np.array_split(lines, len(lines) // 100_000 + 1)
        touch = [shapely.intersects(self._solid, shapely.linestrings(b)) for b in batches]
        clear: Bools = ~np.concatenate(touch)
        return clear


def _graph(lengths_m: Floats) -> sparse.csr_matrix:
    rows, columns = np.nonzero(np.isfinite(lengths_m))
    # A sparse graph reads a length of zero as no link.
    lengths = np.maximum(lengths_m[rows, columns], 1e-12)
    return sparse.csr_matrix((lengths, (rows, columns)), shape=lengths_m.shape)


def _convex_corners(ring: shapely.LinearRing) -> Floats:
    """Return each left turn of a ring as its nudged position and the directions of its edges."""
    points = shapely.get_coordinates(ring)
    points = points[:-1][norms(np.diff(points, axis=0)) > 0]
    leaving = np.roll(points, -1, axis=0) - points
    leaving /= norms(leaving)[:, None]
    arriving = np.roll(leaving, 1, axis=0)
    convex = arriving[:, 0] * leaving[:, 1] > arriving[:, 1] * leaving[:, 0]
    points, arriving, leaving = points[convex], arriving[convex], leaving[convex]
    # The first term points outwards at a sharp corner, the second at a flat one.
    outward = (arriving - leaving) + (arriving + leaving)[:, ::-1] * (1, -1)
    nudged = points + NUDGE_M * outward / norms(outward)[:, None]
    corners: Floats = np.stack([nudged, -arriving, leaving], axis=1)
    return corners
