"""From a table and hazard classes to the crew's papers and a report."""

import csv
import json
import re
import xml.etree.ElementTree as ET

import pytest

import fieldcharge as fc
from fieldcharge.cli.main import main

TABLE = """Name;Latitude;Longitude;Required (%);Required by (min)
sensor_01;46.5002;8.1002;;
sensor_02;46.5004;8.1003;80;
sensor_03;46.5001;8.1006;50;4
sensor_04;46.5005;8.1008;;
"""
SITE = """deadline_s: 700
base: {latitude: 46.5, longitude: 8.1}
charging: {alpha: 90, beta: 10, range_m: 5}
sensors: {file: sensors.csv, defaults: {capacity_j: 1500, sensing_radius_m: 8}}
zones: {file: zones.geojson, classes: {High: 10, Low: 1}}
chargers: [{id: hauler, capacity_j: 50000, travel_j_per_m: 10, power_w: 10, speed_mps: 1}]
"""


def zone(name, hazard, south, north):
    ring = [[8.1, south], [8.101, south], [8.101, north], [8.1, north], [8.1, south]]
    shape = {"type": "Polygon", "coordinates": [ring]}
    return {"type": "Feature", "properties": {"name": name, "hazard": hazard}, "geometry": shape}


@pytest.fixture
def site(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    zones = [zone("village", "high ", 46.5, 46.5003), zone("forest", "Low", 46.5003, 46.5006)]
    (tmp_path / "zones.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": zones})
    )
    (tmp_path / "sensors.csv").write_text(TABLE)
    (tmp_path / "site.yaml").write_text(SITE)
    return tmp_path


def test_columns_and_classes_are_read_and_survive_saving(site):
    scenario = fc.load_scenario("site.yaml")
    assert [(s.required_fraction, s.required_by_s) for s in scenario.sensors[:3]] == [
        (0, None),
        (0.8, None),
        (0.5, 240),
    ]
    assert [each.utility_per_m2 for each in scenario.zones] == [10, 1]
    fc.save_scenario(scenario, "again.yaml")
    assert fc.load_scenario("again.yaml").sensors == scenario.sensors


def test_a_class_without_a_worth_and_a_column_without_a_unit_are_named(site, capsys):
    (site / "sensors.csv").write_text(TABLE.replace(" (min)", ""))
    assert main(["check", "site.yaml"]) == 0
    assert "'Required by' is not used" in capsys.readouterr().err
    (site / "site.yaml").write_text(SITE.replace(", Low: 1", ""))
    assert main(["check", "site.yaml"]) == 2
    assert "'Low'" in capsys.readouterr().err


def test_a_plan_explains_itself_and_the_crew_gets_its_papers(site, capsys):
    assert (
        main(
            [
                "plan",
                "site.yaml",
                "-o",
                "p.json",
                "--map",
                "m.svg",
                "--gpx",
                "p.gpx",
                "--csv",
                "p.csv",
            ]
        )
        == 0
    )
    said = capsys.readouterr().out
    for words in (
        r"village +0 +[\d,]+",
        r"sensor_03 +50% +240 .* met",
        "other sensors: sensor_04",
        "limits the plan: the deadline",
        "One more hour would add about",
    ):
        assert re.search(words, said), said
    assert all(f">{text}<" in (site / "m.svg").read_text() for text in ("sensor_04", "A1", "A2"))
    (route,) = fc.load_plan("p.json").routes
    rows = list(csv.DictReader((site / "p.csv").read_text("utf-8-sig").splitlines()))
    first = route.path[: route.path.index(route.stops[0].point) + 1]
    assert float(rows[0]["arrival_s"]) == pytest.approx(fc.Route("", (), first).length_m, abs=0.1)
    gpx = ET.parse("p.gpx")
    assert len(gpx.findall("{*}rte/{*}rtept")) == len(route.stops) + 2
    assert "arrives 0:0" in gpx.findtext("{*}rte/{*}rtept/{*}desc")
    names = [each.text[:6] for each in gpx.findall("{*}wpt/{*}name")]
    assert len(set(names)) == len(names)


def test_check_and_the_report_show_a_requirement_that_is_not_met_and_where_a_robot_was_lost(
    site, capsys
):
    (site / "empty.json").write_text('{"routes": []}')
    assert main(["check", "site.yaml", "empty.json"]) == 0
    assert capsys.readouterr().out.count("NOT MET") == 2
    (site / "faults.yaml").write_text("events: [{at_s: 20, fault: charger_dies, charger: hauler}]")
    assert main(["plan", "site.yaml", "-o", "p.json"]) == 0
    rehearse = ["rehearse", "site.yaml", "--from-plan", "p.json", "--backend", "in-process"]
    assert main([*rehearse, "--faults", "faults.yaml", "--out", "."]) == 0
    summary = json.loads((site / "summary.json").read_text())
    lost, report = summary["chargers"]["hauler"], (site / "report.html").read_text()
    assert summary["unmet"] == ["sensor_02", "sensor_03"]
    assert (lost["last_latitude"], lost["last_longitude"]) == pytest.approx((46.5, 8.1), abs=3e-4)
    assert f"latitude {lost['last_latitude']:.6f}" in report
    assert all(words in report for words in ('"not met"', '"village"', "What limits the plan"))
