"""What a time limit leaves of a plan. The clock here moves only when a test moves it."""

import itertools
import math
from dataclasses import replace
from types import SimpleNamespace

import pytest

from fieldcharge import evaluate, plan
from fieldcharge.model.random_field import Setting, random_field
from fieldcharge.planning import greedy_tours, problem, reach, solve, stopwatch
from fieldcharge.planning.problem import Problem, Request
from fieldcharge.planning.refined import bound, planner
from fieldcharge.planning.solve import PLANNERS
from fieldcharge.planning.stopwatch import Stopwatch
from small_fields import IDEAL, charger, field, rough_field, sensor, wall


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now_s=0.0, tick_s=0.0)

    def read():
        clock.now_s += clock.tick_s
        return clock.now_s

    def slow_down(module, name, by_s):
        work = getattr(module, name)

        def slowly(*arguments):
            clock.now_s += by_s
            return work(*arguments)

        monkeypatch.setattr(module, name, slowly)

    clock.slow_down = slow_down
    monkeypatch.setattr(stopwatch, "time", SimpleNamespace(perf_counter=read))
    return clock


def with_no_time(scenario, name):
    result = solve.solve(Problem(scenario), name, Request(Stopwatch(0)))
    assert evaluate(scenario, result).violations == ()
    assert result.utility <= result.upper_bound
    return result


RICH = {"sensing_radius_m": 20, "capacity_j": 20_000}
HARD_TO_START = {
    "most sensors too far": random_field(Setting(sensors=300, chargers=30, side_m=20_000), 0),
    "no time for a whole slot": random_field(Setting(sensors=30, chargers=20, deadline_s=20), 0),
    "only the rim in reach": field(
        [sensor("s", 20, 0)], [charger(capacity_j=390)], **{**IDEAL, "deadline_s": 60}
    ),
    "the best sensors behind a long wall": field(
        [*(sensor(f"s{i}", 12, 3 * i, **RICH) for i in range(9)), sensor("west", -90, 0)],
        [charger(capacity_j=5000)],
        obstacles=(wall(4, -900, 5, 900),),
    ),
}


@pytest.mark.parametrize("name", PLANNERS)
@pytest.mark.parametrize("case", HARD_TO_START)
def test_with_no_time_the_plan_charges_something(case, name):
    assert any(route.stops for route in with_no_time(HARD_TO_START[case], name).routes)


@pytest.mark.parametrize("name", PLANNERS)
def test_with_no_time_the_whole_fleet_works(name):
    setting = Setting(sensors=400, chargers=25, side_m=400, deadline_s=3000)
    result = with_no_time(random_field(setting, 0), name)
    assert all(route.stops for route in result.routes)
    assert result.utility > 0.6 * result.upper_bound


@pytest.mark.parametrize("name", PLANNERS)
@pytest.mark.parametrize("readings", [3, 10, 14, 20, 30, 60])
def test_wherever_the_time_runs_out_the_clock_does_not_empty_the_plan(clock, readings, name):
    clock.tick_s = 1 / readings
    scenario = random_field(Setting(sensors=40, chargers=3, side_m=8000), 0)
    result = plan(scenario, planner=name, time_limit_s=1)
    # The paper's baselines give up at the first slot that does not fit, however long they have.
    assert result.utility > 0 or result.routes == plan(scenario, planner=name).routes


def test_with_no_time_a_fleet_too_large_to_park_at_the_sensors_still_fills_them():
    crowd = random_field(Setting(sensors=4, chargers=150), 0)
    result = with_no_time(replace(crowd, clearance_m=1.0), "refined")
    assert result.utility > 0.99 * result.upper_bound


@pytest.mark.parametrize("seed", range(8))
def test_with_no_time_chargers_still_keep_apart(seed):
    scenario = rough_field(seed)
    for one, other in itertools.combinations(with_no_time(scenario, "njnp").routes, 2):
        for a, b in itertools.product(one.stops, other.stops):
            assert math.dist(a.point, b.point) >= scenario.spacing_m


@pytest.mark.parametrize("name", PLANNERS)
def test_with_no_time_steps_that_a_plan_can_do_without_are_not_begun(monkeypatch, name):
    monkeypatch.setattr(bound, "Moats", lambda *_: pytest.fail("the bound counted travel"))
    monkeypatch.setattr(bound, "route_bounds", lambda *_: pytest.fail("the bound counted routes"))
    monkeypatch.setattr(solve, "discretise", lambda *_: pytest.fail("the grid was cut"))
    with_no_time(random_field(Setting(sensors=40, chargers=2, side_m=900), 0), name)


@pytest.mark.parametrize("name", PLANNERS)
def test_an_overrun_is_told_with_its_size_and_its_step(clock, name):
    clock.slow_down(problem, "subregions_of", 12)
    assert plan(field(), planner=name, time_limit_s=5).notes[-1] == (
        "planning took 7.0 s more than the time limit of 5 s, as this could not be cut short: "
        "preparing the field's subregions and obstacles (12.0 s)"
    )


def test_a_step_that_ended_in_time_is_not_blamed(clock):
    clock.slow_down(problem, "subregions_of", 4)
    clock.slow_down(planner, "initial_tours", 3)
    clock.slow_down(solve, "routes_of", 1)
    assert plan(field(), time_limit_s=5).notes[-1] == (
        "planning took 3.0 s more than the time limit of 5 s, as this could not be cut short: "
        "making the first tours (3.0 s); laying the paths and scoring the plan (1.0 s)"
    )


@pytest.mark.parametrize(("limit_s", "taken_s"), [(0.01, 0.3), (100, 103), (None, 1000)])
def test_a_slight_overrun_is_not_told(clock, limit_s, taken_s):
    clock.slow_down(problem, "subregions_of", taken_s)
    assert plan(field(), time_limit_s=limit_s).notes == ()


def test_chargers_do_not_each_try_in_vain_for_a_sensor_that_is_all_but_full(monkeypatch):
    sensors = [sensor("empty", 20, 0), sensor("all but full", -20, 0, energy_j=999)]
    scenario = field(sensors, [charger(f"c{z}") for z in range(30)])
    tries, insert = [], greedy_tours.inserted_greedily
    monkeypatch.setattr(greedy_tours, "inserted_greedily", lambda *a: tries.append(a) or insert(*a))
    with_no_time(scenario, "njnp")
    assert len(tries) == 1


def test_chargers_of_one_base_do_not_each_search_behind_a_wall(monkeypatch):
    fleet = [charger(f"c{z}", capacity_j=5000 - z) for z in range(30)]
    scenario = field(
        [sensor("near", -20, 0), sensor("behind", 20, 0)], fleet, obstacles=(wall(4, -900, 5, 900),)
    )
    searches, around = [], reach.all_around
    for module in (greedy_tours, reach):
        monkeypatch.setattr(module, "all_around", lambda *a: searches.append(a) or around(*a))
    assert with_no_time(scenario, "njnp").unreachable == ("behind",)
    assert len(searches) <= 2
