"""The one policy for trying something again: each failure doubles the wait, up to a limit."""

import math
from dataclasses import dataclass
from typing import NamedTuple


class Backoff(NamedTuple):
    """How long to wait after the first failure, and how long at the most."""

    first_s: float
    longest_s: float

    def wait_s(self, earlier_failures: int) -> float:
        # The exponent is limited so that a year of failures can't overflow it.
        return min(self.longest_s, math.ldexp(self.first_s, min(earlier_failures, 64)))


@dataclass
class Retry:
    """The failures of one activity since it last succeeded, and when it may be tried again."""

    backoff: Backoff
    failures: int = 0
    due_s: float = -math.inf

    def is_due(self, now_s: float) -> bool:
        return now_s >= self.due_s

    def fail(self, now_s: float) -> None:
        self.due_s = now_s + self.backoff.wait_s(self.failures)
        self.failures += 1

    def reset(self) -> None:
        """Forget the failures, after a success or when the operator has stepped in."""
        self.failures, self.due_s = 0, -math.inf
