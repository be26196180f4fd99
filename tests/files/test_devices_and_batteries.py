import json

import pytest

from fieldcharge import InputError, Sensor, load_scenario, save_scenario
from fieldcharge.files.journal.codec import decoded, encoded
from fieldcharge.model.battery import CURVES, BatteryCurve
from files.tables import FIELD

CURVE = BatteryCurve((3.0, 4.2), (0, 1))


def inline(keys):
    return f"{FIELD}  - {{id: a, x: 1, y: 2, capacity_j: 9, sensing_radius_m: 3, {keys}}}\n"


@pytest.mark.parametrize("name", ["saved.yaml", "saved.json"])
@pytest.mark.parametrize(
    ("device", "battery", "curve"),
    [
        ("0004301234567890", "LiFePO4", CURVES["lifepo4"]),
        ("00e1000000000012", "{volts: [3.0, 4.2], fraction: [0, 1]}", CURVE),
        ("0x00158d0001a2b3c4", "{volts: [4.2, 3.0], fraction: [1, 0]}", CURVE),
        ("no", "{type: lead-acid, cells: 6}", BatteryCurve((11.7, 12, 12.72), (0, 0.45, 1))),
    ],
)
def test_both_keys_are_read_as_typed_and_saved(write, tmp_path, name, device, battery, curve):
    scenario = load_scenario(write(inline(f"device: {device}, battery: {battery}")))
    (sensor,) = scenario.sensors
    assert (sensor.device, sensor.battery) == (device, curve)
    save_scenario(scenario, tmp_path / name)
    assert load_scenario(tmp_path / name) == scenario
    assert decoded(Sensor, json.loads(json.dumps(encoded(sensor)))) == sensor


def test_a_scenario_without_them_is_saved_without_them(write, tmp_path):
    save_scenario(load_scenario(write(inline("device: null, battery: "))), tmp_path / "saved.json")
    text = (tmp_path / "saved.json").read_text()
    assert ("device" in text, "battery" in text) == (False, False)


@pytest.mark.parametrize(
    ("battery", "words"),
    [
        ("80", "name one of li-ion"),
        ("[3, 4]", "give a curve"),
        ("{volts: [3, 4]}", "fraction is missing"),
        ("{volts: [3, 4], fraction: [0]}", "a fraction for each"),
        ("{volts: [3, 4], fraction: [0, 100]}", "fraction is 100"),
        ("{volts: [3, 4], fraction: [1, 0]}", "must rise"),
        ("{volts: [3, 5, 4], fraction: [0, 0.5, 1]}", "in order"),
        ("{type: nimh, cells: 0}", "cells is '0'"),
    ],
)
def test_a_bad_battery_is_refused_at_its_line(write, battery, words):
    with pytest.raises(InputError, match=f"line 5.*{words}"):
        load_scenario(write(inline(f"battery: {battery}")))


@pytest.mark.parametrize("header", ["DevEUI", "dev_eui", "Device EUI", "IEEE address", "device"])
def test_a_table_gives_devices_and_its_defaults_a_battery(sensors_of, header):
    table = f"id,{header},x,y\na,0004301234567890,1,2\nb,00e1000000000012,3,4\nc,n/a,5,6\n"
    defaults = "defaults: {capacity_j: 9, sensing_radius_m: 3, battery: li-ion}"
    sensors = sensors_of(table, defaults=defaults)
    assert [s.device for s in sensors] == ["0004301234567890", "00e1000000000012", None]
    assert {s.battery for s in sensors} == {CURVES["li-ion"]}


@pytest.mark.parametrize(
    ("header", "columns", "first"),
    [
        ("id,Radio", "{device: Radio}", ("a", "m")),
        ("Name,Radio", "{device: Name}", ("a", "a")),
        ("id,DevEUI", "{device: null}", ("a", None)),
        ("Device,Radio", "{}", ("a", None)),
        ("id,Device", "{}", ("a", None)),
        ("DevEUI,EUI", "{}", ("1", "a")),
    ],
)
def test_a_column_of_devices_never_changes_the_ids(sensors_of, header, columns, first):
    sensor = sensors_of(f"{header},x,y\na,m,1,2\nb,m,3,4\n", f"columns: {columns}")[0]
    assert (sensor.id, sensor.device) == first
