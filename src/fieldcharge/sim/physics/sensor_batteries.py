"""What the sensors' batteries really hold, and how long each has been flat."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.floating[Any]]


class SensorBatteries:
    """Every array has one entry for each sensor, in the order in which they were added."""

    def __init__(self) -> None:
        self.capacity_j, self.drain_w, self.flat_s = np.empty((3, 0))
        self.held_j: Values = np.empty(0)
        self.working = np.empty(0, dtype=bool)

    def add(
        self, capacity_j: Sequence[float], held_j: Sequence[float], drain_w: Sequence[float]
    ) -> None:
        self.capacity_j = np.append(self.capacity_j, capacity_j)
        self.held_j = np.append(self.held_j, held_j)
        self.drain_w = np.append(self.drain_w, drain_w)
        self.flat_s = np.append(self.flat_s, np.zeros(len(held_j)))
        self.working = np.append(self.working, np.ones(len(held_j), dtype=bool))

    def charge(self, received_j: Values) -> None:
        self.held_j = np.minimum(self.held_j + received_j * self.working, self.capacity_j)

    def held_after_j(self, seconds: Values | float) -> Values:
        """Return what each would hold after this long without charging."""
        return np.asarray(np.maximum(self.held_j - self.drain_w * seconds, 0))

    def seconds_to_lose(self, energy_j: Values) -> Values:
        """Return how long each takes to use this energy: for ever, if it uses none."""
        never = np.where(energy_j > 0, np.inf, 0.0)
        return np.asarray(np.divide(energy_j, self.drain_w, out=never, where=self.drain_w > 0))

    def run(self, seconds: float) -> None:
        self.flat_s += np.maximum(0, seconds - self.seconds_to_lose(self.held_j))
        self.held_j = self.held_after_j(seconds)

    def empty(self, sensors: Sequence[int]) -> None:
        self.held_j[list(sensors)] = 0

    def fail(self, sensors: Sequence[int]) -> None:
        """A sensor that has failed holds nothing, and takes no charge."""
        self.empty(sensors)
        self.working[list(sensors)] = False
