"""How much of a transmitter's energy really arrives at each sensor."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fieldcharge.sim.physics.sensor_batteries import Values

_ROUNDING_M = 1e-6


@dataclass(frozen=True)
class Radiation:
    """An antenna d metres away gets alpha / (d + beta)² of it, and nothing beyond `range_m`."""

    alpha: float | None
    beta: float | None
    range_m: float
    curve: tuple[Sequence[float], Sequence[float]] | None = None
    """Distances and their shares, in place of alpha and beta."""
    beam_deg: float | None = None

    def arriving(self, source: tuple[float, float], beam_at_deg: float, antennas: Values) -> Values:
        """Return the share that arrives at each antenna, which are given as rows of x and y."""
        east_m, north_m = antennas[:, 0] - source[0], antennas[:, 1] - source[1]
        distances_m = np.hypot(east_m, north_m)
        shares = (distances_m <= self.range_m + _ROUNDING_M) * 1.0
        if self.curve:
            shares *= np.interp(distances_m, *self.curve)
        elif self.alpha and self.beta:
            shares *= self.alpha / (distances_m + self.beta) ** 2
        if self.beam_deg:
            seen = (east_m + 1j * north_m) * np.exp(-1j * np.radians(beam_at_deg))
            off_deg = np.where(distances_m > 0, np.angle(seen, deg=True), 0)
            loss_db = 12 * (off_deg / self.beam_deg) ** 2
            shares *= 10 ** (-loss_db / 10)
        return np.asarray(shares)
