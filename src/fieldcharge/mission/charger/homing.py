"""How long a charger goes on trying to drive home."""

import math
from dataclasses import dataclass

from fieldcharge.mission.legs import drive_cost
from fieldcharge.model.arrays import Path
from fieldcharge.model.scenario import Charger

_FIRST_WAIT_S, _LONGEST_WAIT_S = 5.0, 60.0
"""Between tries. Sooner wears at a drive that has just failed; later leaves it out for nothing."""
_PATIENCE_S = 600.0
"""Of trying, beyond three times the planned time: for a crowd to pass, or Nav2 to restart."""


@dataclass
class Homing:
    driven_s: float = 0.0
    retry_s: float = -math.inf
    _allowed_s: float | None = None
    _wait_s: float = _FIRST_WAIT_S

    def has_time_for(self, charger: Charger, path: Path) -> bool:
        if self._allowed_s is None:
            self._allowed_s = 3 * drive_cost(charger, path)[0] + _PATIENCE_S
        return self.driven_s <= self._allowed_s

    def fail(self, now_s: float) -> None:
        self.retry_s = now_s + self._wait_s
        self._wait_s = min(2 * self._wait_s, _LONGEST_WAIT_S)
