"""Studies of a researcher's own planner, on fields of their own."""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fieldcharge as fc
from fieldcharge.cli.main import main
from fieldcharge.planning import own
from fieldcharge.study import figures
from fieldcharge.study.fields import Point
from fieldcharge.study.results import Results
from fieldcharge.study.score import Score
from fieldcharge.study.sweeps import Sweep
from fieldcharge.study.trial import Run, Trial
from small_fields import rough_field

MINE = """
import pathlib
import fieldcharge as fc

def plan(scenario):
    with pathlib.Path("calls").open("a") as calls:
        calls.write(".")
    stops = [fc.Stop(s.x, s.y, 200) for s in scenario.sensors]
    fleet = list(enumerate(scenario.chargers))
    routes = [fc.lawful_route(scenario, c, stops[z :: len(fleet)]) for z, c in fleet]
    return fc.Plan(routes=tuple(routes))

def broken(scenario):
    return scenario.sensors[99]
"""
SETTING = "sensors: 5, chargers: 2, side_m: 40, deadline_s: 900, epsilon: 0.5"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setenv(own.VARIABLE, "")
    monkeypatch.setattr(figures, "image_of", lambda *_: b"")
    (tmp_path / "my_planner.py").write_text(MINE)
    yield tmp_path
    sys.modules.pop("my_planner", None)


def study(text, *flags, planners="hmtsa", runs=2):
    Path("study.yaml").write_text(f"runs: {runs}\nplanners: [{planners}]\n{text}")
    assert main(["study", "study.yaml", "--out", "out", "--workers", "1", *flags]) == 0
    return table("out/runs.csv")


def table(path):
    rows = csv.DictReader(Path(path).read_text().splitlines())
    return [{key: value for key, value in row.items() if key != "cpu_s"} for row in rows]


@pytest.mark.parametrize("is_timed", [False, True])
def test_a_sweep_of_speed_is_flat_with_a_warning_until_driving_takes_time(is_timed, capsys):
    setting = f"setting: {{{SETTING}, travel_takes_time: {is_timed}}}\n"
    rows = study(setting + "sweeps: {v: {vary: speed_mps, values: [0.01, 5]}}", runs=1)
    assert (rows[0]["utility"] != rows[1]["utility"]) == is_timed
    assert ("travel_takes_time: true" in capsys.readouterr().err) != is_timed


def test_studies_with_neighbouring_seeds_share_no_field_and_the_default_is_as_released():
    seeds = [
        {row["seed"] for row in study(f"setting: {{{SETTING}}}", "--seed", s, planners="njnp")}
        for s in "078"
    ]
    assert seeds[0] == {"0", "1"}
    assert not seeds[1] & seeds[2]


def test_the_merged_budget_is_named_beside_a_result_that_it_holds_back(capsys):
    (row,) = study("setting: {sensors: 15, chargers: 2, side_m: 60, deadline_s: 500}", runs=1)
    assert max(float(row["time_used"]), float(row["battery_used"])) < 0.9
    assert "merged budget" in capsys.readouterr().out
    assert "merged budget" in Path("out/table.tex").read_text()


def test_an_own_planner_resumes_until_its_code_changes_and_others_are_compared_without_hmtsa():
    def calls():
        Path("calls").write_text("")
        study(f"setting: {{{SETTING}}}", "--planner", "my_planner:plan", planners="njnp-thrifty")
        # One more call draws the map.
        return len(Path("calls").read_text()) - 1

    assert [calls(), calls()] == [2, 0]
    Path("my_planner.py").write_text(MINE + "# Changed.")
    assert calls() == 2
    assert list(table("out/gains.csv")[0]) == ["sweep", "my_planner:plan"]
    one, other = table("out/pairs.csv")
    assert (one["against"], float(one["gain"])) == (other["planner"], -float(other["gain"]))


def test_a_real_site_takes_the_keys_that_are_stated_and_its_manifest_repeats_the_study(capsys):
    fc.save_scenario(rough_field(3), "site.yaml")
    text = "setting: {scenario: site.yaml, power_w: [3, 4], epsilon: 0.5}\n"
    text += "sweeps: {n: {vary: chargers, values: [1, 4]}}"
    rows = study(text, "--seed", "5", "--planner", "my_planner:plan", planners="ugreedy")
    assert float(rows[-1]["utility"]) > float(rows[1]["utility"])
    Path("site.yaml").unlink()
    assert json.loads(Path("out/manifest.json").read_text())["version"] == fc.__version__
    assert main(["study", "out/manifest.json", "--out", "again", "--workers", "1"]) == 0
    assert table("again/runs.csv") == [row for row in rows if row["planner"] == "ugreedy"]
    assert "add it with --planner" in capsys.readouterr().err


def test_over_rounds_time_flat_is_the_worlds_own():
    """With its only robot dead from the start, each sensor lasts 1,000 of the 2,500 s."""
    Path("faults.yaml").write_text("events: [{at_s: 0, fault: charger_dies, charger: c1}]")
    setting = "sensors: 3, chargers: 1, side_m: 30, deadline_s: 500, sensor_capacity_j: 500"
    setting += ", drain_w: 0.5, rounds: {every_s: 1000, count: 3}"
    (dead,) = study(f"setting: {{{setting}, faults: faults.yaml}}", runs=1)
    assert float(dead["first_flat_s"]) == pytest.approx(1000, abs=10)
    assert float(dead["flat_share"]) == pytest.approx(0.6, abs=0.02)
    for row in study(f"setting: {{{setting}}}", "--planner", "my_planner:plan", runs=1):
        assert float(row["flat_share"]) < 0.3
        assert float(row["j_per_delivered_j"]) > 1


@pytest.mark.parametrize("planner", ["njnp-thrifty", "my_planner:plan"])
def test_plan_and_rehearse_take_any_planner(planner, capsys):
    fc.save_scenario(rough_field(3), "site.yaml")
    assert main(["plan", "site.yaml", "--planner", planner, "-o", "p.json"]) == 0
    plan = fc.load_plan("p.json")
    assert (plan.planner, 0 < plan.utility <= plan.upper_bound) == (planner, True)
    assert main(["rehearse", "site.yaml", "--planner", planner, "--backend", "in-process"]) == 0


@pytest.mark.slow
def test_the_planner_node_of_a_rehearsal_runs_it_too(ros_env):
    fc.save_scenario(rough_field(3), "site.yaml")
    words = [
        "rehearse",
        "site.yaml",
        "--planner",
        "my_planner:plan",
        "--backend",
        "ros",
        "--speed",
        "60",
    ]
    subprocess.run([sys.executable, "-m", "fieldcharge", *words], env=os.environ, check=True)
    assert len(Path("calls").read_text()) > 1


@pytest.mark.parametrize(
    ("planner", "words"),
    [
        ("my_planner:broken", "IndexError"),
        ("my_planner:none", "no such function"),
        ("absent:plan", "imported"),
    ],
)
def test_a_planner_that_fails_is_named_with_the_cause(planner, words, capsys):
    assert main(["plan", "example", "--planner", planner]) == 2
    assert words in capsys.readouterr().err


def test_no_data_file_names_code_to_run(capsys):
    Path("study.yaml").write_text("planners: ['my_planner:plan']")
    assert main(["study", "study.yaml"]) == 2
    with pytest.raises(fc.InputError, match="may not name code"):
        fc.plan(rough_field(3), planner="my_planner:plan")
    assert "my_planner" not in sys.modules


def test_paired_intervals_cover_a_known_difference_95_times_in_100():
    rng, points = np.random.default_rng(0), tuple(Point(deadline_s=1 + i) for i in range(1000))

    def trial():
        field = rng.uniform(0, 1000)
        utilities = {"a": field + 7 + rng.normal(0, 5), "b": field + rng.normal(0, 2)}
        rest = dict.fromkeys(("coverage", "distance_m", "cpu_s", "time_used", "battery_used"), 0)
        return Trial(0, 0, {name: Score(utility=u, **rest) for name, u in utilities.items()})

    trials = {Run(point, seed): trial() for point in points for seed in range(5)}
    pairs = Results((Sweep("s", "s", "deadline_s", points),), ("a", "b"), range(5), trials).pairs()
    ends = np.array([row[-2:] for row in pairs if row[2] == "a"], dtype=float)
    assert np.mean((ends[:, 0] <= 7) & (ends[:, 1] >= 7)) == pytest.approx(0.95, abs=0.02)
    assert np.ptp(ends, axis=1).mean() < 20


def test_a_planner_has_a_marker_of_its_own_that_goes_by_its_name():
    names = ("refined", "hmtsa", "ugreedy", "njnp", "edf", "edf-thrifty", "mine:plan")
    assert len({figures.style_of(name)["marker"] for name in names}) == len(names)


def test_layouts_differ_in_how_near_sensors_stand():
    def gap_m(layout):
        points = fc.draw_field(1, layout=layout, obstacles=4, beam_deg=60, idle_w=5).sensor_points
        return np.sort(np.linalg.norm(points - points[:, None], axis=2))[:, 1].mean()

    assert gap_m("clustered") < 0.8 * gap_m("uniform") < 0.8 * gap_m("grid") == pytest.approx(8)


@given(st.integers(0, 10**6), st.sampled_from([None, 60]))
def test_any_order_of_stops_becomes_a_lawful_route(seed, beam_deg):
    law = fc.ChargingLaw(alpha=90, beta=10, range_m=5, beam_deg=beam_deg)
    scenario, rng = rough_field(seed, charging=law), np.random.default_rng(seed)
    stops = [fc.Stop(s.x, s.y, rng.uniform(10, 200)) for s in scenario.sensors]
    plan = fc.Plan(routes=tuple(fc.lawful_route(scenario, c, stops) for c in scenario.chargers))
    assert not fc.evaluate(scenario, plan).violations
    assert any(route.stops for route in plan.routes)
