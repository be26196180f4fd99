"""A dock that Nav2's docking server, `opennav_docking`, drives on to and off."""

from collections.abc import Callable

from action_msgs.msg import GoalStatus

from fieldcharge.model.errors import InputError
from fieldcharge.ros.drives.docks.action_call import ActionCall, Answer
from fieldcharge.ros.drives.docks.server import Ending
from fieldcharge.ros.nodes.base import MissionNode

try:
    from nav2_msgs.action import DockRobot, UndockRobot
except ImportError as error:
    raise InputError(
        f"dock is 'nav2', but nav2_msgs' docking actions can't be imported ({error}); install them "
        "with `sudo apt install ros-jazzy-nav2-msgs` and source ROS again"
    ) from error

# Nav2 1.3 leaves error_msg empty. Errors 901 to 903 come before it approaches the dock.
_ERRORS = {
    901: Ending("the dock is not in its database; check dock_id"),
    902: Ending("the dock's type is not valid; check its dock_plugins"),
    903: Ending("it can't reach the staging pose in front of the dock"),
    904: Ending("it does not detect the dock; is the detector running?", is_midway=True),
    905: Ending("it can't steer the robot on to the dock or off it", is_midway=True),
    906: Ending("the battery does not charge on the dock", is_midway=True),
}
_UNKNOWN_ERROR = Ending("see its log", is_midway=True)


class Nav2Dock:
    is_docked: bool | None = None

    def __init__(
        self,
        node: MissionNode,
        name_of: Callable[[str], str],
        dock_id: str,
        is_charging: Callable[[], bool | None],
    ) -> None:
        """`name_of` gives the full name of one of the robot's actions."""
        self._docking = self._call = ActionCall(node, DockRobot, name_of("dock_robot"))
        self._undocking = ActionCall(node, UndockRobot, name_of("undock_robot"))
        self._dock_id, self._is_charging = dock_id, is_charging

    def missing(self) -> list[str]:
        return self._docking.missing() + self._undocking.missing()

    def start(self, *, docks: bool) -> None:
        self._call = self._docking if docks else self._undocking
        self._call.send(DockRobot.Goal(dock_id=self._dock_id) if docks else UndockRobot.Goal())

    def cancel(self) -> None:
        self._call.cancel()

    def poll(self) -> Ending | None:
        answer = self._call.poll()
        return None if answer is None else self._ending_of(answer)

    def _ending_of(self, answer: Answer) -> Ending:
        """The result's `success` is no guide, since it is true by default, even in an abort."""
        status, result = answer
        if result is None:
            return Ending("Nav2's docking server rejects goals; is it active?")
        if status == GoalStatus.STATUS_SUCCEEDED:
            return Ending()
        if status == GoalStatus.STATUS_CANCELED:
            return Ending("the move was cancelled", is_midway=True)
        if self._call is self._undocking and not result.error_code and result.success:
            # The server finds the robot not docked, and has not moved it. It says that too of a
            # robot that is a few centimetres short of the dock's pose, or booted there, unless
            # it sees a current above its threshold. A full battery takes next to none.
            if not self._is_charging():
                return Ending()
            return Ending(
                "Nav2 finds it not docked, but its battery is on power; in the dock plugin, "
                "set use_battery_status, and a charging_threshold of -0.1 for a full battery"
            )
        why, is_midway = _ERRORS.get(result.error_code, _UNKNOWN_ERROR)
        why = result.error_msg[:100] or why
        return Ending(f"Nav2's docking server gave error {result.error_code}: {why}", is_midway)
