"""What a leg costs this robot: a time for each metre, and a time for each corner and stop."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from fieldcharge.model.arrays import Path
from fieldcharge.model.energy import straights_of
from fieldcharge.model.scenario import Charger

_UNSURE = 0.5
"""Of the stated figures. Nav2 at its default speed is often that far from a robot's own."""
_SCATTER_S, _SCATTER = 2.0, 0.05
"""Of one leg, by the turn that it starts with and by its ground. Less follows each leg's luck."""
_DRIFT = 0.02
"""From leg to leg, as the ground and the battery change. With none, it would stop learning."""
_NEWS, _NEWS_S = 0.03, 0.5
"""A smaller change of speed or halt is not worth a replan."""


@dataclass(frozen=True)
class Pace:
    """A Kalman filter of the two."""

    s_per_m: float
    halt_s: float
    covariance: tuple[float, ...]

    @classmethod
    def stated(cls, charger: Charger) -> Pace:
        s_per_m, halt_s = 1 / charger.speed_mps, charger.halt_s
        return cls(s_per_m, halt_s, ((_UNSURE * s_per_m) ** 2, 0, 0, (1 + _UNSURE * halt_s) ** 2))

    def after(self, path: Path, took_s: float) -> Pace:
        straights_m = straights_of(path)
        leg = np.array([sum(straights_m), len(straights_m)])
        mean = np.array([self.s_per_m, self.halt_s])
        covariance = np.reshape(self.covariance, (2, 2)) + np.diag((_DRIFT * mean) ** 2)
        spread = leg @ covariance @ leg + _SCATTER_S**2 + (_SCATTER * took_s) ** 2
        gain = covariance @ leg / spread
        s_per_m, halt_s = (mean + gain * (took_s - leg @ mean)).tolist()
        covariance -= np.outer(gain, leg @ covariance)
        kept = tuple(covariance.ravel().tolist())
        return Pace(max(s_per_m, self.s_per_m / 2), max(0.0, halt_s), kept)

    def belies(self, charger: Charger) -> bool:
        """Whether its speed is beyond doubt another than the stated one."""
        return (
            abs(self.s_per_m - 1 / charger.speed_mps)
            > 3 * math.sqrt(self.covariance[0]) + _NEWS * self.s_per_m
        )

    def applied_to(self, charger: Charger, stated: Charger) -> Charger:
        """Return the charger itself, unless this pace is news."""
        s_per_m, halt_s = self.s_per_m, self.halt_s
        if (faster_s := 1 / stated.speed_mps - s_per_m) > 0 and not self.belies(stated):
            # Short legs can't tell speed from short halts, and a long one would then be late.
            s_per_m += faster_s
            halt_s = max(0.0, halt_s + faster_s * self.covariance[1] / self.covariance[0])
        slower = s_per_m * charger.speed_mps - 1
        if abs(slower) < _NEWS and abs(halt_s - charger.halt_s) < _NEWS_S:
            return charger
        return replace(charger, speed_mps=1 / s_per_m, halt_s=halt_s)
