"""Between degrees and metres. Only here is pyproj imported, and only once a field needs it.

Points in degrees are (longitude, latitude), on WGS 84.
"""

import re
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fieldcharge.files.reading.document import Value
from fieldcharge.model.arrays import Floats, Point, as_points, compass
from fieldcharge.model.errors import InputError

WGS84 = "EPSG:4326"
MOST_SCALE_ERROR = 0.001
DECIMALS = 9
"""Of the degrees that we write: a tenth of a millimetre."""
_EARTH_RADIUS_M = 6_371_000


def read_crs(value: Value) -> str:
    """Return the name of a coordinate system that can be tied to the globe."""
    name = value.text().replace("\xa0", " ")
    try:
        _transformer(name, WGS84)
    except InputError:
        raise value.refuse("name a coordinate system that pyproj knows, as in EPSG:32611") from None
    return name


def is_in_degrees(crs: str) -> bool:
    return bool(_transformer(crs, WGS84).source_crs.is_geographic)


def is_same(crs: str, other: str) -> bool:
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        return crs == other or CRS(crs).equals(CRS(other), ignore_axis_order=True)
    except CRSError:
        return False


def datum_crs(name: str, utm: str | None) -> str | None:
    """Return degrees on the datum of this name, or else the zone `utm` on it, if it is known."""
    from pyproj import CRS
    from pyproj.crs import ProjectedCRS
    from pyproj.exceptions import CRSError

    for spelling in (name, re.sub(r"[ _-]|(?<=\D)19(?=\d\d$)", "", name).upper()):
        with suppress(CRSError, InputError):
            if (datum := CRS(spelling).geodetic_crs) and datum.is_geographic:
                zone = utm and CRS(utm).coordinate_operation
                crs = (ProjectedCRS(zone, geodetic_crs=datum) if zone else datum).to_wkt()
                _transformer(crs, WGS84)
                return str(crs)
    return None


def local_crs(origin: Point) -> str:
    """Return a projection that is true to 0.1% for 280 km east and west of `origin`."""
    east, north = (f"{angle:.{DECIMALS}f}".rstrip("0").rstrip(".") for angle in origin)
    return f"+proj=tmerc +lat_0={north} +lon_0={east} +datum=WGS84 +units=m"


def to_degrees(crs: str, points: ArrayLike) -> Floats:
    """A point that is off the projection's map comes back infinite."""
    return _transform(crs, WGS84, points)


def to_metres(crs: str, degrees: ArrayLike) -> Floats:
    # A tenth of a millimetre is finer than any survey, and keeps saved files legible.
    return as_points(_transform(WGS84, crs, degrees).round(4) + 0.0)


def scale_errors(crs: str, points: ArrayLike) -> Floats:
    """Return by what share a step from each point differs on the ground, at worst."""
    from pyproj import Geod

    starts = as_points(points)
    here = to_degrees(crs, starts).T.tolist()
    steps_m = [
        Geod(ellps="WGS84").inv(*here, *to_degrees(crs, starts + step).T.tolist())[2]
        for step in compass(8)[:4]
    ]
    errors: Floats = np.abs(np.array(steps_m) - 1).max(axis=0)
    errors[np.isnan(errors)] = np.inf
    return errors


def in_space(degrees: ArrayLike) -> Floats:
    """Return points of a globe in metres. There the antimeridian and the poles are ordinary."""
    east, north = np.radians(as_points(degrees)).T
    axes = [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    return np.asarray(_EARTH_RADIUS_M * np.stack(axes, axis=-1))


def along_the_ground_m(chord_m: float) -> float:
    return float(2 * _EARTH_RADIUS_M * np.arcsin(min(1, chord_m / (2 * _EARTH_RADIUS_M))))


def _transform(source: str, target: str, points: ArrayLike) -> Floats:
    # Lists, because pyproj takes an array of one element for a number.
    return np.array(_transformer(source, target).transform(*as_points(points).T.tolist())).T


@lru_cache(maxsize=32)
def _transformer(source: str, target: str) -> Any:
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    try:
        if all(crs.is_projected or crs.is_geographic for crs in map(CRS, (source, target))):
            return Transformer.from_crs(source, target, always_xy=True)
    except (ProjError, ValueError):
        pass
    name = target if source == WGS84 else source
    raise InputError(f"crs is {name!r}; name a projection that pyproj knows, as in EPSG:32611")
