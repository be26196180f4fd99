"""What every real robot has, however it is driven: odometry, battery, transmitter and dock."""

import math
import posixpath
import re
import time
from collections.abc import Callable

from std_srvs.srv import Trigger

from fieldcharge.mission.charger.driving.locator import Locator
from fieldcharge.mission.charger.driving.pose import Pose
from fieldcharge.mission.charger.geofence import Geofence
from fieldcharge.mission.charger.machine import LEASE_S
from fieldcharge.mission.charger.memory import ChargerMemory
from fieldcharge.mission.charger.robot import Command, Dock, Goal, Motion, Reading
from fieldcharge.mission.parking import OFF_ITS_PLACE_M
from fieldcharge.model.errors import InputError
from fieldcharge.model.scenario import Charger
from fieldcharge.ros import topics
from fieldcharge.ros.drives.docks.moves import DockMoves
from fieldcharge.ros.drives.docks.server import DockServer
from fieldcharge.ros.drives.docks.service import ServiceDock
from fieldcharge.ros.drives.gauge import Gauge
from fieldcharge.ros.drives.place import believed_place, frame_of
from fieldcharge.ros.drives.poses import PoseSources
from fieldcharge.ros.drives.stop_inputs import StopInputs
from fieldcharge.ros.drives.transmitter import Transmitter
from fieldcharge.ros.nodes.base import MissionNode
from fieldcharge.ros.nodes.parameters import declared
from fieldcharge.ros.settings import RobotSettings

_LEAST_TOLERANCE_M = 0.1
_CLOSING_WALL_S = 4.0
"""Less than the five seconds after which `ros2 launch` loses patience."""


class RobotDrive:
    """A `Robot`. A subclass moves the wheels, in `steer`, and keeps `motion` and `trouble`."""

    is_simulated = False
    next_event_s = math.inf
    period_s = 0.1
    halt_s = parking_s = 0.0
    under_nav2 = False

    def __init__(self, node: MissionNode, charger: Charger, memory: ChargerMemory | None) -> None:
        self.node, self.charger = node, charger
        self.motion, self.trouble = Motion.STILL, ""
        self.unable, self.hindered = "", False
        self.tolerance_m = max(node.scenario.stop_tolerance_m, _LEAST_TOLERANCE_M)
        self.settings = settings = declared(node, RobotSettings)
        self.locator = Locator(
            frame_of(node.scenario, charger, settings),
            node.notices,
            speed_mps=charger.speed_mps,
            timeout_s=settings.odom_timeout_s,
            error_m=settings.pose_error_m,
        )
        self.poses = PoseSources(
            node, settings, self.locator, self.robots_name, under_nav2=self.under_nav2
        )
        self.geofence = Geofence(node.scenario, charger)
        self._energy_j = memory.energy_j if memory else charger.energy_j
        self._announced: Pose | None = None
        node.create_service(Trigger, topics.CONFIRM_POSE, self._confirm)
        self._transmitter = Transmitter(node, self.robots_name(settings.transmitter_service))
        was_out = memory and memory.progress.spare_s is None and not memory.is_free
        self._last_seen = memory.position if memory and memory.progress.route and was_out else None
        self._ready = False
        self._checked_s = -math.inf
        has_gauge = settings.battery_topic != "none"
        battery_topic = self.robots_name(settings.battery_topic) if has_gauge else None
        self.gauge = Gauge(node, battery_topic, settings.percentage_scale)
        self.dock = DockMoves(self._dock_server(), charger.base, node.notices)
        # A launch argument is always text, even if it is written as a list.
        stops = re.findall(r"""[^\s,\[\]'"]+""", settings.stop_topics)
        self._stops = StopInputs(node, map(self.robots_name, stops))
        self._was_stopped = False

    def robots_name(self, name: str) -> str:
        """Return the full name of one of the robot's own topics, services or actions."""
        namespace = self.settings.robot_namespace
        name = posixpath.join(namespace, name)
        try:
            return str(self.node.resolve_topic_name(name))
        except (RuntimeError, ValueError):
            raise InputError(
                f"{name!r} can't be a ROS name; check robot_namespace and the name itself"
            ) from None

    def steer(self, now_s: float, goal: Goal | None, pose: Pose | None) -> None:
        """Work towards the goal, or stop if there is none. It may be called twice at one time."""
        raise NotImplementedError

    def stop(self, now_s: float) -> bool:
        """Stop the wheels for good. It is called until it returns that they have been told."""
        raise NotImplementedError

    def halt(self, now_s: float) -> None:
        """Stop the wheels at once, until the next command."""
        self.steer(now_s, None, None)
        self.after_tick(now_s)

    def revise(self, charger: Charger) -> None:
        """Go by the node's edited scenario. The frame stays, as the robot's odometry does."""
        scenario, self.charger = self.node.scenario, charger
        self.tolerance_m = max(scenario.stop_tolerance_m, _LEAST_TOLERANCE_M)
        self.geofence, self.dock.base = Geofence(scenario, charger), charger.base
        self.locator.speed_mps = charger.speed_mps

    def missing(self, now_s: float) -> list[str]:
        """Name whatever keeps the robot from setting out."""
        missing = [*self._transmitter.missing(), *self.dock.missing(), *self._stops.missing()]
        missing += self.gauge.missing() + self.poses.missing(now_s)
        if (pose := self.locator.pose(now_s)) and (why := self._objection_to(pose)):
            missing.append(f"{why}: {self.place(now_s)}; check the frame_ parameters")
        return missing

    def place(self, now_s: float) -> str:
        """Say where it believes it is, if anywhere."""
        pose = self.locator.pose(now_s)
        return believed_place(self.node.scenario, self.charger, pose.point) if pose else ""

    def parking_heading_rad(self, goal: Goal | None) -> float | None:
        """Odometry starts afresh when a robot is switched on, so it must park as it started."""
        is_parking = goal and goal.path[-1] == self.charger.base and goal.facing_rad is None
        if not is_parking or self._announced is None:
            return None
        for start in (self.locator.frame.of(Pose()), self._announced):
            if math.dist(start.point, self.charger.base) <= OFF_ITS_PLACE_M:
                return start.heading_rad
        return None

    def sense(self, now_s: float) -> Reading:
        self._transmitter.poll(now_s)
        self.gauge.poll(now_s)
        self.poses.poll(now_s)
        if not self._ready and now_s > self._checked_s + 0.5:
            self._checked_s, self._ready = now_s, not self.missing(now_s)
        pose = self.locator.pose(now_s) if self._ready else None
        if pose and not self.locator.has_set_out:
            self._announce(now_s, pose)
        self.dock.poll(now_s, pose.point if pose else None)
        level = self.gauge.battery.level
        lost = self.locator.doubt(now_s) if self._ready else "not ready to set out"
        return Reading(
            position=pose.point if pose else None,
            heading_rad=pose.heading_rad if pose else 0.0,
            motion=Motion.MOVING if self.poses.rolling else self.motion,
            transmitting=self._transmitter.is_on,
            energy_j=None if level is None else level * self.charger.capacity_j,
            battery_unknown=self.gauge.battery.is_unknown,
            charging=self.gauge.battery.charging,
            unable=self.unable,
            hindered=self.hindered,
            trouble=lost or "; ".join(filter(None, [self._transmitter.trouble, self.trouble])),
            dock=self.dock.state,
            dock_failure=self.dock.failure,
            stopped_by=self._stops.stopped_by,
        )

    def act(self, now_s: float, command: Command) -> None:
        if is_stopped := bool(self._stops.stopped_by):
            command = Command()
            if self._ready and not self._was_stopped and self._transmitter.is_on is not False:
                self._transmitter.shut_off(now_s)
        self._was_stopped = is_stopped
        self.locator.has_set_out |= command != Command()
        self._transmitter.switch(now_s, on=command.transmit)
        self.dock.ask(now_s, docks=command.dock)
        # Without a pose, a drive halts at once instead of braking gently.
        may_move = self._ready and not is_stopped
        self.steer(now_s, command.goal, self.locator.pose(now_s) if may_move else None)

    def after_tick(self, now_s: float) -> None:
        """Send whatever is sent once a tick."""

    def close(self, now_s: float, spin: Callable[[], None]) -> None:
        self._transmitter.shut_off(now_s)
        end_s = time.monotonic() + _CLOSING_WALL_S
        while True:
            self.dock.ask(now_s, docks=None)
            self.dock.poll(now_s, None)
            stopped = self.stop(now_s) and self.dock.state is not Dock.MOVING
            spin()
            self._transmitter.poll(now_s)
            off = self._transmitter.is_on is False or self._transmitter.missing()
            if (stopped and off) or time.monotonic() > end_s:
                break
        if not stopped:
            self.node.notices.warn("the robot did not confirm that it has stopped; check it")
        if self._ready and self._transmitter.is_on is not False:
            self.node.notices.warn("the transmitter did not confirm that it is off; check it")

    def _dock_server(self) -> DockServer | None:
        node, settings = self.node, self.settings
        if settings.dock == "service":
            return ServiceDock(node, self.robots_name(settings.dock_service))
        # These two need packages of messages that other robots lack.
        if settings.dock == "nav2":
            from fieldcharge.ros.drives.docks.nav2 import Nav2Dock

            battery = self.gauge.battery
            return Nav2Dock(node, self.robots_name, settings.dock_id, lambda: battery.charging)
        if settings.dock == "create3":
            from fieldcharge.ros.drives.docks.create3 import Create3Dock

            return Create3Dock(node, self.robots_name)
        return None

    def _objection_to(self, pose: Pose) -> str:
        level, charger = self.gauge.battery.level, self.charger
        if self._last_seen and (
            math.dist(pose.point, self._last_seen)
            > self.settings.pose_error_m + charger.speed_mps * LEASE_S
        ):
            x, y = self._last_seen
            return (
                f"it was last at ({x:.1f}, {y:.1f}), so `fieldcharge confirm` it if it was carried"
            )
        energy_j = self._energy_j if level is None else level * charger.capacity_j
        return self.geofence.objection(pose.point, energy_j)

    def _announce(self, now_s: float, pose: Pose) -> None:
        if self._announced and math.dist(self._announced.point, pose.point) <= OFF_ITS_PLACE_M:
            return
        self._announced = pose
        if math.dist(pose.point, self.charger.base) > OFF_ITS_PLACE_M:
            self.node.notices.warn(self.place(now_s))
            self.node.log(self.node.notices)

    def _confirm(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        now_s, self._last_seen = self.node.now_s(), None
        self.locator.confirm(now_s)
        pose = self.locator.pose(now_s)
        why = self._objection_to(pose) if pose else self.locator.doubt(now_s)
        response.success, response.message = (
            not why,
            "; ".join(filter(None, [self.place(now_s), why])),
        )
        return response
