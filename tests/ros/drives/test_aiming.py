"""The real charger node aims a left-pointing antenna, judged by where the robot really faces."""

import math

import pytest

msg = pytest.importorskip("fieldcharge_ros.msg")

from fieldcharge import ChargingLaw
from fieldcharge.mission.charger.driving.pose import wrapped
from fieldcharge.mission.messages import State
from fieldcharge.ros import topics
from ros.drives import twins
from ros.drives.robots import STEP_S, Lockstep, Robot
from small_fields import charger, field


@pytest.mark.slow
@pytest.mark.parametrize("drive", ["cmd_vel", "nav2"])
def test_it_radiates_along_each_of_two_headings_at_one_place_and_never_between(stack, drive):
    law = ChargingLaw(alpha=90, beta=10, range_m=5, beam_deg=60)
    stack.use(field(chargers=[charger(antenna_deg=90)], charging=law))
    if drive == "nav2":
        twins.provide(stack.environment)
        from ros.drives.nav2_server import Nav2Robot
    robot = Nav2Robot(stack) if drive == "nav2" else Robot(stack)
    robot.start(drive)
    time = Lockstep(stack, robot)
    time.until_ready()
    headings = stack.node.create_publisher(msg.Headings, "c1/headings", topics.LATEST)
    headings.publish(msg.Headings(mission_id="m", slots=[11, 12], heading_deg=[0.0, 200.0]))
    time.send(robot, [(0, 0), (3, 0), (3, 0), (0, 0)], {1: 4, 2: 6})
    beams_rad = []

    def is_home_again():
        beams_rad.extend([robot.pose.heading_rad + math.pi / 2] * robot.transmitting)
        return beams_rad and robot.report.state is State.HOME

    time.until(is_home_again)
    aimed_s = [
        STEP_S * sum(abs(wrapped(each - math.radians(deg))) < 0.1 for each in beams_rad)
        for deg in (0, 200)
    ]
    assert aimed_s == pytest.approx([4, 6], abs=1)
    assert sum(aimed_s) == STEP_S * len(beams_rad)
    assert (robot.radiated_moving, robot.report.blocked) == (False, ())
