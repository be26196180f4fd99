"""A planner's time limit."""

from __future__ import annotations

import math
import time


class OutOfTime(Exception):
    """Ends a step that has no use half done."""


class Stopwatch:
    """Counts down from a limit. Without one it never expires, and the search is repeatable."""

    def __init__(self, limit_s: float | None = None) -> None:
        self.limited = limit_s is not None
        self._start = time.perf_counter()
        self._limit_s = math.inf if limit_s is None else limit_s

    @property
    def elapsed_s(self) -> float:
        return time.perf_counter() - self._start

    @property
    def left_s(self) -> float:
        return max(0.0, self._limit_s - self.elapsed_s)

    @property
    def progress(self) -> float:
        """The share of the time that has gone."""
        return self.elapsed_s / max(self._limit_s, 1e-9)

    def expired(self) -> bool:
        return self.left_s <= 0

    def share(self, fraction: float) -> Stopwatch:
        """Return a stopwatch for this share of the time left."""
        return Stopwatch(self.left_s * fraction if self.limited else None)
