"""The paper's baselines (its section 4.1), on the same candidates, slots and limits as HMTSA.

The keyword arguments choose other readings of the paper's few sentences, for studies.
"""

from collections import Counter
from functools import partial

import numpy as np
from scipy.optimize import linear_sum_assignment

from fieldcharge.model.arrays import Bools, Floats, Ints
from fieldcharge.planning.discretisation import Candidates
from fieldcharge.planning.ground import FAR_M
from fieldcharge.planning.hmtsa import Slots, SlotTour, fits, hmtsa, tour_of
from fieldcharge.planning.problem import Budget, Problem, Tour
from fieldcharge.planning.selection import Selection
from fieldcharge.planning.stopwatch import Stopwatch


def ugreedy(
    problem: Problem, candidates: Candidates, watch: Stopwatch, *, reordered: bool = False
) -> list[Tour]:
    """Take the slot with the most utility, whatever it costs, until one does not fit.

    Stops are driven in the order picked or, if `reordered`, by nearest neighbour as in HMTSA.
    """
    return hmtsa(problem, candidates, watch, partial(_most_useful, reordered=reordered))


def njnp(
    problem: Problem, candidates: Candidates, watch: Stopwatch, *, thrifty: bool = False
) -> list[Tour]:
    """Go on to the nearest candidate and serve its slots, until one does not fit.

    If `thrifty`, skip slots that reach only full sensors.
    """
    return hmtsa(problem, candidates, watch, partial(_nearest, thrifty=thrifty))


def edf(
    problem: Problem, candidates: Candidates, watch: Stopwatch, *, thrifty: bool = False
) -> list[Tour]:
    """Take candidates by rising demand, one for each charger at a time, matched by distance.

    A candidate's demand is the energy that fills every sensor in its range. A charger serves the
    slots that this takes, and goes home once one does not fit. `thrifty` is as for `njnp`.
    """
    demand = _slots_to_fill(problem, candidates)
    queue = np.lexsort((demand, -_urgency(problem, candidates, problem.levels)))
    queue = queue[demand[queue] > 0]
    taken = Selection(problem, candidates)
    tours = [_PickOrderTour(problem, budget, taken) for budget in problem.budgets]
    active = list(tours)
    while active and len(queue) and not watch.expired():
        if thrifty:
            queue = queue[taken.reach_room()[queue]]
        group, queue = queue[: len(active)], queue[len(active) :]
        away_m = np.array([tour.distances_m(group) for tour in active])
        pairs = zip(*linear_sum_assignment(np.minimum(away_m, FAR_M)), strict=True)
        for tour, candidate in [(active[z], int(group[j])) for z, j in pairs]:
            slots = min(candidates.slots, int(np.ceil(demand[candidate] - 1e-9)))
            if not all(_serve(tour, taken, candidate) for _ in range(slots)):
                active.remove(tour)
    return [tour_of(candidates, tour.slots()) for tour in tours]


def _most_useful(
    problem: Problem, budget: Budget, taken: Selection, watch: Stopwatch, *, reordered: bool
) -> Slots:
    tour = (SlotTour if reordered else _PickOrderTour)(problem, budget, taken)
    selection = taken.copy()
    while (best := selection.best()) is not None and not watch.expired():
        if not _serve(tour, selection, best):
            break
    return tour.slots()


def _nearest(
    problem: Problem, budget: Budget, taken: Selection, watch: Stopwatch, *, thrifty: bool
) -> Slots:
    tour, selection = _PickOrderTour(problem, budget, taken), taken.copy()

    def open_stops() -> Bools:
        return (selection.slots_left > 0) & (selection.reach_room() if thrifty else True)

    while (left := open_stops()).any() and not watch.expired():
        urgency = _urgency(problem, taken.candidates, selection.levels) * left
        nearest = tour.nearest(np.flatnonzero(left & (urgency >= urgency.max() / 2)))
        while open_stops()[nearest]:
            if not _serve(tour, selection, nearest):
                return tour.slots()
    return tour.slots()


def _serve(tour: "_PickOrderTour | SlotTour", selection: Selection, candidate: int) -> bool:
    """Add a slot if it fits, and return whether it did."""
    if fitting := bool(tour.fits_with(np.array([candidate]))[0]):
        tour.add(candidate)
        selection.add(candidate)
    return fitting


def _urgency(problem: Problem, candidates: Candidates, levels: Floats) -> Floats:
    """Return the worth of the prizes still to be had in reach of each candidate.

    These two planners are blind to utility, so they heed a prize by going there first.
    """
    prizes = problem.prizes
    owed = np.bincount(
        prizes.sensors, prizes.worth * (levels[prizes.sensors] < prizes.levels), len(levels)
    )
    return (
        np.asarray((candidates.rises > 0) @ owed)
        if owed.any()
        else np.zeros(len(candidates.points))
    )


def _slots_to_fill(problem: Problem, candidates: Candidates) -> Floats:
    needs = candidates.rises.copy()
    needs.data = (1 - problem.levels[needs.indices]) / np.maximum(needs.data, 1e-300)
    return np.asarray(needs.max(axis=1).toarray().ravel()) if needs.shape[0] else np.empty(0)


class _PickOrderTour:
    """One charger's slots, driven in the order in which their stops were first picked."""

    def __init__(self, problem: Problem, budget: Budget, taken: Selection) -> None:
        self._ground, self._budget, self._candidates = problem.ground, budget, taken.candidates
        self._counts: Counter[int] = Counter()
        self._here, self._driven_m = budget.ends[:1], 0.0

    def distances_m(self, batch: Ints) -> Floats:
        return np.asarray(self._ground.distances_m(self._here, self._candidates.points[batch])[0])

    def nearest(self, batch: Ints) -> int:
        return int(batch[np.argmin(self.distances_m(batch))])

    def add(self, candidate: int) -> None:
        if candidate not in self._counts:
            self._driven_m += self.distances_m(np.array([candidate]))[0]
            self._here = self._candidates.points[[candidate]]
        self._counts[candidate] += 1

    def slots(self) -> Slots:
        return list(self._counts.elements())

    def fits_with(self, batch: Ints) -> Floats:
        new = ~np.isin(batch, list(self._counts))
        last = np.where(new[:, None], self._candidates.points[batch], self._here)
        onward_m = self._ground.distances_m(
            np.concatenate([self._here, self._budget.ends[1:]]), last
        )
        radiated_j = (self._counts.total() + 1) * self._candidates.slot_j
        stops = len(self._counts) + int(new.any())
        return fits(self._budget, self._driven_m + onward_m.sum(axis=0), stops, radiated_j)
