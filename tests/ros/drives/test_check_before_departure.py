"""`check_only`, against robots that lack one thing or another."""

import pytest
import yaml

pytest.importorskip("fieldcharge_ros.msg")
from geometry_msgs.msg import TwistStamped

from fieldcharge.files.shipped import shipped
from fieldcharge.ros.settings import DRIVE_SETTINGS, ChargerSettings
from ros.drives import twins
from ros.drives.robots import Lockstep, Robot
from small_fields import charger, field

PATIENT = {"check_only": True, "check_timeout_s": 600}


def test_everything_that_is_missing_is_named(stack):
    twins.provide(stack.environment)
    stack.use(field())
    hasty = {"use_sim_time": True, "check_only": True, "check_timeout_s": 0}
    own_words = {
        "no base listens on /c1/cmd_vel": stack.start("charger", "c1", drive="cmd_vel", **hasty),
        "server /c1/navigate_to_pose is absent": stack.start(
            "charger", "c1", drive="nav2", **hasty
        ),
    }
    misnamed = stack.start("charger", "c1", drive="nav2", robot_namespace="/my robot")
    for words, node in own_words.items():
        assert node.wait(120) == 2
        for missing in (words, "/c1/odom", "/c1/transmitter", "/clock"):
            assert missing in node.said()
        assert "Traceback" not in node.said()
    assert misnamed.wait(120) == 2
    assert "robot_namespace" in misnamed.said()


def test_whole_robots_pass_untouched_and_a_mismatch_or_a_lost_one_does_not(stack):
    twins.provide(stack.environment)
    from ros.drives.nav2_server import Nav2Robot

    stack.use(field(chargers=[charger(f"c{i}", base=(0, 5 * i)) for i in range(4)]))
    bare, guided = Robot(stack, "elsewhere"), Nav2Robot(stack, "c1")
    stamped, lost = Robot(stack, "c2", twist=TwistStamped), Nav2Robot(stack, "c3")
    lost.add_localiser()
    elsewhere = {"robot_namespace": "/elsewhere", "use_sim_time": True}
    bare.node = stack.start("charger", "c0", drive="cmd_vel", **elsewhere, **PATIENT)
    guided.start("nav2", **PATIENT)
    stamped.start("cmd_vel", cmd_vel_type="Twist", **PATIENT)
    lost.start("nav2", **PATIENT)
    robots = (bare, guided, stamped, lost)
    time = Lockstep(stack, *robots)
    for robot in robots:
        robot.send_route(time.now_s, [(0, 0), (5, 0), (0, 0)], {1: 5}, order=0)

    def checked():
        return (
            None not in (bare.node.poll(), guided.node.poll())
            and "read as TwistStamped, but cmd_vel_type is Twist" in stamped.node.said()
            and "/c3/amcl_pose; give the localiser its initial pose" in lost.node.said()
        )

    stack.until(checked, timeout_s=180, each=time.tick)
    for robot in (bare, guided):
        assert (robot.node.returncode, "ready to set out" in robot.node.said()) == (0, True)
    assert not any(robot.commands or robot.switches or robot.reports for robot in robots)
    assert guided.requests == lost.requests == []


def test_the_turtlebot_file_holds_only_valid_parameters():
    text = shipped("config/turtlebot3.yaml").read_text()
    given = yaml.safe_load(text)["/**/charger"]["ros__parameters"]
    for kind in (ChargerSettings, *DRIVE_SETTINGS):
        kind(**{name: given.pop(name) for name in vars(kind()) if name in given})
    assert not given
