"""Which nodes make up a rehearsal, a base station and a robot.

The launch files and `fieldcharge rehearse` both start what is listed here. It imports without ROS.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from fieldcharge.files.reading.document import Value, read_document
from fieldcharge.files.shipped import shipped
from fieldcharge.gateway.address import parse_address
from fieldcharge.model.scenario import Scenario
from fieldcharge.sim.gazebo.layout import layout_of

Parameters = Mapping[str, bool | int | float | str]
RADIO = "radio"
"""In a rehearsal with faults, a charger's routes and reports pass through the field simulator."""


@dataclass(frozen=True)
class NodeSpec:
    executable: str
    """Also the node's name."""
    parameters: Parameters
    namespace: str = ""
    """Relative to the namespace of the whole stack."""
    remappings: Mapping[str, str] = field(default_factory=dict)


def default_parameters() -> Path:
    return shipped("config") / "parameters.yaml"


def base_station(shared: Parameters, planner: Parameters, monitor: Parameters) -> list[NodeSpec]:
    return [NodeSpec("planner", {**shared, **planner}), NodeSpec("monitor", {**shared, **monitor})]


def gateway(shared: Parameters, own: Parameters, params_file: str) -> list[NodeSpec]:
    """Return the gateway if it is given a broker, in `own` or in the user's file of parameters."""
    broker = own.get("broker")
    if not broker and Path(params_file).is_file():
        broker = _broker_under(read_document(params_file), "")
    if not broker:
        return []
    # A password in it must be refused before launch writes it to a file or a log.
    parse_address(str(broker))
    return [NodeSpec("gateway", {**shared, **own})]


def _broker_under(value: Value, name: str) -> str:
    """Search a file of parameters, in which namespaces may nest, and names may be wildcards."""
    for key, inner in value.entries().items() if value.is_mapping else ():
        if key != "ros__parameters":
            if broker := _broker_under(inner, key):
                return broker
        elif name.rpartition("/")[2] in ("gateway", "*", "**") and inner.is_mapping:
            given = inner.entries().get("broker")
            if given and given.node.content and not given.is_null:
                return given.text()
    return ""


def robot(shared: Parameters, charger: str, own: Parameters) -> NodeSpec:
    return NodeSpec("charger", {**shared, **own}, namespace=charger)


def rehearsal(
    scenario: Scenario,
    shared: Parameters,
    planner: Parameters,
    monitor: Parameters,
    field: Parameters,
) -> list[NodeSpec]:
    shared = {**shared, "use_sim_time": True, "rehearsal": True}
    radio = {topic: f"{RADIO}/{topic}" for topic in ("route", "report") if field.get("faults")}
    own: Parameters = {"drive": "simulated", "report_period_s": 5.0}
    if field.get("gazebo"):
        own = {**own, **_in_gazebo(scenario)}
    return [
        NodeSpec(
            "field", {**shared, **field, "use_sim_time": False, "out": monitor.get("out", "")}
        ),
        *base_station(shared, planner, {**monitor, "exit_when_done": True}),
        *(NodeSpec("charger", {**shared, **own}, c.id, radio) for c in scenario.chargers),
    ]


def _in_gazebo(scenario: Scenario) -> Parameters:
    """Odometry is the pose in Gazebo's world, and a command's stamp tells how late it is."""
    x, y = layout_of(scenario).origin
    frame: Parameters = {"frame_from": "field", "frame_x_m": x, "frame_y_m": y}
    return {"drive": "cmd_vel", "cmd_vel_type": "TwistStamped", **frame}
