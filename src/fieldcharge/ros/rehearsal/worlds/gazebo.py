"""What a world in either Gazebo does: it is the robots' hardware, and charges from poses."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from geometry_msgs.msg import TwistStamped
from std_srvs.srv import SetBool

from fieldcharge.mission.charger.driving.pose import Pose
from fieldcharge.mission.charger.driving.steering import Velocity
from fieldcharge.model.errors import InputError
from fieldcharge.model.scenario import Charger
from fieldcharge.ros import conversion, topics
from fieldcharge.ros.rehearsal.worlds.instruments import Instruments
from fieldcharge.ros.rehearsal.worlds.world import Context
from fieldcharge.sim.gazebo.layout import layout_of
from fieldcharge.sim.gazebo.tracks import TrackWriter
from fieldcharge.sim.physics.robot_body import RobotBody

_LINGER_WALL_S = 1.0


@dataclass
class GazeboRobot:
    charger: Charger
    body: RobotBody
    is_stopped: bool = False
    """Whether its emergency stop is pressed, which cuts the wheels and the transmitter."""
    transmitting: bool = False
    """How its transmitter is switched."""
    connected: bool = False
    """Whether its node has found the transmitter. Until then the node counts as starting."""
    seen_s: float = math.inf
    """When Gazebo last gave its pose."""
    wanted: Velocity = field(default_factory=Velocity)
    asked_s: float | None = None
    """The stamp of its node's latest command; None while nothing commands it."""
    deaf_until_s: float = -math.inf
    """Commands up to this time are the last words of a node that a fault has killed."""

    @property
    def is_held(self) -> bool:
        """Whether its wheels stand still, whatever its node commands."""
        return self.is_stopped or self.body.is_docked or self.body.held_j <= 0

    def halt(self) -> None:
        self.wanted, self.asked_s = Velocity(), None


class GazeboWorld:
    """A subclass keeps `now_s`, and passes on Gazebo's poses to `see`."""

    def __init__(self, context: Context) -> None:
        self.node, self._context = context.node, context
        self.layout = layout_of(self.node.scenario)
        bodies = context.simulator.fleet.bodies
        self.robots = {c.id: GazeboRobot(c, bodies[c.id]) for c in self.node.scenario.chargers}
        self._instruments: dict[str, Instruments] = {}
        self.now_s = 0.0
        tracks = context.settings.tracks
        self._tracks = TrackWriter(Path(tracks).expanduser()) if tracks else None

    def start(self) -> None:
        for name, robot in self.robots.items():
            switch, on_command = partial(self._switch, robot), partial(self._on_command, robot)
            self.node.create_service(SetBool, f"{name}/{topics.TRANSMITTER}", switch)
            self.node.listen(TwistStamped, f"{name}/{topics.CMD_VEL}", on_command, topics.RECENT)
            self.node.create_service(SetBool, f"{name}/{topics.DOCK}", partial(self._dock, robot))
            self._instruments[name] = Instruments(self.node, name, robot.body, self._context.gauge)

    def add_charger(self, name: str) -> None:
        raise InputError(f"Gazebo can't add {name} while it runs; rehearse that with --backend ros")

    def see(self, robot: GazeboRobot, at_s: float, pose: Pose) -> None:
        """Take a pose in Gazebo's frame, and radiate from it for the time since the last one."""
        x, y = self.layout.to_field(pose.point)
        simulator, seconds = self._context.simulator, max(0.0, at_s - robot.seen_s)
        name, is_radiating = robot.charger.id, robot.transmitting and not robot.is_stopped
        if radiated_j := simulator.fleet.see(name, at_s, (x, y), seconds * is_radiating):
            heading_deg = math.degrees(pose.heading_rad) + robot.charger.antenna_deg
            simulator.field.radiate((x, y), radiated_j, heading_deg)
        robot.seen_s, robot.is_stopped = at_s, simulator.afflicts("emergency_stop", name)
        if robot.is_held:
            robot.wanted = Velocity()
        is_loaded = is_radiating or any(robot.wanted)
        self._instruments[name].publish(at_s, is_loaded=is_loaded, is_stopped=robot.is_stopped)
        if self._tracks:
            place = Pose(x, y, pose.heading_rad)
            self._tracks.add(at_s, name, place, transmitting=is_radiating)

    def set_down(self, charger: str, *, down: bool) -> None:
        robot = self.robots[charger]
        robot.halt()
        robot.transmitting = robot.connected = False
        robot.deaf_until_s = math.inf if down else self.now_s

    def commanded(self, robot: GazeboRobot, stamp_s: float) -> None:
        """Act on the command that a robot has just been given."""
        raise NotImplementedError

    def close(self, spin: Callable[[], None]) -> None:
        # The chargers end as we do, and each wants to hear that its transmitter is off.
        end_s = time.monotonic() + _LINGER_WALL_S
        while time.monotonic() < end_s:
            spin()
        if self._tracks:
            self._tracks.close()

    def _switch(
        self, robot: GazeboRobot, request: SetBool.Request, response: SetBool.Response
    ) -> SetBool.Response:
        robot.connected = robot.deaf_until_s < math.inf
        robot.transmitting = request.data and robot.connected
        response.success = robot.transmitting == request.data
        return response

    def _dock(
        self, robot: GazeboRobot, request: SetBool.Request, response: SetBool.Response
    ) -> SetBool.Response:
        """The dock is the base itself, so docking and undocking take no time and no driving."""
        body = robot.body
        if not robot.is_stopped:
            body.is_docked = request.data and body.is_at_base
        response.success = body.is_docked == request.data
        if not response.success:
            stopped, away = "its emergency stop is pressed", "it is not in front of its dock"
            response.message = stopped if robot.is_stopped else away
        return response

    def _on_command(self, robot: GazeboRobot, message: TwistStamped) -> None:
        stamp_s = conversion.from_stamp(message.header.stamp)
        wanted = Velocity(message.twist.linear.x, message.twist.angular.z)
        if stamp_s > robot.deaf_until_s + 1e-3 and all(map(math.isfinite, wanted)):
            # The wheels go at the robot's true speed, if they go at all.
            share = robot.body.hardware.speed_mps / robot.charger.speed_mps * (not robot.is_held)
            robot.wanted, robot.asked_s = Velocity(*(share * part for part in wanted)), stamp_s
            if robot.connected:
                self._context.hear(robot.charger.id, stamp_s)
            self.commanded(robot, stamp_s)
