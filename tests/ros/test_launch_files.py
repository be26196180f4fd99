"""The four launch files under the real `ros2 launch`, in a sourced workspace that holds them."""

import json
import os
import signal
import subprocess
import time

import pytest

pytest.importorskip("launch_ros")
from ament_index_python.packages import get_packages_with_prefixes

import fieldcharge as fc
from fieldcharge.files.scenario import EXAMPLES
from fieldcharge.ros.rehearsal.isolation import isolated
from fieldcharge.sim.gazebo.bridge import has_bridged_harmonic
from small_fields import field, sensor

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(
        "fieldcharge_ros" not in get_packages_with_prefixes(), reason="no workspace is sourced"
    ),
]
PARENT = """
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription
from launch_ros.substitutions import FindPackageShare

def generate_launch_description():
    path = [FindPackageShare("fieldcharge_ros"), "/launch/robot.launch.py"]
    ours = IncludeLaunchDescription(path)
    return LaunchDescription([DeclareLaunchArgument("driver"), ours])
"""


@pytest.fixture
def launch(tmp_path):
    """Start a launch, in a domain of its own. Its `ended` gives its exit code and what it said."""
    fc.save_scenario(
        field([sensor("s1", 6, 0, capacity_j=100)], deadline_s=60), tmp_path / "f.yaml"
    )
    started = []

    def start(name, *arguments):
        log = tmp_path / f"launch{len(started)}.log"
        words = [name] if name.startswith("/") else ["fieldcharge_ros", f"{name}.launch.py"]
        command = ["ros2", "launch", *words, *arguments]
        if "--show-args" not in arguments:
            command += ["scenario:=f.yaml", "journals:=."]
        with log.open("w") as out:
            process = subprocess.Popen(command, cwd=tmp_path, env=variables, stdout=out, stderr=out)
        process.ended = lambda: (process.wait(180), log.read_text())
        started.append(process)
        return process

    with isolated(dict(os.environ)) as isolation:
        variables = isolation.environment | {"ROS_HOME": str(tmp_path), "PYTHONUNBUFFERED": "1"}
        yield start
        for process in started:
            process.send_signal(signal.SIGINT)
            process.wait(60)


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text())


def test_a_rehearsal_runs_an_approved_plan_and_ends_by_itself(launch, tmp_path):
    fc.save_plan(fc.plan(fc.load_scenario(tmp_path / "f.yaml")), tmp_path / "p.json")
    code, said = launch("rehearsal", "out:=.", "from_plan:=p.json").ended()
    assert (code, "as approved" in said) == (0, True), said
    assert summary_in(tmp_path)["sensors"]["s1"]["energy_j"] > 90


def test_a_base_station_and_a_robot_run_a_mission_and_end_when_they_are_told(launch, tmp_path):
    both = launch("base_station", "out:=."), launch("robot", "charger:=c1", "drive:=simulated")
    end_s = time.monotonic() + 180
    while not (tmp_path / "summary.json").exists():
        assert time.monotonic() < end_s
        assert [process.poll() for process in both] == [None, None]
        time.sleep(0.2)
    for process in both:
        process.send_signal(signal.SIGINT)
        assert process.ended()[0] == 0
    assert summary_in(tmp_path)["chargers"]["c1"]["radiated_j"] > 0


def test_gazebo_runs_a_mission_or_says_what_it_lacks(launch, tmp_path):
    code, said = launch("gazebo", "out:=.", "gui:=false").ended()
    if has_bridged_harmonic(os.environ):
        assert (code, summary_in(tmp_path)["complete"]) == (0, True), said
    else:
        assert (code, "ros-jazzy-ros-gz" in said) == (1, True), said


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (
            ("robot", "charger:=c1", "drive:=nav"),
            "charger refuses to run: parameter drive is 'nav'",
        ),
        (("base_station", "planner:=best"), "planner refuses to run: parameter planner is 'best'"),
        (("rehearsal", "planner:=best"), "planner refuses to run"),
        (("robot", "charger:=c1", "checkonly:=true"), "no argument checkonly; write check_only"),
    ],
)
def test_a_launch_that_has_failed_says_so(launch, arguments, words):
    code, said = launch(*arguments).ended()
    assert (code, words in said) == (1, True), said


def test_a_parents_own_argument_passes_though_it_is_like_one_of_ours(launch, tmp_path):
    (parent := tmp_path / "parent.launch.py").write_text(PARENT)
    typed = ("charger:=c1", "driver:=x", "drive:=simulated", "check_only:=true")
    code, said = launch(str(parent), *typed).ended()
    assert code == 0, said


def test_the_arguments_list_every_example(launch):
    code, said = launch("rehearsal", "--show-args").ended()
    assert (code, all(name in said for name in EXAMPLES)) == (0, True)
