"""The lineup as `ros2 launch` actions, and the arguments that our launch files share."""

import atexit
import shutil
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    OpaqueFunction,
    SetEnvironmentVariable,
    Shutdown,
    UnsetEnvironmentVariable,
)
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from fieldcharge.files.scenario import find_scenario, load_scenario
from fieldcharge.model.errors import InputError
from fieldcharge.model.scenario import Scenario
from fieldcharge.ros.lineup import NodeSpec, Parameters, default_parameters
from fieldcharge.ros.rehearsal.isolation import WAYS_OUT

_ARGUMENTS = {
    "scenario": (None, "The scenario file, or an example: example, paper or powercast."),
    "namespace": ("", "Moves the whole stack."),
    "params_file": ("", "Parameters that override config/parameters.yaml."),
    "use_sim_time": ("false", "Follow /clock, in every node."),
    "out": ("", "The folder for the summary and the report."),
    "journals": ("", "The folder for journals."),
    "planner": ("", "The name of the planner."),
    "broker": ("", "Start the gateway, on this MQTT broker: mqtt://HOST:PORT or mqtts://..."),
    "format": ("", "What the broker carries: chirpstack, ttn, zigbee2mqtt or json."),
    "topic": ("", "The MQTT topics to subscribe to, if not the format's own."),
    "volts": ("", "The field of a message that holds the battery's voltage."),
    "percent": ("", "The field of a message that holds the battery's percentage."),
    "speed": ("", "Simulated seconds per real second."),
    "gui": ("true", "Show Gazebo's window."),
    "charger": (None, "This robot's id in the scenario, which is also its namespace."),
    "drive": ("", "What moves the robot: nav2, cmd_vel or simulated."),
    "check_only": ("false", "Say whether the robot is ready to set out, and exit."),
}


class Arguments:
    """The values of a launch file's arguments."""

    def __init__(self, context: LaunchContext) -> None:
        self._values: dict[str, str] = context.launch_configurations
        path = find_scenario(self["scenario"]).resolve()
        self.scenario: Scenario = load_scenario(path)
        self.shared: Parameters = {
            "scenario": str(path),
            "use_sim_time": self.flag("use_sim_time"),
            **self.given("journals"),
        }

    def __getitem__(self, name: str) -> str:
        return self._values.get(name, "")

    def flag(self, name: str) -> bool:
        if self[name].lower() not in ("", "true", "false", "1", "0"):
            raise InputError(f"{name} is {self[name]!r}; give true or false")
        return self[name].lower() in ("true", "1")

    def given(self, *names: str) -> Parameters:
        """Return these arguments as parameters. An empty one leaves the parameter's default."""
        try:
            return {n: float(self[n]) if n == "speed" else self[n] for n in names if self[n]}
        except ValueError:
            raise InputError(f"speed is {self['speed']!r}; give a number") from None

    def nodes(self, specs: Sequence[NodeSpec], *, together: bool = False) -> list[Node]:
        """Return actions for the nodes. With `together`, the end of one is the end of all."""
        files = [default_parameters()]
        if own := self["params_file"]:
            if not Path(own).is_file():
                raise InputError(f"params_file is {own!r}, which does not exist")
            files.append(Path(own))
        return [
            Node(
                package="fieldcharge_ros",
                executable=spec.executable,
                name=spec.executable,
                namespace="/".join(filter(None, [self["namespace"], spec.namespace])) or None,
                parameters=[*files, {k: _exactly(v) for k, v in spec.parameters.items()}],
                remappings=list(spec.remappings.items()),
                output="screen",
                on_exit=Shutdown(reason=f"{spec.executable} ended") if together else None,
            )
            for spec in specs
        ]


def description(
    names: Sequence[str], actions: Callable[[Arguments], list[Any]]
) -> LaunchDescription:
    """Declare the common arguments and `names`, and launch what `actions` makes of them."""
    declared = [
        DeclareLaunchArgument(
            name, default_value=_ARGUMENTS[name][0], description=_ARGUMENTS[name][1]
        )
        for name in ("scenario", "namespace", "params_file", *names)
    ]
    setup = OpaqueFunction(function=lambda context: actions(Arguments(context)))
    return LaunchDescription([*declared, setup])


def rehearsal_setting(arguments: Arguments) -> tuple[Parameters, list[Any]]:
    """Return a rehearsal's shared parameters, and actions that keep it from any real robot.

    It stays in the user's domain, where their tools can see it, but on this computer.
    """
    journals = tempfile.mkdtemp(prefix="fieldcharge-")
    atexit.register(shutil.rmtree, journals, ignore_errors=True)
    local = SetEnvironmentVariable("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    closed = [UnsetEnvironmentVariable(name) for name in WAYS_OUT]
    return {**arguments.shared, "journals": journals}, [local, *closed]


def _exactly(value: object) -> object:
    """Launch would otherwise read text such as '001' or 'no' as YAML."""
    return ParameterValue(value, value_type=str) if isinstance(value, str) else value
