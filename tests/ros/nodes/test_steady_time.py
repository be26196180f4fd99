"""Nodes whose wall clock is stepped under them, by libfaketime. Their steady clocks run true."""

import os
import time
from pathlib import Path

import pytest

msg = pytest.importorskip("fieldcharge_ros.msg")
from geometry_msgs.msg import TwistStamped

from fieldcharge.ros import conversion, topics
from ros.drives.robots import Robot
from small_fields import charger, field, sensor


@pytest.fixture
def step_clock(stack):
    library = next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"), None)
    if library is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("libfaketime is absent")
    offset = stack.folder / "offset"

    def step(seconds):
        offset.with_suffix(".new").write_text(f"{seconds:+d}\n")
        offset.with_suffix(".new").replace(offset)

    step(0)
    stack.environment |= {
        "LD_PRELOAD": str(library),
        "FAKETIME_TIMESTAMP_FILE": str(offset),
        "FAKETIME_CACHE_DURATION": "1",
        "FAKETIME_DONT_FAKE_MONOTONIC": "1",
    }
    return step


def ahead_s(message):
    return conversion.from_stamp(message.header.stamp) - time.time()


def test_a_clock_that_steps_past_the_deadline_ends_no_mission(stack, step_clock):
    sensors = [sensor("s1", 3, 0, capacity_j=20_000)]
    stack.use(field(sensors, [charger(capacity_j=500_000)], deadline_s=3000))
    statuses = stack.collect(msg.MissionStatus, "status", topics.LATEST)
    reports = stack.collect(msg.ChargerReport, "c1/report")
    stack.start("planner", gather_s=0)
    stack.start("charger", "c1", report_period_s=0.5)
    stack.until(lambda: reports and reports[-1].transmitting)
    step_clock(7200)
    stack.until(lambda: min(ahead_s(statuses[-1]), ahead_s(reports[-1])) > 7000)
    heard = len(reports)
    stack.until(lambda: len(reports) > heard + 2)
    assert reports[-1].transmitting
    assert statuses[-1].phase == msg.MissionStatus.RUNNING
    assert max(statuses[-1].elapsed_s, reports[-1].dwell_done_s) < 600


def test_a_robot_that_boots_with_its_clock_behind_its_journal_stamps_by_that_clock(
    stack, step_clock
):
    stack.use(field())
    robot = Robot(stack, twist=TwistStamped)

    def drive():
        node = stack.start("charger", "c1", drive="cmd_vel")
        robot.commands.clear()
        stack.until(lambda: robot.velocity[0] > 0, each=lambda: robot.publish(time.time()))
        return node

    robot.send_route(time.time(), [(0, 0), (20, 0), (0, 0)], {1: 5}, order=0)
    step_clock(600)
    stack.interrupt(drive())
    stack.until(lambda: robot.velocity[0] == 0)
    step_clock(0)
    node = drive()
    assert "carrying on from" in node.said()
    assert -300 < ahead_s(robot.commands[-1]) <= 0
