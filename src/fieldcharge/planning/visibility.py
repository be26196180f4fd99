"""Shortest paths among polygons, by a sparse visibility graph over their convex corners.

Among few corners the graph is whole, and ways are the shortest. Among many, each corner is linked
only to those near it, so that the cost grows in step with them. A triangulation of points along the
outlines then keeps far parts joined, and a long way may be a little longer than it need be.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import Delaunay
from scipy.spatial.distance import cdist

from fieldcharge.model.arrays import Bools, Floats, Ints, Path, Point, as_path, as_points, norms
from fieldcharge.planning.corners import Corners, corners_of

_MOST_REMEMBERED = 20_000_000
"""Distances from points to corners, 160 MB. More crowds a node's 1 GB; fewer repeats searches."""
_AT_ONCE = 100_000
"""Lines to test, or distances to hold. More take memory; fewer take time."""
_FIRST_DETOUR = 1.1
"""Of the least length. More takes in corners for nothing; less mostly needs a second try."""
_WAYS_ON = 12
"""Nearest points by which to join a thinned graph. Fewer may all be hidden; more is slower."""
_STRIDES = 4
"""Of the mean edge, between points along outlines. More may leave parts unjoined; less is slow."""


class VisibilityGraph:
    """Ways around polygons that do not overlap one another."""

    def __init__(self, polygons: Sequence[shapely.Polygon]) -> None:
        self._solid = shapely.MultiPolygon(list(polygons))
        shapely.prepare(self._solid)
        corners = corners_of(polygons)
        self._corners = corners.only(corners.convex)
        self._sights: dict[bytes, tuple[Ints, Floats]] = {}
        self._reaches: dict[bytes, Floats] = {}

    @property
    def is_exact(self) -> bool:
        return self._corners.are_few

    def distances_m(self, starts: Floats, ends: Floats) -> Floats:
        """Return the length of the shortest way from each start to each end, or infinity."""
        if len(starts) > len(ends):
            return np.ascontiguousarray(self.distances_m(ends, starts).T)
        direct: Floats = cdist(starts, ends)
        if not len(self._corners):
            return direct
        rows, columns = np.indices(direct.shape).reshape(2, -1)
        hidden = ~_clear(self._solid, starts[rows], ends[columns]).reshape(direct.shape)
        if not hidden.any():
            return direct
        needed, blind = (np.flatnonzero(hidden.any(axis=axis)) for axis in (0, 1))
        sights = self._remembered_sights(ends[needed])
        seen, last_m = (np.concatenate(part) for part in zip(*sights, strict=True))
        firsts = np.cumsum([0, *(len(corners) for corners, _ in sights[:-1])])
        step = max(1, 10 * _AT_ONCE // max(len(seen), len(self._whole.corners)))
        for batch in np.split(blind, range(step, len(blind), step)):
            ways_m = self._remembered_reaches(starts[batch])[:, seen] + last_m
            part = np.ix_(batch, needed)
            round_m = np.minimum.reduceat(ways_m, firsts, axis=1)
            direct[part] = np.where(hidden[part], round_m, direct[part])
        return direct

    def path(self, start: Point, end: Point, at_least_m: float = 0) -> Path | None:
        """Return the shortest way between two points, or None if there is none.

        A way of some length stays within an ellipse, so only the corners in there are linked.
        `at_least_m` spares the ellipses that the caller knows to be too small.
        """
        both = as_points([start, end])
        if _clear(self._solid, both[:1], both[1:])[0]:
            return (start, end)
        by_way_of_m = cdist(self._corners.points, both).sum(axis=1)
        limit_m = _FIRST_DETOUR * max(at_least_m, by_way_of_m.min(initial=np.inf))
        while True:
            within = by_way_of_m <= limit_m
            near = self._corners.only(within)
            last_try = within.all() or not near.are_few
            length_m, way = (self._whole if last_try else _Links(self._solid, near)).way(both)
            if last_try or length_m <= limit_m:
                return None if np.isinf(length_m) else (start, *self._taut(both, way), end)
            limit_m = max(2 * limit_m, by_way_of_m[~within].min())
            if np.isfinite(length_m):
                # The margin is for rounding.
                limit_m = length_m * (1 + 1e-9)

    @cached_property
    def _whole(self) -> "_Links":
        if self._corners.are_few:
            return _Links(self._solid, self._corners)
        stride_m = _STRIDES * self._solid.length / shapely.get_num_coordinates(self._solid)
        marks = corners_of(shapely.segmentize(shapely.get_parts(self._solid), stride_m))
        return _Links(self._solid, marks)

    def _taut(self, both: Floats, way: Floats) -> Path:
        """Leave out the turns that only a thinned graph needs."""
        if self._corners.are_few:
            return as_path(way)
        points, kept = np.concatenate([both[:1], way, both[1:]]), [0]
        while kept[-1] < len(points) - 1:
            ahead = points[kept[-1] + 1 :]
            clear = _clear(self._solid, np.broadcast_to(points[kept[-1]], ahead.shape), ahead)
            kept.append(kept[-1] + 1 + int(np.flatnonzero(clear).max(initial=0)))
        return as_path(points[kept[1:-1]])

    def _remembered_sights(self, points: Floats) -> list[tuple[Ints, Floats]]:
        """Return the corners in sight of each point, and how far they are. None is empty."""
        if len(self._sights) > _AT_ONCE // 2:
            self._sights.clear()
        keys = [point.tobytes() for point in points]
        if new := [index for index, key in enumerate(keys) if key not in self._sights]:
            table = self._whole.sights(points[new])
            for index, low, high in zip(new, table.indptr[:-1], table.indptr[1:], strict=True):
                sight = (table.indices[low:high], table.data[low:high])
                blind = (np.zeros(1, dtype=int), np.full(1, np.inf))
                self._sights[keys[index]] = sight if high > low else blind
        return [self._sights[key] for key in keys]

    def _remembered_reaches(self, points: Floats) -> Floats:
        """Return the length of the shortest way from each point to every corner."""
        count = len(self._whole.corners)
        if len(self._reaches) * count > _MOST_REMEMBERED:
            self._reaches.clear()
        keys = [point.tobytes() for point in points]
        if new := [index for index, key in enumerate(keys) if key not in self._reaches]:
            graph = self._whole.joined(self._remembered_sights(points[new]))
            found = csgraph.dijkstra(graph, indices=count + np.arange(len(new)))[:, :count].copy()
            self._reaches.update(zip((keys[index] for index in new), found, strict=True))
        return np.array([self._reaches[key] for key in keys])


class _Links:
    """The clear straights among some corners."""

    def __init__(self, solid: shapely.MultiPolygon, corners: Corners) -> None:
        self._solid, self.corners = solid, corners
        points, pairs = corners.points, [np.empty((2, 0), dtype=int)]
        for rows, columns in corners.grazed_from(points):
            both_ways = corners.grazed(points[columns], rows) & corners.convex[rows]
            pairs.append(np.stack([rows, columns])[:, both_ways & (rows != columns)])
        if not corners.are_few:
            triangles = Delaunay(points - points.mean(axis=0)).simplices
            pairs.append(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2).T)
        one_way = self._table(points, np.sort(np.concatenate(pairs, axis=1), axis=0))
        self.lengths_m: sparse.csr_matrix = (one_way + one_way.T).tocsr()

    def sights(self, points: Floats) -> sparse.csr_matrix:
        """Return the straight distance to each corner that a shortest way might round first."""
        pairs = [np.stack(batch) for batch in self.corners.grazed_from(points)]
        if not self.corners.are_few:
            rows = np.repeat(np.arange(len(points)), _WAYS_ON)
            pairs.append(np.stack([rows, self.corners.nearest(points, _WAYS_ON).ravel()]))
        return self._table(points, np.concatenate(pairs, axis=1))

    def joined(self, sights: Sequence[tuple[Ints, Floats]]) -> sparse.csr_matrix:
        """Return the graph with a further node for each sight, which links only lead out of."""
        links, size = self.lengths_m, len(self.corners) + len(sights)
        seen, lengths_m = zip(*sights, strict=True)
        ends = np.append(links.indptr, links.nnz + np.cumsum([len(each) for each in seen]))
        columns = np.concatenate([links.indices, *seen])
        return sparse.csr_matrix(
            (np.concatenate([links.data, *lengths_m]), columns, ends), shape=(size, size)
        )

    def way(self, both: Floats) -> tuple[float, Floats]:
        """Return the length of the shortest way between two points, and the corners on it."""
        count, table = len(self.corners), self.sights(both)
        seen, first_m = table.indices[: table.indptr[1]], table.data[: table.indptr[1]]
        graph = self.joined([(table.indices[len(seen) :], table.data[len(seen) :])])
        # Not networkx: it breaks ties between ways differently, and is slower on large graphs.
        onward_m, previous = csgraph.dijkstra(graph, indices=count, return_predecessors=True)
        ways_m, nodes = first_m + onward_m[seen], []
        node = seen[ways_m.argmin()] if len(seen) else count
        while 0 <= node < count:
            nodes.append(node)
            node = previous[node]
        return float(ways_m.min(initial=np.inf)), self.corners.points[nodes]

    def _table(self, points: Floats, pairs: Ints) -> sparse.csr_matrix:
        """Return the lengths, by point and corner, of those pairs that are in sight."""
        corners, count = self.corners.points, len(self.corners)
        # Several times quicker than np.unique, which hashes.
        codes = np.sort(pairs[0] * count + pairs[1])
        rows, columns = np.divmod(codes[np.diff(codes, prepend=-1) > 0], max(count, 1))
        clear = _clear(self._solid, points[rows], corners[columns])
        rows, columns = rows[clear], columns[clear]
        # A sparse graph reads a length of zero as no link.
        lengths_m = np.maximum(norms(points[rows] - corners[columns]), 1e-12)
        ends = np.searchsorted(rows, np.arange(len(points) + 1))
        return sparse.csr_matrix((lengths_m, columns, ends), shape=(len(points), count))


def _clear(solid: shapely.Geometry, starts: Floats, ends: Floats) -> Bools:
    lines = np.stack([starts, ends], axis=1)
    batches = np.array_split(lines, len(lines) // _AT_ONCE + 1)
    touch = [shapely.intersects(solid, shapely.linestrings(batch)) for batch in batches]
    clear: Bools = ~np.concatenate(touch)
    return clear
