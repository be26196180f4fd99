"""Shortening a sequence with fixed ends, by reversing a stretch (2-opt) or moving one (or-3opt)."""

from collections.abc import Iterator

import numpy as np

from fieldcharge.model.arrays import Floats

_TRIED = 6
"""Nearest nodes that a new leg may lead to. More seldom find a move; fewer miss many."""


class Reordering:
    """A move replaces a leg by a shorter one, to a near node, and then mends what that breaks."""

    def __init__(self, apart_m: Floats) -> None:
        self._apart_m: list[list[float]] = apart_m.tolist()
        self._near: list[list[int]] = np.argsort(apart_m, axis=1, kind="stable").tolist()

    def shortened(self, nodes: list[int], fresh: list[int], least_m: float) -> list[int]:
        """Make moves that save over `least_m`, from `fresh` nodes and those that moves touch."""
        waiting, places = dict.fromkeys(fresh), {node: at for at, node in enumerate(nodes)}
        while waiting:
            at = places[waiting.popitem()[0]]
            for way in (1, -1):
                if move := self._move(nodes, places, at, way, least_m):
                    nodes, touched = move
                    places = {node: at for at, node in enumerate(nodes)}
                    waiting.update(dict.fromkeys(touched))
                    break
        return nodes

    def _move(
        self, nodes: list[int], places: dict[int, int], at: int, way: int, least_m: float
    ) -> tuple[list[int], list[int]] | None:
        """Cut the leg that leaves a node in one direction. Return the new order and who moved."""
        apart_m, size = self._apart_m, len(nodes)
        if not 0 <= at + way < size:
            return None
        a, b = nodes[at], nodes[at + way]
        for c in self._nearer(a, apart_m[a][b], places):
            gain_m, to = apart_m[a][b] - apart_m[a][c], places[c]
            for side in (way, -way):
                if not 0 <= to + side < size or (d := nodes[to + side]) == a:
                    continue
                open_m = gain_m + apart_m[c][d]
                cuts = [min(at, at + way), min(to, to + side)]
                if side == way and open_m - apart_m[d][b] > least_m:
                    if order := _rejoined(nodes, cuts, []):
                        return order, [a, b, c, d]
                    continue
                for e, beyond in self._third_cuts(places, at, to, way, side, d, open_m):
                    f = nodes[beyond]
                    if open_m - apart_m[d][e] + apart_m[e][f] - apart_m[f][b] > least_m:
                        legs = [(a, c), (d, e), (f, b)]
                        if order := _rejoined(nodes, [*cuts, min(places[e], beyond)], legs):
                            return order, [a, b, c, d, e, f]
        return None

    def _third_cuts(
        self, places: dict[int, int], at: int, to: int, way: int, side: int, d: int, open_m: float
    ) -> Iterator[tuple[int, int]]:
        """Yield a node near `d`, and the place of a neighbour that it can be cut from."""
        size = len(places)
        for e in self._nearer(d, open_m, places):
            between = 0 < (places[e] - at) * way % size < (to - at) * way % size
            for turn in (way if between else -way,) if side == way else (1, -1) * (not between):
                if 0 <= places[e] + turn < size:
                    yield e, places[e] + turn

    def _nearer(self, node: int, than_m: float, places: dict[int, int]) -> list[int]:
        found: list[int] = []
        away_m = self._apart_m[node]
        for other in self._near[node]:
            if away_m[other] >= than_m or len(found) == _TRIED:
                break
            if other in places and other != node:
                found.append(other)
        return found


def _rejoined(nodes: list[int], cuts: list[int], legs: list[tuple[int, int]]) -> list[int] | None:
    """Cut after these places, and return the order that has these legs instead, if there is one."""
    cuts = sorted(cuts)
    if len(set(cuts)) < len(cuts):
        return None
    wanted = sorted(map(sorted, legs))
    head, tail = nodes[: cuts[0] + 1], nodes[cuts[-1] + 1 :]
    one, other = nodes[cuts[0] + 1 : cuts[1] + 1], nodes[cuts[1] + 1 : cuts[-1] + 1]
    if not other:
        return head + one[::-1] + tail
    for x, y in ((other, one), (one, other)):
        for i, j in ((0, 0), (0, -1), (-1, 0), (-1, -1)):
            made = [(head[-1], x[i]), (x[~i], y[j]), (y[~j], tail[0])]
            if sorted(map(sorted, made)) == wanted:
                return head + x[:: i or 1] + y[:: j or 1] + tail
    return None
