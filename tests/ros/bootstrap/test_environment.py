"""Getting from an ordinary Python to one that can use rclpy and our messages."""

import os
import shutil
import signal
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

import pytest

import fieldcharge
from fieldcharge.files.shipped import shipped

ENTER = """
import sys
from fieldcharge.ros.bootstrap.environment import RosUnavailable, enter_ros
try:
    enter_ros(lambda text: print(text, file=sys.stderr, flush=True))
except RosUnavailable as error:
    sys.exit(f"unavailable: {error}")
from fieldcharge_ros.msg import Route
from rclpy.serialization import deserialize_message, serialize_message
print(deserialize_message(serialize_message(Route(revision=7)), Route).revision, *sys.argv[1:])
"""


def python(*arguments, env, cwd=None):
    command = [sys.executable, *arguments]
    return subprocess.run(
        command, env=env, cwd=cwd, capture_output=True, text=True, timeout=300, check=False
    )


@pytest.fixture
def plain_env(ros_env):
    """A user's shell, in which there is ROS but no build of our messages."""
    folders = ros_env["PYTHONPATH"].split(os.pathsep)
    kept = [folder for folder in folders if not Path(folder, "fieldcharge_ros").is_dir()]
    return {**ros_env, "PYTHONPATH": os.pathsep.join(kept)}


@pytest.fixture
def checkout(tmp_path):
    """A copy of the package with a single message, which a test may change."""
    root = tmp_path / "a checkout"
    shutil.copytree(Path(fieldcharge.__file__).parent, root / "src" / "fieldcharge")
    (root / "msg").mkdir()
    (root / "msg" / "Route.msg").write_text("uint32 revision\n")
    return root


@pytest.fixture
def checkout_env(checkout, plain_env):
    path = os.pathsep.join(filter(None, [str(checkout / "src"), plain_env["PYTHONPATH"]]))
    return {**plain_env, "PYTHONPATH": path, "XDG_CACHE_HOME": str(checkout / "cache")}


def test_every_message_crosses_real_dds(ros_env):
    names = [path.stem for path in shipped("msg").glob("*.msg")]
    script = """
import sys, time, rclpy
from fieldcharge_ros import msg
rclpy.init()
node = rclpy.create_node("echo", namespace=sys.argv[1])
heard, publishers = set(), []
for name in sys.argv[2:]:
    kind = getattr(msg, name)
    node.create_subscription(kind, name, lambda message: heard.add(type(message).__name__), 1)
    publishers.append((node.create_publisher(kind, name, 1), kind))
end = time.monotonic() + 30
while len(heard) < len(publishers) and time.monotonic() < end:
    for publisher, kind in publishers:
        if kind.__name__ not in heard:
            publisher.publish(kind())
    rclpy.spin_once(node, timeout_sec=0.1)
print(*heard)
"""
    result = python("-c", script, f"echo_{os.getpid()}", *names, env=ros_env)
    assert set(result.stdout.split()) == set(names), result.stderr


def test_entering_ros_keeps_the_arguments_and_builds_only_once(plain_env):
    python("-c", ENTER, env=plain_env)
    result = python("-c", ENTER, "two words", env=plain_env)
    assert (result.stdout, result.stderr) == ("7 two words\n", "")


def test_a_folder_named_like_the_package_is_not_taken_for_a_workspace(plain_env, tmp_path):
    (tmp_path / "fieldcharge_ros" / "msg").mkdir(parents=True)
    assert python("-c", ENTER, env=plain_env, cwd=tmp_path).stdout == "7\n"


def test_the_wheels_work_under_a_guard_inherited_from_another_python(plain_env):
    if find_spec("ros_wheels_bootstrapper") is None:
        pytest.skip("this ROS is not the wheels")
    env = {**plain_env, "_ROS_WHEELS_BOOTSTRAP_COMPLETE": "1", "LD_LIBRARY_PATH": ""}
    assert python("-c", ENTER, env=env).stdout == "7\n"


def test_a_workspace_that_does_not_load_is_reported_not_entered_for_ever(plain_env, tmp_path):
    (tmp_path / "fieldcharge_ros").mkdir()
    (tmp_path / "fieldcharge_ros" / "__init__.py").touch()
    result = python("-c", ENTER, env=plain_env, cwd=tmp_path)
    assert result.stderr.startswith("unavailable:")
    assert "colcon build" in result.stderr


def test_without_rclpy_the_message_gives_cause_and_remedy():
    uninstalled = "import sys; sys.modules['rclpy'] = None"
    result = python("-c", uninstalled + ENTER, env=os.environ)
    assert result.stderr.startswith("unavailable: rclpy is not installed")
    assert "setup.bash" in result.stderr


def test_a_cache_that_cannot_be_written_is_reported(checkout, checkout_env):
    (checkout / "cache").write_text("a file")
    result = python("-c", ENTER, env=checkout_env)
    assert result.stderr.startswith("unavailable:")
    assert "XDG_CACHE_HOME" in result.stderr


@pytest.mark.slow
def test_the_cache_survives_interruption_and_rivals_and_follows_the_messages(
    checkout, checkout_env
):
    def start():
        return subprocess.Popen(
            [sys.executable, "-c", ENTER],
            env=checkout_env,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    killed = start()
    while killed.poll() is None and not list(checkout.glob("cache/**/*.partial/build")):
        time.sleep(0.05)
    killed.kill()
    killed.communicate()
    assert killed.returncode == -signal.SIGKILL

    rivals = [start(), start()]
    outputs, notices = zip(*(rival.communicate(timeout=300) for rival in rivals), strict=True)
    assert outputs == ("7\n", "7\n"), notices
    assert "".join(notices).count("Compiling") == 1
    assert not list(checkout.glob("cache/**/*.partial"))

    (checkout / "msg" / "Route.msg").write_text("uint32 Not-A-Name\n")
    result = python("-c", ENTER, env=checkout_env)
    assert "unavailable: the ROS messages did not compile" in result.stderr
    (log,) = checkout.glob("cache/**/*.log")
    assert str(log) in result.stderr
    assert "Not-A-Name" in log.read_text()
