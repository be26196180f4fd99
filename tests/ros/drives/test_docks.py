"""Robots that live on a dock, against stand-ins of each kind of dock."""

import pytest

pytest.importorskip("fieldcharge_ros.msg")
from ros.drives.docks import DockService
from ros.drives.robots import Lockstep, Robot
from small_fields import field

TOUR = [(0, 0), (3, 0), (0, 0)]


def test_a_service_undocks_it_first_and_docks_it_at_the_second_try(stack):
    stack.use(field())
    robot = Robot(stack)
    node, time = robot.start("cmd_vel", dock="service"), Lockstep(stack, robot)
    stack.until(lambda: "the dock's service /c1/dock is absent" in node.said(), each=time.tick)
    dock = DockService(robot)
    dock.failures = ["a leaf is on the contacts"]
    time.until_ready()
    time.send(robot, TOUR, {1: 2})
    time.until(lambda: "can't dock: a leaf is on the contacts" in robot.report.trouble)
    time.until(lambda: dock.is_docked and not robot.report.trouble)
    assert (dock.asked, dock.was_driven_against) == ([False, True, True], False)
    assert robot.radiated_s((3, 0)) >= 2
