"""Required sensors come before utility, with any planner, and the bound still holds."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fieldcharge as fc
from fieldcharge.planning.explanation import gains_of_more, limit_of
from fieldcharge.planning.solve import PLANNERS
from fieldcharge.planning.stopwatch import Stopwatch
from planning.required_fields import required_field, simple_plan
from small_fields import charger, field, rough_field, sensor, wall

RICH = [sensor(f"rich{i}", 20 + 12 * i, 0, sensing_radius_m=6) for i in range(6)]


def with_poor(**required):
    """The robot has time for about five sensors, and one of next to no worth lies the other way."""
    return field([*RICH, sensor("poor", -40, 0, sensing_radius_m=0.1, **required)], deadline_s=800)


@pytest.mark.parametrize("planner", PLANNERS)
def test_a_worthless_sensor_is_charged_as_required_and_adds_nothing_to_the_utility(planner):
    scenario = with_poor(required_fraction=0.8)
    plan = fc.plan(scenario, planner=planner)
    scored = fc.evaluate(scenario, plan)
    assert (scored.violations, scored.unmet, plan.unmet) == ((), (), ())
    assert scored.sensor_energy_j["poor"] >= 800
    assert plan.utility == pytest.approx(fc.evaluate(with_poor(), plan).utility)
    assert plan.utility <= plan.upper_bound < fc.plan(with_poor()).utility


@pytest.mark.parametrize("planner", ["refined", "hmtsa"])
def test_one_that_is_required_by_a_time_is_charged_by_then(planner):
    scenario = with_poor(required_fraction=0.5, required_by_s=120)
    (route,) = fc.plan(scenario, planner=planner).routes
    first = route.stops[0]
    received_w = 10 * 90 / (np.hypot(first.x + 40, first.y) + 10) ** 2
    assert received_w * min(first.dwell_s, 120 - np.hypot(first.x, first.y)) >= 500


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"x": 5000}, "near enough"),
        ({"required_by_s": 30}, "so soon"),
        ({"capacity_j": 1e6}, "whole fleet"),
        ({"capacity_j": 5000}, "other required sensors"),
    ],
)
def test_what_can_be_met_is_and_the_rest_is_named_with_its_cause(changes, cause, tmp_path):
    hard = replace(sensor("hard", 0, 60, required_fraction=1), **changes)
    easy = [replace(each, required_fraction=0.9) for each in RICH[:2]]
    plan = fc.plan(field([*easy, hard], deadline_s=800))
    assert plan.unmet == ("hard",)
    assert cause in plan.notes[-1]
    fc.save_plan(plan, tmp_path / "plan.json")
    assert fc.load_plan(tmp_path / "plan.json") == plan


def test_two_robots_share_a_sensor_that_is_too_much_for_one():
    large = sensor("large", 20, 0, capacity_j=8000, required_fraction=0.9)
    scenario = field([large], [charger(), charger("c2")], obstacles=(wall(8, -3, 9, 3),))
    assert not fc.plan(scenario, planner="njnp").unmet


def test_the_bound_counts_the_whole_drive_to_a_far_sensor_that_needs_little():
    far = sensor("far", -200, 0, sensing_radius_m=0.1, required_fraction=0.1)
    scenario = field([*RICH, far], deadline_s=800)
    # It lies the other way, so the rest get only the time that the drive there and back leaves.
    left_s = 800 - 2 * (200 - scenario.charging.range_m)
    assert fc.plan(scenario).upper_bound <= fc.plan(field(RICH, deadline_s=left_s)).upper_bound


@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_what_a_simple_tour_meets_is_met_and_no_plan_that_meets_it_beats_the_bound(seed):
    scenario, rng = required_field(seed, sensors=6), np.random.default_rng(seed)
    plan = fc.plan(scenario)
    assert not fc.evaluate(scenario, plan).violations
    others = [s for s in scenario.sensors if not s.required_fraction]
    rivals = [simple_plan(scenario, rng, others[: rng.integers(6)]) for _ in range(20)]
    for rival in (*rivals, plan, fc.plan(scenario, planner="ugreedy")):
        if not ((scored := fc.evaluate(scenario, rival)).violations or scored.unmet):
            assert not plan.unmet
            assert scored.utility <= plan.upper_bound


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.sampled_from([None, 70]))
def test_plans_keep_every_limit_among_walls_and_with_beams(seed, beam_deg):
    scenario = rough_field(seed)
    one, two, *rest = scenario.sensors
    required = (
        replace(one, required_fraction=0.5, required_by_s=200),
        replace(two, required_fraction=0.6),
    )
    law = replace(scenario.charging, beam_deg=beam_deg)
    scenario = replace(scenario, sensors=(*required, *rest[:3]), charging=law)
    scored = fc.evaluate(scenario, plan := fc.plan(scenario))
    assert (scored.violations, scored.unmet) == ((), plan.unmet)
    assert scored.utility <= plan.upper_bound


@pytest.mark.parametrize(("capacity_j", "limit"), [(50_000, "the deadline"), (3000, "the battery")])
def test_a_plan_says_what_limits_it_and_what_an_hour_would_gain(capacity_j, limit):
    scenario = field(RICH, [charger(capacity_j=capacity_j)], deadline_s=400)
    plan = fc.plan(scenario)
    gained = fc.plan(replace(scenario, deadline_s=4000)).utility - plan.utility
    hour, robot = gains_of_more(scenario, plan, Stopwatch()).values()
    assert limit_of(scenario, plan) == limit
    assert hour.utility == pytest.approx(gained, abs=plan.utility / 100)
    assert robot.utility > plan.utility / 2
