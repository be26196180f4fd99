"""The life of one goal that was sent to Nav2, from the request until the server ends it."""

import math
from collections.abc import Iterable
from enum import Enum, auto

from fieldcharge.mission.charger.driving.navigation_server import SILENCE_S, new_goal_id


class GoalState(Enum):
    REQUESTED = auto()
    """The server has not answered the request yet."""
    DRIVING = auto()
    """The server has accepted the goal, and the charger still wants it."""
    WITHDRAWN = auto()
    """The charger dropped the goal before the server answered, and it may yet be accepted."""
    CANCELLING = auto()
    """The server has accepted the goal, but the charger has dropped it."""


class SentGoal:
    """Once a goal is dropped, it is cancelled until it ends, and its outcome is ignored."""

    def __init__(self, now_s: float, replaces: Iterable[bytes] = ()) -> None:
        self.goal_id, self.state = new_goal_id(), GoalState.REQUESTED
        self.replaces = frozenset(replaces)
        """The goals that this one preempts. A cancel for one of them might end this one too."""
        self.heard_s = now_s
        """When the goal was sent, or when the server last said anything about it."""
        self._dropped_s = math.inf

    @property
    def is_wanted(self) -> bool:
        return self.state in (GoalState.REQUESTED, GoalState.DRIVING)

    @property
    def is_accepted(self) -> bool:
        return self.state in (GoalState.DRIVING, GoalState.CANCELLING)

    def accept(self, now_s: float) -> None:
        self.state = GoalState.DRIVING if self.is_wanted else GoalState.CANCELLING
        self.heard_s = now_s

    def drop(self, now_s: float) -> None:
        self.state = GoalState.CANCELLING if self.is_accepted else GoalState.WITHDRAWN
        self._dropped_s = min(self._dropped_s, now_s)

    def is_silent(self, now_s: float) -> bool:
        return now_s - self.heard_s > SILENCE_S

    def is_cancel_overdue(self, now_s: float) -> bool:
        return now_s - self._dropped_s > SILENCE_S
