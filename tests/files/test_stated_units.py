"""Units, datums and packed angles that a table states in passing."""

import numpy as np
import pytest

from fieldcharge import InputError

GRID = "Point,Northing,Easting\nA,1000,1000\nB,1100,1200\n"
DEGREES = "id,lat,lon\nA,34.1124,-118.2589\nB,34.1126,-118.2581\n"


def size(scenario):
    return np.ptp(scenario.sensor_points, axis=0).tolist()


@pytest.mark.parametrize(
    ("table", "metres"),
    [
        ("Units: US Survey Feet\n" + GRID, 1200 / 3937),
        ("Job,North field\nLinear unit,International feet\n" + GRID, 0.3048),
        ("# all coordinates are in ft\n" + GRID, 0.3048),
        ("Horizontal units: feet\nVertical units: metres\n" + GRID, 0.3048),
        ("# Units: feet\n1 0 0\n2 200 100\n3 9 9\n", 0.3048),
        ("# positions in cm\n" + GRID, 0.01),
        (GRID.replace("ing", "ing (')"), 0.3048),
        (GRID.replace("ing", "ing (\u2019)"), 0.3048),
        ("Units: feet\n" + GRID.replace("ing", "ing (m)"), 1),
        ("Units: metres\nAntenna height: 6 ft\n" + GRID, 1),
    ],
)
def test_a_stated_unit_counts(scenario_of, caplog, table, metres):
    assert size(scenario_of(table)) == pytest.approx([200 * metres, 100 * metres], rel=1e-9)
    assert bool(caplog.text) == (metres != 1)


@pytest.mark.parametrize(
    "table",
    [
        "Vertical units: feet\n" + GRID,
        "Posts are 6 ft high\n" + GRID,
        "Point,Northing,Easting,Elev (ft)\nA,1000,1000,5\nB,1100,1200,5\n",
    ],
)
def test_feet_of_something_else_bring_a_warning(scenario_of, caplog, table):
    assert size(scenario_of(table)) == [200, 100]
    assert "read as metres" in caplog.text


def test_degrees_stay_degrees_whatever_the_title_says(scenario_of, caplog):
    table = DEGREES.replace("lat,lon", "Y,X")
    assert size(scenario_of("Units: feet\n" + table)) == size(scenario_of(DEGREES))
    assert not caplog.text


@pytest.mark.parametrize(
    ("title", "moved_m"),
    [("Datum: NAD27", 83), ("Converted from NAD27", 0), ("Datum: 3.4.2020", 0)],
)
def test_a_datum_in_the_title(scenario_of, title, moved_m):
    top = "crs: EPSG:32611"
    here, there = (
        scenario_of(t, top=top).sensor_points[0] for t in (DEGREES, f"{title}\n{DEGREES}")
    )
    assert np.linalg.norm(there - here) == pytest.approx(moved_m, abs=3)


@pytest.mark.parametrize(
    ("form", "rows"),
    [
        ("DD.MMSS", "46.364464,-0.022796\n46.364,-0.0230"),
        ("DD.MMSS", "4.6364464E+01,0.022796°W\n\uff14\uff16.364,-2.3e-2"),
        ("DDMM.mmmm", "4636.744,-2.466\n4636.666667,-0002.5"),
        ("DDMMSS", "463644.64,-227.96\n463640,-230"),
        ("DD MM SS", "46.6124,-0.0411\n46.61111111,-0.04166667"),
    ],
)
def test_packed_angles(scenario_of, form, rows):
    top = "crs: EPSG:32630"
    right = scenario_of("lat,lon\n46.6124,-0.0411\n46.61111111,-0.04166667", top=top)
    packed = scenario_of(f"Lat ({form}),Lon ({form})\n{rows}", top=top)
    assert packed.sensor_points == pytest.approx(right.sensor_points, abs=0.01)


def test_decimal_degrees_under_a_packed_header_are_refused(scenario_of):
    with pytest.raises(InputError, match="line 2"):
        scenario_of("Lat (DD.MMSS),Lon (DD.MMSS)\n46.6124,8.0411\n46.6126,8.0419")


@pytest.mark.parametrize(
    ("unit", "metres"),
    [
        *((unit, 0.3048) for unit in ("'", "\u2032", "\u2019", " ft.", " foot", " Intl Feet")),
        *((unit, 1200 / 3937) for unit in (" ftUS", " US ft", " U.S. survey feet", "sft")),
    ],
)
def test_a_cell_may_spell_feet_as_a_header_does(scenario_of, unit, metres):
    table = f"id,x,y\nA,1000{unit},1000{unit}\nB,1200{unit},1100.0{unit}\n"
    assert size(scenario_of(table)) == pytest.approx([200 * metres, 100 * metres], rel=1e-9)
