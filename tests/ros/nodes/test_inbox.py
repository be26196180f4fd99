"""A node that was held up reads what came meanwhile before it takes anyone for silent."""

import signal

import pytest

pytest.importorskip("fieldcharge_ros.msg")
from ros.drives.robots import Lockstep, Robot
from small_fields import field


def test_a_charger_that_was_held_up_does_not_call_its_odometry_stale(stack):
    stack.use(field())
    robot = Robot(stack)
    node, time = robot.start("cmd_vel"), Lockstep(stack, robot)
    time.until_ready()
    time.run(1)
    before = len(robot.reports)
    for _ in range(10):
        node.send_signal(signal.SIGSTOP)
        for _ in range(6):
            time.tick()
        node.send_signal(signal.SIGCONT)
        time.run(1)
    assert {report.trouble for report in robot.reports[before:]} == {""}
