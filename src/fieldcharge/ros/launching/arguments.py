"""From a launch's arguments and files to each node's namespace and parameters."""

import difflib
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from fieldcharge.files.reading.document import suggestion
from fieldcharge.files.scenario import EXAMPLES, find_scenario, load_scenario
from fieldcharge.model.errors import InputError
from fieldcharge.model.scenario import Scenario
from fieldcharge.ros.launching.parameter_file import (
    PATHS,
    ParameterFile,
    Section,
    expanded,
    read_parameter_file,
)
from fieldcharge.ros.lineup import NodeSpec, Parameters, default_parameters

COMMON = ("scenario", "namespace", "fleet_namespace", "params_file")
DESCRIPTIONS = {
    "scenario": f"The scenario file, or one of {', '.join(EXAMPLES)}. Required, or in params_file.",
    "namespace": "Moves the whole stack. A charger's id at its end is that robot's namespace.",
    "fleet_namespace": "The stack's full namespace, as in /, whatever a parent launch file says.",
    "params_file": "Parameters that override the defaults. An argument overrides them.",
    "use_sim_time": "Follow /clock, in every node. By default false.",
    "out": "The folder for the summary and the report.",
    "journals": "The folder for journals.",
    "planner": "The name of the planner.",
    "from_plan": "A plan file to start on, in place of planning.",
    "alert_url": "Where to POST alerts. For a secret one, set FIELDCHARGE_ALERT_URL instead.",
    "takeover": "Take the chargers over from another planner's mission. By default false.",
    "broker": "Start the gateway, on this MQTT broker: mqtt://HOST:PORT or mqtts://...",
    "format": "What the broker carries: chirpstack, ttn, zigbee2mqtt or json.",
    "topic": "The MQTT topics to subscribe to, if not the format's own.",
    "volts": "The field of a message that holds the battery's voltage.",
    "percent": "The field of a message that holds the battery's percentage.",
    "speed": "Simulated seconds per real second.",
    "gui": "Show Gazebo's window. By default true.",
    "charger": "This robot's id in the scenario, and its namespace. Required, or in params_file.",
    "drive": "What moves the robot: nav2, cmd_vel or simulated.",
    "robot_namespace": "Where the robot's own names are, as in /. By default the charger's.",
    "odom_topic": "The robot's odometry. By default odom.",
    "pose_topic": "The localiser to wait for: a topic, or tf.",
    "battery_topic": "The robot's battery, or none. By default battery_state.",
    "transmitter_service": "What switches its transmitter. By default transmitter.",
    "cmd_vel_topic": "Where its base listens. By default cmd_vel.",
    "nav2_action": "Nav2's NavigateToPose action. By default navigate_to_pose.",
    "dock": "What docks the robot: none, nav2, create3 or service. By default none.",
    "dock_service": "The SetBool service of dock:=service. By default dock.",
    "dock_id": "Nav2's name for the dock, for dock:=nav2.",
    "stop_topics": "Bool topics that stop the robot while true, with commas between them.",
    "check_only": "Say whether the robot is ready to set out, and exit. By default false.",
}
"""Every argument is empty by default, which is how we know the ones that were given."""
_NEAR = 0.75
"""How alike two names must be. One wrong letter in four is the most that it takes for a slip."""
_FLAGS = ("use_sim_time", "takeover", "gui", "check_only")


class LeftOver(str):
    """An argument that one of our launch files has had, and that launch shows to the next too."""

    __slots__ = ()


class Arguments:
    """What one launch file was told.

    The weakest come first: config/parameters.yaml, left-over arguments, the parent launch file's
    parameters, `params_file`, and the arguments. ROS would rank files by the order of their keys,
    so each node is handed the outcome alone.
    """

    def __init__(
        self,
        values: Mapping[str, str],
        nodes: Sequence[str],
        pushed: str = "",
        inherited: Sequence[str | tuple[str, Any]] = (),
    ) -> None:
        """`nodes` may name the scenario. The parent's namespace and parameters follow."""
        self._values = {name: value for name, value in values.items() if value}
        self._defaults = read_parameter_file(default_parameters())
        self._own_file = _read_params_file(self["params_file"]) if self["params_file"] else None
        self._files = [*map(_as_file, inherited), *filter(None, [self._own_file])]
        self.namespace = _joined(self["fleet_namespace"] or _within(pushed, self["namespace"]))
        self.charger = self._find_charger() if "charger" in nodes else ""
        found = (self.chosen(node, "scenario").get("scenario") for node in nodes)
        if not (name := next(filter(None, found), None)):
            raise InputError("scenario is not set; give a file, as in scenario:=field.yaml")
        path = find_scenario(expanded(str(name))).resolve()
        self.scenario: Scenario = load_scenario(path)
        self.shared: Parameters = {"scenario": str(path)}
        ids = [charger.id for charger in self.scenario.chargers]
        fleet, _, last = self.namespace.rpartition("/")
        if last in ids and not self["fleet_namespace"]:
            self.namespace, self.charger = fleet, self.charger or last
        if "charger" in nodes and self.charger not in ids:
            raise InputError(f"charger is {self.charger!r}; {suggestion(self.charger, ids)}")

    def __getitem__(self, name: str) -> str:
        return self._values.get(name, "")

    def flag(self, name: str, *, default: bool = False) -> bool:
        return bool(_typed(name, self[name])) if self[name] else default

    def chosen(self, node: str, *names: str) -> Parameters:
        """Return those of a node's parameters that an argument or a file has chosen."""
        return self._chosen(self._full_name(node), names)

    def namespace_of(self, spec: NodeSpec) -> str:
        return _joined(self.namespace, spec.namespace) or "/"

    def parameters_of(self, spec: NodeSpec) -> dict[str, Any]:
        node = self._name_of(spec)
        return {**self._defaults.values_for(node), **self._from_files(node), **spec.parameters}

    def warnings(self, specs: Sequence[NodeSpec]) -> list[str]:
        nodes, file = [self._name_of(spec) for spec in specs], self._own_file
        return [file.sets_nothing(nodes)] if file and not any(map(file.values_for, nodes)) else []

    def _name_of(self, spec: NodeSpec) -> str:
        return _joined(self.namespace, spec.namespace, spec.executable)

    def _full_name(self, node: str) -> str:
        return _joined(_within(self.namespace, self.charger if node == "charger" else ""), node)

    def _find_charger(self) -> str:
        # Its namespace is not known yet, so only a section for any charger can name it.
        anywhere = _joined(self.namespace, "_", "charger")
        return str(self._chosen(anywhere, ["charger"]).get("charger", ""))

    def _chosen(self, node: str, names: Sequence[str]) -> Parameters:
        given = {name: _typed(name, self[name]) for name in names if self[name]}
        fresh = {n: value for n, value in given.items() if not isinstance(self[n], LeftOver)}
        # Left over from another robot's launch, it must not pass for this robot's choice.
        if given.get("drive") == "simulated":
            del given["drive"]
        filed = {n: v for n, v in self._from_files(node).items() if n in names and v != ""}
        chosen = given | filed | fresh
        return {n: expanded(str(v)) if n in PATHS else v for n, v in chosen.items()}

    def _from_files(self, node: str) -> dict[str, Any]:
        return {n: value for file in self._files for n, value in file.values_for(node).items()}


def refuse_near_misses(
    typed: Sequence[str], ours: Collection[str], declared: Collection[str]
) -> None:
    """Launch ignores an unknown argument, and a misspelt `check_only` would leave a robot to drive.

    `typed` is the command line, and `declared` the arguments of all the launch files that it runs.
    """
    plain = {name.replace("_", ""): name for name in ours}
    for name in (word.partition(":=")[0] for word in typed if ":=" in word):
        spelt = "".join(filter(str.isalnum, name.lower()))
        if name not in declared and name not in DESCRIPTIONS:
            for near in difflib.get_close_matches(spelt, plain, 1, _NEAR):
                raise InputError(f"there is no argument {name}; write {plain[near]}")


def _typed(name: str, text: str) -> bool | float | str:
    if name in _FLAGS:
        if text.lower() not in ("true", "false", "1", "0"):
            raise InputError(f"{name} is {text!r}; give true or false")
        return text.lower() in ("true", "1")
    try:
        return float(text) if name == "speed" else str(text)
    except ValueError:
        raise InputError(f"speed is {text!r}; give a number") from None


def _read_params_file(name: str) -> ParameterFile:
    if not (path := Path(expanded(name))).is_file():
        raise InputError(f"params_file is {name!r}, which does not exist")
    return read_parameter_file(path)


def _as_file(inherited: str | tuple[str, Any]) -> ParameterFile:
    if isinstance(inherited, tuple):
        return ParameterFile(Path(), (Section("/**", dict([inherited])),))
    return read_parameter_file(Path(inherited).expanduser())


def _joined(*names: str) -> str:
    """Return an absolute name, which is empty for the root."""
    return "".join(f"/{part}" for name in names for part in name.split("/") if part)


def _within(outer: str, inner: str) -> str:
    """Nav2's launch files both push their `namespace` and pass it on, and mean it once."""
    if inner.startswith("/"):
        return inner
    return outer if _joined(outer).endswith(_joined(inner)) else _joined(outer, inner)
