"""How much of its time a node gives to sensor reports, so that a flood leaves it time for orders.

It meters time and not reports, since any number that one computer can handle swamps a slower one.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager

_SHARE = 1 / 3
"""On a desktop computer this admits about 3,000 reports a second. The largest field, of 20,000
sensors, sends 2,000 if each reports every 10 s."""
_BURST_WALL_S = 5.0
"""Long enough for every sensor to report at once, and short enough for an order to wait for."""


class Intake:
    """A token bucket. A simulated clock that runs faster than real time refills it faster."""

    def __init__(self, now_s: float) -> None:
        self._allowed_wall_s = _BURST_WALL_S
        self._refilled = (now_s, time.monotonic())

    @property
    def is_open(self) -> bool:
        return self._allowed_wall_s > 0

    def refill(self, now_s: float) -> None:
        (then_s, then_wall_s), self._refilled = self._refilled, (now_s, time.monotonic())
        gained_s = max(now_s - then_s, self._refilled[1] - then_wall_s) * _SHARE
        self._allowed_wall_s = min(self._allowed_wall_s + gained_s, _BURST_WALL_S)

    @contextmanager
    def metered(self) -> Iterator[None]:
        """Charge the time of a block. That of a node that was suspended in it counts in part."""
        began_s = time.monotonic()
        try:
            yield
        finally:
            self._allowed_wall_s -= min(time.monotonic() - began_s, _BURST_WALL_S)
