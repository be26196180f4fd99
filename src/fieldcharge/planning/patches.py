"""Candidates gathered by place, so that one bound can rule out many."""

import numpy as np

from fieldcharge.model.arrays import Floats, Ints, norms, spans
from fieldcharge.planning.ground import Ground

_SIZE = 64
"""Mean candidates in a patch, at least. More loosen its bounds; fewer make more to bound."""


class Patches:
    def __init__(self, ground: Ground, points: Floats) -> None:
        cells = _cells(points)
        self._order = np.argsort(cells, kind="stable")
        _, self.of, self.sizes = np.unique(cells, return_inverse=True, return_counts=True)
        self._firsts = np.cumsum(self.sizes) - self.sizes
        low, high = -self.most(-points), self.most(points)
        self.centres: Floats = (low + high) / 2
        self.radii_m = np.where(ground.is_open(low, high), norms(high - low) / 2 + 1e-6, np.inf)
        """No drive from its centre to a member is longer."""

    def members(self, patches: Ints) -> Ints:
        return np.asarray(self._order[spans(self._firsts[patches], self.sizes[patches])])

    def most(self, values: Floats) -> Floats:
        """Return the largest of each patch's values."""
        return np.maximum.reduceat(values[self._order], self._firsts) if len(values) else values


def _cells(points: Floats) -> Ints:
    if not len(points):
        return np.empty(0, dtype=int)
    points = points - points.min(axis=0)
    side_m = float(points.max()) / 2**16 + 1e-9
    sample = points[:: 1 + len(points) // 20_000]
    while len(np.unique(sample // side_m @ (1, 2**20))) > 1 + len(points) / _SIZE:
        side_m *= 1.5
    return np.asarray((points // side_m @ (1, 2**20)).astype(int))
