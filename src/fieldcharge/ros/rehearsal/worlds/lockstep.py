"""The world in either Gazebo, and our bridge from it to `cmd_vel`, `odom` and `/clock`.

Gazebo takes a stride only when every charger has answered the last one. So a busy computer
slows simulated time, and never makes steering late.
"""

import os
import time
from collections.abc import Callable

from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock

from fieldcharge.ros import conversion, topics
from fieldcharge.ros.rehearsal.worlds.gazebo import GazeboRobot, GazeboWorld
from fieldcharge.ros.rehearsal.worlds.world import Context
from fieldcharge.sim.gazebo.choice import find_gazebo
from fieldcharge.sim.gazebo.lockstep import LockstepServer
from fieldcharge.sim.gazebo.world import lockstep_world
from fieldcharge.sim.start import EPOCH_S

_STRIDE_S = 0.11
"""Just over a charger's period, so that each stride has an answer whatever the rounding."""
_RESTING_STRIDE_S = 0.4
"""While no robot moves. Odometry that is two of these old is not yet stale."""
_AT_REST = 0.005
_FLAT_OUT = 1000.0
_REPEAT_WALL_S, _PATIENCE_WALL_S = 0.2, 20.0


class LockstepWorld(GazeboWorld):
    period_s = 0.02

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.speed = context.settings.speed or _FLAT_OUT
        self._allowed_s = self._stepped_wall_s = self._repeat_wall_s = 0.0
        self._closing, self._epoch_s = False, context.start_s - EPOCH_S
        self._resting = False
        """If so, Gazebo takes the next stride while the chargers think, on another core. The first
        robot to set off then does so one stride late, however busy the computer is."""
        self._odometry = Odometry(child_frame_id="base_link")
        self._odometry.header.frame_id = "odom"

    def start(self) -> None:
        super().start()
        self._clock = self.node.offer(Clock, "/clock", topics.best_effort(1))
        self._outlets = [
            self.node.offer(Odometry, f"{name}/{topics.ODOM}", topics.RECENT)
            for name in self.robots
        ]
        gazebo = find_gazebo(os.environ, self._context.settings.gazebo)
        world = lockstep_world(self.node.scenario, gazebo.kind, gazebo.plugin())
        self._server = LockstepServer(gazebo, world)
        self.now_s = self._epoch_s + self._server.now_s

    def advance(self, allowed_s: float) -> float:
        server, robots = self._server, self.robots.values()
        self._allowed_s = min(self._allowed_s + allowed_s, 2 * _RESTING_STRIDE_S)
        if time.monotonic() > self._stepped_wall_s + _PATIENCE_WALL_S:
            for robot in self._awaited():
                self.node.notices.warn(f"{robot.charger.id} has stopped answering; braking it")
                robot.halt()
        stride_s = _RESTING_STRIDE_S if self._resting else _STRIDE_S
        if self._allowed_s >= stride_s and not self._awaited():
            wanted = [robot.wanted for robot in robots]
            if not self._resting:
                server.begin(round(stride_s / self.layout.step_s), wanted)
            server.finish()
            velocities = wanted + [state.velocity for state in server.robots]
            self._resting = all(abs(part) < _AT_REST for each in velocities for part in each)
            if self._resting:
                server.begin(round(_RESTING_STRIDE_S / self.layout.step_s), wanted)
            self._allowed_s -= stride_s
            self.now_s, self._stepped_wall_s = self._epoch_s + server.now_s, time.monotonic()
            self._repeat_wall_s = 0.0
            for robot, state in zip(robots, server.robots, strict=True):
                self.see(robot, self.now_s, state.pose)
        return self.now_s

    def announce(self) -> None:
        # It is repeated while the world waits, as /clock is best effort.
        if time.monotonic() < self._repeat_wall_s:
            return
        self._repeat_wall_s = time.monotonic() + _REPEAT_WALL_S
        message = self._odometry
        message.header.stamp = stamp = conversion.to_stamp(self.now_s)
        for outlet, (pose, velocity, _) in zip(self._outlets, self._server.robots, strict=True):
            message.pose.pose = conversion.to_pose(pose.point, pose.heading_rad)
            message.twist.twist.linear.x, message.twist.twist.angular.z = velocity
            outlet.publish(message)
        # Last, so that a charger that is woken by it has its pose.
        self._clock.publish(Clock(clock=stamp))

    def commanded(self, robot: GazeboRobot, stamp_s: float) -> None:
        if not (self._closing or self._awaited()):
            self.node.tick(self.node.now_s())

    def close(self, spin: Callable[[], None]) -> None:
        self._closing = True
        self._server.close()
        super().close(spin)

    def _awaited(self) -> list[GazeboRobot]:
        robots, due_s = self.robots.values(), self.now_s - _STRIDE_S / 2
        return [robot for robot in robots if robot.asked_s is not None and robot.asked_s < due_s]
