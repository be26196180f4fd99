"""What ends a node and what does not, and what it makes of how it was started."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

msg = pytest.importorskip("fieldcharge_ros.msg")
from fieldcharge.ros.launching.launcher import identity
from ros.drives.robots import Lockstep, Robot
from small_fields import field

LAUNCH = """
import json, sys
from fieldcharge.ros.launching.launcher import new_launch
print(json.dumps(new_launch()), flush=True)
sys.stdin.read()
"""


def by_hand(stack, *words, before=(), namespace="/c1"):
    """Start a charger with nothing but these words: `Stack.start` gives it every default."""
    command = [*before, sys.executable, "-m", "fieldcharge", "node", "charger", "--ros-args"]
    command += ["-r", f"__ns:={namespace}", "-p", "scenario:=~/field.yaml", "-p", "journals:=~"]
    stack.use(field())
    cache = os.environ.get("XDG_CACHE_HOME") or str(Path.home() / ".cache")
    stack.environment |= {"HOME": str(stack.folder), "XDG_CACHE_HOME": cache}
    return stack.spawn("charger", [*command, *words])


def test_a_robot_under_way_stops_when_its_launch_is_killed(stack):
    stack.use(field())
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", LAUNCH], **pipes) as launch:
        stack.environment |= json.loads(launch.stdout.readline())
        robot = Robot(stack)
        node, time = robot.start("cmd_vel"), Lockstep(stack, robot)
        time.until_ready()
        time.send(robot, [(0, 0), (20, 0), (0, 0)], {1: 5})
        time.until(lambda: robot.velocity[0] > 0.2)
        launch.kill()
        stack.until(lambda: node.poll() is not None and not any(robot.velocity), timeout_s=30)
    assert (node.returncode, robot.transmitting) == (0, False), node.said()


def test_under_nohup_a_node_outlives_its_shell_and_its_terminal(stack):
    reports = stack.collect(msg.ChargerReport, "c1/report")
    script = f'nohup "$@" & echo $! > "{stack.folder}/pid"'
    shell = by_hand(stack, "-p", "report_period_s:=0.1", before=["sh", "-c", script, "sh"])
    assert shell.wait(60) == 0
    pid = int((stack.folder / "pid").read_text())
    try:
        stack.until(lambda: reports or not identity(pid))
        os.kill(pid, signal.SIGHUP)
        reports.clear()
        stack.until(lambda: len(reports) > 5 or not identity(pid))
        assert identity(pid), shell.said()
    finally:
        if identity(pid):
            os.kill(pid, signal.SIGTERM)
        stack.until(lambda: not identity(pid))


def test_a_file_that_sets_nothing_is_named_and_no_real_robot_passes_as_simulated(stack):
    Robot(stack)
    (stack.folder / "own.yaml").write_text("charger: {ros__parameters: {drive: cmd_vel}}")
    check = ["-p", "check_only:=true", "-p", "check_timeout_s:=0"]
    node = by_hand(stack, *check, "--params-file", str(stack.folder / "own.yaml"))
    stack.until(lambda: node.poll() is not None)
    assert node.returncode == 2, node.said()
    for words in ("own.yaml sets nothing for /c1/charger", "/c1/odom", "drive:=simulated"):
        assert words in node.said()


def test_the_default_drive_works_until_a_real_robot_appears(stack):
    reports = stack.collect(msg.ChargerReport, "c1/report")
    node = by_hand(stack)
    stack.until(lambda: "ready to set out, with the simulated drive" in node.said())
    stack.until(lambda: reports and not reports[-1].trouble)
    Robot(stack)
    stack.until(lambda: "a real robot" in reports[-1].trouble, timeout_s=30)
    stack.interrupt(node)


def test_the_simulated_drive_runs_beside_a_real_robot_if_it_is_asked_for(stack):
    Robot(stack)
    node = by_hand(stack, "-p", "check_only:=true", "-p", "drive:=simulated")
    stack.until(lambda: node.poll() is not None)
    assert node.returncode == 0, node.said()
