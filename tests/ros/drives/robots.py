"""Stand-in robots on real DDS, and a clock that keeps in step with their charger nodes."""

import math

import pytest

msg = pytest.importorskip("fieldcharge_ros.msg")
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import BatteryState
from std_srvs.srv import SetBool

from fieldcharge.mission.charger.driving.pose import Pose
from fieldcharge.mission.messages import Order, RouteMessage, Slot
from fieldcharge.ros import conversion, topics

STEP_S = 0.25


class Robot:
    """A base that keeps its last velocity, with odometry from zero and a transmitter.

    Like many a real one, it has no watchdog, and publishes best-effort.
    """

    def __init__(self, stack, name="c1", at=(0, 0, 0), twist=Twist):
        self.stack, self.name = stack, name
        self.pose = self.odom_frame = Pose(*at)
        self.velocity, self.commands = (0.0, 0.0), []
        self.transmitting, self.switches, self.refuses = False, [], None
        self.radiated, self.radiated_moving = [], False
        self.percentage, self.has_odometry = None, True
        self.dock, self.battery = None, {}
        """A stand-in dock, and any further fields of its BatteryState."""
        self.error = Pose()
        """What is wrongly added to its odometry."""
        self.reports = stack.collect(msg.ChargerReport, f"{name}/report")
        node = stack.node
        self._odometry = node.create_publisher(Odometry, f"{name}/odom", topics.best_effort())
        self._battery = node.create_publisher(
            BatteryState, f"{name}/battery_state", topics.best_effort()
        )
        self._routes, self._revision = None, 0
        node.create_service(SetBool, f"{name}/transmitter", self._switch)
        if twist:
            node.create_subscription(twist, f"{name}/cmd_vel", self._on_cmd_vel, 10)

    @property
    def report(self):
        return conversion.from_charger_report(self.reports[-1])

    def start(self, drive, **parameters):
        """Start its charger node, which then reports on every tick."""
        self.reports.clear()
        own = {"drive": drive, "use_sim_time": True, "report_period_s": 0.01}
        self.node = self.stack.start("charger", self.name, **own, **parameters)
        return self.node

    def send_route(self, now_s, path, dwells_s, order):
        self._routes = self._routes or self.stack.node.create_publisher(
            msg.Route, f"{self.name}/route", topics.LATEST
        )
        self._revision += 1
        slots = tuple(Slot(10 * self._revision + i, i, float(s)) for i, s in dwells_s.items())
        route = RouteMessage(
            mission_id="m",
            revision=self._revision,
            order=order,
            stamp_s=now_s,
            time_left_s=3000,
            waypoints=tuple(path),
            slots=slots,
        )
        self._routes.publish(conversion.to_route(route))
        return self._revision

    def move(self, seconds):
        forward_mps, turn_radps = self.velocity
        half = Pose(heading_rad=turn_radps * seconds / 2)
        self.pose = self.pose.of(half).of(Pose(forward_mps * seconds)).of(half)
        if self.dock:
            self.dock.move(seconds)
        if self.transmitting:
            self.radiated.append(self.pose.point)
            self.radiated_moving |= any(self.velocity)

    def radiated_s(self, point, within_m=0.25):
        return STEP_S * sum(math.dist(point, at) <= within_m for at in self.radiated)

    def publish(self, now_s):
        if self.has_odometry:
            pose = self.error.of(self.odom_frame.inverse().of(self.pose))
            odometry = Odometry(header=conversion.to_header(now_s, "odom"))
            odometry.pose.pose = conversion.to_pose(pose.point, pose.heading_rad)
            twist = odometry.twist.twist
            twist.linear.x, twist.angular.z = self.velocity
            self._odometry.publish(odometry)
        if self.percentage is not None:
            self._battery.publish(BatteryState(percentage=self.percentage, **self.battery))
        if self.dock:
            self.dock.publish()

    def _on_cmd_vel(self, message):
        twist = getattr(message, "twist", message)
        self.velocity = (twist.linear.x, twist.angular.z)
        self.commands.append(message)

    def _switch(self, request, response):
        self.switches.append(request.data)
        if request.data is self.refuses:
            response.message = "the relay is jammed"
        else:
            self.transmitting, response.success = request.data, True
        return response


class Lockstep:
    """Time takes a step only once every charger has reported on the last one."""

    def __init__(self, stack, *robots):
        self.stack, self.robots, self.now_s = stack, robots, 1.0
        self._clock = stack.node.create_publisher(Clock, "/clock", 1)

    def hold(self):
        for robot in self.robots:
            robot.publish(self.now_s)
        self._clock.publish(Clock(clock=conversion.to_stamp(self.now_s)))

    def tick(self):
        """Take a step without waiting, for a node that does not report yet."""
        self.now_s += STEP_S
        for robot in self.robots:
            robot.move(STEP_S)
        self.hold()

    def until_ready(self):
        def ready():
            return all(robot.reports and not robot.report.trouble for robot in self.robots)

        self.stack.until(ready, each=self.tick)

    def until(self, condition, within_s=300):
        end_s = self.now_s + within_s
        while not condition():
            assert self.now_s < end_s, [(r.pose, r.report, r.node.said()) for r in self.robots]
            self.tick()
            self.stack.until(self._caught_up, each=self._repeat())
            # A velocity is sent before its report, but the executor may hand it over after.
            self.stack.take_what_has_come()

    def run(self, seconds):
        end_s = self.now_s + seconds
        self.until(lambda: self.now_s >= end_s, seconds + 1)

    def send(self, robot, path, dwells_s, order=Order.RUN):
        """Give a route, with dwells by the index of their waypoint, and wait until it is held."""
        revision = robot.send_route(self.now_s, path, dwells_s, order)
        self.stack.until(lambda: robot.report.revision == revision)

    def _caught_up(self):
        return all(robot.report.stamp_s >= self.now_s for robot in self.robots)

    def _repeat(self):
        """The clock is best-effort, so it is sent again if the answer is slow to come."""
        calls = iter(range(10**9))
        return lambda: next(calls) and self.hold()
