"""The planner and the monitor, and the gateway if it is given a broker."""

from launch import LaunchDescription

from fieldcharge.ros import lineup
from fieldcharge.ros.launching.actions import description, supervised
from fieldcharge.ros.launching.arguments import Arguments

EVERY_NODE = ("use_sim_time", "journals")
GATEWAY = ("broker", "format", "topic", "volts", "percent")


def actions(arguments: Arguments) -> list[object]:
    specs = lineup.base_station(
        arguments.shared,
        planner=arguments.chosen("planner", *EVERY_NODE, "planner", "from_plan", "takeover"),
        monitor=arguments.chosen("monitor", *EVERY_NODE, "out", "alert_url"),
    )
    specs += lineup.gateway(arguments.shared, arguments.chosen("gateway", *EVERY_NODE, *GATEWAY))
    return supervised(arguments, specs)


def generate_launch_description() -> LaunchDescription:
    names = [*EVERY_NODE, "out", "alert_url", "planner", "from_plan", "takeover", *GATEWAY]
    return description(["planner", "monitor", "gateway"], names, actions)
