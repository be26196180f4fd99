"""Utility in the form that planners work with."""

from functools import cached_property

import numpy as np
from scipy import sparse

from fieldcharge.model.arrays import Floats
from fieldcharge.model.subregions import Subregions
from fieldcharge.planning.prizes import NO_PRIZES, Prizes

_MOST_ENTRIES = 200_000
"""Of `quality`, before pooling. More slow every evaluation; fewer blur small, dense fields."""
_MOST_ENTRIES_PER_SENSOR = 400
"""The same for large fields: fewer would pool them for their size, not for their overlap."""


class Objective:
    """value(levels) = linear · levels + worth · min(1, quality @ levels).

    Subregions that can never saturate are folded into `linear`. Where hundreds of disks overlap,
    neighbouring slivers are pooled as well. As min is concave, pooling can only raise the value,
    so a bound on this objective is a bound on the true utility. A prize is one more subregion.
    """

    def __init__(self, subregions: Subregions, prizes: Prizes = NO_PRIZES) -> None:
        quality, worth = subregions.quality, subregions.worth
        saturable = (quality @ np.ones(quality.shape[1]) > 1) & (worth > 0)
        self.linear: Floats = quality.T @ (worth * ~saturable)
        self.quality, self.worth = _pooled(
            quality[saturable], worth[saturable], subregions.points[saturable]
        )
        if count := len(prizes.sensors):
            entries = (1 / prizes.levels, (np.arange(count), prizes.sensors))
            rows = sparse.csr_matrix(entries, shape=(count, quality.shape[1]))
            self.quality = sparse.vstack([self.quality, rows], format="csr")
            self.worth = np.append(self.worth, prizes.worth)
        self.by_sensor: sparse.csr_matrix = self.quality.T.tocsr()
        self.steepest: Floats = self.linear + self.by_sensor @ self.worth
        """What each sensor's full charge is worth while all others are flat."""

    def value(self, levels: Floats) -> float:
        return float(self.linear @ levels + self.worth @ np.minimum(1, self.quality @ levels))

    def headroom(self, levels: Floats) -> Floats:
        """Return how far each subregion is from saturation."""
        return np.asarray(np.maximum(0, 1 - self.quality @ levels))

    def slopes(self, headroom: Floats) -> Floats:
        """Return the worth of a little more level, for each sensor."""
        return self.weights((headroom > 1e-12) * 1.0)

    def weights(self, unsaturated: Floats) -> Floats:
        """Return the worth of each sensor's level, if this share of each subregion counts."""
        return np.asarray(self.linear + self.by_sensor @ (self.worth * unsaturated))

    def linearised(self, levels: Floats, unsaturated: Floats) -> tuple[float, Floats]:
        """Return a constant and weights for rises from these levels: the value is never more."""
        granted = float(self.worth @ ((1 - unsaturated) * self.headroom(levels)))
        return self.value(levels) + granted, self.weights(unsaturated)

    def gains(self, rises: sparse.csr_matrix, headroom: Floats) -> Floats:
        """Return the value that each row of level rises would add, taken alone."""
        if self._dense is not None:
            shared = np.minimum(rises.toarray() @ self._dense, headroom)
        else:
            shared = rises @ self.by_sensor
            np.minimum(shared.data, headroom[shared.indices], out=shared.data)
        return np.asarray(rises @ self.linear + shared @ self.worth)

    @cached_property
    def _dense(self) -> Floats | None:
        crowded = self.quality.nnz > 0.2 * np.prod(self.quality.shape, dtype=float)
        return self.by_sensor.toarray() if crowded else None


def _pooled(
    quality: sparse.csr_matrix, worth: Floats, points: Floats
) -> tuple[sparse.csr_matrix, Floats]:
    most = max(_MOST_ENTRIES, _MOST_ENTRIES_PER_SENSOR * quality.shape[1])
    if quality.nnz <= most:
        return quality, worth
    entries = quality.getnnz(axis=1)
    cell_m = float(np.ptp(points, axis=0).max()) / 4096
    while True:
        cells = np.floor((points - points.min(axis=0)) / cell_m) @ (1, 8192)
        _, first, pool = np.unique(cells, return_index=True, return_inverse=True)
        if entries[first].sum() <= most:
            break
        cell_m *= 1.25
    pooled_worth = np.bincount(pool, worth).astype(float)
    mean = sparse.csr_matrix((worth / pooled_worth[pool], (pool, np.arange(len(pool)))))
    return (mean @ quality).tocsr(), pooled_worth
