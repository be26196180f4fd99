"""How much of a transmitter's energy really arrives at each sensor."""

from dataclasses import dataclass

import numpy as np

from fieldcharge.sim.physics.sensor_batteries import Values

_ROUNDING_M = 1e-6


@dataclass(frozen=True)
class Radiation:
    """An antenna d metres away gets alpha / (d + beta)² of it, and nothing beyond `range_m`."""

    alpha: float
    beta: float
    range_m: float

    def arriving(self, source: tuple[float, float], antennas: Values) -> Values:
        """Return the share that arrives at each antenna, which are given as rows of x and y."""
        distances_m = np.hypot(antennas[:, 0] - source[0], antennas[:, 1] - source[1])
        in_range = distances_m <= self.range_m + _ROUNDING_M
        return np.asarray(in_range * self.alpha / (distances_m + self.beta) ** 2)
