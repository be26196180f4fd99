"""The habits of the simulated sensors: how often they report, and how their gauges err."""

from dataclasses import dataclass

import numpy as np

from fieldcharge.model.errors import require_range
from fieldcharge.sim.physics.sensor_batteries import Values


@dataclass(frozen=True, kw_only=True)
class Reporting:
    """The habits of a field's sensors. All but the period are shares of a sensor's capacity."""

    period_s: float = 10.0
    on_change: float | None = None
    step: float = 0.0
    error: float = 0.0
    full_while_charging: bool = False
    silent_below: float = 0.0
    """Below zero, even a flat sensor speaks."""
    top: float = 1.0
    """What a full sensor reads. Lower levels read lower in proportion."""
    daily_swing: float = 0.0
    """A reading at noon is this much higher than one at night."""

    def __post_init__(self) -> None:
        require_range("period_s", self.period_s, above=0)
        if self.on_change is not None:
            require_range("on_change", self.on_change, above=0, at_most=1)
        require_range("step", self.step, at_least=0, at_most=1)
        require_range("error", self.error, at_least=0, at_most=1)
        require_range("top", self.top, above=0, at_most=1)
        require_range("daily_swing", self.daily_swing, at_least=0, at_most=1)
        require_range("silent_below", self.silent_below, below=1)

    def gauge_j(
        self, held_j: Values, full_j: Values, sun: Values, random: np.random.Generator
    ) -> Values:
        """Return what the gauges of batteries with this energy and capacity read in this sun."""
        held_j = held_j * self.top
        if self.daily_swing:
            heat_j = self.daily_swing * (sun - 0.5) * full_j
            held_j = np.clip(held_j + heat_j, 0, full_j)
        if self.error:
            held_j = np.clip(random.normal(held_j, self.error * full_j), 0, full_j)
        if self.step:
            steps = np.floor(held_j / full_j / self.step + 1e-9)
            held_j = np.where(held_j < full_j, steps * self.step * full_j, full_j)
        return held_j
