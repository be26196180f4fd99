"""What a robot's battery gauge reads."""

import math
from dataclasses import dataclass

from fieldcharge.sim.physics.robot_body import RobotBody


@dataclass(frozen=True, kw_only=True)
class RobotGauge:
    """The figures are shares of the battery's true capacity."""

    step: float = 0.0
    """It rounds down to a multiple of this."""
    sag: float = 0.0
    """It reads this much low while the robot drives or radiates."""
    is_fitted: bool = True

    def level(self, body: RobotBody, *, is_loaded: bool) -> float | None:
        if not self.is_fitted:
            return None
        if body.gauge_stuck_at is not None:
            return body.gauge_stuck_at
        level = max(0.0, body.held_j / body.hardware.capacity_j - self.sag * is_loaded)
        if self.step and level < 1:
            return math.floor(level / self.step + 1e-9) * self.step
        return level
