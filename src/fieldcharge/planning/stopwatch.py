"""A planner's time limit."""

from __future__ import annotations

import math
import time

_NOTICEABLE_S, _NOTICEABLE_SHARE = 0.5, 0.1
"""An overrun is told if it exceeds both these seconds and this share of the limit. Less tells of
every hiccup of a busy computer; more leaves a waiting user without a reason."""
_WORTH_NAMING = 0.1
"""The share of an overrun for which a step is named. Less lists trifles; more may name none."""


class OutOfTime(Exception):
    """Ends a step that has no use half done."""


class Stopwatch:
    """Counts down from a limit. Without one it never expires, and the search is repeatable.

    It expires `early_s` before the limit, to leave time for finishing.
    """

    def __init__(self, limit_s: float | None = None, early_s: float = 0.0) -> None:
        self.limited = limit_s is not None
        self._start = time.perf_counter()
        self._limit_s = math.inf if limit_s is None else limit_s
        self._expiry_s = self._limit_s - early_s
        self._steps: list[tuple[str, float]] = []
        """The name of each step that has ended, and the elapsed seconds at its end."""

    @property
    def elapsed_s(self) -> float:
        return time.perf_counter() - self._start

    @property
    def left_s(self) -> float:
        return max(0.0, self._expiry_s - self.elapsed_s)

    @property
    def progress(self) -> float:
        """The share of the time that has gone."""
        return self.elapsed_s / max(self._expiry_s, 1e-9)

    def expired(self) -> bool:
        return self.left_s <= 0

    def share(self, fraction: float) -> Stopwatch:
        """Return a stopwatch for this share of the time left."""
        return Stopwatch(self.left_s * fraction if self.limited else None)

    def ended(self, step: str) -> None:
        """Record that the time since the previous step ended was spent on this one."""
        self._steps.append((step, self.elapsed_s))

    def is_noticeable(self, extra_s: float) -> bool:
        """Tell whether a user who set this limit would notice so many seconds more."""
        return extra_s > max(_NOTICEABLE_S, _NOTICEABLE_SHARE * self._limit_s)

    def overrun_notes(self) -> tuple[str, ...]:
        """Return a note on how far the steps overran the limit and which did, if noticeably."""
        over_s, began_s, late = self._steps[-1][1] - self._limit_s, 0.0, []
        if not self.is_noticeable(over_s):
            return ()
        for step, ended_s in self._steps:
            if ended_s - max(began_s, self._limit_s) >= _WORTH_NAMING * over_s:
                late.append(f"{step} ({ended_s - began_s:.1f} s)")
            began_s = ended_s
        note = (
            f"planning took {over_s:.1f} s more than the time limit of {self._limit_s:g} s, as "
            f"this could not be cut short: {'; '.join(late)}"
        )
        return (note,)
