"""A Harmonic that runs by itself and is heard through ros_gz_bridge: what the two are given."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import yaml

from fieldcharge.model.scenario import Scenario
from fieldcharge.sim.gazebo.harmonic import GZ_SIM_VERSION, systems_harmonic
from fieldcharge.sim.gazebo.layout import layout_of
from fieldcharge.sim.gazebo.world import NAME, bridged_world, gz_topic

_CLOCKS_PER_WALL_S = 300
"""Harmonic publishes /clock at every step, and each of our nodes has to read them all."""
_OF_A_ROBOT = {
    "odom": ("nav_msgs/msg/Odometry", "Odometry", "GZ_TO_ROS"),
    "cmd_vel": ("geometry_msgs/msg/TwistStamped", "Twist", "ROS_TO_GZ"),
}


def has_bridged_harmonic(environment: Mapping[str, str]) -> bool:
    return bool(_bridge_program(environment) and systems_harmonic(environment))


@dataclass(frozen=True)
class HarmonicFiles:
    world: Path
    bridge: Path

    def commands(
        self, environment: Mapping[str, str], namespace: str, remappings: Mapping[str, str]
    ) -> dict[str, list[str]]:
        """Return what starts a server without a window, and the bridge."""
        server = ["gz", "sim", "-s", "-r", str(self.world), "--force-version", GZ_SIM_VERSION]
        config = json.dumps(str(self.bridge), ensure_ascii=False)
        bridge = [str(_bridge_program(environment)), "--ros-args", "--disable-external-lib-logs"]
        bridge += ["-r", f"__ns:={namespace}", "-p", f"config_file:={config}"]
        for name, target in remappings.items():
            bridge += ["-r", f"{name}:={target}"]
        return {"base/gazebo": server, "base/bridge": bridge}


def write_harmonic_files(scenario: Scenario, speed: float, folder: Path) -> HarmonicFiles:
    """A `speed` of 0 chooses one that the nodes can follow."""
    files = HarmonicFiles(folder / "world.sdf", folder / "bridge.yaml")
    speed = speed or max(1.0, _CLOCKS_PER_WALL_S * layout_of(scenario).step_s)
    files.world.write_text(bridged_world(scenario, speed), encoding="utf-8")
    files.bridge.write_text(yaml.safe_dump(bridged_topics(scenario)), encoding="utf-8")
    return files


def bridged_topics(scenario: Scenario) -> list[dict[str, str]]:
    """Return ros_gz_bridge's settings. Relative names move with the bridge's namespace."""
    rows = [("/clock", f"/world/{NAME}/clock", "rosgraph_msgs/msg/Clock", "Clock", "GZ_TO_ROS")]
    for charger in scenario.chargers:
        rows += [(f"{charger.id}/{n}", gz_topic(charger, n), *_OF_A_ROBOT[n]) for n in _OF_A_ROBOT]
    return [
        {
            "ros_topic_name": ros_topic,
            "gz_topic_name": topic,
            "ros_type_name": ros_type,
            "gz_type_name": f"gz.msgs.{gz_type}",
            "direction": direction,
        }
        for ros_topic, topic, ros_type, gz_type, direction in rows
    ]


def _bridge_program(environment: Mapping[str, str]) -> Path | None:
    for prefix in filter(None, environment.get("AMENT_PREFIX_PATH", "").split(os.pathsep)):
        if (program := Path(prefix, "lib/ros_gz_bridge/parameter_bridge")).is_file():
            return program
    return None
