"""Whether a node that has ended is started again, and how soon."""

import math
import signal
from dataclasses import dataclass

REFUSED = 2
"""The exit code of a node whose input is bad. Starting it again would not help."""
_MEANT = (0, 128 + signal.SIGINT, -signal.SIGINT, -signal.SIGTERM)
"""It was done, or it was told to stop before it could take that tidily."""
_FIRST_DELAY_S = 1.0
"""Short, as a base with no watchdog keeps its last velocity until its node is back."""
_LONGEST_DELAY_S = 30.0
"""A node that always crashes then costs little, and one whose cause has passed is soon back."""
_HEALTHY_S = 60.0
"""Well over a slow start, so that only a node which really worked earns the first delay again."""


def is_failure(exit_code: int) -> bool:
    return exit_code not in _MEANT


@dataclass
class Respawn:
    most: float = math.inf
    """How many times in all."""
    _count: int = 0
    _delay_s: float = 0.0

    def delay_s(self, exit_code: int, lived_s: float) -> float | None:
        """Return how long to wait before starting it again, or None if it stays down."""
        if exit_code in (*_MEANT, REFUSED) or self._count >= self.most:
            return None
        doubled_s = 0.0 if lived_s >= _HEALTHY_S else 2 * self._delay_s
        self._count += 1
        self._delay_s = min(max(doubled_s, _FIRST_DELAY_S), _LONGEST_DELAY_S)
        return self._delay_s
