import json

import pytest

from fieldcharge import InputError, Sensor, load_scenario, save_scenario
from fieldcharge.cli.main import main
from fieldcharge.files.journal.codec import decoded, encoded
from fieldcharge.model.battery import BatteryField
from files.tables import FIELD, collection, feature

VOLTS, PERCENT = BatteryField("volts", "object.BatV"), BatteryField("percent", "object.battery")
BOTH = "battery_field: {volts: object.BatV}, harvest_w: 0.02"


def inline(keys):
    return f"{FIELD}  - {{id: a, x: 1, y: 2, capacity_j: 9, sensing_radius_m: 3, {keys}}}\n"


@pytest.mark.parametrize("name", ["saved.yaml", "saved.json"])
def test_both_keys_are_read_saved_and_journalled(write, tmp_path, name):
    scenario = load_scenario(write(inline(BOTH)))
    (sensor,) = scenario.sensors
    assert (sensor.battery_field, sensor.harvest_w) == (VOLTS, 0.02)
    save_scenario(scenario, tmp_path / name)
    assert load_scenario(tmp_path / name) == scenario
    assert decoded(Sensor, json.loads(json.dumps(encoded(sensor)))) == sensor


def test_check_resolved_prints_both_keys(write, capsys):
    assert main(["check", str(write(inline(BOTH))), "--resolved"]) == 0
    (sensor,) = json.loads(capsys.readouterr().out)["sensors"]
    assert (sensor["battery_field"], sensor["harvest_w"]) == ({"volts": "object.BatV"}, 0.02)


@pytest.mark.parametrize("name", ["saved.yaml", "saved.json"])
def test_keys_that_say_nothing_are_not_saved(write, tmp_path, name):
    scenario = load_scenario(write(inline("battery_field: null, harvest_w: 0")))
    save_scenario(scenario, tmp_path / name)
    text = (tmp_path / name).read_text()
    assert ("battery_field" in text, "harvest_w" in text) == (False, False)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("battery_field: object.BatV", "volts or percent"),
        ("battery_field: {}", "volts or percent"),
        ("battery_field: [a]", "volts or percent"),
        ("battery_field: {volts: a, percent: b}", "volts or percent"),
        ("battery_field: {volt: a}", "did you mean 'volts'"),
        ("battery_field: {volts: null}", "path of a field"),
        ("battery_field: {volts: [3, 4]}", "path of a field"),
        ("battery_field: {volts: 3.6}", "path of a field"),
        ("battery_field: {volts: object..BatV}", "path of a field"),
        ("harvest_w: -1", "harvest_w is -1"),
        ("drain_w: -0.02", "drain_w is -0.02.*harvest_w"),
    ],
)
def test_a_bad_value_is_refused_at_its_line(write, keys, words):
    with pytest.raises(InputError, match=f"line 5.*{words}"):
        load_scenario(write(inline(keys)))


def test_cells_beat_defaults_and_empty_cells_take_them(sensors_of):
    table = "id,x,y,battery_field,harvest_w\na,1,2,percent: object.battery,0\nb,3,4,n/a,\n"
    sensors = sensors_of(
        table, defaults=f"defaults: {{capacity_j: 9, sensing_radius_m: 3, {BOTH}}}"
    )
    assert [(s.battery_field, s.harvest_w) for s in sensors] == [(PERCENT, 0), (VOLTS, 0.02)]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("battery_field", "volts: object.BatV"),
        ("battery_field", "{volts: object.BatV}"),
        ("battery_field", '"{""volts"": ""object.BatV""}"'),
        ("Battery Field", "Volts = object.BatV"),
        ("Battery field (V)", "object.BatV"),
        ("Battery field (%)", "volts: object.BatV"),
        ("battery_field.volts", "object.BatV"),
    ],
)
def test_the_unit_of_a_field_is_in_its_cell_or_its_header(sensors_of, header, cell):
    (sensor,) = sensors_of(f"{header},x,y\n{cell},1,2\n")
    assert (sensor.id, sensor.battery_field) == ("1", VOLTS)


def test_each_unit_may_have_its_own_column(sensors_of):
    table = "x,y,Battery field (V),Battery field (%)\n1,2,object.BatV,\n3,4,,object.bat1\n"
    fields = [sensor.battery_field for sensor in sensors_of(table)]
    assert fields == [VOLTS, BatteryField("percent", "object.bat1")]
    with pytest.raises(InputError, match=r"line 4.*keep one"):
        sensors_of(table + "5,6,a,b\n")


def test_a_points_property_may_be_a_mapping(sensors_of):
    point = feature("Point", [8.1, 46.6], battery_field={"volts": "object.BatV"})
    assert sensors_of(collection(point))[0].battery_field == VOLTS


@pytest.mark.parametrize(
    "cell", ["object.BatV", "amps: object.I", "volts:", "volts: 3.6", '"volts: a\nb"']
)
def test_a_bad_cell_is_refused_at_its_line(sensors_of, cell):
    with pytest.raises(InputError, match=r"table.csv, line 2.*object\.BatV"):
        sensors_of(f"x,y,battery_field\n1,2,{cell}\n")


def test_columns_chooses_or_ignores_either(sensors_of):
    table = "x,y,Codec,Panel (mW),battery_field,harvest_w\n1,2,volts: object.BatV,20,junk,7\n"
    (chosen,) = sensors_of(table, "columns: {battery_field: Codec, harvest_w: Panel (mW)}")
    (ignored,) = sensors_of(table, "columns: {battery_field: null, harvest_w: null}")
    assert [(s.battery_field, s.harvest_w) for s in (chosen, ignored)] == [(VOLTS, 0.02), (None, 0)]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("harvest_w", "0.02"),
        ("Harvest (mW)", "20"),
        ("HARVEST (MW)", "20"),
        ("Solar harvest", "20000 µW"),
    ],
)
def test_a_harvest_has_the_units_of_a_drain(sensors_of, header, cell):
    assert sensors_of(f"x,y,{header}\n1,2,{cell}\n")[0].harvest_w == pytest.approx(0.02)


@pytest.mark.parametrize("header", ["harvst_w", "Harvest (mA)", "Harvest (kW)", "Harvest (Wh)"])
def test_a_harvest_that_is_misspelt_or_in_another_unit_is_refused(sensors_of, header):
    with pytest.raises(InputError, match="looks like harvest_w"):
        sensors_of(f"x,y,{header}\n1,2,20\n")


def test_a_chosen_column_in_kilowatts_is_not_read_as_watts(sensors_of):
    with pytest.raises(InputError, match="convert the column"):
        sensors_of("x,y,Panel (kW)\n1,2,20\n", "columns: {harvest_w: Panel (kW)}")


@pytest.mark.parametrize(
    ("header", "cell", "warns"),
    [
        ("Harvest (kg)", "20", False),
        ("Harvest date", "2025-09-01", False),
        ("Solar (V)", "5.5", False),
        ("Solar radiation (W/m2)", "800", False),
        ("Harvest", "2025", True),
        ("Solar panel (W)", "5", True),
        ("batery_feild", "volts: object.BatV", True),
    ],
)
def test_a_column_that_may_be_something_else_is_left_alone(sensors_of, caplog, header, cell, warns):
    (sensor,) = sensors_of(f"x,y,{header}\n1,2,{cell}\n")
    assert (sensor.harvest_w, sensor.battery_field) == (0, None)
    assert (f"{header!r} is not used" in caplog.text) == warns
