"""A stand-in dock, 0.5 m west of a robot's base at the origin, and a service that uses it."""

import pytest

pytest.importorskip("fieldcharge_ros.msg")
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future
from std_srvs.srv import SetBool

from fieldcharge.mission.charger.driving.pose import Pose

ON_DOCK, MOVE_S = Pose(-0.5, 0, 0), 2.0


class StandInDock:
    """Moves its robot in `MOVE_S`, and notes whether anything else moves it meanwhile."""

    def __init__(self, robot, *, is_docked=True):
        self.robot, self.is_docked, self.is_stuck = robot, is_docked, False
        self.asked, self.failures, self.was_driven_against = [], [], False
        """Each move that was asked for, and how the next dockings are to fail."""
        self._over, self._left_s = None, 0.0
        robot.pose = ON_DOCK if is_docked else robot.pose
        robot.dock = self

    def move(self, seconds):
        self.was_driven_against |= self.is_docked and any(self.robot.velocity)
        self._left_s -= seconds * (not self.is_stuck)
        if self._over and (self._left_s <= 0 or self.is_cancelled()):
            over, self._over = self._over, None
            over.set_result(None)

    @property
    def is_moving(self):
        return self._over is not None

    def publish(self):
        pass

    def is_cancelled(self):
        return False

    async def go(self, docks, seconds=MOVE_S):
        """Return the failure, if there is one."""
        self.asked.append(docks)
        self._over, self._left_s = Future(executor=self.robot.stack.executor), seconds
        await self._over
        if self.is_cancelled():
            return "cancelled"
        if docks and self.failures:
            return self.failures.pop(0)
        self.place(docked=docks)
        return None

    def place(self, *, docked):
        self.is_docked, self.robot.pose = docked, ON_DOCK if docked else Pose()


class DockService(StandInDock):
    def __init__(self, robot, **state):
        super().__init__(robot, **state)
        robot.stack.node.create_service(
            SetBool, f"{robot.name}/dock", self._serve, callback_group=ReentrantCallbackGroup()
        )

    async def _serve(self, request, response):
        failure = await self.go(request.data)
        response.success, response.message = not failure, failure or ""
        return response
