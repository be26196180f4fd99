"""How long a charger goes on trying to drive home."""

from fieldcharge.mission.retry import Backoff, Retry
from fieldcharge.model.arrays import Path
from fieldcharge.model.energy import drive_cost
from fieldcharge.model.scenario import Charger

_BACKOFF = Backoff(first_s=5.0, longest_s=60.0)
"""Between tries. Sooner wears at a drive that has just failed; later leaves it out for nothing."""
_PATIENCE_S = 600.0
"""Allowed beyond three times the planned drive, for a crowd to pass or Nav2 to restart."""


class Homing:
    def __init__(self) -> None:
        self.retry, self.driven_s = Retry(_BACKOFF), 0.0
        self._allowed_s: float | None = None

    def has_time_for(self, charger: Charger, path: Path) -> bool:
        if self._allowed_s is None:
            self._allowed_s = 3 * drive_cost(charger, path).seconds + _PATIENCE_S
        return self.driven_s <= self._allowed_s
