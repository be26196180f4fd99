"""A lower bound on travel: the moats that must be crossed to get within reach of sensors.

Grow a disk round every sensor, from its reach outwards. At each radius the disks form clusters.
To charge a sensor, some charger must cross the rim of its cluster going in and coming out, unless
a charger starts or ends inside. Rims never cross one another, so their widths add up.
"""

import numpy as np
from scipy.spatial import KDTree

from fieldcharge.model.arrays import Bools, Floats


class Moats:
    def __init__(self, points: Floats, wanted: Bools, reach_m: float, ends: KDTree) -> None:
        # Every node loads this module, and only a planner should wait for networkx to load.
        from networkx.utils import UnionFind

        self._sensors = np.flatnonzero(wanted)
        points = points[wanted]
        born_m, end_m = np.full(len(points), reach_m), ends.query(points)[0]
        clusters = UnionFind(range(len(points)))
        self._merges: list[tuple[int, int, float, float]] = []
        """The cluster that lives on, the one that joins it, and the travel that each has cost."""

        def travel_m(cluster: int, radius_m: float) -> float:
            return 2 * max(0.0, min(radius_m, end_m[cluster]) - born_m[cluster])

        for apart_m, one, other in sorted(_spanning_tree(points)):
            roots = [clusters[one], clusters[other]]
            clusters.union(one, other)
            a, b = roots if clusters[one] == roots[0] else roots[::-1]
            self._merges.append((a, b, travel_m(a, apart_m / 2), travel_m(b, apart_m / 2)))
            born_m[a], end_m[a] = max(reach_m, apart_m / 2), min(end_m[a], end_m[b])
        self._root = clusters[0]
        self._last_m = travel_m(self._root, np.inf)
        self.width_m = self._last_m + sum(merge[2] + merge[3] for merge in self._merges)
        """The least travel that gets within reach of every sensor."""

    def best_profit(self, prizes: Floats, tolls: Floats) -> Floats:
        """Return, for each column, the most that any set of sensors has in prizes less tolls."""
        profit = prizes[self._sensors]
        for a, b, a_m, b_m in self._merges:
            profit[a] = np.maximum(0, profit[a] - tolls * a_m) + np.maximum(
                0, profit[b] - tolls * b_m
            )
        return np.asarray(np.maximum(0, profit[self._root] - tolls * self._last_m))


def _spanning_tree(points: Floats) -> list[tuple[float, int, int]]:
    """Prim's algorithm, which needs no graph of the distances, and so is faster than networkx."""
    places = points[:, 0] + 1j * points[:, 1]
    outside = np.arange(1, len(points))
    gaps_m, nearest = np.abs(places[1:] - places[0]), np.zeros(len(outside), dtype=int)
    edges = []
    while len(outside):
        at = int(np.argmin(gaps_m))
        joined = int(outside[at])
        edges.append((float(gaps_m[at]), int(nearest[at]), joined))
        outside[at], gaps_m[at], nearest[at] = outside[-1], gaps_m[-1], nearest[-1]
        outside, gaps_m, nearest = outside[:-1], gaps_m[:-1], nearest[:-1]
        via_m = np.abs(places[outside] - places[joined])
        nearest[via_m < gaps_m] = joined
        gaps_m = np.minimum(gaps_m, via_m)
    return edges
