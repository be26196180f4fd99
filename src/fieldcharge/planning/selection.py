"""A growing set of slots, and what one more would be worth."""

from __future__ import annotations

import copy
from typing import Protocol

import numpy as np

from fieldcharge.model.arrays import Bools, Floats, Ints, spans
from fieldcharge.planning.discretisation import Candidates
from fieldcharge.planning.patches import Patches
from fieldcharge.planning.problem import Problem
from fieldcharge.planning.stopwatch import Stopwatch

TIE = 1e-9
"""Relatively, scores this near are equal. Less lets rounding choose; more hides real gains."""

_FIRST_GAINS, _FIRST_PATCHES = 16, 4
"""More evaluate candidates that the best would have ruled out; fewer take more batches."""
_MOST_GAINS, _MOST_PATCHES = 2048, 64
"""More make large temporary arrays, by candidate and subregion or stop; fewer take more batches."""


class Discount(Protocol):
    """The share, from 0 to 1, of its marginal utility that counts for a candidate."""

    def of_candidates(self, batch: Ints) -> Floats: ...

    def of_patches(self, patches: Ints) -> Floats:
        """Return, for each patch, no less than any of its members has."""


class Undiscounted:
    def of_candidates(self, batch: Ints) -> Floats:
        return np.ones(len(batch))

    def of_patches(self, patches: Ints) -> Floats:
        return np.ones(len(patches))


class Selection:
    """The slots chosen so far, by any charger, as the levels that they bring."""

    def __init__(
        self, problem: Problem, candidates: Candidates, watch: Stopwatch | None = None
    ) -> None:
        self.candidates, self.watch = candidates, watch or Stopwatch()
        self._objective = problem.objective
        self.levels = problem.levels.copy()
        self._headroom = self._objective.headroom(self.levels)
        self._negligible = 1e-12 * float(self._objective.steepest.sum())
        self.slots_left = np.full(len(candidates.points), candidates.slots)
        # Utility is submodular, so a gain once computed is a ceiling on that gain ever after.
        self._ceilings = np.full(len(candidates.points), np.inf)
        self.patches = Patches(problem.ground, candidates.points)
        self._patch_ceilings: Floats = np.empty(0)
        self._latest: int | None = None

    def copy(self) -> Selection:
        twin = copy.copy(self)
        twin.levels, twin._ceilings = self.levels.copy(), self._ceilings.copy()
        twin.slots_left, twin._latest = self.slots_left.copy(), None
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
        self._latest = candidate
        if not self.slots_left[candidate]:
            self._ceilings[candidate] = 0

    def reach_room(self) -> Bools:
        """Return which candidates reach a sensor that is not full."""
        return np.asarray(self.candidates.rises @ (1 - self.levels) > 0)

    def best(self, discount: Discount | None = None) -> int | None:
        """Return the candidate with the highest marginal utility times `discount`, if any gains.

        Patches are tried from the highest ceiling down, until their ceilings rule the rest out.
        """
        discount, patches = discount or Undiscounted(), self.patches
        slopes = self._objective.slopes(self._headroom) * (self.levels < 1)
        if self._latest is None:
            np.minimum(self._ceilings, self.candidates.rises @ slopes, out=self._ceilings)
            self._patch_ceilings = patches.most(self._ceilings)
        ceilings, race = self._patch_ceilings, _Race()
        if not len(ceilings):
            return None
        # The next slot is mostly near the last, which spares the discounts of weak patches.
        first = ceilings.argmax() if self._latest is None else patches.of[self._latest]
        self._try(np.array([first]), slopes, discount, race)
        waiting = np.flatnonzero(ceilings > race.bar)
        waiting = waiting[waiting != first]
        hopes, size = ceilings[waiting] * discount.of_patches(waiting), _FIRST_PATCHES
        order = np.argsort(-hopes)
        while len(order := order[hopes[order] > race.bar]):
            self._try(waiting[order[:size]], slopes, discount, race)
            order, size = order[size:], min(4 * size, _MOST_PATCHES)
        return race.winner()

    def _try(self, patches: Ints, slopes: Floats, discount: Discount, race: _Race) -> None:
        ceilings, members = self._ceilings, self.patches.members(patches)
        batch = members[ceilings[members] > race.bar]
        if len(batch):
            firsts, sensors, rises = self._rises(batch)
            linear = np.add.reduceat(rises * slopes[sensors], firsts[:-1])
            ceilings[batch] = np.minimum(ceilings[batch], linear)
            batch = batch[ceilings[batch] > race.bar]
            discounts = discount.of_candidates(batch)
            hopes, size = ceilings[batch] * discounts, _FIRST_GAINS
            order = np.argsort(-hopes)
            while len(order := order[hopes[order] > race.bar]):
                tried = batch[order[:size]]
                ceilings[tried] = gains = self._gains(tried)
                race.enter(tried, gains * discounts[order[:size]] * (gains > self._negligible))
                order, size = order[size:], min(8 * size, _MOST_GAINS)
        sizes = self.patches.sizes[patches]
        most = np.maximum.reduceat(ceilings[members], sizes.cumsum() - sizes)
        self._patch_ceilings[patches] = most * (most > self._negligible)

    def _rises(self, batch: Ints) -> tuple[Ints, Ints, Floats]:
        """Return these rows of the rises, cut to the sensors' room, as the parts of a matrix."""
        rises = self.candidates.rises
        counts = rises.indptr[batch + 1] - rises.indptr[batch]
        entries = spans(rises.indptr[batch], counts)
        sensors = rises.indices[entries]
        cut = np.minimum(rises.data[entries], 1 - self.levels[sensors])
        return np.append(0, counts.cumsum()), sensors, cut

    def _gains(self, batch: Ints) -> Floats:
        return self._objective.gains(*self._rises(batch), self._headroom)


class _Race:
    """The scores so far. Of those that tie for the best, the first candidate wins."""

    def __init__(self) -> None:
        self.bar = 0.0
        """What a score must exceed to matter."""
        self._top = 0.0
        self._entries: list[tuple[Ints, Floats]] = []

    def enter(self, candidates: Ints, scores: Floats) -> None:
        self._entries.append((candidates, scores))
        self._top = max(self._top, float(scores.max()))
        self.bar = self._top * (1 - 2 * TIE)

    def winner(self) -> int | None:
        if self._top <= 0:
            return None
        candidates, scores = map(np.concatenate, zip(*self._entries, strict=True))
        return int(candidates[scores >= self._top * (1 - TIE)].min())
