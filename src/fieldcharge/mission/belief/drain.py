"""What one sensor really uses, as learnt from its readings between charges."""

from dataclasses import dataclass

_LEAST_ERROR = 0.002
"""Of a reading. Less would take a report's delay for drain."""
_UNSURE_PER_S = 1e-4
"""Of the stated drain, at the least: a battery in three hours. Less is slow to learn from zero."""
_KEPT = 0.7
"""Of past spells, at each new one. Less follows the last one's luck; more lags the seasons."""


@dataclass(slots=True)
class Drain:
    """Rates are levels in a second. A *spell* is a run of readings with no charging in it."""

    start: tuple[float, float] | None = None
    """The time and level at which this spell began."""
    rate: float = 0.0
    weight: float = 0.0
    past_rate: float = 0.0
    past_weight: float = 0.0

    def take(self, at_s: float, level: float, variance: float) -> None:
        if self.start is None:
            self.start = (at_s, level)
        elif (seconds := at_s - self.start[0]) > 0:
            self.rate = (self.start[1] - level) / seconds
            self.weight = seconds**2 / (2 * (variance + _LEAST_ERROR**2))

    def interrupt(self) -> None:
        if self.weight:
            kept = self.past_weight * (_KEPT if self.weight > self.past_weight / 100 else 1)
            self.past_weight = kept + self.weight
            self.past_rate += (self.rate - self.past_rate) * self.weight / self.past_weight
        self.start, self.weight = None, 0.0

    def estimate(self, stated: float) -> float:
        prior = max(stated, _UNSURE_PER_S) ** -2
        total = prior * stated + self.weight * self.rate + self.past_weight * self.past_rate
        return max(0.0, total / (prior + self.weight + self.past_weight))
