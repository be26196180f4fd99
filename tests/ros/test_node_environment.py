"""A node that a service manager starts, with an environment unlike a shell's."""

import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"HOME": None, "ROS_HOME": None, "ROS_LOG_DIR": None}, "scenario is not set"),
        ({"ROS_LOG_DIR": "/dev/null/logs"}, "ROS_LOG_DIR is '/dev/null/logs'"),
        ({"RMW_IMPLEMENTATION": "rmw_absent_cpp"}, "unset it, or install ros-"),
    ],
)
def test_it_starts_or_names_the_variable(ros_env, changes, words):
    environment = {name: value for name, value in (ros_env | changes).items() if value is not None}
    command = [sys.executable, "-m", "fieldcharge", "node", "monitor"]
    ended = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert (ended.returncode, words in ended.stderr) == (2, True), ended.stderr
