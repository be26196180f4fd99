"""A robot's frame within the field, and the words for where it believes it is."""

import math

from fieldcharge.files.geography.datum import axes_at
from fieldcharge.files.geography.projection import to_degrees
from fieldcharge.mission.charger.driving.pose import Frame, Pose
from fieldcharge.model.arrays import Point
from fieldcharge.model.errors import InputError
from fieldcharge.model.scenario import Charger, Scenario
from fieldcharge.ros.settings import RobotSettings


def frame_of(scenario: Scenario, charger: Charger, settings: RobotSettings) -> Frame:
    start = Frame(charger.base) if settings.frame_from == "base" else Frame()
    if settings.frame_from == "datum":
        if scenario.crs is None:
            raise InputError(
                "frame_from is 'datum', but the scenario is in plain metres; give it a crs, or "
                "its sensors in degrees"
            )
        start = Frame(*axes_at(scenario.crs, settings.frame_latitude, settings.frame_longitude))
    turn_rad = math.radians(settings.frame_heading_deg)
    return start.moved(Pose(settings.frame_x_m, settings.frame_y_m, turn_rad))


def believed_place(scenario: Scenario, charger: Charger, point: Point) -> str:
    place = f"({point[0]:.1f}, {point[1]:.1f})"
    if scenario.crs:
        ((longitude, latitude),) = to_degrees(scenario.crs, [point])
        if math.isfinite(latitude):
            place += f", latitude {latitude:.6f}, longitude {longitude:.6f}"
    x, y = charger.base
    return (
        f"it believes that it is at {place}, {math.dist(point, charger.base):,.1f} m from its "
        f"parking place at ({x:.1f}, {y:.1f})"
    )
