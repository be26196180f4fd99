"""How finely and how steadily one sensor's gauge reads, as learnt from its readings."""

import math
from dataclasses import dataclass

COARSEST = 0.25
"""Four bars. A gauge that has not moved yet is allowed this step, unless its peers are finer."""
_MOST_DIVISIONS = 24
"""Steps of a gauge that count as coarse. With more, exact readings would pass for steps."""
FINE = 1 / _MOST_DIVISIONS
_MEMORY = 20
"""Readings that the noise is averaged over. Fewer make it jumpy; more keep one jolt for long."""
_FAINT = 0.002
"""Noise below this is not worth averaging out, and is more likely the model's own rounding."""
_TELLING = 0.01
"""A gauge that stands still through this much charge has steps. Less may be a late report."""


@dataclass(slots=True)
class Gauge:
    """Readings are levels."""

    last: float | None = None
    least_move: float | None = None
    divisions: int = 1
    """The fewest equal steps that all its readings fit, or zero if they fit none."""
    standstills: int = 0
    """Times that the reading stayed the same although the predicted charge rose by 1% or more.
    One alone may be a dose that was heard of late."""
    covariance: float = 0.0
    residual: float = 0.0
    moves: int = 0

    @property
    def noise(self) -> float:
        return math.sqrt(self.covariance) if self.covariance > _FAINT**2 else 0.0

    def step(self, usual: float) -> float:
        """Return its step if it is coarse, else zero. It is `usual` while readings don't tell."""
        step = usual if self.least_move is None else self.least_move
        if self.divisions:
            step = min(step, 1 / self.divisions)
        return step if step >= FINE and (self.divisions or self.standstills > 1) else 0.0

    def take(self, level: float, expected_move: float, doubt: float) -> None:
        """`doubt` is how far off the expected move may be, by no fault of the gauge."""
        last, self.last = self.last, level
        if self.divisions and level != last:
            finer = range(self.divisions, _MOST_DIVISIONS + 1, self.divisions)
            self.divisions = next((n for n in finer if abs(level * n - round(level * n)) < 1e-4), 0)
        if last is None:
            return
        if level == last:
            # Any gauge stands still at either end of its scale.
            is_telling = bool(expected_move > _TELLING + 2 * doubt and 0 < level < 1)
            self.standstills = min(2, self.standstills + is_telling)
            residual = 0.0
        else:
            self.least_move = min(self.least_move or COARSEST, abs(level - last))
            residual = level - last - expected_move
            residual = math.copysign(math.sqrt(max(0.0, residual**2 - doubt**2)), residual)
        # Noise makes each surprise undo the one before. A real jump or a wrong slope does not.
        self.moves = min(self.moves + 1, _MEMORY)
        self.covariance += (-residual * self.residual - self.covariance) / self.moves
        self.residual = residual
