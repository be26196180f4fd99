"""How well sensors really receive, and whether the field, a charger or the sensor is to blame."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fieldcharge.mission.timing import NEVER_S
from fieldcharge.model.arrays import Floats

LEAST = 0.02
"""Of a field or a charger. A plan needs some power to count on."""
_FIELD, _CHARGER, _SENSOR = 0.5, 0.1, 0.15
"""How far each is expected to stray before any evidence. Alpha is often a guess, so it gets most
of the blame at first; with less, a wrong alpha would be learnt one sensor at a time."""
_ERROR = 0.005
"""In any gain, of a capacity. With less, the first seconds of a dwell would settle the matter."""
_VAGUEST = 0.3
"""A ratio that is less sure than this is left out: many such add up to a bias, not to evidence."""
_SUREST = 0.02
"""Past spells never count as surer than this, so that an antenna that is moved is learnt anew."""


@dataclass(slots=True)
class Reception:
    """One sensor's gain against its dose, over whole spells, as a gauge's errors don't add up.

    A *dose* is the level that the charging law says it was given.
    """

    start: float = 0.0
    """The level at the start of the spell, less its drain since."""
    start_variance: float = 0.0
    start_s: float = NEVER_S
    dose: float = 0.0
    charger: str = ""
    ratio: float = 0.0
    weight: float = 0.0
    past_ratio: float = 0.0
    past_weight: float = 0.0

    def evidence(self) -> tuple[float, float]:
        """Return the ratio of gain to dose, and one over its variance."""
        weight = self.weight + self.past_weight
        total = self.ratio * self.weight + self.past_ratio * self.past_weight
        return (total / weight if weight else 1.0), weight

    def begin(self, at_s: float, level: float, variance: float) -> None:
        if self.weight:
            self.past_ratio, weight = self.evidence()
            self.past_weight = min(weight, _SUREST**-2)
        self.start, self.start_variance, self.start_s = level, variance, at_s
        self.dose = self.weight = 0.0

    def measure(self, level: float, variance: float) -> None:
        if self.dose > 0:
            self.ratio = (level - self.start) / self.dose
            self.weight = self.dose**2 / (self.start_variance + variance + _ERROR**2)


class Efficiency(NamedTuple):
    """A sensor under a charger receives the law's share times the factors of both."""

    field: float
    """The factor of a sensor that has not been measured."""
    sensors: dict[int, float]
    chargers: dict[str, float]
    spread: float = 0.0
    """Of the sensors' factors, as far as it has been seen."""


def share_blame(receptions: Sequence[Reception]) -> Efficiency:
    """Fit field, chargers and sensors as nested random effects, each with heavy tails."""
    rows = [(i, *r.evidence()) for i, r in enumerate(receptions) if r.charger]
    rows = [row for row in rows if row[2] > _VAGUEST**-2]
    if not rows:
        return Efficiency(1.0, {}, {})
    indices = [row[0] for row in rows]
    names = {name: z for z, name in enumerate(sorted({receptions[i].charger for i in indices}))}
    by = np.array([names[receptions[index].charger] for index in indices])
    _, ratios, weights = np.array(rows).T
    if _fits_the_scenario(ratios, weights):
        ratios = np.ones(len(rows))
    variances = 1 / weights
    field = float(np.median(ratios))
    means = np.full(len(names), field)
    for _ in range(3):
        astray = ratios - means[by]
        seen = max(0.0, float((1.48 * np.median(np.abs(astray))) ** 2 - np.median(variances)))
        spread = (2 * _SENSOR**2 + len(rows) * seen) / (2 + len(rows))
        weights = 1 / (np.maximum(spread, astray**2 / 4) + variances)
        unsure = 1 / np.bincount(by, weights)
        found = np.bincount(by, weights * ratios) * unsure
        own = _strays(_CHARGER**2, found - field, unsure)
        says = 1 / (own + unsure)
        field = max(LEAST, float((_FIELD**-2 + says @ found) / (_FIELD**-2 + says.sum())))
        means = np.maximum(LEAST * field, field + (found - field) * own * says)
    astray = ratios - means[by]
    own = _strays(spread, astray, variances)
    sensors = np.maximum(0, means[by] + astray * own / (own + variances)) * field / means[by]
    return Efficiency(
        field,
        dict(zip(indices, sensors.tolist(), strict=True)),
        dict(zip(names, (means / field).tolist(), strict=True)),
        float(np.sqrt(seen)),
    )


def _fits_the_scenario(ratios: Floats, weights: Floats) -> bool:
    """Whether each ratio, and their mean, is 1 within its error. Late reports alone do that."""
    misses = ratios - 1
    return bool((weights @ misses) ** 2 < 2 * weights.sum() and np.all(weights * misses**2 < 4))


def _strays(usual: float, astray: Floats, variances: Floats) -> Floats:
    """One that is plainly unlike the rest is allowed to be."""
    return np.asarray(np.maximum(usual, astray**2 - 4 * variances))
