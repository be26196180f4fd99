import subprocess
import sys

import numpy as np
import pytest
from pyproj import Geod, Transformer

from fieldcharge.files.geography.projection import to_degrees
from fieldcharge.files.scenario import load_scenario, save_scenario
from fieldcharge.model.errors import InputError
from files.tables import DEGREES, FIELD, POINTS, collection, feature

GLOBE = Geod(ellps="WGS84")


def projected(crs, points=POINTS):
    transformer = Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    return [transformer.transform(*point) for point in points]


def rows(header, pattern, points=POINTS):
    return header + "".join("\n" + pattern.format(*point) for point in points)


def degrees_of(scenario):
    return to_degrees(scenario.crs, scenario.sensor_points)


UTM = projected("EPSG:32719")


@pytest.mark.parametrize(
    "table",
    [
        DEGREES,
        rows("Longitude (deg),Latitude (deg)", "{},{}"),
        rows("GPS_Lng;GPS_Lat;lat_error", "{};{};3").replace(".", ","),
        rows("decimalLongitude,decimalLatitude,long name", "{},{},x"),
        rows("X,Y", "{},{}"),
        rows("X,Y,long,lat", "1,2,{},{}"),
        rows("lon,lat", "{}° W,S{}").replace("-", ""),
        rows("Longitude (°W),Latitude (°S)", "{},{}").replace("-", "").encode("cp1252"),
        rows("lon,E/W,lat,N/S", "{},W,{},S").replace("-", ""),
        rows("lon,lat\ndegrees_east,degrees_north", "{},{}"),
        rows("lon,lat", "{},{}", [(east + 360, north) for east, north in POINTS]),
        rows("Type,Location", 'mast,"({1}, {0})"'),
        rows("Type,WKT", "mast,POINT ({} {})"),
        "lat,lon\n33°30'36\"S,70°45'18\"W\nS 33 30.75,W 70 45\n-33:30:54,70d45m09sW",
        "lat,lat_min,lon,lon_min\n-33,30.6,-70,45.3\n-33,30.75,-70,45\n-33,30.9,-70,45.15",
        rows("utm_easting,utm_northing,utm_zone", "{},{},19H", UTM),
        rows("Easting,Northing,Zone", "{},{},19S", UTM),
        rows("UTM_E,UTM_N,Zone,Hemisphere", "{},{},19,south", UTM),
        rows("Easting (UTM 19H),Northing (UTM 19H)", "{},{}", UTM),
        collection(*(feature("Point", [*point, 520], lat=1) for point in POINTS)),
        collection(feature("MultiPoint", UTM), crs="urn:ogc:def:crs:EPSG::32719"),
        collection(feature("MultiPoint", projected("EPSG:3857")), crs="EPSG:3857"),
    ],
)
def test_positions_mean_the_same_however_they_are_written(scenario_of, table):
    assert degrees_of(scenario_of(table)) == pytest.approx(np.array(POINTS), abs=1e-8)


@pytest.mark.parametrize("centre", [(7, 46), (180, -16.8), (-0.001, 51.5), (15, 78), (40, -89.99)])
@pytest.mark.parametrize("radius_m", [20, 2500, 100_000])
def test_distances_are_those_on_the_globe(scenario_of, centre, radius_m):
    random = np.random.default_rng(0)
    steps = zip(random.uniform(0, 360, 12), random.uniform(0.3, 1, 12) * radius_m, strict=True)
    points = np.array([GLOBE.fwd(*centre, *step)[:2] for step in steps])
    metres = scenario_of(rows("lon,lat", "{:.12f},{:.12f}", points)).sensor_points
    one, other = np.triu_indices(len(points), 1)
    true_m = GLOBE.inv(*points[one].T, *points[other].T)[2]
    assert np.hypot(*(metres[one] - metres[other]).T) == pytest.approx(true_m, rel=0.001)


def test_utm_stays_the_frame_alone_or_beside_degrees(scenario_of):
    both = [(*metres, *degrees) for metres, degrees in zip(UTM, POINTS, strict=True)]
    for table in (rows("x,y,zone", "{},{},19H", UTM), rows("x,y,lon,lat", "{},{},{},{}", both)):
        scenario = scenario_of(table)
        assert scenario.crs == "EPSG:32719"
        assert scenario.sensor_points == pytest.approx(np.array(UTM), abs=1e-3)


def test_utm_without_a_zone_is_plain_metres_until_the_scenario_names_one(scenario_of):
    table = rows("easting,northing,zone", "{},{},slope", UTM)
    assert scenario_of(table).crs is None
    assert degrees_of(scenario_of(table, top="crs: EPSG:32719")) == pytest.approx(np.array(POINTS))


@pytest.mark.parametrize("crs", ["EPSG:32718", "+proj=utm +zone=19 +south +units=us-ft"])
def test_a_projection_that_is_not_in_true_metres_gives_way_to_a_local_one(scenario_of, crs):
    scenario = scenario_of(rows("x,y", "{},{}", projected(crs)), f"crs: {crs}")
    assert "tmerc" in scenario.crs
    assert degrees_of(scenario) == pytest.approx(np.array(POINTS), abs=1e-8)


def test_a_field_may_straddle_two_zones(scenario_of):
    points = [(5.999, 46), (6.001, 46)]
    west, east = projected("EPSG:32631", points)[0], projected("EPSG:32632", points)[1]
    table = rows("x,y,utm zone", "{},{},{}", [(*west, "31T"), (*east, "32T")])
    assert degrees_of(scenario_of(table)) == pytest.approx(np.array(points), abs=1e-8)


def test_s_is_refused_where_it_may_be_a_band_or_the_south_until_the_scenario_says(scenario_of):
    table = "x,y,zone\n328224,4407328,11S\n"
    with pytest.raises(InputError, match=r"line 2: .*'11S'.*EPSG:32611.*EPSG:32711"):
        scenario_of(table)
    assert degrees_of(scenario_of(table, "crs: EPSG:32611"))[0, 1] > 0
    assert degrees_of(scenario_of(table, top="crs: EPSG:32711"))[0, 1] < 0


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (DEGREES + "d,-70.75,-33.51", "line 5: .* km from the rest.*look swapped"),
        (DEGREES + "d,33.51,-70.75", "line 5: .*the sign of latitude"),
        (DEGREES + "d,0,0", "line 5: the position is 0, 0"),
        (DEGREES + "d,-36.51,-70.75", "line 5: .*is 333 km from the rest"),
        (DEGREES + "d,,-70.75", "line 5: latitude is missing"),
        (DEGREES + "d,33 75 S,-70", "line 5: .*minutes and seconds of up to 60"),
        (DEGREES + "d,-33.5N,-70", "line 5: .*signs disagree"),
        (DEGREES + "d,70.75W,33.51S", "line 5: .*swapped"),
        (DEGREES + "d,here,-70", "line 5: latitude is 'here'; give degrees"),
        ("lat,lon\n144.96,-37.81", "line 2: .*swapped"),
        (rows("X,Y", "{},{}", [*POINTS, (0, 0)]), "line 5: the position is 0, 0"),
        (rows("x,y", "{},{}", [(0, 0), *UTM]), "line 2: .*0, 0 stands for a missing position"),
        (rows("x,y,zone", "{},{},19U", UTM).replace("19U", "19K"), "line 2: .*band K"),
        (rows("x,y,utm_zone", "{1},{0},19H", UTM), "line 2: .*not swapped"),
        (rows("lon,lat", "{},{}", [(east, 1) for east in range(0, 20, 4)]), "one flat map"),
        (
            rows("x,y,lon,lat", "{},{},-70.75500,-33.51", [UTM[0], UTM[0], UTM[1]]).replace(
                "75500", "75501", 1
            ),
            r"line 4: its degrees and its UTM position are 5\d\d m apart",
        ),
        (collection(feature("LineString", POINTS)), "line 2.*is a LineString"),
    ],
)
def test_a_suspect_position_is_refused_with_its_row_and_cause(scenario_of, table, message):
    with pytest.raises(InputError, match=rf"table\.csv, .*{message}"):
        scenario_of(table)


@pytest.mark.parametrize(
    ("table", "top", "message"),
    [
        (DEGREES, "base: {latitude: -70.75, longitude: -33.51}", "swapped"),
        (DEGREES, "base: [-33.5123, -70.7512]", "looks like degrees"),
        (DEGREES, "base: [10, 20]", r"no origin ties them.*crs: \+proj=tmerc"),
        (DEGREES, "crs: EPSG:4326", "is in degrees"),
        (DEGREES, "crs: EPSG:3857", "out of scale"),
        (DEGREES, "crs: somewhere", "that pyproj knows"),
        ("x,y\n1,2", "base: {latitude: 1, longitude: 2}", "the sensors are in plain metres"),
    ],
)
def test_a_base_or_crs_that_does_not_fit_the_table_is_refused(scenario_of, table, top, message):
    with pytest.raises(InputError, match=rf"field\.yaml, line 7.*{message}"):
        scenario_of(table, top=top)


def test_a_stated_frame_or_base_keeps_positions_when_rows_change(scenario_of):
    more = DEGREES + "".join(f"n{n},-33.53,-70.7{n}\n" for n in range(5))
    for top in (f"crs: {scenario_of(DEGREES).crs}", "base: {latitude: -33.5, longitude: -70.7}"):
        assert scenario_of(more, top=top).sensors[:3] == scenario_of(DEGREES, top=top).sensors


@pytest.mark.parametrize("name", ["saved.yaml", "saved.json"])
def test_a_scenario_in_degrees_throughout_is_saved_with_its_frame(write, tmp_path, name):
    def place(index):
        return "longitude: {}, latitude: {}".format(*POINTS[index])

    text = FIELD.replace("id: c1", f"id: c1, base: {{{place(1)}}}") + (
        f"  - {{id: a, {place(0)}, capacity_j: 1, sensing_radius_m: 1}}\n"
        f"zones: [{{id: z, utility_per_m2: 1, polygon: [{{{place(0)}}}, {{{place(1)}}}, "
        f"{{{place(2)}}}]}}]"
    )
    scenario = load_scenario(write(text))
    places = [scenario.sensor_points[0], scenario.chargers[0].base]
    places.append(scenario.zones[0].polygon.exterior.coords[2])
    assert to_degrees(scenario.crs, places) == pytest.approx(np.array(POINTS), abs=1e-8)
    save_scenario(scenario, tmp_path / name)
    assert load_scenario(tmp_path / name) == scenario


def test_a_plain_scenario_imports_no_reader_that_it_does_not_need():
    command = [sys.executable, "-X", "importtime", "-m", "fieldcharge", "check", "example"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert not [name for name in ("pyproj", "openpyxl") if name in imports]
