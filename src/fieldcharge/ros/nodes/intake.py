"""The rate at which a node accepts sensor reports, so that a flood leaves it time for orders."""

import time

MOST_REPORTS_PER_S = 2_000
"""Handling these takes about a fifth of a core. The largest field, of 20,000 sensors, sends as many
if each reports every 10 s."""
_BURST_S = 20.0
"""The allowance builds up for this long, so that every sensor may report twice at once."""


class Intake:
    """A token bucket. A simulated clock that runs faster than real time refills it faster."""

    def __init__(self, now_s: float) -> None:
        self._allowed = _BURST_S * MOST_REPORTS_PER_S
        self._refilled = (now_s, time.monotonic())

    @property
    def is_open(self) -> bool:
        return self._allowed > 0

    def refill(self, now_s: float) -> None:
        (then_s, then_wall_s), self._refilled = self._refilled, (now_s, time.monotonic())
        gained = max(now_s - then_s, self._refilled[1] - then_wall_s) * MOST_REPORTS_PER_S
        self._allowed = min(self._allowed + gained, _BURST_S * MOST_REPORTS_PER_S)

    def spend(self, reports: int) -> None:
        self._allowed -= reports
