"""The paper's Algorithms 1 and 2."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from fieldcharge.model.arrays import Floats, Ints
from fieldcharge.planning.discretisation import Candidates
from fieldcharge.planning.nearest_neighbour import NearestNeighbourTour
from fieldcharge.planning.problem import Budget, Problem, Tour
from fieldcharge.planning.selection import TIE, Selection, Undiscounted
from fieldcharge.planning.stopwatch import OutOfTime, Stopwatch

Slots = list[int]
"""One charger's slots in driving order, each as the index of its candidate."""
OneCharger = Callable[[Problem, Budget, Selection, Stopwatch], Slots]

_AT_ONCE, _AT_ONCE_AMONG_WALLS = 400, 50
"""Points that are priced together. More take memory, and among walls overrun a time limit."""


def htsa(problem: Problem, budget: Budget, taken: Selection, watch: Stopwatch) -> Slots:
    """Algorithm 1: add the slot with the most utility per joule, until it does not fit."""
    tour = SlotTour(problem, budget, taken)
    single = taken.best(_Fitting(tour))
    if single is None:
        return []
    selection = taken.copy()
    while (best := selection.best(tour)) is not None and not watch.expired():
        if not tour.fits_with(np.array([best]))[0]:
            break
        tour.add(best)
        selection.add(best)
    return [single] if joined_with(taken, [single]).utility > selection.utility else tour.slots()


def hmtsa(
    problem: Problem, candidates: Candidates, watch: Stopwatch, one_charger: OneCharger = htsa
) -> list[Tour]:
    """Algorithm 2: each round, plan every charger left and keep the one that adds the most."""
    taken = Selection(problem, candidates, watch)
    tours = [Tour() for _ in problem.budgets]
    waiting = list(range(len(tours)))
    while waiting and not watch.expired():
        # Of chargers that are alike, the first would win, so the others need no plan.
        unlike = sorted({problem.budgets[z].limits: z for z in reversed(waiting)}.values())
        try:
            offers = [one_charger(problem, problem.budgets[z], taken, watch) for z in unlike]
        except OutOfTime:
            break
        utilities = np.array([joined_with(taken, slots).utility for slots in offers])
        winner = int(np.argmax(utilities >= utilities.max() * (1 - TIE)))
        taken = joined_with(taken, offers[winner])
        tours[unlike[winner]] = tour_of(candidates, offers[winner])
        waiting.remove(unlike[winner])
    return tours


def fits(budget: Budget, length_m: Floats | float, stops: int, radiated_j: float) -> Floats:
    """The paper's merged budget (15-1), and the deadline too where travel takes time."""
    merged_j = budget.tighter_j
    travel_j = budget.battery_j_per_m * np.minimum(length_m, 1e30)
    in_time = budget.radiable_j(length_m, stops + 1) >= radiated_j
    return np.asarray((travel_j + radiated_j <= merged_j) & in_time)


def tour_of(candidates: Candidates, slots: Sequence[int]) -> Tour:
    """Make one stop of all the slots at a candidate."""
    counts = Counter(slots)
    return Tour(candidates.aims[list(counts)], candidates.slot_j * np.array([*counts.values()]))


class SlotTour:
    """One charger's slots, driven in nearest-neighbour order.

    As a discount, it is how much of the energy that one more slot would cost is the slot itself.
    """

    def __init__(self, problem: Problem, budget: Budget, taken: Selection) -> None:
        self._budget, self._candidates, self._patches = budget, taken.candidates, taken.patches
        self._watch = taken.watch
        self._at_once = _AT_ONCE_AMONG_WALLS if problem.ground.lines_per_point > 100 else _AT_ONCE
        self._counts: Counter[int] = Counter()
        self._slots = 0
        self._is_stop = np.zeros(len(self._candidates.points), dtype=bool)
        self._has_stop = np.isinf(self._patches.radii_m)
        self._tour = NearestNeighbourTour(problem.ground, budget.ends)
        self._forget()

    def add(self, candidate: int) -> None:
        self._counts[candidate] += 1
        self._slots += 1
        if not self._is_stop[candidate]:
            self._is_stop[candidate] = self._has_stop[self._patches.of[candidate]] = True
            self._tour.add(self._candidates.points[candidate])
            self._forget()

    def slots(self) -> Slots:
        stops = np.array(list(self._counts), dtype=int)[self._tour.order].tolist()
        return [stop for stop in stops for _ in range(self._counts[stop])]

    def of_candidates(self, batch: Ints) -> Floats:
        return self._share_radiated(self._lengths_m(batch))

    def of_patches(self, patches: Ints) -> Floats:
        for new in self._parts(patches[np.isnan(self._shares[patches])]):
            centres, radii_m = self._patches.centres[new], self._patches.radii_m[new]
            self._shares[new] = self._share_radiated(
                self._tour.least_lengths_with(centres, radii_m)
            )
        return self._shares[patches]

    def fits_with(self, batch: Ints) -> Floats:
        radiated_j = (self._slots + 1) * self._candidates.slot_j
        stops = len(self._counts) + (not self._is_stop[batch].all())
        return fits(self._budget, self._lengths_m(batch), stops, radiated_j)

    def _share_radiated(self, lengths_m: Floats) -> Floats:
        further_m = np.minimum(np.maximum(lengths_m - self._tour.length_m, 0), 1e30)
        slot_j = self._candidates.slot_j
        share = slot_j / (slot_j + self._budget.battery_j_per_m * further_m)
        return np.where(further_m < 1e30, share, 0.0)

    def _lengths_m(self, batch: Ints) -> Floats:
        for new in self._parts(batch[np.isnan(self._known_m[batch])]):
            self._known_m[new] = self._tour.lengths_with(self._candidates.points[new])
        return self._known_m[batch]

    def _parts(self, whole: Ints) -> Iterator[Ints]:
        for first in range(0, len(whole), self._at_once):
            if first and self._watch.expired():
                raise OutOfTime
            yield whole[first : first + self._at_once]

    def _forget(self) -> None:
        self._known_m = np.where(self._is_stop, self._tour.length_m, np.nan)
        self._shares = np.where(self._has_stop, 1.0, np.nan)


class _Fitting(Undiscounted):
    """Counts only the slots that fit a tour."""

    def __init__(self, tour: SlotTour) -> None:
        self._tour = tour

    def of_candidates(self, batch: Ints) -> Floats:
        return self._tour.fits_with(batch) * 1.0


def joined_with(taken: Selection, slots: Slots) -> Selection:
    selection = taken.copy()
    for slot in slots:
        selection.add(slot)
    return selection
