import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

from fieldcharge import InputError
from fieldcharge.files.geography.datum import axes_at
from fieldcharge.files.geography.projection import local_crs, to_metres
from fieldcharge.mission.charger.driving.pose import Frame, Pose

DATUMS = [
    ("EPSG:32631", 52.0, 5.999),
    ("EPSG:32631", 0.01, 0.001),
    ("EPSG:32633", 78.2, 12.01),
    ("EPSG:32755", -37.8, 144.01),
    ("EPSG:32760", -16.8, 179.999),
    ("EPSG:3035", 48.0, 14.0),
    (local_crs((-70.6, -33.4)), -33.41, -70.62),
]


@pytest.mark.parametrize(("crs", "latitude", "longitude"), DATUMS)
@given(st.floats(0, 360))
def test_a_stop_1_km_from_the_datum_is_where_the_geodesic_puts_it(
    crs, latitude, longitude, bearing
):
    frame = Frame(*axes_at(crs, latitude, longitude))
    own = Pose(1000 * math.sin(math.radians(bearing)), 1000 * math.cos(math.radians(bearing)))
    (stop,) = to_metres(crs, [Geod(ellps="WGS84").fwd(longitude, latitude, bearing, 1000)[:2]])
    assert math.dist(frame.of(own).point, stop) < 0.01
    assert math.dist(frame.inverse().of(Pose(*stop)).point, own.point) < 0.01


def test_a_datum_with_its_degrees_swapped_is_refused():
    with pytest.raises(InputError, match="not swapped"):
        axes_at("EPSG:32631", 5.7, 52.0)
