"""The drive for rehearsals: an ideal robot inside the charger node."""

import dataclasses
import posixpath
from collections.abc import Callable
from contextlib import suppress

from fieldcharge_ros import msg
from rclpy.exceptions import InvalidTopicNameException

from fieldcharge.mission.charger.memory import ChargerMemory
from fieldcharge.mission.charger.robot import Reading
from fieldcharge.model.scenario import Charger
from fieldcharge.ros import conversion, topics
from fieldcharge.ros.nodes.base import MissionNode
from fieldcharge.ros.nodes.parameters import declared
from fieldcharge.ros.settings import RobotSettings
from fieldcharge.sim.robot import SimulatedRobot


class SimulatedDrive(SimulatedRobot):
    """Tells the field simulator where it really is and what it really radiates."""

    period_s = MissionNode.period_s

    def __init__(self, node: MissionNode, charger: Charger, memory: ChargerMemory | None) -> None:
        if memory:
            charger = dataclasses.replace(
                charger, position=memory.position, energy_j=memory.energy_j
            )
        super().__init__(charger, 0.0)
        self._truth = node.offer(msg.Emission, topics.EMISSION, topics.BACKLOG)
        self._told_s = 0.0

    def missing(self, now_s: float) -> list[str]:
        return []

    def place(self, now_s: float) -> str:
        return ""

    def after_tick(self, now_s: float) -> None:
        emissions = self.take_emissions()
        if not emissions and now_s > self._told_s:
            emissions = {self.position: 0.0}
        header, self._told_s = conversion.to_header(now_s), now_s
        for point, radiated_j in emissions.items():
            position = conversion.to_point(point)
            self._truth.publish(
                msg.Emission(header=header, position=position, radiated_j=radiated_j)
            )

    def close(self, now_s: float, spin: Callable[[], None]) -> None:
        """The robot ends with the node."""


class DefaultDrive(SimulatedDrive):
    """The simulated drive where nobody chose one. It stops for good once it sees a real robot."""

    def __init__(self, node: MissionNode, charger: Charger, memory: ChargerMemory | None) -> None:
        super().__init__(node, charger, memory)
        self._node, self._trouble = node, ""
        # The file that failed to give the drive may have had robot_namespace too, mostly as /.
        settings = declared(node, RobotSettings)
        namespaces, odom = (settings.robot_namespace, "", "/"), settings.odom_topic
        self._odometry = [posixpath.join(node.get_namespace(), n, odom) for n in namespaces]

    def missing(self, now_s: float) -> list[str]:
        if not self._trouble and (topic := next(filter(self._is_published, self._odometry), "")):
            self._trouble = (
                f"no drive was chosen, and a real robot publishes {topic}; give drive:=nav2 or "
                "drive:=cmd_vel to move it, or drive:=simulated to leave it standing"
            )
        return [self._trouble] if self._trouble else []

    def sense(self, now_s: float) -> Reading:
        reading = super().sense(now_s)
        if self.missing(now_s):
            return reading._replace(position=None, trouble=self._trouble)
        return reading

    def _is_published(self, topic: str) -> bool:
        # A robot_namespace that is no ROS name has no robot.
        with suppress(InvalidTopicNameException):
            return bool(self._node.count_publishers(topic))
        return False
