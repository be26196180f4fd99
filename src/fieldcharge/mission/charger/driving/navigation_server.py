"""What a charger tells a navigation server such as Nav2's, and what it knows of its goals."""

import math
import secrets
from collections.abc import Iterable
from enum import Enum, auto
from typing import NamedTuple

from fieldcharge.mission.charger.driving.pose import Pose

SILENCE_S = 10.0
"""A server that says nothing of a goal for this long may have lost it."""
_CANCEL_AGAIN_S = 2.0
"""Sooner repeats a cancel that is under way; later lets a robot drive on after a lost one."""
_MARK = b"fcharg"


class Send(NamedTuple):
    goal_id: bytes
    target: Pose
    """In the field's frame."""


class Cancel(NamedTuple):
    goal_id: bytes


class Outcome(Enum):
    SUCCEEDED = auto()
    NO_WAY = auto()
    """Its planner found none: the goal is walled in, or else the robot is."""
    OBSTRUCTED = auto()
    """Its controller could not go on, perhaps only for the moment."""
    TOO_FAR = auto()
    """The goal is off its costmap."""
    TIMED_OUT = auto()
    """It drove on and on, and got no nearer."""
    CANCELLED = auto()
    """By someone else."""
    INTERRUPTED = auto()
    """It ended for a reason that says nothing about the goal, such as a fault of the robot's."""


def new_goal_id() -> bytes:
    """Our ids share a mark, by which a restarted node tells its old goals from an operator's."""
    return _MARK + secrets.token_bytes(16 - len(_MARK))


class ActiveGoals:
    """Every goal that the server says it is working on, whoever sent it."""

    def __init__(self) -> None:
        self._heard_s: dict[bytes, float] = {}
        self._cancelled_s: dict[bytes, float] = {}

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
        return {goal_id for goal_id in self._heard_s if goal_id.startswith(_MARK)}

    def has_foreign(self, now_s: float) -> bool:
        """A server that dies never takes its last status back, so a silent goal does not count."""
        return any(
            now_s - heard_s < SILENCE_S and not goal_id.startswith(_MARK)
            for goal_id, heard_s in self._heard_s.items()
        )

    def cancel(self, now_s: float, unwanted: set[bytes]) -> list[Cancel]:
        """Return the cancels that are due: each is repeated for as long as its goal is unwanted."""
        last_s = {goal_id: self._cancelled_s.get(goal_id, -math.inf) for goal_id in unwanted}
        due = [goal_id for goal_id in unwanted if now_s >= last_s[goal_id] + _CANCEL_AGAIN_S]
        self._cancelled_s = last_s | dict.fromkeys(due, now_s)
        return [Cancel(goal_id) for goal_id in due]

    def cancel_afresh(self, goal_id: bytes) -> None:
        self._cancelled_s.pop(goal_id, None)
