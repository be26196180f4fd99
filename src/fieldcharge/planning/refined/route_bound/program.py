"""The linear program of the route bound, over some of the stops, edges and cuts.

It radiates at stops, visits sensors, and uses edges, each in any fraction. A sensor's rise is at
most what it is sent. It is also at most what it is sent up to its cap, plus a share of its room if
it is visited. Radiating and driving draw on the same chargers.

A sensor that must rise by half could then be served by half a visit. So what a required sensor
needs is also at most what it is sent up to its cap, plus a share of that need if it is visited.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from fieldcharge.model.arrays import Floats, Ints
from fieldcharge.planning.problem import Problem
from fieldcharge.planning.refined.route_bound.cuts import Cuts
from fieldcharge.planning.refined.route_bound.disks import Disks
from fieldcharge.planning.stopwatch import Stopwatch


class Prices(NamedTuple):
    """What the program's limits are worth. None is negative, but for those of `degrees`."""

    unsaturated: Floats
    sent: Floats
    capped: Floats
    needed: Floats
    """All three for a level, by sensor of the disks."""
    per_j: float
    per_m: float
    degrees: Floats
    """For an edge's use, by node that it meets."""
    cuts: Floats


class Solution(NamedTuple):
    value: float
    rises: Floats
    visits: Floats
    uses: Floats
    prices: Prices


class Program:
    """Only the subregions in `rows` may saturate in it; the others count by `unsaturated`."""

    def __init__(self, problem: Problem, disks: Disks, rows: Ints, unsaturated: Floats) -> None:
        objective, budgets = problem.objective, problem.budgets
        self._problem, self._disks, self._rows = problem, disks, rows
        self._unsaturated = unsaturated.copy()
        self._unsaturated[rows] = 1
        self._constant, weights = objective.linearised(problem.levels, self._unsaturated)
        self._weights, self._room = weights[disks.sensors], 1 - problem.levels[disks.sensors]
        self._required = np.flatnonzero(disks.needs)
        self._quality = objective.quality[rows][:, disks.sensors]
        self._headroom = objective.headroom(problem.levels)[rows]
        # Units are chosen so that the numbers lie near 1.
        self._worth = float(self._weights @ self._room) / len(self._room)
        self._unit_j = max(budget.tighter_j for budget in budgets)
        self._unit_m = min(disks.longest_m, float(disks.out_m.max() + 1) * len(self._room))
        self._limits = np.array([(b.battery_j, b.clock_j) for b in budgets]).clip(0).T.ravel()
        self._per_m = np.array([(b.battery_j_per_m, b.clock_j_per_m) for b in budgets]).T

    def solve(
        self, gains: sparse.csr_matrix, tails: Ints, heads: Ints, cuts: Cuts, watch: Stopwatch
    ) -> Solution | None:
        """`gains` is by stop and sensor of the disks. Return None if the time runs out."""
        disks, count, eye = self._disks, len(self._room), sparse.identity
        chargers, rows, worth = disks.routes, self._rows, self._problem.objective.worth
        stop_j = np.minimum(1 / gains.max(axis=1).toarray().ravel(), self._unit_j)
        sent, capped = (sparse.diags(stop_j) @ each for each in (gains, self.capped(gains)))
        edges = np.tile(np.arange(len(tails)), 2)
        meets = sparse.csr_matrix(
            (np.ones(len(edges)), (np.append(tails, heads), edges)), (count + 1, len(tails))
        )
        metres = disks.lengths_m[tails, heads][None] / self._unit_m
        fleet, each = -np.ones((1, chargers)), sparse.vstack([eye(chargers)] * 2)
        driving = sparse.diags(self._per_m.ravel() * self._unit_m / self._unit_j) @ each
        visited = sparse.diags(-disks.visit_shares * self._room)
        over = sparse.diags(-np.ones(len(rows)), shape=(len(rows), len(rows)))
        witnesses = sparse.csr_matrix(cuts.witnesses[:, 1:], dtype=float)
        required = eye(count, format="csr")[self._required]
        served = required @ sparse.diags(-disks.visit_shares * disks.needs)
        # Stops, rises, visits, edges, what subregions see past their headroom, joules, metres.
        blocks = [
            ([-sent.T, eye(count), None, None, None, None, None], np.zeros(count)),
            ([-capped.T, eye(count), visited, None, None, None, None], np.zeros(count)),
            (
                [-required @ capped.T, None, served, None, None, None, None],
                -disks.needs[self._required],
            ),
            ([None, self._quality, None, None, over, None, None], self._headroom),
            ([stop_j[None] / self._unit_j, None, None, None, None, fleet, None], [0]),
            ([None, None, None, metres, None, None, fleet], [0]),
            ([None] * 5 + [each, driving], self._limits / self._unit_j),
            (
                [None, None, witnesses, cuts.on_edges(disks, tails, heads), None, None, None],
                np.zeros(len(cuts.sets)),
            ),
            ([None, None, None, meets[0], None, None, None], [2 * chargers]),
            ([None, None, -2 * eye(count), meets[1:], None, None, None], np.zeros(count)),
        ]
        matrix = sparse.bmat([block for block, _ in blocks], format="csr")
        # The stops and edges so far may not meet a need, so it may be left short at a high price.
        shortfalls = sparse.eye(matrix.shape[0], len(self._required), k=-2 * count)
        matrix = sparse.hstack([matrix, -shortfalls], format="csr")
        limits = [np.asarray(limit) for _, limit in blocks[:-1]]
        costs = [0 * stop_j, -self._weights, np.zeros(count + len(tails)), worth[rows]]
        costs += [np.zeros(2 * chargers), self._weights[self._required]]
        upper = [stop_j + np.inf, self._room, np.ones(count), disks.most_uses[tails, heads]]
        upper.append(np.full(len(rows) + 2 * chargers + len(self._required), np.inf))
        result = linprog(
            np.concatenate(costs) / self._worth,
            A_ub=matrix[:-count],
            b_ub=np.concatenate(limits),
            A_eq=matrix[-count:],
            b_eq=np.zeros(count),
            bounds=np.column_stack([np.zeros(matrix.shape[1]), np.concatenate(upper)]),
            method="highs-ds",
            options={"presolve": False} | ({"time_limit": watch.left_s} if watch.limited else {}),
        )
        if result.status != 0:
            return None
        _, rises, visits, uses, _ = np.split(
            result.x, np.cumsum([len(stop_j), count, count, len(tails)])
        )
        duals = np.append(np.maximum(0, -result.ineqlin.marginals), -result.eqlin.marginals)
        sizes = np.cumsum([np.size(limit) for limit in limits])
        prices = self._prices(np.split(duals * self._worth, sizes))
        value = self._constant - result.fun * self._worth
        return Solution(value, rises, np.append(0, visits), uses, prices)

    def capped(self, gains: sparse.csr_matrix) -> sparse.csr_matrix:
        most = self._disks.caps * self._problem.charging.level_per_j[self._disks.sensors]
        capped = gains.copy()
        capped.data = np.minimum(gains.data, most[gains.indices])
        return capped

    def _prices(self, duals: list[Floats]) -> Prices:
        sent, capped, of_required, seen, joules, metres, _, cuts, ends, degrees = duals
        unsaturated = self._unsaturated.copy()
        unsaturated[self._rows] = np.maximum(
            0, 1 - seen / self._problem.objective.worth[self._rows]
        )
        per_j, per_m = joules[0] / self._unit_j, metres[0] / self._unit_m
        needed, degrees = np.zeros(len(sent)), np.append(ends, degrees)
        needed[self._required] = of_required
        return Prices(unsaturated, sent, capped, needed, per_j, per_m, degrees, cuts)
