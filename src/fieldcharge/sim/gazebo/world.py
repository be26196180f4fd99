"""The whole world as SDF. The two Gazebos differ only in their plugins and physics settings."""

import colorsys
from pathlib import Path
from xml.etree import ElementTree as ET

from fieldcharge.model.scenario import Charger, Scenario
from fieldcharge.sim.gazebo import sdf
from fieldcharge.sim.gazebo.layout import CLASSIC, Layout, layout_of, model_name
from fieldcharge.sim.gazebo.robot import add_robot, drive_settings
from fieldcharge.sim.gazebo.scenery import add_scenery
from fieldcharge.sim.gazebo.window import add_window

NAME = "field"
_ODOMETRY_HZ = 20
# Naming one of Harmonic's default systems turns the others off, so all three are named.
_SYSTEMS = {
    "physics": "Physics",
    "user-commands": "UserCommands",
    "scene-broadcaster": "SceneBroadcaster",
}


def gz_topic(charger: Charger, name: str) -> str:
    return f"/model/{model_name(charger)}/{name}"


def bridged_world(scenario: Scenario, speed: float) -> str:
    """Return a world in which Harmonic runs by itself, at most `speed` times real time."""
    layout = layout_of(scenario)
    root, world, robots = _bare_world(scenario, layout)
    _add_dart(world, layout, speed)
    add_window(world, scenario, layout)
    for light in world.iter("light"):
        sdf.add(light, "visualize", "false")
    for file, name in _SYSTEMS.items():
        _add_system(world, file, name)
    for charger, robot in zip(scenario.chargers, robots, strict=True):
        sdf.add_all(
            _add_system(robot, "diff-drive", "DiffDrive"),
            left_joint="left_axle",
            right_joint="right_axle",
            topic=gz_topic(charger, "cmd_vel"),
            # The wheels' own count starts at zero and drifts. The true pose is the one to use.
            odom_topic=gz_topic(charger, "wheel_odom"),
            odom_publish_frequency=1,
            **drive_settings(layout),
        )
        sdf.add_all(
            _add_system(robot, "odometry-publisher", "OdometryPublisher"),
            odom_topic=gz_topic(charger, "odom"),
            odom_frame="odom",
            robot_base_frame="base_link",
            odom_publish_frequency=_ODOMETRY_HZ,
        )
    return _text(root)


def lockstep_world(scenario: Scenario, kind: str, plugin: Path) -> str:
    """Return a world for `CLASSIC` or `HARMONIC` that is stepped through that Gazebo's plugin."""
    layout = layout_of(scenario)
    root, world, _ = _bare_world(scenario, layout)
    # Nobody looks, and Harmonic goes through all its entities at every step.
    for link in world.findall("model/link"):
        for visual in link.findall("visual"):
            link.remove(visual)
    if kind == CLASSIC:
        physics = sdf.add(world, "physics", name="physics", type="ode")
        sdf.add_all(physics, max_step_size=layout.step_s, real_time_update_rate=0)
        # The default solver is iterative: robots creep at rest, and small ones fall short of speed.
        sdf.add(physics, "ode/solver/type", "world")
    else:
        _add_dart(world, layout, speed=0)
        _add_system(world, "physics", "Physics")
    lockstep = sdf.add(world, "plugin", name="fieldcharge::System", filename=str(plugin))
    sdf.add_all(lockstep, **drive_settings(layout))
    for charger in scenario.chargers:
        sdf.add(lockstep, "robot", model_name(charger))
    return _text(root)


def _add_dart(world: ET.Element, layout: Layout, speed: float) -> None:
    """A `speed` of 0 is no limit."""
    physics = sdf.add(world, "physics", name="physics", type="dart")
    sdf.add_all(physics, max_step_size=layout.step_s, real_time_factor=speed)


def _bare_world(
    scenario: Scenario, layout: Layout
) -> tuple[ET.Element, ET.Element, list[ET.Element]]:
    root = ET.Element("sdf", version="1.7")
    world = sdf.add(root, "world", name=NAME)
    scene = sdf.add_all(sdf.add(world, "scene"), grid="false", origin_visual="false")
    sdf.add(scene, "ambient", 0.5, 0.5, 0.5, 1)
    sdf.add(scene, "background", 0.75, 0.84, 0.93, 1)
    sun = sdf.add_all(sdf.add(world, "light", name="sun", type="directional"), cast_shadows="true")
    sdf.add(sun, "diffuse", 0.7, 0.7, 0.68, 1)
    sdf.add(sun, "direction", 0.4, 0.3, -0.87)
    add_scenery(world, scenario, layout)
    robots = [
        add_robot(world, charger, layout, colorsys.hsv_to_rgb(0.618 * index % 1, 0.85, 0.95))
        for index, charger in enumerate(scenario.chargers)
    ]
    if layout.intangible:
        _feel_only_the_ground(world, robots)
    return root, world, robots


def _feel_only_the_ground(world: ET.Element, robots: list[ET.Element]) -> None:
    """Two things collide if their masks share a bit. The ground has every bit, and a robot one."""
    for link in world.iterfind("model[static]/link"):
        for collision in link.findall("collision"):
            if collision.find("geometry/plane") is None:
                link.remove(collision)
    for index, robot in enumerate(robots):
        for collision in robot.iter("collision"):
            surface = collision.find("surface")
            surface = sdf.add(collision, "surface") if surface is None else surface
            sdf.add(surface, "contact/collide_bitmask", 1 << index)


def _add_system(parent: ET.Element, file: str, name: str) -> ET.Element:
    filename = f"gz-sim-{file}-system"
    return sdf.add(parent, "plugin", filename=filename, name=f"gz::sim::systems::{name}")


def _text(root: ET.Element) -> str:
    ET.indent(root)
    return ET.tostring(root, encoding="unicode") + "\n"
