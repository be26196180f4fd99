"""What the sensors' batteries really hold, and how long each has been flat."""

import math
from collections.abc import Sequence
from datetime import tzinfo
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fieldcharge.sim.physics.sun import brightness

Values = NDArray[np.floating[Any]]
_STEADY_SUN_S = 600.0
"""The sun is taken to shine evenly for this long."""


class SensorBatteries:
    """Every array has one entry for each sensor, in the order in which they were added."""

    def __init__(self, timezone: tzinfo | None = None) -> None:
        self.timezone = timezone
        self.capacity_j, self.drain_w, self.harvest_w, self.flat_s = np.empty((4, 0))
        self.held_j: Values = np.empty(0)
        self.working = np.empty(0, dtype=bool)
        self.stored_j = self.run_s = 0.0
        """All that the sensors have taken from the chargers, and for how long they have run."""
        self.first_flat_s = math.inf
        """When a sensor that works was first flat."""

    def add(
        self,
        capacity_j: Sequence[float],
        held_j: Sequence[float],
        drain_w: Sequence[float],
        harvest_w: Sequence[float],
    ) -> None:
        self.capacity_j = np.append(self.capacity_j, capacity_j)
        self.held_j = np.append(self.held_j, held_j)
        self.drain_w = np.append(self.drain_w, drain_w)
        self.harvest_w = np.append(self.harvest_w, harvest_w)
        self.flat_s = np.append(self.flat_s, np.zeros(len(held_j)))
        self.working = np.append(self.working, np.ones(len(held_j), dtype=bool))

    def exchange(self, sensor: int, capacity_j: float, held_j: float) -> None:
        """Give a sensor another battery, and mend it."""
        self.capacity_j[sensor], self.held_j[sensor], self.working[sensor] = (
            capacity_j,
            held_j,
            True,
        )

    def charge(self, received_j: Values) -> None:
        held_j = np.minimum(self.held_j + received_j * self.working, self.capacity_j)
        self.held_j, self.stored_j = held_j, self.stored_j + float((held_j - self.held_j).sum())

    def held_after_j(self, from_s: float, seconds: Values | float) -> Values:
        """Return what each would hold after this long, with no charger."""
        used_j = self._net_drain_w(from_s + seconds / 2) * seconds
        return np.asarray(np.minimum(np.maximum(self.held_j - used_j, 0), self.capacity_j))

    def seconds_to_lose(self, energy_j: Values) -> Values:
        """Return how long each takes to use this energy: for ever, if it uses none."""
        never = np.where(energy_j > 0, np.inf, 0.0)
        return np.asarray(np.divide(energy_j, self.drain_w, out=never, where=self.drain_w > 0))

    def run(self, from_s: float, seconds: float) -> None:
        steps = math.ceil(seconds / _STEADY_SUN_S) if self.harvest_w.any() else 1
        self.run_s += seconds
        for step in range(steps):
            start_s, step_s = from_s + seconds * step / steps, seconds / steps
            net_w = self._net_drain_w(start_s + step_s / 2)
            never = np.where((self.held_j > 0) | (net_w < 0), np.inf, 0.0)
            lasts_s = np.divide(self.held_j, net_w, out=never, where=net_w > 0)
            self.flat_s += np.maximum(0, step_s - lasts_s)
            if self.first_flat_s == math.inf:
                soonest_s = float(lasts_s.min(where=self.working, initial=math.inf))
                self.first_flat_s = start_s + soonest_s if soonest_s < step_s else math.inf
            self.held_j = self.held_after_j(start_s, step_s)

    def _net_drain_w(self, at_s: Values | float) -> Values:
        sun = brightness(at_s, self.timezone)
        return np.asarray(self.drain_w - self.harvest_w * self.working * sun)

    def empty(self, sensors: Sequence[int]) -> None:
        self.held_j[list(sensors)] = 0

    def fail(self, sensors: Sequence[int]) -> None:
        """A sensor that has failed holds nothing, and takes no charge."""
        self.empty(sensors)
        self.working[list(sensors)] = False
