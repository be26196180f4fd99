from dataclasses import replace
from types import SimpleNamespace

import pytest
import shapely

from fieldcharge import Obstacle, Zone, load_plan, save_scenario
from fieldcharge.cli.main import main
from fieldcharge.files import scenario as scenario_files
from fieldcharge.planning import problem, stopwatch
from small_fields import charger, field, sensor, wall

U = shapely.box(0, 0, 60, 60) - shapely.box(15, 15, 45, 60)
LAWN = shapely.box(0, 0, 40, 30)


def zoned(plot, sensors, base, **changes):
    zones = (Zone(id="plot", utility_per_m2=1, polygon=plot),)
    return field(sensors, [charger(base=base)], zones=zones, **changes)


@pytest.fixture
def warnings_of(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(scenario, *flags):
        save_scenario(scenario, "field.yaml")
        assert main(["plan", "field.yaml", "-o", "plan.json", *flags]) == 0
        return capsys.readouterr().err

    return run


@pytest.mark.parametrize(
    "scenario",
    [
        zoned(U, [sensor("west", 7, 55), sensor("east", 53, 55)], (5, 5)),
        zoned(LAWN, [sensor("a", 35, 3)], (5, 3), obstacles=(wall(19, 0, 21, 24),)),
    ],
    ids=["u_plot", "edge_hedge"],
)
def test_a_path_that_leaves_the_zones_is_told_until_there_is_a_boundary(warnings_of, scenario):
    said = warnings_of(scenario)
    assert "m to drive lie outside the zones" in said
    assert "'boundary'" in said
    assert load_plan("plan.json").notes == ()
    assert warnings_of(replace(scenario, boundary=scenario.zones[0].polygon)) == ""


def test_the_way_from_a_base_outside_the_zones_is_not_told(warnings_of):
    assert warnings_of(zoned(LAWN, [sensor("a", 20, 10)], (-30, 10))) == ""


def test_a_gate_narrower_than_the_clearance_is_blamed_and_not_the_sensors(warnings_of):
    yard = shapely.box(-6, -6, 6, 6) - shapely.box(-5, -5, 5, 5) - shapely.box(4, -0.4, 7, 0.4)
    scenario = field(obstacles=(Obstacle(id="yard", polygon=yard),))
    said = warnings_of(scenario)
    assert "the base [0.0, 0.0] of charger c1 is walled in" in said
    assert "too narrow for clearance_m" in said
    assert "s1" not in said
    assert warnings_of(replace(scenario, clearance_m=0.3)) == ""


@pytest.mark.parametrize(
    ("module", "step", "told"),
    [
        (problem, "subregions_of", "note: planning took 7.0 s more than the time limit of 5 s"),
        (
            scenario_files,
            "read_scenario_file",
            "warning: reading the scenario and writing the results took 12.0 s",
        ),
    ],
    ids=["planning", "reading"],
)
def test_a_command_that_outlasts_its_time_limit_says_why(
    warnings_of, monkeypatch, module, step, told
):
    spent_s, work = [], getattr(module, step)
    monkeypatch.setattr(stopwatch, "time", SimpleNamespace(perf_counter=lambda: sum(spent_s)))
    monkeypatch.setattr(module, step, lambda given: spent_s.append(12) or work(given))
    (line,) = warnings_of(field(), "--time-limit", "5").splitlines()
    assert line.startswith(told)
    assert warnings_of(field(), "--time-limit", "60") == ""
    assert warnings_of(field()) == ""
