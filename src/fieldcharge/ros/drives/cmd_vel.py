"""The drive for a bare differential base, which takes velocities and gives odometry."""

import math
from typing import Any

from fieldcharge_ros import msg
from geometry_msgs.msg import Twist, TwistStamped

from fieldcharge.mission.charger.driving.pilot import Pilot
from fieldcharge.mission.charger.driving.pose import Pose
from fieldcharge.mission.charger.driving.steering import SteeringSettings, Velocity
from fieldcharge.mission.charger.memory import ChargerMemory
from fieldcharge.mission.charger.robot import Goal
from fieldcharge.model.scenario import Charger
from fieldcharge.ros import conversion, topics
from fieldcharge.ros.drives.robot import RobotDrive
from fieldcharge.ros.nodes.base import MissionNode
from fieldcharge.ros.nodes.parameters import declared
from fieldcharge.ros.settings import CmdVelSettings

_TELLING_S = {True: 0.15, False: 1.0}
"""How often the other chargers are told where it is: under way, and parked."""
_STOPPING_S = 1.0
"""Of zeros after a drive, in case some are lost. Any more would fight someone's joystick."""


class CmdVelDrive(RobotDrive):
    def __init__(self, node: MissionNode, charger: Charger, memory: ChargerMemory | None) -> None:
        super().__init__(node, charger, memory)
        self._base = declared(node, CmdVelSettings)
        self._limits = declared(node, SteeringSettings)
        self._followed = {charger.id}
        self._make_pilot()
        self._wheels: Any = None
        self._pose: Pose | None = None
        self._told_s = -math.inf
        self._silent_s: float | None = None
        """When it falls silent. It starts by stopping the base, which a killed node left going."""
        self._traffic = node.offer(msg.Traffic, topics.TRAFFIC, topics.best_effort(1))

    def revise(self, charger: Charger) -> None:
        super().revise(charger)
        self._make_pilot()

    def _make_pilot(self) -> None:
        node, spacing_m = self.node, self.node.scenario.spacing_m
        self._pilot = Pilot(node.ground, spacing_m, self.charger, self._limits, self.tolerance_m)
        self.halt_s, self.parking_s = self._pilot.steering.halt_s, self._pilot.steering.parking_s
        fleet = node.get_namespace().rpartition("/")[0]
        for name in {other.id for other in node.scenario.chargers} - self._followed:
            self._followed.add(name)
            topic = f"{fleet}/{name}/{topics.TRAFFIC}"
            node.listen(msg.Traffic, topic, self._on_traffic, topics.best_effort(1))

    def missing(self, now_s: float) -> list[str]:
        """The publisher is made here, once the base has shown which type it listens for."""
        topic, wanted = self.robots_name(self.settings.cmd_vel_topic), self._base.cmd_vel_type
        listeners = self.node.get_subscriptions_info_by_topic(topic)
        heard = sorted({listener.topic_type.rpartition("/")[2] for listener in listeners})
        usable = [name for name in ("Twist", "TwistStamped") if name in heard]
        usable = [name for name in usable if wanted in (name, "auto")]
        if len(usable) == 1 and self._wheels is None:
            kind = Twist if usable == ["Twist"] else TwistStamped
            self._wheels = self.node.offer(kind, topic, topics.RECENT)
        if self._wheels:
            return super().missing(now_s)
        mismatch = f"{topic} is read as {' and '.join(heard)}, but cmd_vel_type is {wanted}"
        return [*super().missing(now_s), mismatch if heard else f"no base listens on {topic}"]

    def steer(self, now_s: float, goal: Goal | None, pose: Pose | None) -> None:
        self._pilot.pursue(goal, self.parking_heading_rad(goal))
        self._pose, self.motion = pose, self._pilot.motion

    def after_tick(self, now_s: float) -> None:
        pilot = self._pilot
        self._send(now_s, pilot.step(now_s, self._pose))
        self.motion, self.trouble = pilot.motion, pilot.trouble
        self.hindered = pilot.is_giving_way
        if self._pose and now_s >= self._told_s + _TELLING_S[bool(pilot.steering.ahead)]:
            self._told_s = now_s
            self._traffic.publish(
                conversion.to_traffic(self.node.stamp_s(now_s), pilot.traffic(self._pose.point))
            )

    def stop(self, now_s: float) -> bool:
        self._send(now_s, Velocity())
        return True

    def _send(self, now_s: float, velocity: Velocity) -> None:
        if not self._wheels:
            return
        if any(velocity) or (self._silent_s is None and self._wheels.get_subscription_count()):
            self._silent_s = now_s + _STOPPING_S
        # Gazebo's lockstep waits for each command.
        if self._silent_s is None or now_s <= self._silent_s or self.node.is_rehearsal:
            twist = Twist()
            twist.linear.x, twist.angular.z = map(float, velocity)
            header = conversion.to_header(self.node.stamp_s(now_s), self._base.base_frame)
            stamped = self._wheels.msg_type is TwistStamped
            self._wheels.publish(TwistStamped(header=header, twist=twist) if stamped else twist)

    def _on_traffic(self, message: msg.Traffic) -> None:
        if any(charger.id == message.charger for charger in self.node.scenario.chargers):
            self._pilot.neighbours.hear(self.node.now_s(), conversion.from_traffic(message))
