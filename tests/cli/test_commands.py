import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from fieldcharge.cli.main import main
from fieldcharge.files.plan import load_plan, save_plan
from fieldcharge.files.scenario import find_scenario, load_scenario, save_scenario
from fieldcharge.model.random_field import Setting, random_field
from fieldcharge.planning import solve
from fieldcharge.views.phrases import share_of_bound
from model.fields import field, plan, tour


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command beside field.yaml, and return its exit code, output and errors."""
    monkeypatch.chdir(tmp_path)
    save_scenario(field(), "field.yaml")
    return lambda command: (main(command.split()), *capsys.readouterr())


def test_a_generated_field_is_planned_and_the_plan_passes_the_check(run):
    assert run("generate -o small.yaml --sensors 8 --chargers 2 --side 30")[0] == 0
    code, table, _ = run("plan small.yaml -o plans/small.json --planner hmtsa")
    assert code == 0
    assert all(word in table for word in ("utility", "coverage", "c1", "c2"))
    assert load_plan("plans/small.json").utility > 0
    code, verdict, warnings = run("check small.yaml plans/small.json")
    assert (code, warnings) == (0, "")
    assert "keeps every limit" in verdict


def test_generate_passes_on_each_option(run):
    options = "--sensors 7 --chargers 2 --side 40 --deadline 90 --spread-bases --seed 4"
    Path("drawn.yaml").write_text(run(f"generate {options}")[1])
    setting = Setting(sensors=7, chargers=2, side_m=40, deadline_s=90, spread_bases=True)
    assert load_scenario("drawn.yaml") == random_field(setting, 4)


def test_plan_shows_the_bound_and_warns_of_notes_and_unreachable_sensors(run, monkeypatch):
    made = replace(plan(tour((10, 0, 50))), upper_bound=12.6, unreachable=("s7",), notes=("odd",))
    monkeypatch.setattr(solve, "plan", lambda *_, **__: made)
    code, out, err = run("plan field.yaml")
    assert (code, err) == (0, "note: odd\nwarning: no charger can reach sensor s7\n")
    assert "12.57, at least 99.7% of the best possible" in out


@pytest.mark.parametrize(
    ("utility", "bound", "shown"), [(9999, 10000, "99.9%"), (29, 100, "29%"), (0, 0, "100%")]
)
def test_the_share_of_the_bound_is_rounded_down(utility, bound, shown):
    assert share_of_bound(utility, bound) == f"at least {shown} of the best possible"


def test_plan_writes_a_map_geojson_and_a_table_of_stops(run):
    assert run("plan field.yaml --map map.PNG --geojson plan.geojson --csv stops.csv")[0] == 0
    assert Path("map.PNG").read_bytes().startswith(b"\x89PNG")
    assert json.loads(Path("plan.geojson").read_text())["features"]
    assert Path("stops.csv").read_text("utf-8-sig").startswith("charger,stop,x,y,dwell_s,sensors")


def test_plan_never_overwrites_a_file_of_obstacles(run):
    shed = '{"type": "Polygon", "coordinates": [[[3, 3], [4, 3], [4, 4]]]}'
    Path("shed.json").write_text(shed)
    Path("field.yaml").write_text(Path("field.yaml").read_text() + "obstacles: {file: shed.json}")
    code, _, err = run("plan field.yaml --geojson shed.json")
    assert (code, Path("shed.json").read_text()) == (2, shed)
    assert "an input of this command" in err


@pytest.mark.parametrize("flag", ["-o", "--geojson", "--csv"])
@pytest.mark.parametrize("out", ["example.yaml", "example_sensors.csv", "field.yaml/plan.json"])
def test_plan_refuses_a_bad_output_before_planning(run, monkeypatch, flag, out):
    for source in find_scenario("example").parent.glob("example*"):
        shutil.copy(source, source.name)
    monkeypatch.setattr(solve, "plan", lambda *_, **__: pytest.fail("planning began"))
    code, _, err = run(f"plan example.yaml {flag} {out}")
    assert code == 2
    assert f"{out}: can't be written" in err


def test_check_exits_1_and_lists_broken_limits_whatever_the_plan_claims(run):
    save_plan(replace(plan(tour((9, 0, 5000))), utility=1e6), "plan.json")
    code, out, err = run("check field.yaml plan.json")
    assert code == 1
    assert all(fault in out for fault in ("needs 10,018 J", "after the deadline"))
    assert "claims a utility of 1,000,000" in err


@pytest.mark.parametrize("name", ["example", "paper", "powercast"])
def test_the_resolved_json_of_an_example_is_the_same_scenario(run, name):
    code, out, _ = run(f"check {name} --resolved")
    Path("resolved.json").write_text(out)
    assert code == 0
    assert {"energy_j", "base", "halt_s"} <= set(json.loads(out)["chargers"][0])
    assert load_scenario("resolved.json") == load_scenario(find_scenario(name))


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("check gone.yaml", "gone.yaml: no such file"),
        ("check field.yaml gone.json", "gone.json: can't be read"),
        ("check field.yaml field.yaml", "routes is missing"),
        ("plan field.yaml -o out --planner best", "'best'"),
        ("plan field.yaml -o out --time-limit nan", "is nan"),
        ("plan field.yaml -o out --map map.jpg", "ends in .png, .svg or .pdf"),
        ("plan field.yaml -o out --csv ./out", "both --out and --csv"),
        ("plan field.yaml -o out --map field.yaml/map.svg", "can't be written"),
        ("generate -o out --sensors 0", "sensors is 0"),
        ("generate -o out --side -1", "--side is -1"),
        ("generate -o out --sensors 600 --side 5", "longer --side"),
    ],
)
def test_bad_input_exits_2_with_one_line_and_writes_nothing(run, command, cause):
    code, out, err = run(command)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert not Path("out").exists()


@pytest.mark.parametrize(
    "command", ["", "fly", "plan", "generate --seed -1", "generate --sensors " + "9" * 400]
)
def test_a_malformed_command_exits_2_with_its_usage(run, command):
    code, _, err = run(command)
    assert (code, err[:6]) == (2, "usage:")


def test_ctrl_c_exits_130(run, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(solve, "plan", interrupt)
    assert run("plan field.yaml") == (130, "", "fieldcharge: interrupted\n")


def test_the_version_is_shown(run):
    code, out, _ = run("--version")
    assert (code, out.split()[0]) == (0, "fieldcharge")


def test_a_closed_pipe_ends_the_command_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "fieldcharge", "generate"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_help_imports_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "fieldcharge", "--help"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert not [name for name in ("numpy", "scipy", "shapely", "rclpy") if name in imports]
