"""Whether a node that has ended is started again, and how soon."""

import math
import signal
from dataclasses import dataclass

from fieldcharge.mission.retry import Backoff

REFUSED = 2
"""The exit code of a node whose input is bad. Starting it again would not help."""
_MEANT = (0, 128 + signal.SIGINT, -signal.SIGINT, -signal.SIGTERM)
"""It was done, or it was told to stop before it could take that tidily."""
_BACKOFF = Backoff(first_s=1.0, longest_s=30.0)
"""Short at first, as a base with no watchdog keeps its last velocity until its node is back. A node
that always crashes then costs little, and one whose cause has passed is soon back."""
_HEALTHY_S = 60.0
"""Well over a slow start, so that only a node which really worked earns the first delay again."""


def is_failure(exit_code: int) -> bool:
    return exit_code not in _MEANT


@dataclass
class Respawn:
    most: float = math.inf
    """How many times in all."""
    _count: int = 0
    _crashes_in_a_row: int = 0

    def delay_s(self, exit_code: int, lived_s: float) -> float | None:
        """Return how long to wait before starting it again, or None if it stays down."""
        if exit_code in (*_MEANT, REFUSED) or self._count >= self.most:
            return None
        earlier = 0 if lived_s >= _HEALTHY_S else self._crashes_in_a_row
        self._count, self._crashes_in_a_row = self._count + 1, earlier + 1
        return _BACKOFF.wait_s(earlier)
