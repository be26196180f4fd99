"""Utility in the form that planners work with."""

from functools import cached_property

import numpy as np
from scipy import sparse

from fieldcharge.model.arrays import Floats, Ints
from fieldcharge.model.subregions import Subregions
from fieldcharge.planning.prizes import NO_PRIZES, Prizes

_MOST_ENTRIES = 200_000
"""Of `quality`, before pooling. More slow every evaluation; fewer blur small, dense fields."""
_MOST_ENTRIES_PER_SENSOR = 400
"""The same for large fields: fewer would pool them for their size, not for their overlap."""
_SMALL_TABLE = 500_000
"""Sensors times subregions. Up to about this, a dense table is quicker than a sparse one."""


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
        self.zero = 0.0
        """What values are counted from."""

    def value(self, levels: Floats) -> float:
        seen = np.minimum(1, self.quality @ levels)
        return float(self.linear @ levels + self.worth @ seen) - self.zero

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

    def gains(self, firsts: Ints, sensors: Ints, rises: Floats, headroom: Floats) -> Floats:
        """Return the value that each row of level rises would add, taken alone.

        The rows are given as the three arrays of a compressed sparse matrix.
        """
        shape = (len(firsts) - 1, len(self.linear))
        if self._dense is None:
            rows = sparse.csr_matrix((rises, sensors, firsts), shape=shape)
            shared = rows @ self.by_sensor
            np.minimum(shared.data, headroom[shared.indices], out=shared.data)
            return np.asarray(rows @ self.linear + shared @ self.worth)
        # Only the subregions that these sensors cover, and that are not saturated, can gain.
        used = np.flatnonzero(np.bincount(sensors, minlength=shape[1]))
        table = np.zeros((shape[0], len(used)))
        table[np.repeat(np.arange(shape[0]), np.diff(firsts)), used.searchsorted(sensors)] = rises
        quality = self._dense[used]
        open_ = np.flatnonzero(quality.any(axis=0) & (headroom > 0))
        shared = np.minimum(table @ quality[:, open_], headroom[open_])
        return np.asarray(table @ self.linear[used] + shared @ self.worth[open_])

    @cached_property
    def _dense(self) -> Floats | None:
        size = np.prod(self.quality.shape, dtype=float)
        is_worth_it = size < _SMALL_TABLE or self.quality.nnz > 0.2 * size
        return self.by_sensor.toarray() if is_worth_it else None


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
