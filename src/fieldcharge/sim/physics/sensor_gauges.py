"""Sensors' gauges that show a fixed value in place of the charge."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fieldcharge.sim.physics.sensor_batteries import Values


@dataclass(frozen=True, kw_only=True)
class Sticking:
    """It lasts until `end_s`. The other figures are shares."""

    reads: float
    end_s: float
    share: float
    """Of the readings, taken at random."""
    above: float
    """At or below this level, the gauge tells the truth."""


class StuckGauges:
    def __init__(self, random: np.random.Generator) -> None:
        self.by_sensor: dict[int, Sticking] = {}
        self._random = random

    def shown(self, sensors: NDArray[np.intp], at_s: Values, levels: Values) -> Values:
        """Return what each of these sensors' gauges shows, or NaN where it is not stuck."""
        shown = np.full(len(sensors), np.nan)
        for row, index in enumerate(sensors.tolist()):
            fault = self.by_sensor.get(index)
            is_on = fault and at_s[row] < fault.end_s and levels[row] > fault.above
            if fault and is_on and self._random.random() < fault.share:
                shown[row] = fault.reads
        return shown
