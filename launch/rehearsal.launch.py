"""A whole mission in a simulated field. It ends by itself."""

from launch import LaunchDescription

from fieldcharge.ros import lineup
from fieldcharge.ros.launching.actions import description, rehearsal_setting, together
from fieldcharge.ros.launching.arguments import Arguments


def actions(arguments: Arguments) -> list[object]:
    shared, setting = rehearsal_setting(arguments)
    specs = lineup.rehearsal(
        arguments.scenario,
        shared,
        planner=arguments.chosen("planner", "planner", "from_plan"),
        monitor={"out": "out/rehearsal", **arguments.chosen("monitor", "out")},
        field=arguments.chosen("field", "speed"),
    )
    return [*setting, *together(arguments, specs)]


def generate_launch_description() -> LaunchDescription:
    return description(
        ["field", "planner", "monitor"], ["out", "planner", "from_plan", "speed"], actions
    )
