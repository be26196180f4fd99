import json
import os
import re
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
import yaml

from fieldcharge import Rounds, save_scenario
from fieldcharge.ros.rehearsal.isolation import isolated
from fieldcharge.sim.faults import KINDS
from sim.test_aiming import knots
from small_fields import IDEAL, charger, field, sensor


@pytest.fixture
def rehearse(ros_env, tmp_path):
    save_scenario(field(chargers=[charger(), charger("c2")], deadline_s=200), tmp_path / "a b.yaml")
    started = []

    def start(*flags):
        command = [
            sys.executable,
            "-m",
            "fieldcharge",
            "rehearse",
            "a b.yaml",
            "--out",
            "001",
            *flags,
        ]
        pipe = subprocess.PIPE
        started.append(
            subprocess.Popen(
                command, cwd=tmp_path, env=ros_env, stdout=pipe, stderr=pipe, text=True
            )
        )
        return started[-1]

    yield start
    for process in started:
        process.terminate()
        process.communicate()


def descendants(pid):
    children = [int(c) for c in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]
    return children + [pid for child in children for pid in descendants(child)]


def command_line(pid):
    try:
        return Path(f"/proc/{pid}/cmdline").read_text()
    except OSError:
        return ""


def under_way(process):
    assert any("utility" in line for line in process.stderr)
    return descendants(process.pid)


@pytest.mark.slow
def test_over_dds_an_antenna_that_points_left_truly_delivers_its_plan(rehearse, tmp_path):
    save_scenario(knots(), tmp_path / "a b.yaml")
    _, log = rehearse("--speed", "30", "--no-replan").communicate(timeout=120)
    summary = json.loads((tmp_path / "001" / "summary.json").read_text())
    assert summary["true_utility"] >= 0.95 * summary["planned_utility"] > 0, log
    assert ("ROS nodes" in log, "can aim" in log) == (True, False)


def test_a_mission_over_dds_achieves_its_plan_and_ends_by_itself(rehearse, tmp_path):
    process = rehearse("--speed", "100")
    table, log = process.communicate(timeout=120)
    assert process.returncode == 0, log
    assert "ROS nodes" in log
    assert "achieved" in table
    summary = json.loads((tmp_path / "001/summary.json").read_text())
    assert summary["achieved_utility"] >= 0.98 * summary["planned_utility"] > 0
    assert summary["true_utility"] == pytest.approx(summary["achieved_utility"], rel=0.01)
    assert summary["confirmed_utility"] == pytest.approx(summary["true_utility"], rel=0.01)
    assert summary["sensors"]["s1"]["true_energy_j"] > 900
    for outcome in summary["chargers"].values():
        assert outcome["home"]
        assert outcome["finished_s"] <= 200
        assert outcome["energy_j"] > 0


@pytest.mark.slow
def test_a_robot_over_dds_is_as_the_truth_says(rehearse, tmp_path):
    save_scenario(field([sensor("s1", 20, 0, capacity_j=900)], **IDEAL), tmp_path / "a b.yaml")
    truth = {"c1": {"travel_j_per_m": 25, "speed_mps": 0.5, "capacity_j": 40_000}}
    (tmp_path / "faults.yaml").write_text(yaml.safe_dump({"truth": {"chargers": truth}}))
    process = rehearse("--backend", "ros", "--faults", "faults.yaml", "--no-replan")
    assert process.wait(200) == 0, process.communicate()[1]
    robot = json.loads((tmp_path / "001/summary.json").read_text())["chargers"]["c1"]
    # It drives 40 m at 25 J/m and 0.5 m/s, and radiates 10 W for 100 s.
    assert robot["true_energy_j"] == robot["true_lowest_j"] == pytest.approx(38_000, abs=5)
    assert robot["energy_j"] == pytest.approx(47_500, rel=0.005)
    assert (robot["finished_s"], robot["stranded"]) == (pytest.approx(180, abs=15), False)


@pytest.mark.slow
def test_a_robot_over_dds_is_held_by_its_emergency_stop_and_drains_on_a_dead_dock(
    rehearse, tmp_path
):
    robot = charger(capacity_j=10_000, idle_w=4, refill_w=100)
    rounds = Rounds(every_s=600, count=2)
    scenario = field([sensor("s1", 20, 0, capacity_j=900)], [robot], deadline_s=400, rounds=rounds)
    save_scenario(scenario, tmp_path / "a b.yaml")
    events = [
        {"at_s": 0, "fault": "dock_fails", "charger": "c1"},
        {"at_s": 60, "fault": "emergency_stop", "charger": "c1", "for_s": 100},
    ]
    faults = {"charger_reports": {"step": 0.01}, "events": events}
    (tmp_path / "faults.yaml").write_text(yaml.safe_dump(faults))
    process = rehearse("--backend", "ros", "--faults", "faults.yaml", "--speed", "100")
    _, log = process.communicate(timeout=200)
    assert (process.returncode, "Traceback" in log) == (0, False), log
    assert "its emergency stop" in log
    assert "not charging" in log
    first, second = json.loads((tmp_path / "001/summary.json").read_text())["rounds"]
    assert first["sensors"]["s1"]["true_energy_j"] > 880, log
    # It drives 39 m at 1 m/s and 10 J/m, radiates 10 W for 110 s, and is held for 100 s.
    assert 249 - 10 <= first["chargers"]["c1"]["finished_s"] <= 400
    # It draws 4 W all the while, at least until the second round starts.
    robot, most_j = second["chargers"]["c1"], 10_000 - 390 - 1100 - 4 * 600
    assert most_j - 4 * 400 < robot["true_energy_j"] < most_j + 50
    assert robot["energy_j"] == pytest.approx(robot["true_energy_j"], abs=200)


@pytest.mark.slow
def test_a_mission_over_dds_comes_through_every_kind_of_fault(rehearse, tmp_path):
    sensors = [sensor(f"s{i}", 12 * i, 0) for i in range(1, 7)]
    chargers = [charger(f"c{z}") for z in (1, 2, 3)]
    save_scenario(field(sensors, chargers, deadline_s=1500), tmp_path / "a b.yaml")
    save_scenario(field(sensors, chargers, deadline_s=1600), tmp_path / "edited.yaml")
    newcomer = {"id": "new", "x": 0, "y": 20, "capacity_j": 1000, "sensing_radius_m": 2}
    events = [
        {"at_s": 20, "fault": "charger_dies", "charger": "c1"},
        {"at_s": 30, "fault": "link_down", "charger": "c2", "for_s": 100},
        {"at_s": 40, "fault": "sensors_fail", "sensors": ["s6"]},
        {"at_s": 50, "fault": "sensor_joins", "sensor": newcomer},
        {"at_s": 60, "fault": "emergency_stop", "charger": "c3", "for_s": 20},
        {"at_s": 70, "fault": "dock_fails", "charger": "c2", "for_s": 400},
        {"at_s": 80, "fault": "gauge_sticks", "charger": "c2", "reads": 0.9, "for_s": 30},
        {"at_s": 80, "fault": "gauge_sticks", "sensors": ["s5"], "reads": 0.04, "for_s": 30},
        {"at_s": 100, "fault": "charger_restarts", "charger": "c3"},
        {"at_s": 100, "fault": "planner_restarts"},
        {"at_s": 100, "fault": "monitor_restarts"},
        {"at_s": 200, "fault": "pause"},
        {"at_s": 250, "fault": "resume"},
        {"at_s": 300, "fault": "sensors_drained", "sensors": ["s1"]},
        {"at_s": 350, "fault": "recall"},
        {"at_s": 450, "fault": "resume"},
        {"at_s": 500, "fault": "replan"},
        {"at_s": 520, "fault": "apply", "scenario": "edited.yaml"},
        {"at_s": 550, "fault": "end"},
    ]
    assert {event["fault"] for event in events} == set(KINDS)
    radio = {"report_loss": 0.2, "report_delay_s": 5, "report_noise": 0.1}
    faults = {"truth": {"alpha": 80}, **radio, "events": events}
    (tmp_path / "faults.yaml").write_text(yaml.safe_dump(faults))
    process = rehearse("--backend", "ros", "--faults", "faults.yaml", "--speed", "1000")
    _, log = process.communicate(timeout=400)
    assert (process.returncode, "Traceback" in log) == (0, False), log
    summary = json.loads((tmp_path / "001/summary.json").read_text())
    energies_j = {name: each["true_energy_j"] for name, each in summary["sensors"].items()}
    assert energies_j.pop("s6") == 0
    assert energies_j.keys() == {"s1", "s2", "s3", "s4", "s5", "new"}
    assert min(energies_j.values()) > 800, log
    assert summary["complete"]
    assert (summary["replans"] > 0, summary["deadline_s"]) == (True, 1600)
    assert [each["home"] for each in summary["chargers"].values()] == [False, True, True]


@pytest.mark.slow
def test_over_dds_sensors_that_fall_silent_as_they_run_flat_are_charged(rehearse, tmp_path):
    sensors = [sensor(f"s{i}", 12 * i, 0, energy_j=12, drain_w=0.1) for i in range(1, 7)]
    save_scenario(field(sensors, deadline_s=1000), tmp_path / "a b.yaml")
    summaries = []
    # The yardstick is in-process, where it repeats: over DDS a chance replan can add 3% to it.
    for silent_below, backend in ((-1, "in-process"), (0, "ros")):
        (tmp_path / "faults.yaml").write_text(f"sensor_reports: {{silent_below: {silent_below}}}")
        process = rehearse("--backend", backend, "--faults", "faults.yaml", "--speed", "500")
        _, log = process.communicate(timeout=200)
        assert process.returncode == 0, log
        summaries.append(json.loads((tmp_path / "001/summary.json").read_text()))
    speaking, silent = summaries
    assert silent["true_utility"] >= 0.97 * speaking["true_utility"] > 0
    assert not silent["failed_sensors"]
    assert 0 < silent["hmtsa_utility"] <= 1.001 * silent["planned_utility"]


@pytest.mark.slow
def test_without_replanning_a_dead_chargers_work_stays_undone(rehearse, tmp_path):
    (tmp_path / "faults.yaml").write_text("events: [{at_s: 10, fault: charger_dies, charger: c1}]")
    process = rehearse("--backend", "ros", "--faults", "faults.yaml", "--no-replan", "--speed=500")
    _, log = process.communicate(timeout=200)
    assert process.returncode == 0, log
    summary = json.loads((tmp_path / "001/summary.json").read_text())
    assert summary["replans"] == 0
    assert 0 < summary["achieved_utility"] < 0.7 * summary["planned_utility"]


@pytest.mark.slow
def test_a_rehearsal_that_is_left_paused_is_given_up(rehearse, tmp_path):
    (tmp_path / "faults.yaml").write_text("events: [{at_s: 5, fault: pause}]")
    process = rehearse("--backend", "ros", "--faults", "faults.yaml", "--speed", "5000")
    _, log = process.communicate(timeout=300)
    assert (process.returncode, "giving it up" in log) == (0, True), log
    assert json.loads((tmp_path / "001/summary.json").read_text())["complete"] is False


@pytest.mark.slow
def test_the_line_that_a_rehearsal_prints_reaches_it(rehearse, ros_env):
    process = rehearse("--speed", "2")
    *settings, _, verb, flag, namespace = next(
        line for line in process.stderr if "ROS_DOMAIN_ID" in line
    ).split()
    aimed = ros_env | dict(setting.split("=") for setting in settings)

    def operate(*words):
        command = [sys.executable, "-m", "fieldcharge", *words]
        return subprocess.run(command, env=aimed, capture_output=True, text=True, check=False)

    paused = operate("pause", flag, namespace, "--timeout", "100")
    assert (paused.returncode, paused.stdout) == (0, "the mission is paused\n"), paused.stderr
    assert re.search("phase +paused", operate(verb, flag, namespace, "--timeout", "100").stdout)
    astray = operate("resume", "--timeout", "0.5")
    assert astray.returncode == 1
    assert "no planner answered within 0.5 s in namespace / of domain" in astray.stderr


def test_ctrl_c_leaves_no_process_behind_and_a_summary_so_far(rehearse, tmp_path):
    process = rehearse("--speed", "5")
    nodes = under_way(process)
    process.send_signal(signal.SIGINT)
    _, log = process.communicate(timeout=60)
    assert (process.returncode, "Traceback" in log) == (130, False)
    assert len(nodes) >= 5
    assert not any(map(command_line, nodes))
    assert json.loads((tmp_path / "001/summary.json").read_text())["complete"] is False


@pytest.mark.slow
def test_a_node_that_crashes_ends_the_rehearsal_with_the_cause(rehearse):
    process = rehearse("--speed", "5")
    nodes = under_way(process)
    os.kill(next(pid for pid in nodes if "/c2" in command_line(pid)), signal.SIGSEGV)
    _, log = process.communicate(timeout=60)
    assert process.returncode == 1
    assert "c2 was killed by SIGSEGV" in log
    assert not any(map(command_line, nodes))


def test_rehearsals_share_a_domain_with_neither_each_other_nor_the_user():
    user = {
        "ROS_DOMAIN_ID": "7",
        "ROS_STATIC_PEERS": "robot",
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",
    }
    with isolated(user) as one, isolated(user) as other:
        domains = {each.environment.pop("ROS_DOMAIN_ID") for each in (one, other)}
        assert len(domains - {"0", "7"}) == 2
        assert one.environment == {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
        assert one.namespace != other.namespace


@pytest.mark.parametrize("backend", ["in-process", pytest.param("ros", marks=pytest.mark.slow)])
def test_a_date_is_rehearsed_with_an_edit_that_adds_a_sensor_and_a_robot(
    rehearse, tmp_path, backend
):
    # The clocks go back from 03:00 to 02:00, so these hours are over before they come again.
    rounds = Rounds(hours="02:20-02:50", timezone="Europe/Zurich", every_s=600, count=2)
    site = field([sensor("s1", 20, 0, drain_w=0.5)], deadline_s=500, rounds=rounds)
    save_scenario(site, tmp_path / "a b.yaml")
    more = {"sensors": (*site.sensors, sensor("s2", 0, 30)), "chargers": (charger(), charger("c2"))}
    save_scenario(replace(site, **more), tmp_path / "edited.yaml")
    events = [
        {"at_s": 60, "fault": "apply", "scenario": "edited.yaml"},
        {"at_s": 70, "fault": "recall", "charger": "c1"},
    ]
    (tmp_path / "faults.yaml").write_text(yaml.safe_dump({"events": events}))
    flags = ("--backend", backend, "--faults", "faults.yaml", "--start", "2027-10-31T02:18")
    process = rehearse(*flags, *["--speed", "100"] * (backend == "ros"))
    _, log = process.communicate(timeout=300)
    assert (process.returncode, "Traceback" in log) == (0, False), log
    first, second = json.loads((tmp_path / "001/summary.json").read_text())["rounds"]
    assert first["started_at"].startswith("2027-10-31T02:20")
    assert second["started_at"] == "2027-10-31T02:30:00+02:00"
    assert second["sensors"]["s2"]["true_energy_j"] > 900, log
    assert [bool(each["sorties"]) for each in second["chargers"].values()] == [False, True], log
