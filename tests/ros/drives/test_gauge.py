"""A robot's gauge that falls silent, says 0% or 106%, or is on another topic."""

import math

import pytest

pytest.importorskip("fieldcharge_ros.msg")
from sensor_msgs.msg import BatteryState

from ros.drives.robots import Lockstep, Robot
from small_fields import charger, field


def test_0_percent_is_not_ready_106_is_full_and_silence_leaves_it_to_the_model(stack):
    stack.use(field(chargers=[charger(capacity_j=5000, energy_j=2000)]))
    robot = Robot(stack)
    robot.percentage, robot.battery = 0.0, {"voltage": 12.1, "capacity": math.nan, "present": True}
    robot.has_odometry = False
    node, time = robot.start("cmd_vel", percentage_scale=100), Lockstep(stack, robot)
    stack.until(lambda: "set battery_topic:=none" in node.said(), each=time.tick)
    robot.has_odometry = True
    for _ in range(8):
        time.tick()
        stack.take_what_has_come()
    assert not robot.reports

    robot.percentage = 106.0
    time.until_ready()
    time.until(lambda: robot.report.energy_j == pytest.approx(5000, rel=0.01))

    robot.percentage = None
    time.run(1)
    time.now_s += 60
    stack.until(lambda: "nothing has come on /c1/battery_state" in node.said(), each=time.tick)
    time.send(robot, [(0, 0), (2, 0), (0, 0)], {1: 10})
    time.until(lambda: robot.radiated and not robot.transmitting)
    assert robot.report.energy_j == pytest.approx(5000 - 2 * 10 - 10 * 10, abs=20)


def test_the_check_passes_without_a_gauge_and_names_the_battery_that_it_sees(stack):
    stack.use(field(chargers=[charger(), charger("c2", base=(0, 5))]))
    unheard, ignored = Robot(stack), Robot(stack, "c2")
    stack.node.create_publisher(BatteryState, "c1/platform/bms/state", 1)
    ignored.percentage, ignored.battery = 0.0, {"voltage": 12.1}
    check = {"check_only": True, "check_timeout_s": 600}
    nodes = (
        unheard.start("cmd_vel", **check),
        ignored.start("cmd_vel", battery_topic="none", **check),
    )
    time = Lockstep(stack, unheard, ignored)
    stack.until(lambda: all(node.poll() is not None for node in nodes), each=time.tick)
    assert [node.returncode for node in nodes] == [0, 0]
    assert "no gauge is heard on /c1/battery_state" in unheard.node.said()
    assert "/c1/platform/bms/state" in unheard.node.said()
    assert "gauge" not in ignored.node.said().rpartition("ready to set out")[2]
