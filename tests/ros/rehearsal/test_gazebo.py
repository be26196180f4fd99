"""Whole missions in a real Gazebo without a window. Lockstep makes load harmless."""

import csv
import json
import math
import os
import signal
import subprocess
import sys
from dataclasses import replace
from itertools import combinations, pairwise

import pytest
import shapely

from fieldcharge import ChargingLaw, Rounds, save_scenario
from fieldcharge.mission.parking import with_parking
from fieldcharge.ros import lineup
from fieldcharge.ros.rehearsal.supervisor import command_of
from fieldcharge.sim.gazebo.choice import find_gazebo
from fieldcharge.sim.gazebo.installation import FOLDER_VARIABLE
from ros.rehearsal.test_rehearse import command_line, under_way
from sim.test_aiming import knots
from small_fields import charger, field, sensor, wall

ROBOT_RADIUS_M, POST_RADIUS_M = 0.25, 0.025
EAST, NORTH = 500_000, 4_000_000


def behind_a_wall():
    """Twenty sensors in five knots, at map coordinates, with a wall between them and the base."""
    knots = [(9, -7), (9, 0), (9, 7), (15, -4), (15, 4)]
    places = [(x + dx, y + dy) for x, y in knots for dx in (-1.2, 1.2) for dy in (-1.2, 1.2)]
    return field(
        [sensor(f"s{i}", EAST + x, NORTH + y, capacity_j=200) for i, (x, y) in enumerate(places)],
        [charger(f"c{z}", base=(EAST, NORTH), speed_mps=1.5) for z in (1, 2, 3)],
        obstacles=(wall(EAST + 4.5, NORTH - 6, EAST + 5, NORTH + 6),),
        charging=ChargingLaw(alpha=90, beta=10, range_m=3),
        deadline_s=220,
    )


@pytest.fixture
def gazebo(request):
    return request.getfixturevalue(f"gazebo_{getattr(request, 'param', 'harmonic')}")


@pytest.fixture
def rehearse(gazebo, ros_env, tmp_path):
    if gazebo.place.is_dir():
        chosen = ros_env | {FOLDER_VARIABLE: str(gazebo.place)}
    elif find_gazebo(os.environ).kind == gazebo.kind:
        chosen = ros_env
    else:
        pytest.skip(f"`rehearse` prefers another to {gazebo}")
    started = []

    def start(scenario, *flags):
        save_scenario(scenario, tmp_path / "a b.yaml")
        command = [sys.executable, "-m", "fieldcharge", "rehearse", "a b.yaml", "--out", "."]
        command += ["--backend", "gazebo", *flags]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        started.append(subprocess.Popen(command, cwd=tmp_path, env=chosen, text=True, **pipes))
        return started[-1]

    yield start
    for process in started:
        process.terminate()
        process.communicate()


def outcome(process, folder):
    _, log = process.communicate(timeout=1200)
    assert (process.returncode, "Traceback" in log) == (0, False), log
    with (folder / "tracks.csv").open() as file:
        rows = list(csv.DictReader(file))
    return json.loads((folder / "summary.json").read_text()), rows, log


def place(row):
    return (float(row["x"]), float(row["y"]))


@pytest.mark.slow
def test_three_robots_go_round_a_wall_charge_twenty_sensors_and_come_home(rehearse, tmp_path):
    scenario = behind_a_wall()
    summary, rows, log = outcome(rehearse(scenario), tmp_path)
    assert summary["achieved_utility"] >= 0.95 * summary["planned_utility"] > 0, log
    assert [s["energy_j"] > 180 for s in summary["sensors"].values()] == [True] * 20, log
    posts = shapely.MultiPoint(scenario.sensor_points)
    for each in with_parking(scenario).chargers:
        assert summary["chargers"][each.id]["home"], log
        assert summary["chargers"][each.id]["finished_s"] <= scenario.deadline_s, log
        track = shapely.LineString([place(row) for row in rows if row["charger"] == each.id])
        assert track.bounds[2] > EAST + 5.5, "it never got behind the wall"
        assert math.dist(track.coords[-1], each.base) <= scenario.stop_tolerance_m
        assert track.distance(scenario.obstacles[0].polygon) > ROBOT_RADIUS_M
        assert track.distance(posts) > ROBOT_RADIUS_M + POST_RADIUS_M
    latest = {}
    for row in rows:
        latest[row["charger"]] = place(row)
        for one, other in combinations(latest.values(), 2):
            assert math.dist(one, other) > 2 * ROBOT_RADIUS_M, row
    assert "Nothing collided" in log
    assert "stale" not in log


@pytest.mark.slow
@pytest.mark.parametrize("gazebo", ["harmonic", "classic"], indirect=True)
def test_a_dead_chargers_robot_stops_and_a_restarted_one_carries_on(gazebo, rehearse, tmp_path):
    (tmp_path / "faults.yaml").write_text(
        "events: [{at_s: 12, fault: charger_dies, charger: c1},"
        " {at_s: 12, fault: charger_restarts, charger: c2}]"
    )
    sensors = [sensor(f"s{y}", 30, y, capacity_j=200) for y in (0, 200)]
    chargers = [charger("c1"), charger("c2", base=(0, 200))]
    scenario = field(sensors, chargers, deadline_s=200)
    process = rehearse(scenario, "--faults", "faults.yaml", "--no-replan")
    summary, rows, log = outcome(process, tmp_path)
    assert 2 < max(float(row["x"]) for row in rows if row["charger"] == "c1") < 15
    assert [each["home"] for each in summary["chargers"].values()] == [False, True], log
    assert summary["sensors"]["s0"]["energy_j"] == 0
    assert summary["sensors"]["s200"]["energy_j"] > 180, log
    assert summary["replans"] == 0
    assert f"{gazebo}, in lockstep" in log


@pytest.mark.slow
def test_a_robot_that_idles_runs_two_rounds_from_its_dock(rehearse, tmp_path):
    (tmp_path / "faults.yaml").write_text(
        "charger_reports: {step: 0.01}\nsensor_reports: {silent_below: -1}\n"
        "events: [{at_s: 4, fault: emergency_stop, charger: c1, for_s: 15},"
        " {at_s: 140, fault: sensors_drained, sensors: [s1]}]"
    )
    robot = charger(capacity_j=2400, idle_w=12, transmitter_w=15, refill_w=50)
    rounds = Rounds(every_s=170, count=2)
    scenario = field([sensor("s1", 10, 0, capacity_j=200)], [robot], deadline_s=120, rounds=rounds)
    summary, rows, log = outcome(rehearse(scenario, "--faults", "faults.yaml"), tmp_path)
    assert len(summary["rounds"]) == 2, log
    for each in summary["rounds"]:
        robot = each["chargers"]["c1"]
        assert each["sensors"]["s1"]["true_energy_j"] > 180, log
        assert (robot["home"], robot["stranded"]) == (True, False), log
        # It drives at least 16 m at 10 J/m and 12 W, and draws 27 W for at least 22 s.
        assert 0.025 * 2400 < robot["true_lowest_j"] < 2400 - 16 * 22 - 27 * 22
    # The second round costs no more than the first, so without a refill it would end far lower.
    first_j, second_j = (each["chargers"]["c1"]["true_lowest_j"] for each in summary["rounds"])
    assert second_j > first_j - 200
    # A robot that stands gets no rows, so the stop is a gap in the track on the way out.
    halts_s = [
        float(after["time_s"]) - float(before["time_s"])
        for before, after in pairwise(rows)
        if 0.2 < place(before)[0] < 7 and before["transmitting"] == "0"
    ]
    assert 12 < max(halts_s) < 18
    assert "emergency_stop" in log
    assert "not charging" not in log


@pytest.mark.slow
def test_a_robot_on_a_dock_without_power_drains_and_says_so(rehearse, tmp_path):
    (tmp_path / "faults.yaml").write_text("events: [{at_s: 0, fault: dock_fails, charger: c1}]")
    robot = charger(capacity_j=5000, idle_w=12, refill_w=50)
    rounds = Rounds(every_s=130, count=2)
    scenario = field([sensor("s1", 5, 0, capacity_j=50)], [robot], deadline_s=50, rounds=rounds)
    summary, _, log = outcome(rehearse(scenario, "--faults", "faults.yaml"), tmp_path)
    assert "not charging" in log
    # The world runs on while the monitor writes up, so the two are compared at the round's end.
    robot = summary["rounds"][-1]["chargers"]["c1"]
    assert robot["true_energy_j"] < 5000 - 12 * 130
    assert robot["energy_j"] == pytest.approx(robot["true_energy_j"], abs=150)


@pytest.mark.slow
def test_a_robot_whose_antenna_points_left_truly_delivers_its_plan(rehearse, tmp_path):
    summary, _, log = outcome(rehearse(knots(), "--no-replan"), tmp_path)
    assert summary["true_utility"] >= 0.95 * summary["planned_utility"] > 0, log
    assert summary["chargers"]["c1"]["home"], log
    assert "can aim" not in log


@pytest.mark.slow
def test_robots_rehearse_under_the_papers_rules(rehearse, tmp_path):
    rules = {"clearance_m": 0, "stop_tolerance_m": 0, "travel_takes_time": False}
    sensors = [sensor(f"s{x}", x, 0, capacity_j=200) for x in (-20, 20)]
    chargers = [charger(name, speed_mps=5) for name in ("c1", "c2")]
    summary, _, log = outcome(rehearse(field(sensors, chargers, **rules)), tmp_path)
    assert summary["achieved_utility"] >= 0.95 * summary["planned_utility"] > 0, log
    assert all(each["home"] for each in summary["chargers"].values()), log
    assert "pass through each other" in log
    assert "collided" not in log


@pytest.mark.parametrize("crash", [False, True])
@pytest.mark.slow
def test_ctrl_c_or_a_crash_of_gazebo_leaves_no_process_behind(rehearse, crash):
    process = rehearse(field(), "--speed", "3")
    nodes = under_way(process)
    (server,) = (pid for pid in nodes if "world.sdf" in command_line(pid))
    os.kill(*((server, signal.SIGKILL) if crash else (process.pid, signal.SIGINT)))
    _, log = process.communicate(timeout=120)
    assert (process.returncode, "Traceback" in log) == (1 if crash else 130, False), log
    assert ("gazebo" in log.lower()) == crash
    assert not any(map(command_line, nodes))


def test_without_any_gazebo_the_command_says_how_to_get_one(tmp_path):
    command = [sys.executable, "-m", "fieldcharge", "rehearse", "example", "--backend", "gazebo"]
    bare = os.environ | {"FIELDCHARGE_GAZEBO": str(tmp_path), "PATH": str(tmp_path)}
    done = subprocess.run(
        command, cwd=tmp_path, env=bare, capture_output=True, text=True, check=False
    )
    assert done.returncode == 1
    assert "ros-jazzy-ros-gz" in done.stderr
    assert "make gazebo" in done.stderr


@pytest.mark.slow
def test_a_real_base_in_the_same_graph_hears_nothing_from_gazebos_charger(gazebo, stack):
    from geometry_msgs.msg import TwistStamped

    from ros.drives.robots import Robot

    stack.use(scenario := field())
    stack.environment[lineup.LOCKSTEP_VARIABLE] = "1"
    real = Robot(stack, twist=TwistStamped)
    for spec in lineup.rehearsal(scenario, {}, {}, {"live": False}, {"gazebo": gazebo.kind}):
        shared = {"scenario": str(stack.folder / "field.yaml"), "journals": str(stack.folder)}
        placed = replace(spec, parameters={**spec.parameters, **shared})
        stack.spawn(spec.executable, command_of(placed, ""))
    stack.until(
        lambda: real.commands or (real.reports and math.hypot(*real.report.position) > 1), 300
    )
    assert real.commands == real.switches == []


@pytest.mark.slow
def test_a_robot_under_way_keeps_clear_of_a_new_obstacle_and_docks_within_the_hours(
    rehearse, tmp_path
):
    rounds = Rounds(hours="19:00-19:05", timezone="Australia/Sydney", count=1)
    site, crate = field([sensor("s1", 16, 0, capacity_j=9000)], rounds=rounds), wall(9, -2, 10, 2)
    save_scenario(replace(site, obstacles=(crate,)), tmp_path / "edited.yaml")
    (tmp_path / "faults.yaml").write_text(
        "events: [{at_s: 5, fault: apply, scenario: edited.yaml}]"
    )
    flags = ("--faults", "faults.yaml", "--start", "2027-01-04T18:59:50")
    summary, rows, log = outcome(rehearse(site, *flags), tmp_path)
    assert shapely.LineString(map(place, rows)).distance(crate.polygon) > ROBOT_RADIUS_M, log
    assert summary["sensors"]["s1"]["true_energy_j"] > 100, log
    assert "2027-01-04T19:00" <= summary["started_at"] < summary["ended_at"] < "2027-01-04T19:05"
    assert summary["chargers"]["c1"]["home"]
