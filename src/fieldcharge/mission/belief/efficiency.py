"""How well sensors really receive, and whether the field, a charger or the sensor is to blame."""

import math
from typing import NamedTuple

import numpy as np

from fieldcharge.mission.belief.priors import (
    CHARGER_SPREAD,
    COARSEST,
    FIELD_SPREAD,
    LEAST,
    SIGMAS,
)
from fieldcharge.model.arrays import Floats, Ints


class Efficiency(NamedTuple):
    """A sensor under a charger receives the law's share times the factors of both."""

    field: float
    """The factor of a sensor that has not been measured."""
    sensors: dict[int, float]
    chargers: dict[int, float]
    spread: float = 0.0
    """Of the sensors' factors, as far as it has been seen."""
    error: float = math.inf
    """Of the field's factor."""


def share_blame(ratios: Floats, weights: Floats, chargers: Ints) -> Efficiency:
    """Fit field, chargers and sensors as nested random effects, each with heavy tails.

    For each sensor it takes the ratio of gain to dose, one over its variance, and its charger.
    """
    # Many vague ratios would add up to a bias, and not to evidence.
    indices = np.flatnonzero((weights > COARSEST**-2) & (chargers >= 0))
    if not len(indices):
        return Efficiency(1.0, {}, {})
    names, by = np.unique(chargers[indices], return_inverse=True)
    ratios, variances = ratios[indices], 1 / weights[indices]
    if _fits_the_scenario(ratios, 1 / variances):
        ratios = np.ones(len(indices))
    whole = float(np.median(ratios))
    means = np.full(len(names), whole)
    for _ in range(3):
        astray = ratios - means[by]
        seen = max(0.0, float((1.48 * np.median(np.abs(astray))) ** 2 - np.median(variances)))
        # Until more are measured, sensors are taken to differ twice as much as chargers.
        spread = (4 * CHARGER_SPREAD**2 + len(indices) * seen) / (2 + len(indices))
        weights = 1 / (np.maximum(spread, astray**2 / 4) + variances)
        unsure = 1 / np.bincount(by, weights)
        found = np.bincount(by, weights * ratios) * unsure
        own = _strays(CHARGER_SPREAD**2, found - whole, unsure)
        says, prior = 1 / (own + unsure), FIELD_SPREAD**-2
        whole = max(LEAST, float((prior + says @ found) / (prior + says.sum())))
        means = np.maximum(LEAST * whole, whole + (found - whole) * own * says)
    astray = ratios - means[by]
    own = _strays(spread, astray, variances)
    sensors = np.maximum(0, means[by] + astray * own / (own + variances)) * whole / means[by]
    return Efficiency(
        whole,
        dict(zip(indices.tolist(), sensors.tolist(), strict=True)),
        dict(zip(names.tolist(), (means / whole).tolist(), strict=True)),
        math.sqrt(seen),
        math.sqrt(1 / weights.sum()),
    )


def _fits_the_scenario(ratios: Floats, weights: Floats) -> bool:
    """Whether each ratio, and their mean, is 1 within its error."""
    misses = ratios - 1
    is_mean_near = (weights @ misses) ** 2 < SIGMAS * weights.sum()
    return bool(is_mean_near and np.all(weights * misses**2 < SIGMAS**2))


def _strays(usual: float, astray: Floats, variances: Floats) -> Floats:
    """One that is plainly unlike the rest is allowed to be."""
    return np.asarray(np.maximum(usual, astray**2 - 4 * variances))
