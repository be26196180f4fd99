import csv

import numpy as np
import pytest

from fieldcharge import InputError, Plan, Route, Stop, run_study
from fieldcharge.cli.main import main
from fieldcharge.files.shipped import shipped
from fieldcharge.study import figures
from fieldcharge.study.fields import Point
from fieldcharge.study.results import interval
from fieldcharge.study.sweeps import load_study

SMALL = """
runs: 2
setting: {sensors: 6, chargers: 2, side_m: 40, deadline_s: 900, epsilon: 0.5}
sweeps:
  sensors: {vary: sensors, values: [4, 6]}
"""


@pytest.fixture
def sweeps(tmp_path):
    (path := tmp_path / "sweeps.yaml").write_text(SMALL)
    return path


@pytest.fixture
def undrawn(monkeypatch):
    """Figures take most of a small study's time, so only one test draws them."""
    monkeypatch.setattr(figures, "image_of", lambda *_: b"")


def rows_of(path):
    with path.open() as file:
        return [{k: v for k, v in row.items() if k != "cpu_s"} for row in csv.DictReader(file)]


def test_the_command_writes_every_run_its_gains_and_its_figures(sweeps, tmp_path, capsys):
    out = tmp_path / "out"
    assert main(["study", str(sweeps), "--out", str(out), "--workers", "1"]) == 0
    rows = rows_of(out / "runs.csv")
    assert len(rows) == 2 * 2 * 5
    assert all(float(row["utility"]) <= float(row["upper_bound"]) for row in rows)

    def means(planner):
        return np.reshape(
            [float(r["utility"]) for r in rows if r["planner"] == planner], (2, 2)
        ).mean(1)

    assert f"{100 * np.mean(means('hmtsa') / means('edf') - 1):.1f}" in capsys.readouterr().out
    pictures = {path.stem for path in out.glob("*.png") if path.read_bytes()[1:4] == b"PNG"}
    assert pictures == {"utility_sensors", "coverage_sensors", "time_sensors", "overview", "routes"}


@pytest.mark.usefixtures("undrawn")
def test_interrupted_and_resumed_on_more_workers_it_gives_the_same_numbers(sweeps, tmp_path):
    def interrupt(done, _):
        if done == 2:
            raise KeyboardInterrupt

    whole = rows_of(run_study(tmp_path / "a", sweeps=sweeps, workers=1))
    with pytest.raises(KeyboardInterrupt):
        run_study(tmp_path / "b", sweeps=sweeps, workers=1, progress=interrupt)
    with (tmp_path / "b" / "trials.jsonl").open("a") as checkpoint:
        checkpoint.write('\n["torn')
    told = []
    resumed = run_study(
        tmp_path / "b", sweeps=sweeps, workers=2, progress=lambda d, _: told.append(d)
    )
    assert (rows_of(resumed), told) == (whole, [2, 3, 4])


@pytest.mark.usefixtures("undrawn")
def test_a_planner_of_ones_own_is_scored_afresh_and_held_to_the_limits(sweeps, tmp_path):
    def first_sensor(dwell_s):
        def planner(scenario):
            charger, spot = scenario.chargers[0], (scenario.sensors[0].x, scenario.sensors[0].y)
            route = Route(charger.id, (Stop(*spot, dwell_s),), (charger.base, spot, charger.base))
            return Plan(routes=(route,), utility=1e9)

        return {"mine": planner}

    def utilities(dwell_s, workers):
        path = run_study(
            tmp_path, sweeps=sweeps, runs=1, planners=first_sensor(dwell_s), workers=workers
        )
        return np.array(
            [float(row["utility"]) for row in rows_of(path) if row["planner"] == "mine"]
        )

    assert 2 * utilities(10, workers=2) == pytest.approx(utilities(20, workers=1))
    with pytest.raises(InputError, match=r"at sensors \d.*seed 0.*'mine' breaks a limit.*deadline"):
        utilities(1000, workers=1)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("runs: 2", "runs: 0", "runs is 0"),
        ("runs: 2", "planners: [hmtsaa]", "hmtsa"),
        ("vary: sensors", "vary: sensor", "sensors"),
        ("[4, 6]", "[4, -6]", "line 5"),
        ("[4, 6]", "[4, 6.5]", "6.5"),
        ("[4, 6]", "[4, 4]", "twice"),
        ("[4, 6]", "[]", "at least one"),
        ("[4, 6]", "[4, 5000]", "limit"),
        ("  sensors: {", "  ../up: {", "name"),
        ("epsilon: 0.5", "epsilon: 1", "epsilon"),
        ("epsilon: 0.5", "power_w: [9, 2]", "lower end first"),
    ],
)
def test_a_bad_file_is_refused_before_any_work(tmp_path, capsys, old, new, words):
    (path := tmp_path / "sweeps.yaml").write_text(SMALL.replace(old, new))
    assert main(["study", str(path), "--out", str(tmp_path / "out")]) == 2
    assert words in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_the_shipped_study_is_the_papers():
    study = load_study(shipped("config/sweeps.yaml"))
    assert (study.runs, study.setting, len(study.sweeps)) == (100, Point(), 7)
    assert {len(sweep.points) for sweep in study.quick().sweeps} == {3}


def test_the_interval_is_students():
    mean, half = interval(np.array([[1.0, 2, 3]]))
    assert (mean[0], half[0]) == pytest.approx((2, 4.3027 / 3**0.5), rel=1e-4)
