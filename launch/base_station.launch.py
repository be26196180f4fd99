"""The planner and the monitor, and the gateway if it is given a broker."""

from launch import LaunchDescription

from fieldcharge.ros import lineup
from fieldcharge.ros.launching import Arguments, description

GATEWAY = ("broker", "format", "topic", "volts", "percent")


def actions(arguments: Arguments) -> list[object]:
    specs = lineup.base_station(
        arguments.shared, planner=arguments.given("planner"), monitor=arguments.given("out")
    )
    specs += lineup.gateway(arguments.shared, arguments.given(*GATEWAY), arguments["params_file"])
    return arguments.nodes(specs)


def generate_launch_description() -> LaunchDescription:
    return description(["use_sim_time", "journals", "out", "planner", *GATEWAY], actions)
