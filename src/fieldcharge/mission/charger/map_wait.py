"""A charger whose map differs from its planner's waits a little for a revision of the site."""

import math

from fieldcharge.mission.notices import Notices
from fieldcharge.mission.timing import LONGEST_DELAY_S


class MapWait:
    """A planner's mission is a small message, and may overtake the large one with its site."""

    def __init__(self) -> None:
        self.wake_s = math.inf
        """When the wait is given up, while it lasts."""
        self._mismatch = ""

    @property
    def has_failed(self) -> bool:
        """Whether the maps differ, and no revision has come to mend that."""
        return bool(self._mismatch) and self.wake_s == math.inf

    def hear(self, now_s: float, mismatch: str) -> None:
        """Take how the maps differ, or nothing if they agree."""
        if mismatch != self._mismatch:
            self._mismatch = mismatch
            self.wake_s = now_s + LONGEST_DELAY_S if mismatch else math.inf

    def is_waiting(self, now_s: float, notices: Notices) -> bool:
        if now_s >= self.wake_s:
            self.wake_s = math.inf
            notices.warn_once("field", self._mismatch, f"it will not set out: {self._mismatch}")
        return self.wake_s < math.inf
