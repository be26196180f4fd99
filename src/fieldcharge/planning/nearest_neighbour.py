"""The nearest-neighbour tour, by which the paper prices travel."""

from __future__ import annotations

import numpy as np

from fieldcharge.model.arrays import Floats, Ints
from fieldcharge.planning.ground import Ground


class NearestNeighbourTour:
    """From the start, always on to the nearest stop not yet visited; then home."""

    def __init__(self, ground: Ground, ends: Floats, stops: Floats) -> None:
        self._ground = ground
        # Nodes are the stops, then the start, then home.
        self._nodes = np.concatenate([stops, ends])
        self._apart_m = ground.distances_m(self._nodes, self._nodes)
        count = len(stops)
        visited = np.zeros(count)
        order = [count]
        for _ in range(count):
            order.append(int(np.argmin(self._apart_m[order[-1], :count] + visited)))
            visited[order[-1]] = np.inf
        self.order = np.array(order[1:], dtype=int)
        self._visits = np.array([*order, count + 1])
        self._legs_m = self._apart_m[self._visits[:-1], self._visits[1:]]
        self.length_m = float(self._legs_m.sum())
        self._rest_m = np.full((count, count), np.nan)

    def lengths_with(self, points: Floats) -> Floats:
        """Return the length of the tour that each point, as one more stop, would make.

        That tour follows this one until the point is nearer than the next stop. From the point
        it goes to the nearest stop left, and the rest depends on that step and stop alone.
        """
        count = len(self.order)
        away_m = self._ground.distances_m(self._nodes[self._visits], points).T
        nearer = away_m[:, : count + 1] < np.append(self._legs_m[:count], np.inf)
        nearer[:, count] = True
        step = nearer.argmax(axis=1)
        so_far_m = np.append(0, np.cumsum(self._legs_m[:count]))[step]
        lengths_m: Floats = so_far_m + away_m[np.arange(len(points)), step]
        last = step == count
        lengths_m[last] += away_m[last, -1]
        if not last.all():
            step = step[~last]
            onward_m = np.where(np.arange(count) >= step[:, None], away_m[~last, 1:-1], np.inf)
            lengths_m[~last] += onward_m.min(axis=1) + self._rest(step, onward_m.argmin(axis=1))
        return lengths_m

    def _rest(self, step: Ints, rank: Ints) -> Floats:
        """Return the way home from the stop of this rank, through all stops from `step` on."""
        count = len(self.order)
        unknown = np.isnan(self._rest_m[step, rank])
        if unknown.any():
            first, start = np.divmod(np.unique(step[unknown] * count + rank[unknown]), count)
            apart_m = self._apart_m[np.ix_(self.order, self.order)]
            visited = np.where(np.arange(count) >= first[:, None], 0, np.inf)
            here, total_m, rows = start.copy(), np.zeros(len(start)), np.arange(len(start))
            for done in range(1, count - first[0]):
                # The rows are sorted by step, so those with stops left come first.
                live = rows[: np.searchsorted(first, count - done)]
                visited[live, here[live]] = np.inf
                onward_m = apart_m[here[live]] + visited[live]
                here[live] = onward_m.argmin(axis=1)
                total_m[live] += onward_m[live, here[live]]
            self._rest_m[first, start] = total_m + self._apart_m[self.order[here], -1]
        return self._rest_m[step, rank]
