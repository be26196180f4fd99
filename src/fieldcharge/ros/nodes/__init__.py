"""One file for each node, and what they share. This one imports without ROS."""

from typing import NamedTuple


class Executable(NamedTuple):
    module: str
    """Has the node's `main`."""
    summary: str


EXECUTABLES = {
    "planner": Executable("fieldcharge.ros.nodes.planner", "plans from reports, and sends routes"),
    "monitor": Executable("fieldcharge.ros.nodes.monitor", "tallies utility, and writes it up"),
    "charger": Executable("fieldcharge.ros.nodes.charger", "follows one robot's route"),
    "gateway": Executable("fieldcharge.ros.nodes.gateway", "turns MQTT into sensor reports"),
    "field": Executable("fieldcharge.ros.rehearsal.field_node", "simulates a rehearsal's sensors"),
}
