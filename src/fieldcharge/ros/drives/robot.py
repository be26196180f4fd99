"""What every real robot has, however it is driven: odometry, a battery and a transmitter."""

import math
import posixpath
import time
from collections.abc import Callable

from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState

from fieldcharge.mission.battery import RobotBattery
from fieldcharge.mission.charger.driving.pose import Locator, Pose
from fieldcharge.mission.charger.machine import LEASE_S
from fieldcharge.mission.charger.memory import ChargerMemory
from fieldcharge.mission.charger.robot import Command, Goal, Motion, Reading
from fieldcharge.model.errors import InputError
from fieldcharge.model.scenario import Charger
from fieldcharge.ros import conversion, topics
from fieldcharge.ros.drives.transmitter import Transmitter
from fieldcharge.ros.nodes.base import MissionNode
from fieldcharge.ros.nodes.parameters import declared
from fieldcharge.ros.settings import RobotSettings

_LEAST_TOLERANCE_M = 0.1
_AT_REST_MPS, _AT_REST_RADPS = 0.04, 0.1
_CLOSING_WALL_S = 4.0
"""Less than the five seconds after which `ros2 launch` loses patience."""


class RobotDrive:
    """A `Robot`. A subclass moves the wheels, in `steer`, and keeps `motion` and `trouble`."""

    is_simulated = False
    next_event_s = math.inf
    period_s = 0.1
    halt_s = 0.0

    def __init__(self, node: MissionNode, charger: Charger, memory: ChargerMemory | None) -> None:
        self.node, self.charger = node, charger
        self.motion, self.trouble = Motion.STILL, ""
        self.tolerance_m = max(node.scenario.stop_tolerance_m, _LEAST_TOLERANCE_M)
        self._settings = settings = declared(node, RobotSettings)
        x, y = charger.base if settings.frame_from == "base" else (0, 0)
        heading_rad = math.radians(settings.frame_heading_deg)
        frame = Pose(x + settings.frame_x_m, y + settings.frame_y_m, heading_rad)
        self.locator = Locator(frame, settings.odom_timeout_s)
        self._transmitter = Transmitter(node, self.robots_name(topics.TRANSMITTER))
        was_out = memory and memory.progress.spare_s is None and not memory.is_free
        self._last_seen = memory.position if memory and memory.progress.route and was_out else None
        self._ready = self.rolling = False
        self._checked_s = -math.inf
        self._gauge = RobotBattery(settings.percentage_scale, node.notices)
        self._odometry = node.create_subscription(
            Odometry, self.robots_name(topics.ODOM), self._on_odometry, topics.best_effort(1)
        )
        battery = self.robots_name(topics.BATTERY_STATE)
        node.listen(BatteryState, battery, self._on_battery, topics.best_effort(1))

    def robots_name(self, name: str) -> str:
        """Return the full name of one of the robot's own topics, services or actions."""
        namespace = self._settings.robot_namespace
        name = posixpath.join(namespace, name)
        try:
            return str(self.node.resolve_topic_name(name))
        except (RuntimeError, ValueError):
            raise InputError(
                f"{name!r} can't be a ROS name; check the parameters robot_namespace and pose_topic"
            ) from None

    def steer(self, now_s: float, goal: Goal | None, pose: Pose | None) -> None:
        """Work towards the goal, or stop if there is none. It may be called twice at one time."""
        raise NotImplementedError

    def stop(self, now_s: float) -> bool:
        """Stop the wheels for good. It is called until it returns that they have been told."""
        raise NotImplementedError

    def missing(self, now_s: float) -> list[str]:
        """Name whatever keeps the robot from setting out."""
        missing = self._transmitter.missing()
        if self._gauge.is_unknown:
            missing.append("the battery's driver does not know its charge yet")
        if (pose := self.locator.pose(now_s)) is None:
            missing.append(f"no odometry is heard on {self._odometry.topic_name}")
        elif self._last_seen:
            x, y = self._last_seen
            if math.dist(pose.point, (x, y)) > 2 + self.charger.speed_mps * LEASE_S:
                missing.append(
                    f"odometry puts it at ({pose.x:.1f}, {pose.y:.1f}), but it was last at "
                    f"({x:.1f}, {y:.1f}); if odometry was reset, set the frame_ parameters to "
                    "where it stands, and if it was carried, move its journal away"
                )
        return missing

    def sense(self, now_s: float) -> Reading:
        self._transmitter.poll(now_s)
        if not self._ready and now_s > self._checked_s + 0.5:
            self._checked_s, self._ready = now_s, not self.missing(now_s)
        pose = self.locator.pose(now_s) if self._ready else None
        level = self._gauge.level
        lost = "" if pose else "odometry is stale" if self._ready else "not ready to set out"
        return Reading(
            position=pose.point if pose else None,
            heading_rad=pose.heading_rad if pose else 0.0,
            motion=Motion.MOVING if self.rolling else self.motion,
            transmitting=self._transmitter.is_on,
            energy_j=None if level is None else level * self.charger.capacity_j,
            battery_unknown=self._gauge.is_unknown,
            trouble=lost or "; ".join(filter(None, [self._transmitter.trouble, self.trouble])),
        )

    def act(self, now_s: float, command: Command) -> None:
        self._transmitter.switch(now_s, on=command.transmit)
        self.steer(now_s, command.goal, self.locator.pose(now_s) if self._ready else None)

    def after_tick(self, now_s: float) -> None:
        """Send whatever is sent once a tick."""

    def close(self, now_s: float, spin: Callable[[], None]) -> None:
        self._transmitter.shut_off(now_s)
        end_s = time.monotonic() + _CLOSING_WALL_S
        while True:
            stopped = self.stop(now_s)
            spin()
            self._transmitter.poll(now_s)
            off = self._transmitter.is_on is False or self._transmitter.missing()
            if (stopped and off) or time.monotonic() > end_s:
                break
        if not stopped:
            self.node.notices.warn("the robot did not confirm that it has stopped; check it")
        if self._ready and self._transmitter.is_on is not False:
            self.node.notices.warn("the transmitter did not confirm that it is off; check it")

    def _on_odometry(self, message: Odometry) -> None:
        stamp_s, twist = conversion.from_stamp(message.header.stamp), message.twist.twist
        self.locator.on_odometry(
            self.node.now_s(), stamp_s, conversion.from_pose(message.pose.pose)
        )
        speed_mps = math.hypot(twist.linear.x, twist.linear.y)
        self.rolling = speed_mps > _AT_REST_MPS or abs(twist.angular.z) > _AT_REST_RADPS

    def _on_battery(self, message: BatteryState) -> None:
        self._gauge.take(conversion.from_battery_state(message), present=message.present)
