"""Robots that can't work, and that can again, under the real planner."""

import math

import pytest

msg = pytest.importorskip("fieldcharge_ros.msg")
from fieldcharge.mission.messages import State
from ros.drives.robots import Lockstep, Robot
from small_fields import charger, field, sensor

PLANNER = {"use_sim_time": True, "gather_s": 5, "settle_s": 1, "replan_interval_s": 1}


def test_a_battery_of_zeros_is_unknown_and_a_fresh_one_brings_a_replan(stack):
    sensors = [sensor("s1", 3, 0, capacity_j=20_000)]
    stack.use(field(sensors, [charger(capacity_j=5000)], deadline_s=3000))
    robot = Robot(stack)
    robot.percentage = 0.0
    node, time = robot.start("cmd_vel"), Lockstep(stack, robot)
    planner = stack.start("planner", **PLANNER)
    stack.until(lambda: "does not know its charge" in node.said(), each=time.tick)
    assert not robot.reports

    robot.percentage = 0.3
    time.until_ready()
    stack.until(lambda: robot.transmitting, each=time.tick)
    assert "finished" not in planner.said()
    robot.percentage = 1.0
    stack.until(lambda: "charger recharged" in planner.said(), each=time.tick)


@pytest.mark.slow
def test_the_work_of_a_dead_transmitter_goes_to_another_and_its_robot_comes_home(stack):
    sensors = [sensor("s1", 7, 0, capacity_j=200), sensor("s2", 7, 12, capacity_j=200)]
    stack.use(field(sensors, [charger(), charger("c2", base=(0, 12))], deadline_s=600))
    dead, sound = robots = Robot(stack), Robot(stack, "c2", (0, 12, 0))
    dead.refuses = True
    for robot in robots:
        robot.start("cmd_vel")
    time = Lockstep(stack, *robots)
    time.until_ready()
    # It must hear both robots before it plans, and discovery takes seconds of real time.
    planner = stack.start("planner", **PLANNER | {"gather_s": 30})
    stack.until(lambda: dead.report.state is State.DRIVING, each=time.tick)
    time.until(lambda: dead.report.state is State.HOME, within_s=60)
    assert "c1 gets no work: its transmitter won't switch on" in planner.said()
    assert math.dist(dead.pose.point, (0, 0)) < 0.3
    time.until(lambda: sound.radiated_s((7, 0), within_m=5))
