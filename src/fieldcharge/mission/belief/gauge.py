"""How finely and how steadily one sensor's gauge reads, as learnt from its readings."""

import math
from dataclasses import dataclass

COARSEST = 0.25
"""Four bars. A gauge that has not moved yet is allowed this step, unless its peers are finer."""
_GRIDS = (20, 24, 14)
"""Readings in steps of 1/2 to 1/8, 1/10, 1/12 or 1/20 are all multiples of one over these."""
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
    off_grid: bool = False
    stood_still: bool = False
    covariance: float = 0.0
    residual: float = 0.0
    moves: int = 0

    @property
    def noise(self) -> float:
        return math.sqrt(self.covariance) if self.covariance > _FAINT**2 else 0.0

    def step(self, usual: float) -> float:
        """Return its step, which is `usual` while its own readings don't tell."""
        if self.off_grid and not self.stood_still:
            return 0.0
        return usual if self.least_move is None else self.least_move

    def take(self, level: float, expected_move: float, doubt: float) -> None:
        """`doubt` is how far off the expected move may be, by no fault of the gauge."""
        last, self.last = self.last, level
        if not self.off_grid:
            self.off_grid = all(abs(level * n - round(level * n)) > 1e-4 for n in _GRIDS)
        if last is None:
            return
        if level == last:
            self.stood_still |= expected_move > _TELLING and level < 1
            residual = 0.0
        else:
            self.least_move = min(self.least_move or COARSEST, abs(level - last))
            residual = level - last - expected_move
            residual = math.copysign(math.sqrt(max(0.0, residual**2 - doubt**2)), residual)
        # Noise makes each surprise undo the one before. A real jump or a wrong slope does not.
        self.moves = min(self.moves + 1, _MEMORY)
        self.covariance += (-residual * self.residual - self.covariance) / self.moves
        self.residual = residual
