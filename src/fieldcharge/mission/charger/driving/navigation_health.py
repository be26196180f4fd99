"""Whether a robot can navigate at all, and when it may try again after a failure."""

from enum import Enum, auto

from fieldcharge.mission.retry import Backoff, Retry

_BETWEEN_GOALS = Backoff(first_s=0.5, longest_s=8.0)
"""The first wait is short for a passing fault, and no wait lasts long after Nav2 is back."""
_LONGEST_REST_S = 3600.0
"""A robot that has been repaired is offered work again within this time."""


class Health(Enum):
    WORKING = auto()
    FAILING = auto()
    """A goal has failed through no fault of its destination, and there was no headway since."""
    UNABLE = auto()
    """The robot has been failing for so long that its work should go to other robots."""


class NavigationHealth:
    """A robot without work can't show that it has recovered, so it is presumed to after a rest.

    Each rest is twice as long as the last, until the robot really moves.
    """

    def __init__(self, patience_s: float) -> None:
        """A robot is unable once it has tried for `patience_s` since its first failure."""
        self.state = Health.WORKING
        self._patience_s = patience_s
        self._retry = Retry(_BETWEEN_GOALS)
        self._rest, self._rests_taken = Backoff(patience_s, max(patience_s, _LONGEST_REST_S)), 0
        self._first_failed_s = self._last_tried_s = 0.0

    def may_try(self, now_s: float) -> bool:
        return self._retry.is_due(now_s)

    def on_failure(self, now_s: float) -> None:
        self._retry.fail(now_s)
        if self.state is Health.WORKING:
            self.state, self._first_failed_s = Health.FAILING, now_s

    def on_movement(self) -> None:
        self.state, self._rests_taken = Health.WORKING, 0
        self._retry.reset()

    def step(self, now_s: float, *, is_trying: bool) -> None:
        """`is_trying` is whether the robot has somewhere to go."""
        if self.state is Health.WORKING:
            self._last_tried_s = now_s
        elif is_trying:
            self._last_tried_s = now_s
            if now_s - self._first_failed_s >= self._patience_s:
                self.state = Health.UNABLE
        elif now_s > self._last_tried_s + self._rest.wait_s(self._rests_taken):
            self.state, self._rests_taken = Health.WORKING, self._rests_taken + 1
