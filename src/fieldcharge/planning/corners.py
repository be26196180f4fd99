"""The corners of polygons, and which pairs of them a shortest way might join."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely.geometry.polygon import orient

from fieldcharge.model.arrays import Bools, Floats, Ints, norms

NUDGE_M = 1e-6
"""Paths pass this far outside a corner. Less lets rounding touch it; more closes narrow gaps."""
_ALL_UP_TO = 2000
"""Up to this many corners, every pair is tried. More costs seconds; fewer lengthens some ways."""
_NEAREST = 128
"""Among very many corners, each tries this many. More is slower; fewer makes ways zigzag."""
_PAIRS_AT_ONCE = 200_000
"""More take memory; fewer take time."""


@dataclass(frozen=True, eq=False)
class Corners:
    points: Floats
    edges: Floats
    """By corner: the directions of its two edges, away from it."""
    convex: Bools

    def __len__(self) -> int:
        return len(self.points)

    def only(self, kept: Bools) -> Corners:
        return Corners(self.points[kept], self.edges[kept], self.convex[kept])

    @property
    def are_few(self) -> bool:
        return len(self) <= _ALL_UP_TO

    def grazed(self, points: Floats, corners: Ints) -> Bools:
        """A shortest way only grazes a corner: both of the corner's edges lie to one side of it."""
        dx, dy = (points[..., axis] - self.points[corners, axis] for axis in (0, 1))
        one, other = (
            dx * self.edges[corners, i, 1] - dy * self.edges[corners, i, 0] for i in (0, 1)
        )
        grazes: Bools = one * other >= -1e-3 * (dx**2 + dy**2) - 1e-8
        return grazes

    def grazed_from(self, points: Floats) -> Iterator[tuple[Ints, Ints]]:
        """Yield, in batches, the indices of points and of the corners that they might round."""
        count = tried_of(len(self))
        step = _PAIRS_AT_ONCE // max(count, 1)
        for first in range(0, len(points), step):
            batch = points[first : first + step]
            near = np.arange(count)[None] if count == len(self) else self.nearest(batch, count)
            rows, columns = np.nonzero(self.grazed(batch[:, None], near) & self.convex[near])
            yield first + rows, np.broadcast_to(near, (len(batch), count))[rows, columns]

    def nearest(self, points: Floats, count: int) -> Ints:
        return np.asarray(self._tree.query(points, count)[1])

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.points)


def tried_of(corners: int) -> int:
    """Return how many of so many corners a point tries."""
    return min(corners, max(_NEAREST, _ALL_UP_TO**2 // max(corners, 1)))


def corners_of(polygons: Sequence[shapely.Polygon]) -> Corners:
    """Return every corner, nudged outwards."""
    rings = shapely.get_rings(np.array([orient(polygon) for polygon in polygons], dtype=object))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    leaving = np.diff(points, axis=0)
    real = (ring[1:] == ring[:-1]) & (norms(leaving) > 0)
    points, ring, leaving = points[:-1][real], ring[:-1][real], leaving[real]
    leaving /= norms(leaving)[:, None]
    before = np.arange(len(ring)) - 1
    firsts = np.flatnonzero(np.diff(ring, prepend=-1))
    before[firsts] = np.searchsorted(ring, ring[firsts], side="right") - 1
    arriving = leaving[before]
    turn = arriving[:, 0] * leaving[:, 1] - arriving[:, 1] * leaving[:, 0]
    # The first term points outwards at a sharp corner, the second at a flat one.
    outward = np.where(turn < 0, -1, 1)[:, None] * (arriving - leaving)
    outward += (arriving + leaving)[:, ::-1] * (1, -1)
    nudged = points + NUDGE_M * outward / norms(outward)[:, None]
    return Corners(nudged, np.stack([-arriving, leaving], axis=1), turn > 0)
