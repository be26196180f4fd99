import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from fieldcharge.cli.main import main
from fieldcharge.files.scenario import load_scenario
from fieldcharge.model.evaluation import evaluate
from fieldcharge.model.plan import Plan
from fieldcharge.planning import solve
from files.tables import DEGREES


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return lambda *words: (main(list(map(str, words))), *capsys.readouterr())


@pytest.fixture
def init(run):
    def init(table, name="table.csv", out="field.yaml"):
        Path(name).write_bytes(table if isinstance(table, bytes) else table.encode())
        return run("init", name, "-o", out)

    return init


@pytest.mark.parametrize("side_m", [2, 40, 5000])
def test_a_starter_scenario_is_a_worthwhile_mission_at_any_scale(init, side_m):
    points = np.random.default_rng(0).uniform(0, side_m, (20, 2))
    assert init("x_m,y_m\n" + "".join(f"{x},{y}\n" for x, y in points))[0] == 0
    scenario = load_scenario("field.yaml")
    result = evaluate(scenario, solve.plan(scenario))
    full = tuple(replace(sensor, energy_j=sensor.capacity_j) for sensor in scenario.sensors)
    best = evaluate(replace(scenario, sensors=full), Plan(routes=())).utility
    assert not result.violations
    assert 0.5 < result.utility / best < 0.99


def test_every_number_that_the_table_lacks_is_marked(init):
    init("lat,lon,Capacity (Wh)\n46.5,8.1,2\n")
    lines = Path("field.yaml").read_text().splitlines()
    unmarked = [line for line in lines if re.match(r"[^#]*\d", line) and "ASSUMED" not in line]
    assert [line.partition(":")[0] for line in unmarked] == ["format", "crs"]
    assert load_scenario("field.yaml").sensors[0].capacity_j == 7200


def test_the_frame_stays_when_rows_are_added(init):
    init(DEGREES)
    before = load_scenario("field.yaml")
    Path("table.csv").write_text(DEGREES + "".join(f"n{n},-33.53,-70.7{n}\n" for n in range(5)))
    after = load_scenario("field.yaml")
    assert (after.sensors[:3], after.chargers) == (before.sensors, before.chargers)


@pytest.mark.parametrize(
    ("table", "setting"),
    [
        ("id,x,y\na,1,2\na,1,2\n", "id: null"),
        ("id,Name,x,y\n1,a,1,2\n1,b,3,4\n", "id: Name"),
        ("x,y,Capacity,Quality\n1,2,40,good\n", "capacity_j: null"),
        ("x,y,zone\n328224,4407328,11S\n", "crs: EPSG:32611"),
        ("lat_gps1,lat_gps2,lon\n46,46,8\n", "latitude: lat_gps1"),
        ("id,x,y\nForêt,1,2\nForêt,3,4".encode("cp1252"), "encoding: cp1252"),
    ],
)
def test_a_doubt_is_settled_in_the_open(init, run, table, setting):
    code, _, err = init(table)
    assert code == 0
    assert re.search(rf"warning: table\.csv, line \d.*assuming .*{setting}", err)
    assert f"{setting} # ASSUMED" in Path("field.yaml").read_text()
    assert run("check", "field.yaml")[0] == 0


def test_the_table_is_found_from_wherever_the_scenario_is_saved(init, run):
    init(DEGREES, "my #1: ü.csv", "plans/field.yaml")
    assert '"../my #1: ü.csv"' in Path("plans/field.yaml").read_text()
    Path("plans/printed.yaml").write_text(run("init", "my #1: ü.csv")[1])
    assert load_scenario("plans/printed.yaml") == load_scenario("plans/field.yaml")


def test_an_existing_file_is_kept(init):
    Path("field.yaml").write_text("mine")
    code, _, err = init(DEGREES)
    assert (code, Path("field.yaml").read_text()) == (2, "mine")
    assert "already exists" in err


@pytest.mark.parametrize(
    "table", ["", DEGREES + "d,0,0", "x,y,capacity_j\n1,2,-1", "x,y,radius\n1,2,0", "{}"]
)
def test_a_bad_table_exits_2_with_one_line_and_writes_nothing(init, table):
    code, out, err = init(table)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert err.startswith("fieldcharge: table.csv")
    assert not Path("field.yaml").exists()


def test_a_plan_made_in_another_frame_is_refused(init, run):
    init(DEGREES)
    run("plan", "field.yaml", "-o", "plan.json")
    assert run("check", "field.yaml", "plan.json")[0] == 0
    Path("field.yaml").write_text(Path("field.yaml").read_text().replace("lat_0=-33", "lat_0=-32"))
    code, _, err = run("check", "field.yaml", "plan.json")
    assert (code, "plan again" in err) == (2, True)


@pytest.mark.parametrize(
    ("name", "sensors", "first", "geographic", "warnings"),
    [
        ("intel_mote_locs.txt", 54, "1", False, []),
        # Its elevations span 48.6 m on a plot 210 m wide.
        ("okanagan_audiomoth_utm.csv", 50, "A1", True, ["the field climbs 49 m"]),
        ("porotomo_nodal.csv", 242, "N001", True, []),
        ("melbourne_pedestrian.csv", 136, "5", True, []),
    ],
)
@pytest.mark.slow
def test_a_real_field_is_planned_and_rehearsed_unedited(
    run, shared_data, name, sensors, first, geographic, warnings
):
    code, _, err = run("init", shared_data / "fields" / name, "-o", "field.yaml")
    assert (code, err.count("warning")) == (0, len(warnings))
    assert all(words in err for words in warnings)
    scenario = load_scenario("field.yaml")
    assert (len(scenario.sensors), scenario.sensors[0].id) == (sensors, first)
    assert run("plan", "field.yaml", "-o", "plan.json", "--time-limit", 1)[0] == 0
    assert ("latitude" in Path("plan.json").read_text()) == geographic
    options = ("--backend", "in-process", "--no-replan", "--out", "out")
    assert run("rehearse", "field.yaml", *options)[0] == 0
    summary = json.loads(Path("out/summary.json").read_text())
    assert summary["achieved_utility"] > 0.9 * summary["planned_utility"] > 0
    assert all(charger["home"] for charger in summary["chargers"].values())
