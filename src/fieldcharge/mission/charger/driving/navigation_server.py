"""The orders that a charger gives Nav2's action server, and what it knows of the goals there."""

import math
import secrets
from collections.abc import Iterable
from enum import Enum, auto
from typing import NamedTuple

from fieldcharge.mission.charger.driving.pose import Pose

SILENCE_S = 10.0
"""A server that says nothing about a goal for this long may have lost it."""
_CANCEL_AGAIN_S = 2.0
"""A shorter wait repeats a cancel that is under way. A longer one is slow to replace a lost one."""
_ID_PREFIX = b"fcharg"


class Send(NamedTuple):
    goal_id: bytes
    target: Pose
    """The pose to drive to, in the field's frame."""


class Cancel(NamedTuple):
    goal_id: bytes


class Outcome(Enum):
    """How a goal ended."""

    SUCCEEDED = auto()
    NO_WAY = auto()
    """Nav2's planner found no path, because either the goal or the robot is walled in."""
    OBSTRUCTED = auto()
    """Nav2's controller could not go on, perhaps only for the moment."""
    TOO_FAR = auto()
    """The goal is off Nav2's costmap."""
    TIMED_OUT = auto()
    """The charger gave the goal up, because the robot got no nearer."""
    CANCELLED = auto()
    """The goal was cancelled, by the charger or by someone else."""
    INTERRUPTED = auto()
    """The reason says nothing about the destination. An example is a fault of the robot's."""


def new_goal_id() -> bytes:
    """The ids share a prefix, by which a restarted node tells its old goals from an operator's."""
    return _ID_PREFIX + secrets.token_bytes(16 - len(_ID_PREFIX))


class ActiveGoals:
    """Every goal that the server says it is working on, whoever sent it."""

    def __init__(self) -> None:
        self._heard_s: dict[bytes, float] = {}
        self._cancelled_s: dict[bytes, float] = {}
        self._expected: set[bytes] = set()

    def __contains__(self, goal_id: bytes) -> bool:
        return goal_id in self._heard_s

    def on_status(self, now_s: float, active: Iterable[bytes]) -> None:
        self._heard_s = {goal_id: self._heard_s.get(goal_id, now_s) for goal_id in active}

    def on_feedback(self, now_s: float, goal_id: bytes) -> None:
        if goal_id in self:
            self._heard_s[goal_id] = now_s

    def forget(self, goal_id: bytes) -> None:
        self._heard_s.pop(goal_id, None)

    def ours(self) -> set[bytes]:
        """Return the goals that a charger node sent, even if that was before it was restarted."""
        return {goal_id for goal_id in self._heard_s if goal_id.startswith(_ID_PREFIX)}

    def last_heard_s(self, goal_id: bytes) -> float:
        return self._heard_s.get(goal_id, -math.inf)

    def has_foreign(self, now_s: float) -> bool:
        """Whether the server is working on someone else's goal.

        A server that dies never takes its last status back, so a silent goal does not count.
        """
        return any(
            now_s - heard_s < SILENCE_S and not goal_id.startswith(_ID_PREFIX)
            for goal_id, heard_s in self._heard_s.items()
        )

    def expect_all(self) -> None:
        """Note that the goals now active were sent on the charger's behalf."""
        self._expected = set(self._heard_s)

    def has_unexpected(self) -> bool:
        return bool(self._heard_s.keys() - self._expected - self.ours())

    def cancels_due(self, now_s: float, unwanted: set[bytes]) -> list[Cancel]:
        """Return the cancels that are due: each is repeated for as long as its goal is unwanted."""
        last_s = {goal_id: self._cancelled_s.get(goal_id, -math.inf) for goal_id in unwanted}
        due = [goal_id for goal_id in unwanted if now_s >= last_s[goal_id] + _CANCEL_AGAIN_S]
        self._cancelled_s = last_s | dict.fromkeys(due, now_s)
        return [Cancel(goal_id) for goal_id in due]

    def allow_cancel_at_once(self, goal_id: bytes) -> None:
        self._cancelled_s.pop(goal_id, None)
