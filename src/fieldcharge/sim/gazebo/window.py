"""Harmonic's window. By default it looks at Gazebo's zero, and half of it is tools for editing."""

import math
from xml.etree.ElementTree import Element

from fieldcharge.model.scenario import Scenario
from fieldcharge.sim.gazebo import sdf
from fieldcharge.sim.gazebo.layout import Layout

_BEHIND, _ABOVE = 36, 22
"""In robots' radii. From nearer, some of those at a base are out of view; from further, specks."""
_PITCH_RAD = 0.5
"""With less, the picture is half sky; with more, it loses the far side of the field."""
_UNSEEN = (
    "GzSceneManager",
    "InteractiveViewControl",
    "CameraTracking",
    "EntityContextMenuPlugin",
    "SelectEntities",
)


def add_window(world: Element, scenario: Scenario, layout: Layout) -> None:
    gui = sdf.add(world, "gui")
    view = sdf.add_all(_add_panel(gui, "MinimalScene", "docked"), engine="ogre2", scene="scene")
    sdf.add(view, "camera_pose", *_camera(scenario, layout))
    for name in _UNSEEN:
        _add_panel(gui, name, "floating", width=5, height=5)
    buttons = _add_corner(gui, "WorldControl", "left", width=170, height=72)
    sdf.add_all(buttons, play_pause="true", step="true", start_paused="false", use_event="true")
    clock = _add_corner(gui, "WorldStats", "right", width=290, height=110)
    sdf.add_all(clock, sim_time="true", real_time="true", real_time_factor="true")


def _camera(scenario: Scenario, layout: Layout) -> tuple[float, ...]:
    """Look over the first robot, towards the middle of the sensors."""
    x, y = layout.to_world(scenario.chargers[0].start)
    to_x, to_y = layout.to_world(tuple(scenario.sensor_points.mean(axis=0)))
    heading_rad, behind_m = math.atan2(to_y - y, to_x - x), _BEHIND * layout.radius_m
    x, y = x - behind_m * math.cos(heading_rad), y - behind_m * math.sin(heading_rad)
    return (x, y, _ABOVE * layout.radius_m, 0, _PITCH_RAD, heading_rad)


def _add_corner(gui: Element, name: str, side: str, **sizes: float) -> Element:
    plugin = _add_panel(gui, name, "floating", z=1, **sizes)
    anchors = sdf.add(plugin[0], "anchors", target="MinimalScene")
    for edge in (side, "bottom"):
        sdf.add(anchors, "line", own=edge, target=edge)
    return plugin


def _add_panel(gui: Element, name: str, state: str, **sizes: float) -> Element:
    plugin = sdf.add(gui, "plugin", filename=name, name=name)
    panel = sdf.add_all(sdf.add(plugin, "gz-gui"), title=name)
    sdf.add(panel, "property", state, key="state", type="string")
    sdf.add(panel, "property", "false", key="showTitleBar", type="bool")
    for key, value in sizes.items():
        sdf.add(panel, "property", value, key=key, type="double")
    return plugin
