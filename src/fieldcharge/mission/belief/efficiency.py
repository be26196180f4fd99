"""How well the field really charges, as a multiple of what the scenario's alpha says."""

import numpy as np

_SAMPLES = 40
_DEAD_BAND = 0.04
_TIMING_S = 30.0
"""How far apart in time a sensor's and a charger's account of one moment may be."""
_LEAST = 0.02


class Efficiency:
    """The median over recent sensors of gain reported / gain expected, weighted by time watched.

    It changes only when the evidence is beyond what late reports could explain, so that noise
    brings no new plans.
    """

    def __init__(self, value: float) -> None:
        self.value = value
        self._samples: dict[int, tuple[float, float]] = {}
        self._unweighed = False

    def add(self, sensor: int, ratio: float, seconds: float) -> None:
        self._unweighed = True
        self._samples.pop(sensor, None)
        self._samples[sensor] = (ratio, seconds)
        if len(self._samples) > _SAMPLES:
            del self._samples[next(iter(self._samples))]

    def revise(self) -> bool:
        if not self._unweighed:
            return False
        self._unweighed = False
        ratios, seconds = np.array(sorted(self._samples.values())).T
        middle = np.searchsorted(np.cumsum(seconds), seconds.sum() / 2)
        measured = max(_LEAST, float(ratios[middle]))
        watched_s = np.average(seconds, weights=seconds)
        if (
            watched_s < 2 * _TIMING_S
            or abs(measured / self.value - 1) < _DEAD_BAND + _TIMING_S / watched_s
        ):
            return False
        self.value = measured
        return True
