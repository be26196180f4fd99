import dataclasses
import itertools
import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from fieldcharge import ChargingLaw, InputError, Obstacle, evaluate, plan
from fieldcharge.model.random_field import Setting, random_field
from fieldcharge.planning.refined import allocation
from fieldcharge.planning.solve import PLANNERS
from small_fields import IDEAL, charger, field, rough_field, sensor, wall

DISK = 4 * math.pi
SMALL = Setting(sensors=25, chargers=2, side_m=50, deadline_s=3000)


def lawful(scenario, **options):
    result = plan(scenario, **options)
    evaluation = evaluate(scenario, result)
    assert evaluation.violations == ()
    assert evaluation.utility == pytest.approx(result.utility)
    assert result.utility <= result.upper_bound
    return result


@pytest.mark.parametrize("planner", PLANNERS)
@settings(max_examples=12)
@given(st.integers(0, 10**6))
def test_every_plan_keeps_its_limits_and_its_chargers_apart(planner, seed):
    scenario = rough_field(seed)
    routes = lawful(scenario, planner=planner).routes
    for one, other in itertools.combinations(routes, 2):
        for a, b in itertools.product(one.stops, other.stops):
            assert math.dist(a.point, b.point) >= scenario.spacing_m


@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_refined_is_never_below_hmtsa(seed):
    scenario = rough_field(seed)
    assert plan(scenario).utility >= plan(scenario, planner="hmtsa").utility * (1 - 1e-8)


def test_at_the_papers_setting_it_is_within_half_a_percent_with_no_trifling_stop():
    result = lawful(random_field(Setting(), 1234))
    assert result.utility >= 0.995 * result.upper_bound
    assert min(stop.dwell_s for route in result.routes for stop in route.stops) >= 5


def test_the_solver_for_large_fields_agrees_with_the_exact_one(monkeypatch):
    scenario = random_field(SMALL, 5)
    exact = plan(scenario)
    monkeypatch.setattr(allocation, "_MOST_FOR_SIMPLEX", -1)
    rough = lawful(scenario, start_from=exact)
    assert exact.utility <= rough.upper_bound <= 1.005 * exact.upper_bound


def test_a_fleet_of_several_neighbourhoods_is_near_its_bound():
    setting = Setting(sensors=80, chargers=20, side_m=150, deadline_s=1200, spread_bases=True)
    result = lawful(random_field(setting, 2))
    assert result.utility >= 0.98 * result.upper_bound


def test_without_a_time_limit_a_seed_repeats_its_plan():
    scenario = rough_field(7)
    assert plan(scenario, seed=3) == plan(scenario, seed=3)


def test_with_no_time_at_all_there_is_still_a_useful_plan():
    assert lawful(random_field(SMALL, 0), time_limit_s=1e-6).utility > 0


def test_it_never_falls_below_the_plan_that_it_starts_from():
    scenario = random_field(SMALL, 1)
    first = plan(scenario)
    assert lawful(scenario, time_limit_s=1e-6, start_from=first).utility >= first.utility * (
        1 - 1e-9
    )


def test_an_earlier_plan_that_no_longer_fits_is_made_lawful():
    assert (
        lawful(
            field(deadline_s=100, obstacles=(wall(38, -9, 42, 9),)), start_from=plan(field())
        ).utility
        > 0
    )


def test_one_sensor_by_hand():
    # 40 m of driving leave 60 s, at 10 W, of which 90 / 10² arrives. Nearer home, less would.
    scenario = field([sensor("s", 20, 0)], deadline_s=100, **{**IDEAL, "travel_takes_time": True})
    assert lawful(scenario).utility == pytest.approx(DISK * 0.54, rel=1e-4)


def test_a_charger_that_is_out_plans_from_where_it_is():
    out = charger(energy_j=4200, position=(40, 3), ready_s=400)
    result = lawful(field(chargers=[out]))
    assert (result.routes[0].path[0], result.routes[0].path[-1]) == ((40, 3), (0, 0))
    assert result.utility > 0.9 * DISK


def test_halts_take_time_from_the_dwell():
    dwells_s = [
        lawful(field(chargers=[charger(halt_s=s)], deadline_s=150)).routes[0].dwell_s
        for s in (0, 10)
    ]
    assert dwells_s[1] == pytest.approx(dwells_s[0] - 20)


YARD = Obstacle(id="yard", polygon=shapely.box(30, -10, 50, 10) - shapely.box(32, -8, 48, 8))
MILLIWATTS = ChargingLaw(alpha=0.00244, beta=0.05, range_m=1.5)
ODDITIES = {
    "one spot": (field([sensor(f"s{i}", 9, 9) for i in range(30)]), DISK, ()),
    "all full": (field([sensor("s", 9, 9, energy_j=1000)]), DISK, ()),
    "under the base": (field([sensor("s", 0, 0)]), DISK, ()),
    "walled in": (field(obstacles=(YARD,)), DISK, ("s2",)),
    "none reachable": (field(obstacles=(wall(10, -20, 60, 20),)), 0, ("s1", "s2")),
    "too weak to leave": (field(chargers=[charger(capacity_j=20)]), 0, ("s1", "s2")),
    "milliwatts": (field([sensor("s", 3, 0, capacity_j=2)], charging=MILLIWATTS), DISK, ()),
    "far from the origin": (
        field([sensor("s", 5e5, 5e6)], [charger(base=(5e5, 5e6 - 20))]),
        DISK,
        (),
    ),
}


@pytest.mark.parametrize("planner", PLANNERS)
@pytest.mark.parametrize("name", ODDITIES)
def test_oddities_plan_without_fuss(name, planner):
    scenario, best, unreachable = ODDITIES[name]
    result = lawful(scenario, planner=planner)
    assert result.unreachable == unreachable
    assert result.upper_bound == pytest.approx(best)
    if planner == "refined":
        assert result.utility == pytest.approx(best)


def test_disks_that_all_overlap_are_pooled_and_the_bound_still_holds():
    crowd = random_field(Setting(sensors=100, chargers=1, side_m=12, deadline_s=10), 0)
    result = lawful(dataclasses.replace(crowd, travel_takes_time=False), time_limit_s=1e-6)
    assert result.utility > 0.5 * result.upper_bound


@pytest.mark.parametrize("options", [{"planner": "best"}, {"time_limit_s": np.nan}, {"seed": -1}])
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        plan(field(), **options)
