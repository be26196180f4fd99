"""Jobs for the tour search: stops with an energy and a prize.

Prizes are marginal utilities along one chain of all the jobs, the present stops first. Utility is
submodular, so any choice of jobs is worth at least the sum of its prizes, and the present stops
are worth exactly theirs. What the search gains on the list, the plan therefore really gains.
"""

from __future__ import annotations

import copy
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from fieldcharge.model.arrays import Floats, Ints
from fieldcharge.planning.problem import Budget, Problem, Tour
from fieldcharge.planning.refined.orienteering import JobSequence, Orienteering


class PrizeList:
    def __init__(self, problem: Problem, levels: Floats) -> None:
        self._problem, self._objective = problem, problem.objective
        self.room = 1 - levels
        self.headroom = self._objective.headroom(levels)
        self._aims: list[Floats] = []
        self._energy_j: list[float] = []
        self._prizes: list[float] = []

    def __len__(self) -> int:
        return len(self._aims)

    def continued(self) -> PrizeList:
        """Return a list with no jobs, whose prizes count only what they add to this list's jobs."""
        twin = copy.copy(self)
        twin.room, twin.headroom = self.room.copy(), self.headroom.copy()
        twin._aims, twin._energy_j, twin._prizes = [], [], []
        return twin

    def add_stops(self, tour: Tour, order: Ints) -> Ints:
        """Chain the stops in this order, and return the job that each has become."""
        if not len(tour):
            return np.empty(0, dtype=int)
        gains = self._problem.charging.gains(tour.aims)
        for stop in order:
            self._add(tour.aims[stop], *row_of(gains, stop), tour.energy_j[stop])
        return np.asarray(len(self) - len(order) + np.argsort(order))

    def offer(
        self,
        aim: Floats,
        sensors: Ints,
        gains: Floats,
        slopes: Floats,
        rate: float,
        most_j: float,
    ) -> None:
        """Chain a new stop, which lasts until a joule there earns less than `rate`."""
        fill_j = self.room[sensors] / gains
        order = np.argsort(fill_j)
        order = order[
            (fill_j * slopes[sensors])[order] > 1e-9 * fill_j.max() * slopes[sensors].max()
        ]
        if len(order):
            earning = np.cumsum((slopes[sensors] * gains)[order][::-1])[::-1]
            last = max(0, np.count_nonzero(earning > min(rate, earning[0] / 2)) - 1)
            self._add(aim, sensors, gains, min(most_j, fill_j[order[last]]))

    def orienteering(self, budgets: Sequence[Budget]) -> Orienteering:
        points = np.reshape(self._aims, (-1, 3))[:, :2]
        nodes = np.concatenate([points, *(b.ends for b in budgets)])
        apart_m = self._problem.ground.distances_m(nodes, nodes)
        prizes = np.array(self._prizes)
        return Orienteering(
            budgets, apart_m, prizes / max(prizes.max(), 1e-300), np.array(self._energy_j)
        )

    def tour(self, instance: Orienteering, sequence: JobSequence) -> Tour:
        jobs = np.array(sequence.nodes[1:-1], dtype=int)
        return Tour(np.array(self._aims)[jobs], instance.served_j(jobs, sequence.spare_j))

    def _add(self, aim: Floats, sensors: Ints, gains: Floats, energy_j: float) -> None:
        objective, by_sensor = self._objective, self._objective.by_sensor
        rises = np.minimum(gains * energy_j, self.room[sensors])
        self.room[sensors] -= rises
        prize = float(objective.linear[sensors] @ rises)
        for sensor, rise in zip(sensors.tolist(), rises.tolist(), strict=True):
            subregions, quality = row_of(by_sensor, sensor)
            if rise and len(subregions):
                seen = np.minimum(quality * rise, self.headroom[subregions])
                self.headroom[subregions] -= seen
                prize += objective.worth[subregions] @ seen
        self._aims.append(aim)
        self._energy_j.append(max(energy_j, 1e-30))
        self._prizes.append(prize)


def row_of(matrix: sparse.csr_matrix, row: int) -> tuple[Ints, Floats]:
    """Return the columns and values of one row, without the cost of making a matrix of it."""
    span = slice(matrix.indptr[row], matrix.indptr[row + 1])
    return matrix.indices[span], matrix.data[span]
