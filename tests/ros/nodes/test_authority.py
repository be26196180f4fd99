"""Whom a charger obeys, with the real nodes over DDS."""

import pytest

pytest.importorskip("fieldcharge_ros.msg")
from ros.drives.robots import Lockstep, Robot
from ros.nodes.fleet import REPORT, STATUS, Fleet
from small_fields import charger, field, sensor, wall

BRIEF = field([sensor("s1", 6, 0, capacity_j=50)], deadline_s=5000)
LONG = field(
    [sensor("s1", 30, 0, capacity_j=20_000)], [charger(capacity_j=500_000)], deadline_s=50_000
)


@pytest.mark.slow
def test_a_robot_stays_home_after_its_mission_until_the_operator_starts_another(stack):
    fleet = Fleet(stack, BRIEF)
    robot, planner = fleet.charger(), fleet.planner()
    fleet.until_phase(STATUS.FINISHED)
    first = fleet.statuses[-1].mission_id

    fleet.kill(robot)
    fleet.charger()
    assert fleet.where_it_rests() == (0, 0)
    assert fleet.operate("pause") == (0, "the mission is finished, and its chargers are paused\n")
    assert fleet.operate("recall")[0] == 0
    assert fleet.where_it_rests() == (0, 0)

    # The base station loses power, and so its finished journal is still there next day.
    fleet.kill(planner)
    assert (stack.folder / "planner.journal").exists()
    planner = fleet.planner()
    fleet.until(lambda: fleet.reports[-1].mission_id != first and fleet.truth[-1].position.x)
    assert "that mission is over" in planner.said()


@pytest.mark.slow
def test_a_second_planner_gets_a_charger_only_by_a_takeover_which_keeps_its_pause(stack):
    fleet = Fleet(stack, LONG)
    fleet.charger()
    planner = fleet.planner()
    fleet.until_it_is(REPORT.DWELLING)
    assert fleet.operate("pause")[0] == 0
    place, first = fleet.where_it_rests(), fleet.statuses[-1].mission_id
    laptop = {"journals": str(stack.folder / "laptop")}

    second = fleet.planner(**laptop)
    fleet.until(lambda: second.poll() is not None)
    assert second.returncode == 2
    assert f"another planner runs mission {first}" in second.said()
    assert "takeover:=true" in second.said()
    assert fleet.where_it_rests() == place

    fleet.kill(planner)
    second = fleet.planner(**laptop)
    fleet.until(lambda: f"c1 gets no work: it follows mission {first}" in second.said())
    fleet.until(lambda: fleet.statuses[-1].mission_id != first)
    code, said = fleet.operate("recall")
    assert (code, "takeover:=true" in said) == (1, True)
    assert fleet.where_it_rests() == place
    stack.interrupt(second)

    fleet.planner(journals=str(stack.folder / "spare"), takeover=True)
    fleet.until(lambda: fleet.reports[-1].mission_id != first)
    assert fleet.where_it_rests() == place
    assert fleet.statuses[-1].phase == STATUS.PAUSED
    assert fleet.operate("resume")[0] == 0
    fleet.until(lambda: fleet.truth[-1].radiated_j)


def test_a_robot_of_another_field_stays_and_both_ends_name_the_difference(stack):
    fleet = Fleet(stack, field(obstacles=(wall(8, -3, 9, 3),)))
    (other := stack.folder / "other.yaml").write_text((stack.folder / "field.yaml").read_text())
    stack.use(field())
    nodes = fleet.charger(scenario=str(other)), fleet.planner()
    fleet.until(lambda: all("in the obstacles" in node.said() for node in nodes))
    assert fleet.where_it_rests() == (0, 0)


def test_a_real_drive_never_follows_a_rehearsal(stack):
    stack.use(field())
    robot = Robot(stack)
    node, time = robot.start("cmd_vel"), Lockstep(stack, robot)
    time.until_ready()
    stack.start("planner", use_sim_time=True, gather_s=0, rehearsal=True)
    stack.until(lambda: "it is a rehearsal, and this robot is real" in node.said(), each=time.tick)
    time.run(10)
    assert (robot.pose.point, robot.radiated) == ((0, 0), [])


def test_an_order_that_a_charger_does_not_confirm_fails_and_names_it(stack):
    fleet = Fleet(stack, LONG)
    robot, _ = fleet.charger(), fleet.planner()
    fleet.until_it_is(REPORT.DRIVING)
    fleet.kill(robot)
    code, said = fleet.operate("pause", timeout_s=6)
    assert code == 1
    assert "the order to pause stands, but is not confirmed by c1: not heard" in said
    fleet.charger()
    fleet.until_it_is(REPORT.PAUSED)
