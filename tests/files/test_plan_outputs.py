import csv
import json
from dataclasses import replace

import pytest
import shapely

from fieldcharge.files.geography.projection import local_crs
from fieldcharge.files.plan import load_plan, save_plan
from fieldcharge.files.plan_csv import stops_csv
from fieldcharge.files.plan_geojson import plan_geojson
from fieldcharge.files.plan_gps import plan_gpx, plan_kml
from fieldcharge.model.scenario import Obstacle, Zone
from model.fields import field, plan, sensor, tour

CRS = local_crs((8, 0))
PLAN = plan(tour((9, 0, 100)))
# At the equator, a degree of longitude is 111,319.49 m.
STOP = {"latitude": 0, "longitude": pytest.approx(8 + 9 / 111_319.49, abs=1e-9)}
RING = shapely.box(-20, -20, 20, 20, ccw=False).difference(shapely.box(1, 1, 2, 2))
AREAS = {
    "zones": (Zone(id="z", utility_per_m2=2, polygon=RING),),
    "obstacles": (Obstacle(id="o", polygon=shapely.box(3, 3, 4, 4)),),
}


def features_of(scenario):
    features = json.loads(plan_geojson(scenario, PLAN))["features"]
    return {
        f["properties"]["kind"]: (shapely.geometry.shape(f["geometry"]), f["properties"])
        for f in features
    }


def rows_of(scenario):
    return list(csv.DictReader(stops_csv(scenario, PLAN).removeprefix("\ufeff").splitlines()))


def test_a_geographic_plan_has_degrees_and_loads_back_unchanged(tmp_path):
    save_plan(PLAN, tmp_path / "plan.json", crs=CRS)
    (route,) = json.loads((tmp_path / "plan.json").read_text())["routes"]
    assert route["stops"] == [{"x": 9, "y": 0, "dwell_s": 100, **STOP}]
    assert route["path_degrees"][1] == STOP
    assert load_plan(tmp_path / "plan.json") == PLAN


def test_every_kind_of_file_carries_a_stops_heading(tmp_path):
    scenario, (route,) = field(crs=CRS), PLAN.routes
    scenario = replace(scenario, charging=replace(scenario.charging, beam_deg=60))
    stops = (replace(route.stops[0], heading_deg=120),)
    aimed = replace(PLAN, routes=(replace(route, stops=stops),))
    save_plan(aimed, tmp_path / "plan.json", crs=CRS)
    assert load_plan(tmp_path / "plan.json") == aimed
    assert next(csv.DictReader(stops_csv(scenario, aimed).splitlines()))["heading_deg"] == "120.0"
    features = json.loads(plan_geojson(scenario, aimed))["features"]
    assert 120 in [each["properties"].get("heading_deg") for each in features]
    # 120° anticlockwise from east is 330° on a compass.
    assert "bearing 330°" in plan_gpx(scenario, aimed)
    assert '<Data name="heading_deg">' in plan_kml(scenario, aimed)


def test_geojson_has_every_kind_of_thing_in_degrees():
    features = features_of(field(crs=CRS, **AREAS))
    assert set(features) == {"zone", "obstacle", "route", "stop", "base", "sensor"}
    assert features["stop"][0].coords[0] == (STOP["longitude"], 0)
    assert features["sensor"][1]["planned_energy_j"] == pytest.approx(50)
    zone = features["zone"][0]
    assert (zone.exterior.is_ccw, zone.interiors[0].is_ccw) == (True, False)


def test_geojson_of_a_plain_field_is_in_its_metres():
    assert features_of(field(**AREAS))["zone"][0].equals(RING)


def test_geojson_is_cut_at_the_antimeridian():
    cut = features_of(field(crs=local_crs((179.99995, 0)), **AREAS))
    whole = features_of(field(crs=CRS, **AREAS))
    assert cut["zone"][0].area == pytest.approx(whole["zone"][0].area, rel=1e-4)
    assert cut["route"][0].length < 0.001


def test_the_csv_has_a_row_for_each_stop():
    (row,) = rows_of(field(crs=CRS, sensors=(sensor(), sensor("s2", 11), sensor("far", 50))))
    assert (row["charger"], row["x"], row["sensors"]) == ("c1", "9.000", "s1, s2")
    assert {key: float(row[key]) for key in STOP} == STOP


@pytest.mark.parametrize(
    ("name", "cell"),
    [("=1+1", "'=1+1"), ("@A1", "'@A1"), ("a;=B2", "a;'=B2"), ("007", "'007"), ("12", "12")],
)
def test_a_spreadsheet_takes_an_id_for_neither_a_formula_nor_another_number(name, cell):
    assert rows_of(field(sensors=(sensor(name),)))[0]["sensors"] == cell
