"""A few neighbouring chargers, whose tours are improved while all others stay as they are."""

from collections.abc import Sequence

import numpy as np

from fieldcharge.model.arrays import Floats, Ints
from fieldcharge.planning.problem import Budget, Problem, Tour
from fieldcharge.planning.refined.allocation import Allocation, allocate
from fieldcharge.planning.routes import fitted, radiable_j, worth_parking


class Neighbourhood:
    """`levels` are those that the sensors would have without this neighbourhood."""

    def __init__(
        self, problem: Problem, budgets: Sequence[Budget], levels: Floats, tours: Sequence[Tour]
    ) -> None:
        self.problem, self.budgets, self.levels = problem, budgets, levels
        self.tours = list(tours)
        self.value = problem.value(tours, levels)
        self.prices = self._allocate(tours)
        self.consider(tours, self.prices)

    @property
    def stops(self) -> Tour:
        """All the neighbourhood's stops, tour after tour."""
        return joined(self.tours)

    def consider(self, tours: Sequence[Tour], prices: Allocation | None = None) -> bool:
        """Give these tours their best dwell times, and adopt them if they are then better."""
        for _ in range(3):
            prices = prices or self._allocate(tours)
            energies_j = np.split(prices.energy_j, np.cumsum([len(tour) for tour in tours])[:-1])
            timed = [Tour(t.aims, e) for t, e in zip(tours, energies_j, strict=True)]
            tours = [
                t.only(worth_parking(self.problem, b, t))
                for b, t in zip(self.budgets, timed, strict=True)
            ]
            found, prices = prices, None
            # A stop that is dropped frees travel, and so energy for the others.
            freed_j = self._budgets_j(tours) - [tour.energy_j.sum() for tour in tours]
            if freed_j @ found.price_per_j <= 2e-4 * self.value:
                break
        tours = [fitted(self.problem, b, tour) for b, tour in zip(self.budgets, tours, strict=True)]
        if (value := self.problem.value(tours, self.levels)) < self.value * (1 - 1e-12):
            return False
        gained, self.tours, self.value, self.prices = value - self.value, tours, value, found
        return gained > 1e-7 * value

    def _budgets_j(self, tours: Sequence[Tour]) -> Floats:
        pairs = zip(self.budgets, tours, strict=True)
        return np.array([max(0.0, radiable_j(self.problem, *pair)) for pair in pairs])

    def _allocate(self, tours: Sequence[Tour]) -> Allocation:
        gains = self.problem.charging.gains(joined(tours).aims)
        return allocate(
            self.problem.objective, self.levels, gains, owners(tours), self._budgets_j(tours)
        )


def joined(tours: Sequence[Tour]) -> Tour:
    return Tour(
        np.concatenate([t.aims for t in tours]), np.concatenate([t.energy_j for t in tours])
    )


def owners(tours: Sequence[Tour]) -> Ints:
    """Return which tour each of the `joined` stops is of."""
    return np.repeat(np.arange(len(tours)), [len(tour) for tour in tours])
