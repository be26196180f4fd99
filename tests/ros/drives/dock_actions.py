"""Stand-ins for the docking actions of Nav2 and the Create 3. They need `twins.provide` first.

What `Nav2Docking` shares with opennav_docking in Nav2 1.3.13:

- A failure is an abort with an error code, `success` false and no `error_msg`.
- After error 906 the robot is left standing on its dock.
- Asked to undock a robot that it finds not docked, it aborts with `success` true and code 0.
- It reaches its staging pose through a NavigateToPose goal of its own.
- It stops as soon as current flows, short of the dock's pose. From then on only a current above
  its `charging_threshold` tells it that the robot is docked, and a full battery takes less.
- Asked to dock a robot that it finds docked, it succeeds at once.
- Error 906 comes after four contacts, which take 55 s. Error 904 leaves the robot off the dock.
"""

from functools import partial

from nav2_msgs.action import DockRobot, NavigateToPose, UndockRobot
from rclpy.action import ActionClient, ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup

from fieldcharge.ros import conversion, topics
from ros.drives.docks import MOVE_S, StandInDock

DOCK_NOT_IN_DB, FAILED_TO_CHARGE = 901, 906
FOUR_CONTACTS_S = 55.0


class _Actions(StandInDock):
    def __init__(self, robot, kinds, **state):
        super().__init__(robot, **state)
        self.goal, self.cancels = None, 0
        for docks, (name, kind) in zip((True, False), kinds.items(), strict=True):
            ActionServer(
                robot.stack.node,
                kind,
                f"{robot.name}/{name}",
                partial(self._execute, kind.Result, docks),
                callback_group=ReentrantCallbackGroup(),
                goal_callback=partial(self.on_request, docks),
                cancel_callback=self._on_cancel,
            )

    def on_request(self, docks, request):
        return GoalResponse.ACCEPT

    def is_cancelled(self):
        return self.goal.is_cancel_requested

    def _on_cancel(self, _):
        self.cancels += 1
        return CancelResponse.ACCEPT

    async def _execute(self, result_kind, docks, goal):
        self.goal, result = goal, result_kind()
        has_succeeded = await self.serve(docks, result)
        (goal.succeed if has_succeeded else goal.canceled if self.is_cancelled() else goal.abort)()
        return result


class Nav2Docking(_Actions):
    def __init__(self, robot, **state):
        super().__init__(robot, {"dock_robot": DockRobot, "undock_robot": UndockRobot}, **state)
        self.charging_threshold, self.staging = -0.1, None
        self._navigator = ActionClient(
            robot.stack.node,
            NavigateToPose,
            f"{robot.name}/navigate_to_pose",
            callback_group=ReentrantCallbackGroup(),
        )

    async def serve(self, docks, result):
        current = self.robot.battery.get("current", 1.0)
        if docks == (self.is_docked and current > self.charging_threshold):
            return docks
        if docks and self.staging:
            request = NavigateToPose.Goal()
            request.pose.header.frame_id = "map"
            request.pose.pose = conversion.to_pose(self.staging, 0.0)
            await (await self._navigator.send_goal_async(request)).get_result_async()
        is_dead = docks and self.failures[:1] == [FAILED_TO_CHARGE]
        failure = await self.go(docks, FOUR_CONTACTS_S if is_dead else MOVE_S)
        if docks and self.goal.request.dock_id != "shed":
            failure = DOCK_NOT_IN_DB
        if failure == FAILED_TO_CHARGE:
            self.place(docked=True)
        result.success, result.error_code = not failure, failure if type(failure) is int else 0
        return not failure


class Create3Docking(_Actions):
    """It rejects a goal that would change nothing."""

    def __init__(self, robot, **state):
        from irobot_create_msgs.action import Dock, Undock
        from irobot_create_msgs.msg import DockStatus

        super().__init__(robot, {"dock": Dock, "undock": Undock}, **state)
        topic = f"{robot.name}/dock_status"
        self._status = robot.stack.node.create_publisher(DockStatus, topic, topics.best_effort())

    def on_request(self, docks, request):
        return GoalResponse.REJECT if docks == self.is_docked else GoalResponse.ACCEPT

    def publish(self):
        self._status.publish(self._status.msg_type(is_docked=self.is_docked))

    async def serve(self, docks, result):
        failure = await self.go(docks)
        result.is_docked = self.is_docked
        return not failure
