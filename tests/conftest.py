"""Settings and fixtures for all tests."""

import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from fieldcharge.model.errors import Failure
from fieldcharge.ros.bootstrap.environment import RosUnavailable, ros_environment
from fieldcharge.sim.gazebo.choice import find_gazebo
from fieldcharge.sim.gazebo.installation import Installation

# Set here, so that it also holds for nodes that a test starts in its own process. Either of the
# other two could widen discovery again.
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ.pop("ROS_STATIC_PEERS", None)
os.environ.pop("ROS_DISCOVERY_SERVER", None)

# A shell's background job ignores Ctrl-C, and so would the commands that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "quick",
    max_examples=30,
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
# Chosen by: make test ARGS=--hypothesis-profile=thorough
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=1000)
settings.load_profile("quick")

# Their tests start nodes and wait for discovery: seconds each, and minutes together.
SLOW_FOLDERS = [Path(__file__).parent / "ros" / name for name in ("drives", "nodes")]


def pytest_itemcollected(item):
    if item.path.parent in SLOW_FOLDERS and "ros_env" in item.fixturenames:
        item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def ros_env() -> dict[str, str]:
    """The variables under which a child Python imports rclpy and our messages, on loopback."""
    try:
        return ros_environment(print)
    except RosUnavailable as error:
        if os.environ.get("CI") == "true":
            pytest.fail(f"CI needs ROS, but {error}")
        pytest.skip(str(error))


@pytest.fixture(scope="session")
def shared_data() -> Path:
    """The real field data that is kept beside the repository."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip(f"{folder} is absent")
    return folder


@pytest.fixture(scope="session")
def gazebo_harmonic() -> Installation:
    try:
        return find_gazebo(os.environ, "harmonic")
    except Failure as error:
        if os.environ.get("CI") == "true":
            pytest.fail(f"CI needs Gazebo, but {error}")
        pytest.skip(str(error))


@pytest.fixture(scope="session")
def gazebo_classic() -> Installation:
    try:
        return find_gazebo(os.environ, "classic")
    except Failure:
        pytest.skip("there is no Gazebo Classic")
