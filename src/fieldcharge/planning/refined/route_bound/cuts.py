"""What every set of lawful routes obeys, and the search for such rules that a solution breaks.

Each is about a set of sensors.
- Connection: routes cross the set's rim twice for each *witness* in it that is visited. No route
  can visit two of a cut's witnesses.
- Length: each stretch of a route in the set, with the least drives to and from it, is no longer
  than a route may be. This tells several short routes from one long one.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from fieldcharge.model.arrays import Bools, Floats, Ints
from fieldcharge.planning.refined.route_bound.disks import Disks
from fieldcharge.planning.stopwatch import Stopwatch

_BROKEN = 0.01
"""Of a visit, or of a route's length. Less adds cuts that change nothing; more leaves real gaps."""
_WHOLE = 10**6
"""Flows are found in whole numbers, of this many to the unit."""
_IDLE_ROUNDS = 4
"""After which an unused cut is dropped. Sooner it comes back; later it slows every round."""


@dataclass(frozen=True, eq=False)
class Cuts:
    """By cut and node. A cut without witnesses is one of length."""

    sets: Bools
    witnesses: Bools
    idle: Ints

    @classmethod
    def of(cls, sets: Bools, witnesses: Bools) -> Cuts:
        return cls(sets, witnesses, np.zeros(len(sets), dtype=int))

    @property
    def of_length(self) -> Bools:
        return np.asarray(~self.witnesses.any(axis=1))

    def renewed(self, used: Bools, new: Cuts) -> Cuts:
        idle = (self.idle + 1) * ~used
        kept = idle < _IDLE_ROUNDS
        return Cuts(
            np.concatenate([self.sets[kept], new.sets]),
            np.concatenate([self.witnesses[kept], new.witnesses]),
            np.concatenate([idle[kept], new.idle]),
        )

    def on_edges(self, disks: Disks, tails: Ints, heads: Ints) -> sparse.csr_matrix:
        """Return each cut as a sum that is at most zero: here, its terms for these edges."""
        has_tail, has_head = self.sets[:, tails], self.sets[:, heads]
        is_length = self.of_length
        cut, edge = np.nonzero((has_tail ^ has_head) | (has_tail & is_length[:, None]))
        crosses = has_tail[cut, edge] != has_head[cut, edge]
        outer = np.where(has_tail[cut, edge], heads[edge], tails[edge])
        metres = disks.lengths_m[tails, heads][edge]
        metres += crosses * (disks.out_m[outer] - disks.longest_m / 2)
        terms = np.where(is_length[cut], metres / disks.longest_m, -0.5)
        return sparse.csr_matrix((terms, (cut, edge)), shape=has_tail.shape)

    def on_all_edges(self, disks: Disks, prices: Floats) -> Floats:
        """Return the same terms, summed at these prices, for every pair of nodes."""

        def from_inside(weights: Floats) -> tuple[Floats, Floats]:
            sets = self.sets[weights > 0] * 1.0
            both = sets.T @ (sets * weights[weights > 0, None])
            return both, both.diagonal()[:, None] - both

        _, leaving = from_inside(prices * ~self.of_length)
        both, going = from_inside(prices * self.of_length / disks.longest_m)
        halves = going * (disks.lengths_m + disks.out_m - disks.longest_m / 2) - leaving / 2
        return np.asarray(halves + halves.T + both * disks.lengths_m)


def broken_cuts(disks: Disks, uses: sparse.csr_matrix, visits: Floats, watch: Stopwatch) -> Cuts:
    """`uses` has each edge of a solution once, and `visits` is by node."""
    edges, both_ways = uses.tocoo(), (uses + uses.T).tocsr()
    found = [
        *_clusters(both_ways),
        *_overlong(disks, both_ways),
        *_cut_off(both_ways, visits, watch),
    ]
    distinct = {each.tobytes(): each for each in found if each.any()}
    sets = np.array([*distinct.values()], dtype=bool).reshape(-1, len(visits))
    sets = np.concatenate([sets, sets])
    witnesses = np.zeros_like(sets)
    witnesses[: len(distinct)] = _witnesses(disks, sets[: len(distinct)], visits)
    terms = Cuts.of(sets, witnesses).on_edges(disks, edges.row, edges.col)
    excess = terms @ edges.data + witnesses @ visits
    worst = np.argsort(-excess, kind="stable")[: min(len(visits), np.sum(excess > _BROKEN))]
    return Cuts.of(sets[worst], witnesses[worst])


def _witnesses(disks: Disks, sets: Bools, visits: Floats) -> Bools:
    chosen, left = (
        np.zeros_like(sets),
        sets * (visits + 1e-6 * disks.out_m / disks.longest_m + 1e-9),
    )
    while len(rows := np.flatnonzero(left.any(axis=1))):
        best = left[rows].argmax(axis=1)
        chosen[rows, best] = True
        left[rows] *= disks.spare_m[best] < 0
        left[rows, best] = 0
    return chosen


def _clusters(uses: sparse.csr_matrix) -> Iterator[Bools]:
    """Yield the sets that form as the most tightly joined sensors are merged, one pair by one."""
    joins, labels = uses.toarray(), np.arange(uses.shape[0])
    joins[0] = joins[:, 0] = 0
    while joins.flat[tightest := int(joins.argmax())] > 0:
        one, other = divmod(tightest, len(joins))
        joins[one] = joins[:, one] = joins[one] + joins[other]
        joins[other] = joins[:, other] = joins[one, one] = 0
        labels[labels == other] = one
        yield labels == one


def _cut_off(uses: sparse.csr_matrix, visits: Floats, watch: Stopwatch) -> Iterator[Bools]:
    """Yield the side of a least cut that holds each sensor which too few routes lead to."""
    capacities, done = _whole(uses), visits <= _BROKEN
    done[0] = True
    for node in np.argsort(-visits, kind="stable").tolist():
        if not done[node] and not watch.expired():
            flow = csgraph.maximum_flow(capacities, node, 0)
            if flow.flow_value < 2 * _WHOLE * (visits[node] - _BROKEN):
                done |= (side := _reached(capacities - flow.flow, node))
                yield side
                yield ~_reached((capacities - flow.flow).T, 0) & (visits > 0)


def _overlong(disks: Disks, uses: sparse.csr_matrix) -> Iterator[Bools]:
    """Yield the sets that break a length most, which a least cut finds, and some that come near."""
    edges, size = uses.tocoo(), uses.shape[0]
    tails, heads, shares = edges.row, edges.col, edges.data / disks.longest_m / 2
    further_m = disks.lengths_m[tails, heads] + disks.out_m[heads] - disks.out_m[tails]
    loads = np.maximum(0, np.bincount(tails, shares * further_m, size))
    loads[0] = 0
    room = np.maximum(0, shares * disks.spare_m[tails, heads])
    places = np.append(tails, np.full(size, size)), np.append(heads, np.arange(size))
    for scale in (0.8, 0.9, 1.0, 1.1):
        graph = sparse.csr_matrix((np.append(room, scale * loads), places), (size + 1, size + 1))
        graph = _whole(graph)
        side = _reached(graph - csgraph.maximum_flow(graph, size, 0).flow, size)[:-1]
        labels = csgraph.connected_components(uses[side][:, side], directed=False)[1]
        for label in np.unique(labels):
            yield np.isin(np.arange(size), np.flatnonzero(side)[labels == label])


def _whole(graph: sparse.csr_matrix) -> sparse.csr_matrix:
    return (graph * _WHOLE).astype(np.int32)


def _reached(spare: sparse.csr_matrix, node: int) -> Bools:
    reached = np.zeros(spare.shape[0], dtype=bool)
    reached[csgraph.breadth_first_order(spare > 0, node, return_predecessors=False)] = True
    return reached
