"""The charger node of one robot."""

from launch import LaunchDescription

from fieldcharge.model.errors import Failure
from fieldcharge.ros import lineup
from fieldcharge.ros.launching.actions import description, once, supervised
from fieldcharge.ros.launching.arguments import Arguments
from fieldcharge.ros.settings import ROBOTS_NAMES

NAMES = ("robot_namespace", "pose_topic", *ROBOTS_NAMES)
OWN = ("drive", "check_only", "use_sim_time", "journals", "dock", "dock_id", "stop_topics", *NAMES)


def actions(arguments: Arguments) -> list[object]:
    own = arguments.chosen("charger", *OWN)
    spec = lineup.robot(arguments.shared, arguments.charger, own)
    if own.get("check_only"):
        return once(arguments, spec, pass_on_failure)
    return supervised(arguments, [spec])


def pass_on_failure(_: str, exit_code: int) -> list[object]:
    if exit_code:
        raise Failure("the check before departure failed")
    return []


def generate_launch_description() -> LaunchDescription:
    return description(["charger"], ["charger", *OWN], actions)
