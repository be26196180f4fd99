"""Fitting a charging law to readings from a bench.

Every candidate is the formula, times the beam's lobe. It may also lose a constant power, as to a
rectifier's threshold, and be bent by a few factors that are joined by straight lines on logarithmic
axes. The Bayesian information criterion picks the simplest candidate that explains the readings.
Any but the bare formula is given as a curve.
"""

import math
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from fieldcharge.model.arrays import Bools, Floats
from fieldcharge.model.errors import InputError
from fieldcharge.model.law import ChargingLaw, Curve

_FEWEST_DISTANCES = 4
"""The formula has two figures, and a threshold is a third. One more shows whether they fit."""
_BENDS = (0, 1, 2, 3, 5, 8, 12)
_FAINT = 1e-3
"""Of the strongest reading. Above it errors count in proportion, and below it a meter's own error
is taken to dominate."""
_GOOD_ENOUGH = 0.02
"""No candidate is preferred for errors smaller than this, and a curve is drawn to within it."""
_OUTLIER = 0.3
"""An error beyond this counts for less, so that one mistyped reading does not spoil the fit."""
_WIDEST_DEG = 360.0
_UNIT_LOBE = ChargingLaw(alpha=1, beta=1, range_m=1, beam_deg=1)
_ANGLES = "measure at 0, 15, 30, 45 and 60 degrees to each side, near the transmitter"


class Readings(NamedTuple):
    """One entry for each reading. `angle_deg` is off the beam's axis, from -180 to 180."""

    distance_m: Floats
    angle_deg: Floats
    share: Floats

    def only(self, kept: Bools) -> "Readings":
        return Readings(*(column[kept] for column in self))

    @property
    def is_on_axis(self) -> Bools:
        return np.asarray(np.abs(self.angle_deg) <= np.abs(self.angle_deg).min() + 5)


@dataclass(frozen=True, kw_only=True)
class Fit:
    """Errors are shares of the law's value, where that is over 1% of its highest."""

    law: ChargingLaw
    readings: Readings
    typical_error: float
    worst_error: float
    """Of the median reading at any one distance and angle."""
    formula_error: float
    """The same for the best formula, which tells why a curve was given."""
    beam_error_deg: float
    """Two standard errors of the beam's width."""
    nothing_at_m: float | None
    """The nearest distance past the range at which nothing arrived, if one was measured."""


def calibrate(readings: Readings) -> Fit:
    """Raises an `InputError` that says what to measure, if the readings are too few to tell."""
    last_m, nothing_at_m = _edge_of_range(readings)
    used = readings.only((readings.share > 0) & (readings.distance_m <= last_m))
    distances_m = np.unique(used.distance_m)
    if len(distances_m) < _FEWEST_DISTANCES or distances_m[-1] < 1.5 * distances_m[0]:
        raise InputError(
            f"power arrived at only {', '.join(f'{m:g}' for m in distances_m[:8]) or 'no'} m, "
            f"which is too little to tell a law; measure straight ahead at {_FEWEST_DISTANCES} or "
            "more distances, better 10, from the nearest that a robot may come until none arrives"
        )
    has_angles = len(np.unique(np.abs(readings.angle_deg))) > 1
    if not has_angles and readings.angle_deg.any():
        raise InputError(f"every reading is {abs(readings.angle_deg[0]):g}° off axis; {_ANGLES}")
    candidates = [
        _Candidate(used, bends, has_threshold=has_threshold, has_angles=has_angles)
        for bends, has_threshold in product(_BENDS, (False, True))
        if 2 + has_threshold + bends <= min(len(distances_m), len(used.share) - 1 - has_angles)
    ]
    best = min(candidates, key=lambda candidate: candidate.criterion)
    beam_deg, beam_error_deg = _beam_of(best, readings) if has_angles else (None, 0.0)
    formula = replace(candidates[0].formula(), beam_deg=beam_deg)
    law = formula if best is candidates[0] else best.curve(nothing_at_m, beam_deg)
    if law.share(distances_m[-1]) > 0.8 * law.share(distances_m[0]):
        raise InputError(
            "the power hardly falls with distance; check the columns, and measure further out"
        )
    typical_error, worst_error = _errors(law, used)
    return Fit(
        law=law,
        readings=readings,
        typical_error=typical_error,
        worst_error=worst_error,
        formula_error=_errors(formula, used, law)[1],
        beam_error_deg=beam_error_deg,
        nothing_at_m=nothing_at_m,
    )


class _Candidate:
    """A fitted law. Its figures are the logarithms of the nearest share and of beta, the threshold
    as a share of what the formula gives at the last reading that is not faint, the lobe's
    narrowness, and the bends.
    """

    def __init__(
        self, readings: Readings, bends: int, *, has_threshold: bool, has_angles: bool
    ) -> None:
        self._readings, distances_m = readings, np.unique(readings.distance_m)
        self._near_m, self._far_m = float(distances_m[0]), float(distances_m[-1])
        faint = _FAINT * readings.share.max()
        self._last_strong_m = max(readings.distance_m[readings.share > faint].max(), distances_m[2])
        strong_m = distances_m[distances_m <= self._last_strong_m]
        self._knots = self._axis(np.quantile(strong_m, np.linspace(0, 1, bends + 1)))
        top, scale = math.log(readings.share.max()), math.log(self._far_m)
        start = np.array([top, scale - 3, 0.2 * has_threshold, 1.0 * has_angles, *[0] * bends])
        low = np.array([top - 9, scale - 7, 0, 0, *[-9] * bends])
        high = np.array([top + 9, scale + 3, 1, 3600, *[9] * bends])
        free = np.array([True, True, has_threshold, has_angles, *[True] * bends])
        self._figures = start

        def misses(values: Floats, weights: Floats) -> Floats:
            self._figures[free] = values
            fitted = self._on_axis(readings.distance_m) * self._lobe()
            apart = np.arcsinh(fitted / faint) - np.arcsinh(readings.share / faint)
            return np.asarray(weights * apart)

        # A beam's flanks count for less, as side lobes and the threshold distort them.
        for _ in range(3 if has_angles else 1):
            weights = self._lobe() ** 0.75
            found = least_squares(
                misses,
                self._figures[free],
                bounds=(low[free], high[free]),
                loss="soft_l1",
                f_scale=_OUTLIER,
                args=(weights,),
            )
        self._figures[free] = found.x
        count, figures = len(readings.share), int(free.sum())
        variance = 2 * found.cost / np.sum(weights**2)
        self.criterion = count * math.log(variance + _GOOD_ENOUGH**2)
        self.criterion += figures * math.log(count) * count / (count - figures)
        self.narrowness, self.narrowness_error = float(self._figures[3]), math.inf
        """The square of 60 degrees over the beam's width, and its standard error."""
        if has_angles:
            # What the other figures could explain just as well says nothing about the beam.
            own, others = (
                found.jac[:, 2 + has_threshold],
                np.delete(found.jac, 2 + has_threshold, 1),
            )
            own = own - others @ np.linalg.lstsq(others, own, rcond=None)[0]
            scatter = math.sqrt(variance * count / (count - figures) + _GOOD_ENOUGH**2)
            self.narrowness_error = scatter / max(float(np.linalg.norm(own)), 1e-12)

    def formula(self) -> ChargingLaw:
        nearest, beta = np.exp(self._figures[:2])
        alpha = nearest * (self._near_m + beta) ** 2
        return ChargingLaw(alpha=_rounded(alpha), beta=_rounded(beta), range_m=self._far_m)

    def curve(self, nothing_at_m: float | None, beam_deg: float | None) -> ChargingLaw:
        """It goes past the last reading only to follow a threshold down to nothing."""
        fades_out = nothing_at_m and self._on_axis(np.array([1.05 * nothing_at_m]))[0] <= 0
        end_m = nothing_at_m if nothing_at_m and fades_out else self._far_m
        steps_m = self._near_m + (end_m - self._near_m) * np.linspace(0, 1, 200) ** 1.5
        distances_m = np.unique([self._near_m, *map(_rounded, steps_m[1:-1]), end_m])
        distances_m = distances_m[(distances_m >= self._near_m) & (distances_m <= end_m)]
        shares = np.minimum.accumulate(np.minimum(1, self._on_axis(distances_m)))
        count = min(len(shares), np.count_nonzero(shares) + 1)
        kept = _corners(distances_m[:count], shares[:count])
        curve = Curve(tuple(distances_m[kept].tolist()), tuple(map(_rounded, shares[kept])))
        return ChargingLaw(curve=curve, range_m=curve.distance_m[-1], beam_deg=beam_deg)

    def _axis(self, distances_m: Floats) -> Floats:
        return np.asarray(np.log(distances_m + self._last_strong_m / 50))

    def _on_axis(self, distances_m: Floats) -> Floats:
        (nearest, beta), threshold = np.exp(self._figures[:2]), self._figures[2]
        falls = (distances_m + beta) ** -2.0 - threshold * (self._last_strong_m + beta) ** -2.0
        bent = np.interp(self._axis(distances_m), self._knots, [0, *self._figures[4:]])
        return np.asarray(
            nearest * (self._near_m + beta) ** 2 * np.maximum(0, falls) * np.exp(bent)
        )

    def _lobe(self) -> Floats:
        widths = self._readings.angle_deg / 60 * math.sqrt(self._figures[3])
        return _UNIT_LOBE.lobe(np.radians(widths))


def _edge_of_range(readings: Readings) -> tuple[float, float | None]:
    """Return the furthest distance at which power mostly arrived, and the next one measured."""
    distances_m = np.unique(readings.distance_m)
    arrived = []
    for distance_m in distances_m:
        there = readings.only(readings.distance_m == distance_m)
        arrived.append(np.median(there.share[there.is_on_axis]) > 0)
    last_m = float(distances_m[arrived].max(initial=-1))
    beyond_m = readings.distance_m[readings.is_on_axis & (readings.distance_m > last_m)]
    return last_m, float(beyond_m.min()) if len(beyond_m) else None


def _beam_of(best: _Candidate, readings: Readings) -> tuple[float | None, float]:
    """Return the width and two standard errors; or no width, if every direction gets the same."""
    narrowness, error = best.narrowness, best.narrowness_error
    widest_deg = np.abs(readings.angle_deg[readings.share > 0]).max()
    if narrowness < (60 / _WIDEST_DEG) ** 2 and widest_deg >= 90:
        return None, 0.0
    if narrowness < max(4 * error, (60 / _WIDEST_DEG) ** 2):
        raise InputError(
            f"the readings off axis, out to {widest_deg:g}°, don't tell the beam's width; {_ANGLES}"
            ", with smaller steps if none arrives there, and on until the power is below a third"
        )
    width_deg = 60 / math.sqrt(narrowness)
    return round(width_deg, 1), width_deg * error / narrowness


def _errors(
    law: ChargingLaw, readings: Readings, judged_where: ChargingLaw | None = None
) -> tuple[float, float]:
    """Return the median error of the readings, and the worst of any one place's median."""
    lobes = law.lobe(np.radians(readings.angle_deg))
    strength = (judged_where or law).share(readings.distance_m) * lobes
    kept = (strength > strength.max() / 100) & (lobes > 0.1)
    errors = readings.share[kept] / (law.share(readings.distance_m) * lobes)[kept] - 1
    places = np.column_stack(readings.only(kept)[:2])
    place = np.unique(places, axis=0, return_inverse=True)[1].ravel()
    worst = max(abs(np.median(errors[place == each])) for each in np.unique(place))
    return float(np.median(np.abs(errors))), float(worst)


def _corners(distances_m: Floats, shares: Floats) -> list[int]:
    """Return as few of the points as keep straight lines between them near to all the others."""
    kept = [0, len(shares) - 1]
    while True:
        lines = np.interp(distances_m, distances_m[kept], shares[kept])
        misses = np.abs(lines - shares) / (shares + _FAINT * shares[0])
        if misses.max() <= _GOOD_ENOUGH:
            return kept
        kept = sorted([*kept, int(misses.argmax())])


def _rounded(number: float) -> float:
    """Keep three digits, which is more than any bench can tell."""
    return float(f"{number:.3g}")
