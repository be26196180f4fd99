"""Rounds of the route bound: solve its program, see what that proves, and add what it lacks."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from fieldcharge.model.arrays import Bools, Floats, Ints
from fieldcharge.planning.problem import Problem
from fieldcharge.planning.refined.peaks import Capped, PeakSearch
from fieldcharge.planning.refined.route_bound.cuts import Cuts, broken_cuts
from fieldcharge.planning.refined.route_bound.disks import Disks
from fieldcharge.planning.refined.route_bound.program import Program, Solution
from fieldcharge.planning.refined.route_bound.proof import edge_profits, proven
from fieldcharge.planning.refined.stop_pool import StopPool, best_for_each_sensor
from fieldcharge.planning.stopwatch import Stopwatch

MOST_SENSORS = 1000
"""Every pair of them is priced in each round. With more, a round takes longer than most plans."""
_MOST_ENTRIES = 20_000
"""Of subregions that may saturate in the program. With more, it solves too slowly to be of use."""
_FIRST_EDGES, _NEW_EDGES = 5, 2
"""For each node, at first and in each round. Fewer take more rounds; more slow each."""
_SIGHT_S = 5e-5
"""To find the way round walls between two sensors, on a slow computer."""
_SETTLED = 2e-4
"""Of the bound. With less to gain by new edges and stops, they are not worth a round."""


def route_bounds(
    problem: Problem, within_reach: Bools, unsaturated: Floats, watch: Stopwatch
) -> Iterator[float]:
    """Yield bounds, which mostly fall, until there is nothing to add or no time left.

    `unsaturated` is a fair guess at the subregions' shares, for fields too dense to work them out.
    """
    sensors = np.flatnonzero(within_reach)
    if not 0 < len(sensors) <= MOST_SENSORS:
        return
    rounds = _Rounds(problem, sensors, unsaturated, watch)
    while not watch.expired() and (solution := rounds.solve()):
        bound, is_done = rounds.learn_from(solution)
        yield bound
        if is_done:
            return


class _Rounds:
    def __init__(
        self, problem: Problem, sensors: Ints, unsaturated: Floats, watch: Stopwatch
    ) -> None:
        objective, has_time = problem.objective, len(sensors) ** 2 * _SIGHT_S < watch.left_s
        self._problem, self._sensors, self._watch = problem, sensors, watch
        self._disks = disks = Disks(problem, sensors, round_walls=has_time)
        headroom, quality = objective.headroom(problem.levels), objective.quality[:, sensors]
        rows = np.flatnonzero((quality @ (1 - problem.levels[sensors]) > headroom) & (headroom > 0))
        if quality[rows].nnz > _MOST_ENTRIES:
            self._program = Program(problem, disks, rows[:0], unsaturated)
        else:
            self._program = Program(problem, disks, rows, (headroom > 0) * 1.0)
        self._search = PeakSearch(problem.scenario, problem.charging.level_per_j)
        self._pool = StopPool(problem)
        self._gains = self._pool.gains[:, sensors]
        self._stops = best_for_each_sensor(self._gains, self._gains @ np.ones(len(sensors)), 0)
        self._edges = _best_edges(disks.most_uses / (1e-9 + disks.lengths_m), _FIRST_EDGES)
        self._edges[0, 1:] = True
        self._cuts = Cuts.of(*np.empty((2, 0, len(sensors) + 1), dtype=bool))

    def solve(self) -> Solution | None:
        if not len(self._stops):
            return None
        self._edges &= self._disks.most_uses > 0
        tails, heads = np.nonzero(self._edges)
        return self._program.solve(self._gains[self._stops], tails, heads, self._cuts, self._watch)

    def learn_from(self, solution: Solution) -> tuple[float, bool]:
        """Return the bound that its prices prove, and whether another round would be in vain."""
        disks, cuts, prices = self._disks, self._cuts, solution.prices
        bound = proven(self._problem, disks, cuts, prices, self._add_stops(solution))
        used = solution.uses > 1e-6
        places = tuple(each[used] for each in np.nonzero(self._edges))
        uses = sparse.csr_matrix((solution.uses[used], places), self._edges.shape)
        self._edges |= _best_edges(edge_profits(disks, cuts, prices) * ~self._edges, _NEW_EDGES)
        broken = broken_cuts(disks, uses, solution.visits, self._watch)
        self._cuts = cuts.renewed(prices.cuts > 0, broken)
        # A sensor that the program fills from just outside its disk needs a wider one.
        room = 1 - self._problem.levels[self._sensors]
        spared = solution.rises > (solution.visits[1:] + 0.02) * room
        narrow = spared & (prices.sent <= 0.02 * prices.capped)
        narrow |= (prices.needed > 0) & (solution.visits[1:] < 0.98)
        narrow &= disks.caps > 0
        if narrow.any():
            disks.widen(narrow)
        is_priced = bound <= solution.value * (1 + _SETTLED)
        return bound, is_priced and not (len(broken.sets) or narrow.any())

    def _add_stops(self, solution: Solution) -> Floats:
        """Take in the points that would pay, and return the ceilings on what any point earns."""
        prices, sensors = solution.prices, self._sensors
        by_sensor = np.zeros((3, len(self._problem.levels)))
        of_capped = prices.capped + prices.needed
        by_sensor[:, sensors] = prices.sent, of_capped, self._disks.caps
        peaks = self._search.search(by_sensor[0], prices.per_j, Capped(*by_sensor[1:]))
        self._pool.add(peaks.aims)
        self._gains = gains = self._pool.gains[:, sensors]
        earnings = gains @ prices.sent + self._program.capped(gains) @ of_capped
        earnings[self._stops] = 0
        paying = best_for_each_sensor(gains, earnings, prices.per_j * (1 + _SETTLED / 2))
        self._stops = np.append(self._stops, paying)
        return np.asarray(peaks.ceilings[sensors])


def _best_edges(merits: Floats, count: int) -> Bools:
    """Return those few edges of each node that have most merit, if they have any."""
    both_ways, chosen = merits + merits.T, np.zeros(merits.shape, dtype=bool)
    best = np.argsort(-both_ways, axis=1, kind="stable")[:, :count]
    np.put_along_axis(chosen, best, values=True, axis=1)
    return np.asarray((chosen | chosen.T) & (merits > 0))
