"""The largest field that we plan. Past these limits, memory would run out before an answer came."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from fieldcharge.model.errors import InputError
from fieldcharge.model.scenario import Scenario

MOST_SENSORS = 20_000
MOST_CHARGERS = 1_000
MOST_OBSTACLE_CORNERS = 70_000
"""With the corner that closes each outline, which makes 50,000 of triangles 67,000."""
MOST_ZONE_CORNERS = 200_000
MOST_NEIGHBOURS = 1_000_000
"""Summed over sensors: the disks that each one's disk meets. Subregions grow with it."""
MOST_CROWDING = 500**3
"""The same sum, of squares: 500 disks that all overlap. The subregions' table grows with it."""


def require_plannable_size(scenario: Scenario) -> None:
    """Raise an `InputError` if the field is too large or too crowded. It takes little memory."""
    obstacle_corners = sum(shapely.get_num_coordinates(o.polygon) for o in scenario.obstacles)
    boundary_corners = shapely.get_num_coordinates(scenario.boundary)
    zone_corners = sum(shapely.get_num_coordinates(zone.polygon) for zone in scenario.zones)
    for what, count, most, remedy in (
        ("sensors", len(scenario.sensors), MOST_SENSORS, "split the field"),
        ("chargers", len(scenario.chargers), MOST_CHARGERS, "split the fleet"),
        ("obstacle corners", obstacle_corners, MOST_OBSTACLE_CORNERS, "simplify the outlines"),
        ("boundary corners", boundary_corners, MOST_OBSTACLE_CORNERS, "simplify the outline"),
        ("zone corners", zone_corners, MOST_ZONE_CORNERS, "simplify the outlines"),
    ):
        if count > most:
            raise InputError(f"{count:,} {what} are past the limit of {most:,}; {remedy}")

    tree = KDTree(scenario.sensor_points)
    sensing_m = np.array([sensor.sensing_radius_m for sensor in scenario.sensors])
    for key, radius_m, most_crowding in (
        ("sensing_radius_m", sensing_m, MOST_CROWDING),
        ("range_m", scenario.charging.range_m, np.inf),
    ):
        met = tree.query_ball_point(tree.data, 2 * radius_m, return_length=True) - 1.0
        if met.sum() > MOST_NEIGHBOURS or (met**2).sum() > most_crowding:
            raise InputError(
                f"with this {key}, each of {len(met):,} sensors overlaps {met.mean():,.0f} others "
                f"on average, which is past the limit ({MOST_NEIGHBOURS:,} overlaps in all, or "
                f"500 disks that all overlap); check the unit of {key}, or split the field"
            )
