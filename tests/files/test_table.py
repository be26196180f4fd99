import re

import pytest

from fieldcharge.files.scenario import load_scenario
from fieldcharge.model.errors import InputError
from files.tables import DEFAULTS, FIELD

CLEAN = "id,x,y\n001,1.5,2\nSüd,-3,4.25\n"


@pytest.mark.parametrize(
    "table",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "   "),
        CLEAN.replace("\n", "\n,,\n\n"),
        "Survey of May, north slope\n\n" + CLEAN + "# two more to come\n",
        '"Y (m)" , Note , " X (m)", ID\n2,"wet, steep",1.5,001\n4.25,,-3,Süd\n',
        CLEAN.encode("cp1252"),
        "Positions: x, y\n" + CLEAN + "Source: the survey of May\n",
        "id,x,y\n,cm,m\n001,150,2\nSüd,-300,4.25",
        "id x (m) y (m)\n001 1.5 2\nSüd -3 4.25",
        f"```csv\n{CLEAN}```\n",
        CLEAN.replace("y\n", "y\n-,-,-\n"),
        "# id x y\n001\t1.5 2\nSüd -3 4.25",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(sensors_of, table):
    assert [(s.id, s.x, s.y) for s in sensors_of(table)] == [("001", 1.5, 2), ("Süd", -3, 4.25)]


def test_cells_beat_defaults_and_empty_cells_take_them(sensors_of):
    sensors = sensors_of("x,y,capacity_j\n0,0,7\n5,5,\n")
    assert [(s.id, s.capacity_j, s.quality) for s in sensors] == [("1", 7, 1), ("2", 100, 1)]


def test_columns_can_be_named_or_ignored(sensors_of):
    columns = "columns: {id: Tag, x: E, y: N, energy_j: null}"
    (only,) = sensors_of("id,Tag,E,N,energy\n1,a,2,3,low\n", columns)
    assert (only.id, only.x, only.y, only.energy_j) == ("a", 2, 3, 0)


def test_a_code_page_is_read_when_named(sensors_of):
    table = "id,x,y\nForêt,1,2".encode("cp1252")
    assert sensors_of(table, "encoding: cp1252")[0].id == "Forêt"


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Peña Café", "cp1252"),
        ("Ångström", "cp1252"),
        ("Łąka", "cp1250"),
        ("Датчик восток", "cp1251"),
        ("边坡监测站", "gbk"),
        ("センサー北", "cp932"),
        ("Süd", "cp850"),
        ("Café", "mac_roman"),
    ],
)
def test_a_code_page_that_leaves_no_doubt_needs_no_name(sensors_of, name, page):
    assert sensors_of(f"id,x,y\n{name},1,2".encode(page))[0].id == name


@pytest.mark.parametrize(
    ("header", "cell", "key", "expected"),
    [
        ("Capacity (Wh)", "1.5", "capacity_j", 5400),
        ("BATTERY_CAPACITY_KJ", "2", "capacity_j", 2000),
        ("capacityMilli,capacity_mWh", ",10", "capacity_j", 36),
        ("Battery", "2 Wh", "capacity_j", 7200),
        ("capacity_j", '"12,000.5"', "capacity_j", 12000.5),
        ("capacity_j", "12 000", "capacity_j", 12000),
        ("Battery (%)", "25", "energy_j", 25),
        ("Capacity [kJ],State of charge", "2,50 %", "energy_j", 1000),
        ("energy_j", "n/a", "energy_j", 0),
        ("Battery (V)", "3.7", "energy_j", 0),
        ("Sensing radius (ft)", "10", "sensing_radius_m", 3.048),
        ("quality_pct", "80", "quality", 0.8),
        ("Drain (µW)", "250", "drain_w", 0.00025),
    ],
)
def test_units_are_converted(sensors_of, header, cell, key, expected):
    assert getattr(sensors_of(f"x,y,{header}\n1,2,{cell}")[0], key) == expected


def test_spaces_between_thousands_are_not_degrees_and_minutes(sensors_of):
    (only,) = sensors_of("x;y\n426 575,38;5\xa0162\xa0548,4")
    assert (only.x, only.y) == (426575.38, 5162548.4)


def test_a_row_of_units_may_repeat_those_of_the_header(sensors_of):
    (only,) = sensors_of("x,y,Battery (%),Capacity\nm,m,%,kJ\n1,2,25,2")
    assert (only.capacity_j, only.energy_j) == (2000, 500)


def test_a_missing_id_gets_a_name_that_no_other_row_has(sensors_of):
    sensors = sensors_of("id,x,y\n,1,2\nunnamed_1,1,2\nNA,3,4\n")
    assert [sensor.id for sensor in sensors] == ["unnamed_2", "unnamed_1", "NA"]


def test_a_bare_list_of_id_x_and_y_needs_no_header(sensors_of):
    last = sensors_of("1 21.5 23\n2 24.5 20\n3 19.5 19\n")[-1]
    assert (last.id, last.x, last.y) == ("3", 19.5, 19)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("id,x,y\na,-,-\nb,1,2\n", "line 2: x is '-'"),
        (b"id,x,y\n\x81\x8d\xff,1,2\n", "line 2: .*fit no usual encoding"),
        ("x,y,Battery when installed (%)\n1,2,50\n", "line 1: .*looks like energy_j"),
        ("1,2,3\n", "no header names the positions"),
        ("id,x,y\n", "line 1: no rows"),
        ("id,x,x_m,y\na,1,2,3\n", "line 1: x could be any of"),
        ("id,x,y,energy\na,1,2,3\n", "line 1: column 'energy' looks like energy_j"),
        ("id,x,y,Battery (mAh)\na,1,2,3\n", "line 1: .*looks like capacity_j"),
        ("id,x,y,capcity_j\na,1,2,3\n", "line 1: .*looks like capacity_j"),
        ("id,x,y,Capacity (MWh)\na,1,2,3\n", "line 1: .*looks like capacity_j"),
        ("id,x,y,capacity_j\na,1,2,3 V\n", "line 2: .*one of these units"),
        ("id,x,y,SoC (%)\na,1,2,130\n", "line 2: energy_j is '130'; give a share"),
        ("id,x,y,SoC (%)\na,1,2,0.85\n", "line 1: .*no cell is above 1"),
        ("id,x,y,quality\na,1,2,4\n", "line 1: .*above 1.*quality: null"),
        ("1 49.31 -119.61\n2 49.32 -119.62\n3 49.33 -119.6105\n", "in which order"),
        ("id,x,y\n\na,1,NaN\n", "line 3: y is 'NaN'"),
        ("id,x,y\na,1,2\nTotal,1,2\n", "line 3: 'Total' is not a sensor"),
        ("id,x,y\na,1,\nb,1,2\n", "line 2: y is missing"),
        ("id,x,y\na,1,5,2,5\n", "line 2: has 5 cells"),
        ("id x y quality\na 1 0.5\n", "line 2: has 3 cells"),
        ('id,x,y\n"a,1,2\nb,3,4\n', "line 2: .*check its quotes"),
        ("id,x,y\na,1,2\na,3,4\n", "line 3: id is 'a'; line 2 has the same id"),
        ("id,x,y,capacity_j\na,1,2,-5\n", "line 2: capacity_j is -5"),
        ('id,x,y,capacity_j\na,1,2,"12,000"\n', "line 2: .*decimals or thousands"),
        ("id;x;y;capacity_j\na;1,5;2;12.000\n", "line 2: .*decimals or thousands"),
        ("id,x,y\nForêt,1,2".encode("cp1252"), "line 2: .*cp1250.*encoding: cp1252"),
        pytest.param("x,y\n" + "1,2\n" * 20_001, "limit of 20,000", id="too long"),
    ],
)
def test_a_bad_table_is_refused_at_its_own_line(sensors_of, table, message):
    with pytest.raises(InputError, match=rf"table\.csv.*{message}"):
        sensors_of(table)


@pytest.mark.parametrize(
    ("defaults", "message"),
    [
        ("defaults: {capacity_j: 1}", r"table\.csv, line 2: sensing_radius_m is missing.*defaults"),
        (DEFAULTS.replace("100", "-1"), r"yaml, line 6, in sensors\.defaults: capacity_j is -1"),
        ("columns: {id: Idd}", r"yaml, line 6.*no such column; did you mean 'id'"),
        ("encoding: klingon", r"yaml, line 6.*name an encoding"),
    ],
)
def test_a_bad_key_beside_the_table_is_refused(sensors_of, defaults, message):
    with pytest.raises(InputError, match=message):
        sensors_of(CLEAN, defaults=defaults)


def test_a_missing_table_is_blamed_on_the_line_that_names_it(write):
    with pytest.raises(InputError, match=r"line 5, in sensors: file is 'gone\.csv'"):
        load_scenario(write(FIELD + "  file: gone.csv"))


@pytest.mark.parametrize("placeholder", ["-999", "-9999.0", "-999.99", "-99", "-32768"])
def test_a_placeholder_is_an_empty_cell(scenario_of, caplog, placeholder):
    table = f"id,x,y,Battery (%),radius\na,0,0,40,{placeholder}\nb,9,9,{placeholder},3\n"
    a, b = scenario_of(table).sensors
    assert (a.energy_j, a.sensing_radius_m, b.energy_j, b.sensing_radius_m) == (40, 10, 0, 3)
    assert re.search(r"'radius'.*\ba\b", caplog.text)
    assert re.search(r"'Battery \(%\)'.*\bb\b", caplog.text)


def test_a_column_of_placeholders_leaves_the_defaults(scenario_of):
    sensors = scenario_of("id,x,y,radius\na,0,0,-999\nb,9,9,-999\n").sensors
    assert [sensor.sensing_radius_m for sensor in sensors] == [10, 10]
