"""The real charger node, driving stand-in bases over DDS."""

import math

import pytest

pytest.importorskip("fieldcharge_ros.msg")
from geometry_msgs.msg import TwistStamped

from fieldcharge.mission.messages import State
from ros.drives.robots import Lockstep, Robot
from small_fields import charger, field


def test_a_route_is_driven_in_the_field_frame_from_odometry_that_starts_at_zero(stack):
    base, stops = (5, -3), [(8, -3), (8, -6)]
    stack.use(field(chargers=[charger(base=base)]))
    robot = Robot(stack, at=(*base, math.radians(120)))
    robot.start("cmd_vel", frame_heading_deg=120)
    time = Lockstep(stack, robot)
    time.until_ready()
    time.send(robot, [base, *stops, base], {1: 5, 2: 8})
    time.until(lambda: robot.report.state is State.HOME)

    assert math.dist(robot.pose.point, base) < 0.25
    assert robot.report.position == pytest.approx(robot.pose.point, abs=0.01)
    assert [robot.radiated_s(stop) for stop in stops] == pytest.approx([5, 8], abs=1.5)
    assert not robot.radiated_moving
    assert max(command.linear.x for command in robot.commands) == pytest.approx(1)
    time.run(3)
    robot.commands.clear()
    time.run(3)
    assert not robot.commands, "they would fight a joystick"
    modelled_j = 10 * (6 + math.hypot(3, 3)) + 10 * 13
    assert 50_000 - robot.report.energy_j == pytest.approx(modelled_j, rel=0.15)


def test_stale_odometry_and_ctrl_c_stop_a_stamped_base(stack):
    stack.use(field())
    robot = Robot(stack, twist=TwistStamped)
    node = robot.start("cmd_vel", base_frame="c1/base_link")
    time = Lockstep(stack, robot)
    time.until_ready()
    time.send(robot, [(0, 0), (15, 0), (0, 0)], {1: 5})
    time.until(lambda: robot.velocity[0] == 1)
    assert robot.commands[-1].header.frame_id == "c1/base_link"
    assert robot.commands[-1].header.stamp.sec == pytest.approx(time.now_s, abs=2)

    robot.has_odometry = False
    time.until(lambda: robot.velocity == (0, 0), within_s=2.5)
    time.run(2)
    assert (robot.velocity, robot.report.trouble) == ((0, 0), "odometry is stale")
    assert "odometry is stale" in node.said()

    robot.has_odometry = True
    time.until(lambda: robot.velocity[0] == 1)
    stack.interrupt(node)
    stack.until(lambda: robot.velocity == (0, 0))


def test_a_transmitter_that_will_not_switch_is_reported_and_holds_the_wheels(stack):
    stack.use(field())
    robot = Robot(stack)
    robot.transmitting = True
    node = robot.start("cmd_vel")
    time = Lockstep(stack, robot)
    time.until_ready()
    assert not robot.transmitting, "a node that was killed may have left it on"

    robot.refuses = True
    time.send(robot, [(0, 0), (1, 0), (2, 0), (0, 0)], {1: 3, 2: 100})
    time.until(lambda: "on: the relay is jammed" in robot.report.trouble)
    time.run(5)
    assert robot.report.dwell_done_s == 0

    robot.refuses = False
    time.until(lambda: "off: the relay is jammed" in robot.report.trouble)
    time.run(5)
    assert robot.pose.point == pytest.approx((1, 0), abs=0.25)

    robot.refuses = None
    time.until(lambda: robot.radiated_s((2, 0)) > 1)
    assert not robot.radiated_moving
    assert not robot.report.trouble
    stack.interrupt(node)
    stack.until(lambda: not robot.transmitting)


def test_energy_follows_the_battery_on_its_own_scale(stack):
    stack.use(field(chargers=[charger("c1"), charger("c2", base=(0, 9))]))
    told, untold = Robot(stack, "c1"), Robot(stack, "c2")
    told.percentage = untold.percentage = 87.0
    told.start("cmd_vel", percentage_scale=100)
    untold.start("cmd_vel")
    time = Lockstep(stack, told, untold)
    time.until_ready()

    def heard():
        return told.report.energy_j < 50_000 and "percentage_scale" in untold.node.said()

    stack.until(heard, each=time.tick)
    told.percentage = math.nan
    time.run(2)
    assert told.report.energy_j == pytest.approx(0.87 * 50_000)
    assert untold.report.energy_j == 50_000
    assert untold.node.said().count("percentage_scale") == 1


def test_two_chargers_that_meet_head_on_hear_each_other_and_pass(stack):
    bases = {"c1": (0, 0), "c2": (10, 0)}
    stack.use(field(chargers=[charger(name, base=base) for name, base in bases.items()]))
    west, east = robots = [Robot(stack, name, (*base, 0)) for name, base in bases.items()]
    for robot in robots:
        robot.start("cmd_vel")
    time = Lockstep(stack, *robots)
    time.until_ready()
    time.send(west, [(0, 0), (8, 0), (0, 0)], {1: 2})
    time.send(east, [(10, 0), (2, 0), (10, 0)], {1: 2})
    gaps_m = []

    def both_home():
        gaps_m.append(math.dist(west.pose.point, east.pose.point))
        return all(robot.report.state is State.HOME for robot in robots)

    time.until(both_home)
    assert west.radiated_s((8, 0)) > 0
    assert east.radiated_s((2, 0)) > 0
    assert min(gaps_m) > 0.7
