"""The recipe in docs/security.md, carried out. It needs `ros2 security` and a DDS with security."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("rclpy")
msg = pytest.importorskip("fieldcharge_ros.msg")
from std_srvs.srv import Trigger

from fieldcharge.ros import topics
from small_fields import charger, field, sensor

ROOT = Path(__file__).parents[2]
USE_A_NAME = """
import sys, rclpy
from fieldcharge_ros.msg import Route
from std_srvs.srv import Trigger
rclpy.init()
node = rclpy.create_node("charger", namespace="/c1")
print("joined", flush=True)
name = sys.argv[1]
node.create_publisher(Route, name, 1) if name.count("/") > 1 else node.create_client(Trigger, name)
"""


class Recipe:
    def __init__(self, stack):
        self._stack, self._open = stack, stack.environment
        text = (ROOT / "docs" / "security.md").read_text()
        text = text.replace("ROS_DOMAIN_ID=42", f"ROS_DOMAIN_ID={self._open['ROS_DOMAIN_ID']}")
        make_keys, self._exports = re.findall(r"```sh\n(.*?)```", text, re.DOTALL)
        shutil.copy(ROOT / "config" / "sros2_policy.xml", stack.folder / "policy.xml")
        self._shell(make_keys)
        # No computer in the field has it.
        shutil.rmtree(stack.folder / "keystore")

    def role(self, role):
        """Return the stack, whose next processes have this role's keys."""
        lines = self._shell(self._exports.replace("c1", role) + "env | grep ^ROS_").splitlines()
        self._stack.environment = self._open | dict(line.split("=", 1) for line in lines)
        return self._stack

    def no_keys(self):
        self._stack.environment = self._open
        return self._stack

    def _shell(self, script):
        return subprocess.check_output(
            ["bash", "-ec", script], cwd=self._stack.folder, env=self._open, text=True
        )


@pytest.fixture
def recipe(stack):
    ask = ["ros2", "security", "--help"]
    if not shutil.which("ros2") or subprocess.run(ask, capture_output=True, check=False).returncode:
        pytest.skip("sros2 is not installed")
    recipe = Recipe(stack)
    if "built without security" in recipe.role("operator").command("status", "--timeout", "1")[1]:
        pytest.skip("this DDS was built without security")
    return recipe


def test_a_mission_runs_and_only_the_operator_is_obeyed(recipe, stack):
    sensors = [sensor("s1", 6, 0, capacity_j=40), sensor("s2", -6, 10, capacity_j=40)]
    stack.use(field(sensors, [charger("c1"), charger("c2", base=(0, 10))]))
    overheard = stack.collect(msg.MissionStatus, topics.STATUS, topics.LATEST)
    stranger = stack.node.create_client(Trigger, "resume")
    recipe.role("base").start("planner", gather_s=0)
    monitor = recipe.role("base").start("monitor")

    def operate(verb):
        code, said = recipe.role("operator").command(verb, "--timeout", "60")
        assert code == 0, said
        return said

    for name in ("c1", "c2"):
        recipe.role(name).start("charger", name, drive="simulated")
    operate("pause")
    code, said = recipe.no_keys().command("resume", "--timeout", "8")
    assert (code, "no planner answered" in said) == (1, True), said
    code, said = recipe.role("c1").command("resume")
    assert (code, "may not use a name" in said, "Traceback" in said) == (2, True, False), said
    assert "paused" in operate("status")
    operate("resume")
    operate("replan")
    stack.until(lambda: "achieved" in monitor.said(), timeout_s=240)
    assert re.search(r"achieved ([1-9]\S*) of \1 planned", monitor.said())
    assert json.loads((stack.folder / "summary.json").read_text())["hmtsa_utility"] > 0
    assert (overheard, stranger.service_is_ready()) == ([], False)


@pytest.mark.parametrize("enclave", ["/fieldcharge/c1", "/fieldcharge/c1/drivers"])
def test_a_robots_key_gives_no_order_and_sends_no_route(recipe, enclave):
    environment = recipe.role("c1").environment | {"ROS_SECURITY_ENCLAVE_OVERRIDE": enclave}
    for name in ("/c1/cmd_vel", "/resume", "/c2/route", "/c1/route", "/c2/cmd_vel"):
        command = [sys.executable, "-c", USE_A_NAME, name]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
        said = done.stdout + done.stderr
        assert "joined" in done.stdout, said
        refused = name != "/c1/cmd_vel"
        assert (bool(done.returncode), "SECURITY" in said) == (refused, refused), said
