"""Reasons to replan, gathered so that one disturbance makes one plan."""

import math

from fieldcharge.mission.notices import listed


class Triggers:
    def __init__(self, settle_s: float, interval_s: float) -> None:
        self._settle_s, self._interval_s = settle_s, interval_s
        self._subjects: dict[str, dict[str, None]] = {}
        self.due_s, self._taken_s = math.inf, -math.inf

    def __bool__(self) -> bool:
        return bool(self._subjects)

    def add(self, now_s: float, reason: str, *subjects: str, at_once: bool = False) -> None:
        self._subjects.setdefault(reason, {}).update(dict.fromkeys(subjects))
        calm_s = max(now_s + self._settle_s, self._taken_s + self._interval_s)
        self.due_s = min(self.due_s, now_s if at_once else calm_s)

    def take(self, now_s: float) -> str:
        """Return the reasons as one line, and forget them."""
        parts = [f"{why}: {listed(who, 4)}" if who else why for why, who in self._subjects.items()]
        self._subjects, self.due_s, self._taken_s = {}, math.inf, now_s
        return "; ".join(parts)
