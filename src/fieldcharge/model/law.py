"""The charging law: what share of a transmitter's power arrives, by distance and direction."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from fieldcharge.model.arrays import FURTHEST_M, Floats
from fieldcharge.model.errors import InputError, require_range

_DECADES_AT_ONE_WIDTH = 1.2
"""The main lobe of 3GPP TR 38.901 is 12 dB down at one beam width from its axis."""


@dataclass(frozen=True)
class Curve:
    """Measured shares, joined by straight lines. It is level before its first point."""

    distance_m: tuple[float, ...]
    share: tuple[float, ...]

    def __post_init__(self) -> None:
        if not self.distance_m or len(self.distance_m) != len(self.share):
            raise InputError(
                f"distance_m has {len(self.distance_m)} numbers, and share has {len(self.share)}; "
                "give one or more distances, and a share for each"
            )
        for distance_m, share in zip(self.distance_m, self.share, strict=True):
            require_range("distance_m", distance_m, at_least=0, at_most=FURTHEST_M)
            require_range("share", share, at_least=0)
        require_range("share", self.share[0], above=0)
        points = zip(self.distance_m, self.share, strict=True)
        for (near_m, near), (far_m, far) in pairwise(points):
            if far_m <= near_m:
                raise InputError(
                    f"distance_m has {far_m:g} after {near_m:g}; list each once, the nearest first"
                )
            if far > near:
                raise InputError(
                    f"share rises from {near:g} to {far:g} at {far_m:g} m; a curve never rises, "
                    "so let `fieldcharge calibrate` smooth the readings"
                )


@dataclass(frozen=True, kw_only=True)
class ChargingLaw:
    """Of each radiated watt, a sensor d metres away receives alpha / (d + beta)², or `curve`'s
    share. Nothing arrives beyond `range_m`.
    """

    alpha: float | None = None
    beta: float | None = None
    range_m: float
    curve: Curve | None = None
    beam_deg: float | None = None
    """The beam's full width at half power. Without it, every direction gets the same."""

    def __post_init__(self) -> None:
        for name, value in (("alpha", self.alpha), ("beta", self.beta)):
            if (value is None) == (self.curve is None):
                fault = "is missing" if value is None else "is given beside curve"
                raise InputError(f"{name} {fault}; give either alpha and beta, or a curve")
            if value is not None:
                require_range(name, value, above=0)
        require_range("range_m", self.range_m, above=0, at_most=FURTHEST_M)
        if self.curve and self.curve.share[-1] and self.range_m > self.curve.distance_m[-1]:
            raise InputError(
                f"range_m is {self.range_m:g}, but the curve ends at "
                f"{self.curve.distance_m[-1]:g} m; shorten the range, or add a point at it"
            )
        if self.beam_deg is not None:
            require_range("beam_deg", self.beam_deg, at_least=1, at_most=360)

    def share(self, distance_m: Floats | float) -> Floats:
        """Return the share that arrives on the beam's axis, for distances within range."""
        if self.curve:
            return np.asarray(np.interp(distance_m, self.curve.distance_m, self.curve.share))
        alpha, beta = self._formula
        return np.asarray(alpha / (distance_m + beta) ** 2)

    def lobe(self, off_axis_rad: Floats | float) -> Floats:
        """Return what is left of the share at an angle from the beam's axis, of up to π."""
        widths = np.square(off_axis_rad) / math.radians(self.beam_deg or math.inf) ** 2
        return np.asarray(np.exp(-_DECADES_AT_ONE_WIDTH * math.log(10) * widths))

    def distance_m(self, shares: Floats) -> Floats:
        """Return a distance from which on no more than each share arrives."""
        if self.curve:
            return np.asarray(
                np.interp(shares, self.curve.share[::-1], self.curve.distance_m[::-1])
            )
        alpha, beta = self._formula
        return np.asarray(np.sqrt(alpha / shares) - beta)

    @property
    def scale_m(self) -> float:
        """Beta; or for a curve, the beta of a formula that falls as steeply as it does at most."""
        if not self.curve:
            return self._formula[1]
        shares = np.array(self.curve.share)
        slopes = -np.diff(shares) / np.diff(self.curve.distance_m)
        return 2 * float(np.min(shares[:-1][slopes > 0] / slopes[slopes > 0], initial=self.range_m))

    @property
    def strength(self) -> float:
        """The figure that a mission corrects: alpha, or for a curve a multiple of its shares."""
        return self.alpha or 1.0

    def scaled(self, factor: float) -> ChargingLaw:
        """Return the law under which everything receives `factor` times as much."""
        if self.curve:
            shares = tuple(factor * share for share in self.curve.share)
            return replace(self, curve=replace(self.curve, share=shares))
        return replace(self, alpha=self.strength * factor)

    @property
    def _formula(self) -> tuple[float, float]:
        assert self.alpha is not None
        assert self.beta is not None
        return self.alpha, self.beta
