"""A growing set of slots, and what one more would be worth."""

from __future__ import annotations

import copy
from collections.abc import Callable

import numpy as np

from fieldcharge.model.arrays import Bools, Floats, Ints
from fieldcharge.planning.discretisation import Candidates
from fieldcharge.planning.problem import Problem

TIE = 1e-9
"""Relatively, scores this near are equal. Less lets rounding choose; more hides real gains."""

_FIRST_BATCH = 256
"""More evaluate candidates that the best would have ruled out; fewer take more batches."""
_LARGEST_BATCH = 4096
"""More make large temporary arrays, by candidate and subregion; fewer take more batches."""


class Selection:
    """The slots chosen so far, by any charger, as the levels that they bring."""

    def __init__(self, problem: Problem, candidates: Candidates) -> None:
        self.candidates = candidates
        self._objective = problem.objective
        self.levels = problem.levels.copy()
        self._headroom = self._objective.headroom(self.levels)
        self._negligible = 1e-12 * float(self._objective.steepest.sum())
        self.slots_left = np.full(len(candidates.points), candidates.slots)
        # Utility is submodular, so a gain once computed is a ceiling on that gain ever after.
        self._ceilings = np.full(len(candidates.points), np.inf)

    def copy(self) -> Selection:
        twin = copy.copy(self)
        twin.levels, twin._ceilings = self.levels.copy(), self._ceilings.copy()
        twin.slots_left = self.slots_left.copy()
        return twin

    @property
    def utility(self) -> float:
        return self._objective.value(self.levels)

    def add(self, candidate: int) -> None:
        rises = self.candidates.rises
        row = slice(rises.indptr[candidate], rises.indptr[candidate + 1])
        sensors = rises.indices[row]
        self.levels[sensors] = np.minimum(1, self.levels[sensors] + rises.data[row])
        self._headroom = self._objective.headroom(self.levels)
        self.slots_left[candidate] -= 1
        if not self.slots_left[candidate]:
            self._ceilings[candidate] = 0

    def reach_room(self) -> Bools:
        """Return which candidates reach a sensor that is not full."""
        return np.asarray(self.candidates.rises @ (1 - self.levels) > 0)

    def best(self, discount: Callable[[Ints], Floats] | None = None) -> int | None:
        """Return the candidate with the highest marginal utility times `discount`, if any gains.

        Discounts lie in [0, 1]. Candidates are tried from the highest ceiling down, until the
        ceilings of the rest rule them out.
        """
        slopes = self._objective.slopes(self._headroom) * (self.levels < 1)
        np.minimum(self._ceilings, self.candidates.rises @ slopes, out=self._ceilings)
        waiting = np.flatnonzero(self._ceilings > self._negligible)
        tried, scores, top, size = [], [], 0.0, _FIRST_BATCH
        ordered = False
        while len(waiting):
            # The first batch mostly rules the rest out. If a few do not, sorting once is cheaper.
            if size < _LARGEST_BATCH and len(waiting) > size:
                waiting = waiting[np.argpartition(-self._ceilings[waiting], size)]
            elif not ordered:
                waiting, ordered = waiting[np.argsort(-self._ceilings[waiting])], True
            batch, waiting = waiting[:size], waiting[size:]
            discounts = discount(batch) if discount else np.ones(len(batch))
            hopeful = self._ceilings[batch] * discounts > top * (1 - 2 * TIE)
            if hopeful.any():
                gains = self._gains(batch[hopeful])
                tried.append(batch[hopeful])
                scores.append(gains * discounts[hopeful] * (gains > self._negligible))
                top = max(top, scores[-1].max())
            waiting = waiting[self._ceilings[waiting] >= top * (1 - 2 * TIE)]
            size = min(4 * size, _LARGEST_BATCH)
        if top <= 0:
            return None
        return int(np.concatenate(tried)[np.concatenate(scores) >= top * (1 - TIE)].min())

    def _gains(self, batch: Ints) -> Floats:
        rises = self.candidates.rises[batch]
        np.minimum(rises.data, 1 - self.levels[rises.indices], out=rises.data)
        self._ceilings[batch] = gains = self._objective.gains(rises, self._headroom)
        return gains
