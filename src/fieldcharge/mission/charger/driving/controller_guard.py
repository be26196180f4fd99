"""Whether the charger must stop Nav2's controller server itself.

In Nav2, `bt_navigator` takes the charger's goal and hands a path to `controller_server`, which
drives the wheels. If `bt_navigator` dies, hangs or aborts without cancelling that path, the
controller follows it to its end. The charger does not know the id of the controller's goal and can
only cancel them all, so it does that only while the motion is known to be its own.
"""

import math
from enum import Enum, auto

_GRACE_S = 1.0
"""A working Nav2 ends a cancelled goal and brakes within this time."""
_CANCELLING_S = 3.0
"""How long cancels go on after a goal is gone. A busy controller may accept its path that late."""


class ControllerState(Enum):
    RELEASED = auto()
    """The controller is not working for the charger, so any motion is someone else's."""
    FOLLOWING = auto()
    """It may be following a path for a goal that the charger wants."""
    WAITING = auto()
    """The goal is no longer wanted, and Nav2 has a moment to stop the robot by itself."""
    STOPPING = auto()
    """Nav2 has not done so, and the controller is cancelled until the robot is at rest."""
    ABORTED = auto()
    """Nav2 aborted the goal or vanished, and the controller is cancelled for a fixed time."""


class ControllerGuard:
    """Only feedback shows that Nav2 is executing a goal, and so that the controller is ours.

    Acceptance does not: during someone else's NavigateThroughPoses, Nav2 accepts a goal and then
    aborts it without feedback.
    """

    def __init__(self) -> None:
        self.state = ControllerState.RELEASED
        self._feedback_s = self._until_s = -math.inf

    @property
    def must_cancel(self) -> bool:
        return self.state in (ControllerState.STOPPING, ControllerState.ABORTED)

    @property
    def awaits_rest(self) -> bool:
        return self.state in (ControllerState.WAITING, ControllerState.STOPPING)

    def on_feedback(self, now_s: float) -> None:
        """Note feedback on one of the charger's own goals."""
        self._feedback_s = now_s
        if self.state is ControllerState.RELEASED:
            self.state = ControllerState.FOLLOWING

    def on_abort(self, now_s: float) -> None:
        if self.state not in (ControllerState.RELEASED, ControllerState.ABORTED):
            self.state, self._until_s = ControllerState.ABORTED, now_s + _CANCELLING_S

    def release(self) -> None:
        """Note that the controller has finished, or that someone else has taken over."""
        self.state = ControllerState.RELEASED

    def step(self, now_s: float, *, is_wanted: bool, is_unended: bool, rolling: bool) -> None:
        """Change state by what has become of the charger's goals, and by whether the robot rolls.

        `is_wanted` is whether the charger wants a goal that it has sent, and `is_unended` is
        whether Nav2 has yet to end one that it does not want.
        """
        if self.state is ControllerState.FOLLOWING and not is_wanted:
            # Counted from the last feedback, a server that is already silent gets no more time.
            self.state, self._until_s = ControllerState.WAITING, self._feedback_s + _GRACE_S
        match self.state:
            case ControllerState.RELEASED | ControllerState.FOLLOWING:
                pass
            case _ if is_wanted:
                # A further cancel might end the path of the goal that has just been sent.
                self.state = ControllerState.FOLLOWING if rolling else ControllerState.RELEASED
            case ControllerState.WAITING if not (is_unended or rolling):
                self.release()
            case ControllerState.WAITING if now_s >= self._until_s:
                # This holds at rest too, since a controller may only be waiting for an obstacle.
                self.state, self._until_s = ControllerState.STOPPING, now_s + _CANCELLING_S
            case ControllerState.STOPPING if not rolling:
                self.release()
            case ControllerState.STOPPING if now_s >= self._until_s and not is_unended:
                # Nav2 is free for others again, and what outlasts the cancels is not our path.
                self.release()
            case ControllerState.ABORTED if now_s >= self._until_s:
                self.release()
