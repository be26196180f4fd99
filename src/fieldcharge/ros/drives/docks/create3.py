"""The dock of an iRobot Create 3, which is also the base of a TurtleBot 4."""

from collections.abc import Callable

from action_msgs.msg import GoalStatus

from fieldcharge.model.errors import InputError
from fieldcharge.ros import topics
from fieldcharge.ros.drives.docks.action_call import ActionCall
from fieldcharge.ros.drives.docks.server import Ending
from fieldcharge.ros.nodes.base import MissionNode

try:
    from irobot_create_msgs.action import Dock, Undock
    from irobot_create_msgs.msg import DockStatus
except ImportError as error:
    raise InputError(
        f"dock is 'create3', but irobot_create_msgs can't be imported ({error}); install it with "
        "`sudo apt install ros-jazzy-irobot-create-msgs` and source ROS again"
    ) from error


class Create3Dock:
    """The robot senses its dock's contacts, and says so on a topic and in each result."""

    def __init__(self, node: MissionNode, name_of: Callable[[str], str]) -> None:
        """`name_of` gives the full name of one of the robot's actions or topics."""
        self.is_docked: bool | None = None
        self._docking = self._call = ActionCall(node, Dock, name_of("dock"))
        self._undocking = ActionCall(node, Undock, name_of("undock"))
        self._topic = name_of("dock_status")
        node.listen(DockStatus, self._topic, self._on_status, topics.best_effort(1))

    def missing(self) -> list[str]:
        unheard = [f"nothing is heard on {self._topic}"] if self.is_docked is None else []
        return self._docking.missing() + self._undocking.missing() + unheard

    def start(self, *, docks: bool) -> None:
        self._call = self._docking if docks else self._undocking
        self._call.send(Dock.Goal() if docks else Undock.Goal())

    def cancel(self) -> None:
        self._call.cancel()

    def poll(self) -> Ending | None:
        if (answer := self._call.poll()) is None:
            return None
        if answer.result is not None and answer.status != GoalStatus.STATUS_CANCELED:
            self.is_docked = answer.result.is_docked
        if self.is_docked == (self._call is self._docking):
            return Ending()
        if answer.result is None:
            return Ending("the Create 3 rejected the goal")
        if answer.status == GoalStatus.STATUS_CANCELED:
            return Ending("the move was cancelled")
        return Ending("the Create 3 gave up; check that nothing is in its way or hides the dock")

    def _on_status(self, message: DockStatus) -> None:
        self.is_docked = message.is_docked
