"""The world in a Gazebo Harmonic that runs by itself and is heard through ros_gz_bridge."""

import math
from functools import partial

from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry

from fieldcharge.mission.charger.driving.steering import REACTION_S
from fieldcharge.ros import conversion, topics
from fieldcharge.ros.rehearsal.worlds.gazebo import GazeboRobot, GazeboWorld


class BridgedWorld(GazeboWorld):
    """It takes the time from odometry, as /clock comes at every step of physics."""

    speed = 1.0
    """Of no effect: the world's file sets the pace."""
    period_s = 0.02

    def start(self) -> None:
        super().start()
        self._brakes = {}
        for name, robot in self.robots.items():
            on_odometry = partial(self._on_odometry, robot)
            self.node.listen(Odometry, f"{name}/{topics.ODOM}", on_odometry, topics.best_effort(50))
            topic = f"{name}/{topics.CMD_VEL}"
            self._brakes[name] = self.node.offer(TwistStamped, topic, topics.RECENT)

    def advance(self, allowed_s: float) -> float:
        return self.now_s

    def announce(self) -> None:
        # DiffDrive keeps to its last command for ever, and a dying node may yet send one.
        for name, robot in self.robots.items():
            if robot.deaf_until_s == math.inf or robot.is_stopped:
                self._brakes[name].publish(TwistStamped())

    def commanded(self, robot: GazeboRobot, stamp_s: float) -> None:
        if any(robot.wanted) and self.now_s - stamp_s > REACTION_S:
            text = "the chargers can't keep up with Gazebo and steer late; give a lower speed"
            self.node.notices.warn_once("late", "", text)

    def _on_odometry(self, robot: GazeboRobot, message: Odometry) -> None:
        at_s = conversion.from_stamp(message.header.stamp)
        self.now_s = max(self.now_s, at_s)
        self.see(robot, at_s, conversion.from_pose(message.pose.pose))
