"""Tables in the forms that survey gear, loggers and station lists really have."""

import io
import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from fieldcharge import InputError, load_scenario
from fieldcharge.cli.main import main
from fieldcharge.files.geography.projection import to_degrees
from fieldcharge.files.starter import starter_scenario

ORDINARY = Path(__file__).parent / "ordinary"


def started(name):
    return starter_scenario(ORDINARY / name, None).scenario


def size_m(sensors):
    return tuple(np.ptp([(s.x, s.y) for s in sensors], axis=0).round().tolist())


def ids(sensors):
    return " ".join(sensor.id for sensor in sensors)


@pytest.mark.parametrize(
    ("name", "names", "size"),
    [
        ("rtk_base_position_taken_for_sensors.csv", "g1 g2 g3", (63, 22)),
        ("rounded_degrees_beat_exact_utm.csv", "n1 n2 n3", (63, 22)),
        ("gateway_position_taken_for_sensors.csv", "n1 n2 n3", (100, 70)),
        ("dms_lat_s_taken_as_south.csv", "a b c", (31, 52)),
        ("dms_under_merged_header.csv", "a b c", (31, 52)),
        ("feet_in_units_column.csv", "a b", (91, 30)),
        ("feet_us_survey_foot.csv", "a b", (91, 30)),
        ("feet_usft_suffix.csv", "a b", (91, 30)),
        ("headerless_pnezd.csv", "1 2 3", (103, 22)),
        ("headerless_point_northing_easting.csv", "1 2 3", (103, 22)),
        ("units_row_utm_m.csv", "1 2 3", (150, 70)),
        ("ids_camera_header.csv", "K07 K09 M02", (150, 70)),
        ("ids_placename_header.csv", "q7 q9 r2", (63, 22)),
        ("ids_well_name_header.csv", "P-7 P-12B P-3", (100, 70)),
        ("utm_band_s_zone_border.csv", "p0 p1 p2 p3", (185, 111)),
        ("nodes.tsp", "1 2 3 4", (35, 41)),
        ("waypoints.gpx", "q7 q9", (31, 22)),
        ("placemarks.kml", "q7 q9", (31, 22)),
        ("placemarks.kmz", "q7 q9", (31, 22)),
    ],
)
def test_it_is_read_rightly_and_without_a_note(name, names, size, caplog):
    scenario = started(name)
    assert (ids(scenario.sensors), size_m(scenario.sensors), caplog.text) == (names, size, "")
    assert not scenario.crs or to_degrees(scenario.crs, scenario.sensor_points)[0, 1] > 33


@pytest.mark.parametrize(
    ("name", "names", "words"),
    [
        ("headerless_xyz_line.txt", "0 1 2 3 4", "may be x, y, z"),
        ("xy_degrees_two_decimals.csv", "a b c", "may be degrees"),
        ("xy_degrees_wide_read_as_metres.csv", "a b c", "may be degrees"),
        ("battery_bare_header_ignored.csv", "n1 n2 n3", "'Battery' is not used"),
        ("three_sites_400km_apart.csv", "n1 n2 m1 m2 s1 s2", "'n1', 2 round 'm1', 2 round 's1'"),
        ("stations_moved_and_ended.csv", "A01 A02 A04", "left out A03"),
        ("stations_decommissioned.csv", "A01 A02 A04", "A03 (line 4)"),
        ("stations_old_datum.csv", "A01 A02 A04", "NZGD49, 191 m"),
        ("stations_one_mistyped.csv", "A01 A02 A03 A04 A05 A06", "position of A05"),
        ("stations_minus_999.csv", "A01 A02 A04 A05", "left out A03"),
        ("unsurveyed_rows.csv", "ash1 ash3 ash5", "left out ash2 (line 3), ash4 (line 5)"),
        ("survey_form_unfinished.csv", "90001 90002 90003", "columns: {id: Sensor tag}"),
        ("steep.csv", "foot mid top", "climbs 85 m, and plans take it to be flat"),
    ],
)
def test_a_note_says_what_was_in_doubt_or_left_out(name, names, words, caplog):
    assert ids(started(name).sensors) == names
    assert words in caplog.text


@pytest.mark.parametrize(
    ("name", "key", "size"),
    [
        ("headerless_xyz_line.txt", "columns: {id: null, x: column 1, y: column 2}", (4, 0)),
        ("xy_degrees_two_decimals.csv", "crs: EPSG:4326", (2357, 2223)),
        ("battery_bare_header_ignored.csv", "columns: {energy_j: null}", (63, 22)),
        ("stations_decommissioned.csv", "columns: {status: null}", (92, 78)),
    ],
)
def test_the_key_that_a_note_names_settles_it(sensors_of, name, key, size, caplog):
    assert size_m(sensors_of((ORDINARY / name).read_text(), key)) == pytest.approx(size, abs=2)
    assert not caplog.text


@pytest.mark.parametrize(
    "name", ["headerless_hemisphere_letters.csv", "stations_with_channels.txt"]
)
def test_a_file_that_would_be_misread_is_refused(name):
    with pytest.raises(InputError, match="no header names the positions"):
        started(name)


def test_microwatts_are_never_read_as_watts(sensors_of):
    drains_w = [sensor.drain_w for sensor in started("microwatts_cp1252.csv").sensors]
    assert drains_w == pytest.approx([50e-6, 80e-6, 50e-6])
    with pytest.raises(InputError, match="encoding"):
        sensors_of((ORDINARY / "microwatts_cp1252.csv").read_bytes())
    with pytest.raises(InputError, match="lost in saving"):
        sensors_of("id,x,y,Drain (?W)\na,0,0,50")


def test_a_workbook_and_a_layer_name_what_they_leave_out_and_how_steep_they_are(sensors_of, caplog):
    book = openpyxl.Workbook()
    for row in (("id", "x", "y"), ("a", 10, 20), ("b",), ("c", 60, 35), ("d: not found",)):
        book.active.append(row)
    book.save(saved := io.BytesIO())
    assert ids(sensors_of(saved.getvalue())) == "a c"
    points = [{"type": "Point", "coordinates": [8, 46 + z / 1e5, z]} for z in (0, 60)]
    features = [{"type": "Feature", "geometry": point, "properties": {}} for point in points]
    sensors_of(json.dumps({"type": "FeatureCollection", "features": features}))
    assert all(words in caplog.text for words in ("left out b (", "'d: not found'", "climbs 60 m"))


def test_init_names_the_flag_that_chooses_a_site_and_takes_it(tmp_path, capsys):
    table, out = str(ORDINARY / "two_sites.csv"), tmp_path / "field.yaml"
    assert main(["init", table]) == 2
    assert "--site birch1" in capsys.readouterr().err
    assert main(["init", table, "--site", "fell2", "-o", str(out)]) == 0
    assert ids(load_scenario(out).sensors) == "fell1 fell2 fell3"


def test_a_point_with_a_radius_is_a_disk_and_stray_commas_are_named():
    obstacles = {o.id: o for o in load_scenario(ORDINARY / "obstacles_with_circle.yaml").obstacles}
    assert obstacles["Sinkhole"].polygon.area == pytest.approx(np.pi * 15**2, rel=0.01)
    with pytest.raises(InputError, match="commas between the corners"):
        load_scenario(ORDINARY / "obstacles_stray_commas.yaml")


def test_a_site_is_chosen_by_any_of_its_sensors(sensors_of):
    table = (ORDINARY / "three_sites_400km_apart.csv").read_text()
    assert ids(sensors_of(table, "site: m2")) == "m1 m2"
    lopsided = table + "n3,45.2002,9.1002\nn4,45.2004,9.1002\nn5,45.2005,9.1002\n"
    with pytest.raises(InputError, match="site: n1"):
        sensors_of(lopsided)
    assert ids(sensors_of(lopsided, "site: s1")) == "s1 s2"


def test_stations_are_where_they_stand_today():
    moved, old = started("stations_moved_and_ended.csv"), started("stations_old_datum.csv")
    assert to_degrees(moved.crs, moved.sensor_points)[0] == pytest.approx((174.9006, -41.2005))
    assert to_degrees(old.crs, old.sensor_points)[0, 1] == pytest.approx(-41.1988, abs=1e-4)


def test_a_campaign_that_is_over_keeps_all_its_stations(sensors_of):
    assert len(sensors_of("id,x,y,end_date\na,0,0,2019-01-01\nb,9,9,2019-06-01")) == 2


def test_a_battery_in_percent_is_read():
    sensors = started("battery_bat_percent_ignored.csv").sensors
    assert [s.energy_j / s.capacity_j for s in sensors] == pytest.approx([0.95, 0.4, 0.08])


@pytest.mark.parametrize(
    "unit", ["(ft)", "feet", "(foot)", "ftUS", "[US ft]", "(U.S. Survey Feet)", "sft", "(ift)"]
)
def test_feet_in_any_spelling(sensors_of, unit):
    assert size_m(sensors_of(f"id,N {unit},Easting {unit}\na,1000,5000\nb,1100,5300")) == (91, 30)


@pytest.mark.parametrize(
    "table",
    [
        "id,LATD,LATM,LATS,LOND,LONM,LONS\na,-45,12,36,9,6,0",
        "id,lat_deg,lon_deg,lat_min,lon_min\na,-45,9,12.6,6",
        "id,Latitude,,,,Longitude,,,\n,deg,min,sec,,deg,min,sec,\na,45,12,36,S,9,6,0,E",
        "id,Latitude,,,Longitude,,\na,-45.0,12.0,36.0,9.0,6.0,0.0",
        "id;Latitude;;;Longitude;;\na;-45,00;12,00;3,6E+01;9,00;6,00;0E+00",
    ],
)
def test_split_angles_in_any_layout(scenario_of, table):
    scenario = scenario_of(table)
    assert to_degrees(scenario.crs, scenario.sensor_points)[0] == pytest.approx((9.1, -45.21))


def test_an_empty_part_of_an_angle_is_named(sensors_of, caplog):
    table = "id,Latitude,,,Longitude,,\na,45,12,,9,6,0\nb,45,12,1,9,6,1"
    assert size_m(sensors_of(table)) == (22, 31)
    assert "latitude are empty, and taken as 0, on line 2" in caplog.text


def test_no_part_of_an_angle_is_dropped(sensors_of):
    with pytest.raises(InputError, match=r"line 3: latitude is '45 12\.5 30'"):
        sensors_of("id,Latitude,,,Longitude,,\na,45,12,1,9,6,0\nb,45,12.5,30,9,6,1")


@pytest.mark.parametrize("first", ["5005180,4", "5.0051804E+06"])
def test_a_surveyors_file_in_another_notation(sensors_of, first):
    table = f"1;{first};507861,2;301\n2;5005190,4;507881,2;302\n3;5005185,4;507871,2;301"
    assert size_m(sensors_of(table)) == (20, 10)


def test_a_gateway_beside_the_sensors_own_degrees_is_passed_over(sensors_of):
    table = "id,lat,lon,tag_lat,tag_lon\na,45.2,9.1,45.2001,9.1001\nb,45.2,9.1,45.2003,9.1005"
    assert size_m(sensors_of(table)) == (31, 22)


def test_rows_that_are_only_formatted_are_never_parsed(sensors_of, monkeypatch):
    book = openpyxl.Workbook()
    for row in (("id", "x", "y"), ("a", 10, 20), ("b", 60, 35)):
        book.active.append(row)
    for line in range(5, 500):
        book.active.cell(line, 2).number_format = "0.0"
    book.save(saved := io.BytesIO())
    parser, parsed = openpyxl.worksheet._reader.WorkSheetParser, []
    parse = parser.parse_row
    monkeypatch.setattr(parser, "parse_row", lambda *a: parsed.append(1) or parse(*a))
    assert ids(sensors_of(saved.getvalue())) == "a b"
    assert len(parsed) < 20


def test_init_says_what_it_understood(capsys):
    assert main(["init", str(ORDINARY / "battery_bat_percent_ignored.csv")]) == 0
    said = capsys.readouterr().err
    assert all(part in said for part in ("3 sensors over 62.86", "'name'", "'Bat (%)', in %"))


def test_only_an_empty_file_is_called_empty(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["colour", "size"])
    book.save(tmp_path / "full.xlsx")
    (tmp_path / "blank.csv").write_text("")
    for name in ("full.xlsx", "blank.csv"):
        with pytest.raises(InputError) as refusal:
            starter_scenario(tmp_path / name, None)
        assert ("the file is empty" in str(refusal.value)) == (name == "blank.csv")
