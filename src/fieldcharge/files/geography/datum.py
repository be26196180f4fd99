"""A GPS robot's datum, as it lies on a scenario's map."""

import numpy as np

from fieldcharge.files.geography.projection import MOST_SCALE_ERROR, scale_errors, to_metres
from fieldcharge.model.arrays import Point, as_path
from fieldcharge.model.errors import InputError

_STEP_M = 200.0
"""Each way from the datum. Less shows the rounding of positions; more, the curve of the map."""


def axes_at(crs: str, latitude: float, longitude: float) -> tuple[Point, Point, Point]:
    """Return the datum's position, and where a metre to true east and to true north leads."""
    from pyproj import Geod

    bearings = [90, 270, 0, 180]
    around = Geod(ellps="WGS84").fwd([longitude] * 4, [latitude] * 4, bearings, [_STEP_M] * 4)
    points = to_metres(crs, [(longitude, latitude), *zip(*around[:2], strict=True)])
    if not np.isfinite(points).all() or scale_errors(crs, points[:1])[0] > 10 * MOST_SCALE_ERROR:
        raise InputError(
            f"the datum at latitude {latitude:g}, longitude {longitude:g} is off the scenario's "
            "map; check frame_latitude and frame_longitude, and that they are not swapped"
        )
    origin, east, west, north, south = points
    axes = as_path(
        np.array([origin, (east - west) / (2 * _STEP_M), (north - south) / (2 * _STEP_M)])
    )
    return axes[0], axes[1], axes[2]
