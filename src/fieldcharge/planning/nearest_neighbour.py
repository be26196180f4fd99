"""The nearest-neighbour tour, by which the paper prices travel."""

from __future__ import annotations

import random
from bisect import insort
from itertools import accumulate

import numpy as np

from fieldcharge.model.arrays import Bools, Floats, Ints
from fieldcharge.planning.ground import Ground

_MOST_REMEMBERED = 30_000
"""Ways home, about 3 MB. More are seldom asked for again; fewer are walked again and again."""


class NearestNeighbourTour:
    """From the start, always on to the nearest stop not yet visited; then home."""

    def __init__(self, ground: Ground, ends: Floats) -> None:
        self._ground, self._nodes = ground, ends
        """The start, home, and then the stops."""
        self._near: list[list[tuple[float, int]]] = [[], []]
        """By node: how far each stop is, the nearest first."""
        self._home_m = ground.distances_m(ends, ends[1:]).ravel().tolist()
        # A set of nodes is known by the sum of their keys, and a place to stand by its own key.
        self._random = random.Random(0)
        self._keys, self._places = [0, 0], [0, 0]
        self._ways_home_m: dict[int, float] = {}
        self._drive()

    @property
    def order(self) -> Ints:
        """The stops as they are driven, each by its turn in being added."""
        return np.array([node - 2 for node in self._visits[1:]], dtype=int)

    def add(self, point: Floats) -> None:
        away_m = self._ground.distances_m(self._nodes, point[None]).ravel().tolist()
        for near, metres in zip(self._near, away_m, strict=True):
            insort(near, (metres, len(away_m)))
        self._near.append(sorted(zip(away_m[2:], range(2, len(away_m)), strict=True)))
        self._home_m.append(away_m[1])
        self._keys.append(self._random.getrandbits(80))
        self._places.append(self._random.getrandbits(80))
        self._nodes = np.concatenate([self._nodes, point[None]])
        self._drive()

    def lengths_with(self, points: Floats) -> Floats:
        """Return the length of the tour that each point, as one more stop, would make.

        That tour follows this one until the point is nearer than the next stop. From the point
        it goes to the nearest stop left, and the rest depends on that step and stop alone.
        """
        away_m, rows = self._ground.distances_m(points, self._driven), np.arange(len(points))
        step = self._is_nearer(away_m).argmax(axis=1)
        rank = self._onward_m(away_m, step).argmin(axis=1)
        return self._lengths_m(step, away_m[rows, step] + away_m[rows, rank], rank)

    def least_lengths_with(self, centres: Floats, radii_m: Floats) -> Floats:
        """Return a lower bound on `lengths_with`, for all points this near to each centre."""
        away_m, slack_m = self._ground.distances_m(centres, self._driven), radii_m[:, None]
        latest = self._is_nearer(away_m + slack_m).argmax(axis=1)
        row, step = np.nonzero(self._is_nearer(away_m - slack_m))
        row, step = row[step <= latest[row]], step[step <= latest[row]]
        onward_m = self._onward_m(away_m[row], step)
        nearest_m = onward_m.min(axis=1, keepdims=True)
        pair, rank = np.nonzero(onward_m <= np.minimum(nearest_m + 2 * slack_m[row], 1e300))
        row, step = row[pair], step[pair]
        by_way_m = away_m[row, step] + away_m[row, rank] - 2 * radii_m[row]
        least_m = np.full(len(centres), np.inf)
        np.minimum.at(least_m, row, self._lengths_m(step, by_way_m, rank))
        return least_m

    def _drive(self) -> None:
        self._visits, legs_m, seen = [0], [], bytearray(len(self._near))
        for _ in range(len(seen) - 2):
            for metres, stop in self._near[self._visits[-1]]:
                if not seen[stop]:
                    seen[stop] = True
                    self._visits.append(stop)
                    legs_m.append(metres)
                    break
        self._driven = self._nodes[[*self._visits, 1]]
        self._legs_m = np.array([*legs_m, np.inf])
        self._so_far_m = np.array([0.0, *accumulate(legs_m)])
        self.length_m = float(self._so_far_m[-1] + self._home_m[self._visits[-1]])
        self._ranks = np.zeros(len(seen), dtype=np.int32)
        self._ranks[self._visits] = np.arange(len(self._visits))
        self._left = [*accumulate((self._keys[v] for v in self._visits[:0:-1]), initial=0)][::-1]
        """By step: the set of the stops that are still to come."""
        if len(self._ways_home_m) > _MOST_REMEMBERED:
            self._ways_home_m.clear()
        home_m = self._home_m[self._visits[-1]]
        for step in range(len(legs_m), 0, -1):
            self._ways_home_m[self._left[step] + self._places[self._visits[step]]] = home_m
            home_m += legs_m[step - 1]

    def _is_nearer(self, away_m: Floats) -> Bools:
        """By point and step: whether it would be driven to in place of the next stop."""
        nearer = away_m[:, :-1] < self._legs_m
        nearer[:, -1] = True
        return nearer

    def _onward_m(self, away_m: Floats, step: Ints) -> Floats:
        """Leave only the nodes that may follow each point: stops to come, or else home."""
        onward_m = np.where(np.arange(away_m.shape[1]) > step[:, None], away_m, np.inf)
        onward_m[step < len(self._visits) - 1, -1] = np.inf
        return onward_m

    def _lengths_m(self, step: Ints, by_way_m: Floats, rank: Ints) -> Floats:
        count = len(self._visits)
        codes, which = np.unique(step * (count + 1) + rank, return_inverse=True)
        rest_m = [self._rest_m(*divmod(code, count + 1)) for code in codes.tolist()]
        return np.asarray(self._so_far_m[step] + by_way_m + np.array(rest_m)[which])

    def _rest_m(self, step: int, rank: int) -> float:
        """Return the way home from the stop of this rank, through all stops after `step`.

        It mostly runs into a way that is known, such as the tour's own.
        """
        if not step < rank < len(self._visits):
            return 0.0 if rank > step else np.inf
        known, keys, places, near = self._ways_home_m, self._keys, self._places, self._near
        here = self._visits[rank]
        left, seen, walked = self._left[step] - keys[here], None, []
        while (rest_m := known.get(state := left + places[here])) is None:
            if not left:
                rest_m = self._home_m[here]
                break
            seen = seen or bytearray(self._ranks <= step)
            seen[here] = True
            for metres, here in near[here]:  # noqa: B007, B020
                if not seen[here]:
                    break
            walked.append((state, metres))
            left -= keys[here]
        for state, metres in reversed(walked):
            known[state] = rest_m = rest_m + metres
        return float(rest_m)
