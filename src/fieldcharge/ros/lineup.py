"""Which nodes make up a rehearsal, a base station and a robot.

The launch files and `fieldcharge rehearse` both start what is listed here. It imports without ROS.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from fieldcharge.files.shipped import shipped
from fieldcharge.gateway.address import parse_address
from fieldcharge.model.scenario import Scenario
from fieldcharge.ros.settings import RobotSettings
from fieldcharge.sim.gazebo.layout import layout_of

Parameters = Mapping[str, bool | int | float | str]
RADIO = "radio"
"""In a rehearsal with faults, a charger's routes and reports pass through the field simulator."""
SIMULATED = "simulated"
"""Under this name, the field simulator tells an ideal robot of the faults of its hardware."""
LOCKSTEP_VARIABLE = "FIELDCHARGE_LOCKSTEP"
"""Has the field simulator start and step Harmonic itself. `gazebo: harmonic` alone means one that
another has started, with ros_gz_bridge."""
_ACTUATORS = {
    name: f"gazebo/{name}"
    for name in ("cmd_vel", "transmitter", "dock", "battery_state", "emergency_stop")
}
"""Names that no real robot has, so that one which shares Gazebo's graph hears none of its commands
and readings."""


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


def gateway(shared: Parameters, own: Parameters) -> list[NodeSpec]:
    """Return the gateway if it is given a broker."""
    if not own.get("broker"):
        return []
    # A password in it must be refused before launch writes it to a file or a log.
    parse_address(str(own["broker"]))
    return [NodeSpec("gateway", {**shared, **own})]


def robot(shared: Parameters, charger: str, own: Parameters) -> NodeSpec:
    return NodeSpec("charger", {**shared, **own, "charger": charger}, namespace=charger)


def rehearsal(
    scenario: Scenario,
    shared: Parameters,
    planner: Parameters,
    monitor: Parameters,
    field: Parameters,
) -> list[NodeSpec]:
    shared = {**shared, "use_sim_time": True, "rehearsal": True}
    names = {topic: f"{RADIO}/{topic}" for topic in ("route", "report") if field.get("faults")}
    field_names = {}
    # A real robot's file of parameters would otherwise point these chargers at that robot.
    own: Parameters = {"charger": "", **vars(RobotSettings())}
    own = {**own, "drive": "simulated", "report_period_s": 5.0, "faults": field.get("faults", "")}
    if field.get("gazebo"):
        own = {**own, **_in_gazebo(scenario)}
        names, field_names = names | _ACTUATORS, gazebo_actuators(scenario)
    field = {**shared, **field, "use_sim_time": False, "out": monitor.get("out", "")}
    return [
        NodeSpec("field", field, remappings=field_names),
        *base_station(shared, {**planner, "takeover": False}, {**monitor, "exit_when_done": True}),
        *(NodeSpec("charger", {**shared, **own}, c.id, names) for c in scenario.chargers),
    ]


def gazebo_actuators(scenario: Scenario) -> dict[str, str]:
    """Return the remappings for a node that stands in for the bases of all Gazebo's robots."""
    return {
        f"{charger.id}/{name}": f"{charger.id}/{private}"
        for charger in scenario.chargers
        for name, private in _ACTUATORS.items()
    }


def _in_gazebo(scenario: Scenario) -> Parameters:
    """Odometry is the pose in Gazebo's world, and a command's stamp tells how late it is."""
    x, y = layout_of(scenario).origin
    frame: Parameters = {"frame_from": "field", "frame_x_m": x, "frame_y_m": y}
    hardware: Parameters = {"dock": "service", "stop_topics": "emergency_stop"}
    return {"drive": "cmd_vel", "cmd_vel_type": "TwistStamped", **frame, **hardware}
