"""The drive for rehearsals: an ideal robot inside the charger node."""

import math
import posixpath
from collections.abc import Callable
from contextlib import suppress

from fieldcharge_ros import msg
from rclpy.exceptions import InvalidTopicNameException
from std_msgs.msg import Bool, Float64

from fieldcharge.files.faults import load_faults
from fieldcharge.mission.charger.memory import ChargerMemory
from fieldcharge.mission.charger.robot import Reading
from fieldcharge.model.scenario import Charger
from fieldcharge.ros import conversion, topics
from fieldcharge.ros.lineup import SIMULATED
from fieldcharge.ros.nodes.base import MissionNode
from fieldcharge.ros.nodes.parameters import declared
from fieldcharge.ros.settings import RobotSettings, SimulatedSettings
from fieldcharge.sim.faults import Faults
from fieldcharge.sim.field import radiation_of
from fieldcharge.sim.fleet import body_of
from fieldcharge.sim.robot import SimulatedRobot


class SimulatedDrive(SimulatedRobot):
    """Tells the field simulator where it really is and what it really radiates."""

    period_s = MissionNode.period_s

    def __init__(self, node: MissionNode, charger: Charger, memory: ChargerMemory | None) -> None:
        # The robot is part of the world, so it reads the faults. The charger's logic does not.
        path = declared(node, SimulatedSettings).faults
        faults = load_faults(path, node.own_scenario) if path else Faults()
        body = body_of(charger, node.scenario, faults.chargers.get(charger.id))
        if memory:
            # The robot ended with its node, and only the journal says how it was left.
            body.position = memory.position
            body.held_j = memory.energy_j * (body.hardware.capacity_j / charger.capacity_j)
            body.is_docked = body.is_at_base
        super().__init__(charger, math.inf, body)
        self.gauge = faults.robot_gauge
        self._has_beam = radiation_of(node.own_scenario, faults).beam_deg is not None
        self._truth = (
            node.offer(msg.AimedEmission, topics.AIMED_EMISSION, topics.BACKLOG)
            if self._has_beam
            else node.offer(msg.Emission, topics.EMISSION, topics.BACKLOG)
        )
        self._told_s = 0.0
        self._round_id = memory.progress.mission_id if memory else ""
        node.listen(msg.Mission, topics.MISSION, self._on_mission, topics.LATEST_OF_EACH)
        if path:
            node.listen(Bool, f"{SIMULATED}/{topics.DOCK_FAILS}", self._on_dock, topics.LATEST)
            node.listen(Bool, f"{SIMULATED}/{topics.EMERGENCY_STOP}", self._on_stop, topics.LATEST)
            node.listen(
                Float64, f"{SIMULATED}/{topics.GAUGE_STICKS}", self._on_gauge, topics.LATEST
            )

    def missing(self, now_s: float) -> list[str]:
        return []

    def halt(self, now_s: float) -> None:
        """It moves only when it is sensed."""

    def revise(self, charger: Charger) -> None:
        self.charger = charger
        self.body.move_dock(charger.base)

    def place(self, now_s: float) -> str:
        return ""

    def on_corner(self) -> None:
        self._emissions.setdefault(self.beam, 0.0)

    def after_tick(self, now_s: float) -> None:
        """Send each place where it has radiated or turned, and last the place where it is."""
        emissions = self.take_emissions()
        if now_s > self._told_s or emissions:
            emissions[self.beam] = emissions.pop(self.beam, 0.0)
        header, self._told_s = conversion.to_header(now_s), now_s
        for (point, heading_deg), radiated_j in emissions.items():
            position = conversion.to_point(point)
            message = msg.Emission(header=header, position=position, radiated_j=radiated_j)
            if self._has_beam:
                message = msg.AimedEmission(emission=message, heading_deg=float(heading_deg))
            self._truth.publish(message)

    def close(self, now_s: float, spin: Callable[[], None]) -> None:
        """The robot ends with the node."""

    def _on_dock(self, fails: Bool) -> None:
        self.body.dock_has_power = not fails.data

    def _on_gauge(self, reads: Float64) -> None:
        self.body.gauge_stuck_at = None if math.isnan(reads.data) else reads.data

    def _on_stop(self, is_pressed: Bool) -> None:
        self.stopped_by = "its emergency stop" if is_pressed.data else ""

    def _on_mission(self, message: msg.Mission) -> None:
        if not message.finished and message.mission_id > self._round_id:
            if self._round_id:
                self.body.begin_round()
            self._round_id = message.mission_id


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
