"""Every round of the route bound, against exhaustive search and against every planner."""

import dataclasses
import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fieldcharge import ChargingLaw, evaluate, plan
from fieldcharge.mission.planner.job import Certification, Job
from fieldcharge.model.arrays import length_m
from fieldcharge.planning.problem import Problem
from fieldcharge.planning.refined.route_bound.cuts import Cuts
from fieldcharge.planning.refined.route_bound.disks import Disks
from fieldcharge.planning.refined.route_bound.tightening import route_bounds
from fieldcharge.planning.solve import PLANNERS
from fieldcharge.planning.stopwatch import Stopwatch
from plots import random_plot
from small_fields import IDEAL, charger, field, rough_field, sensor, wall

POINTLIKE = ChargingLaw(alpha=1, beta=1, range_m=1e-4)


def lowest_bound(scenario):
    problem = Problem(scenario)
    guess = np.ones(len(problem.objective.worth))
    bounds = route_bounds(problem, problem.worth_charging, guess, Stopwatch())
    return min(itertools.islice(bounds, 12), default=np.inf)


def best_team_score(points, scores, limits_m):
    """Try every order of every set of points, and then every way to share out the sets."""
    sets = [
        s for n in range(len(points) + 1) for s in itertools.combinations(range(len(points)), n)
    ]
    tours_m = {
        each: min(
            length_m([(0, 0), *points[list(o)], (0, 0)]) for o in itertools.permutations(each)
        )
        for each in sets
    }
    options = [[each for each in sets if tours_m[each] <= limit_m] for limit_m in limits_m]
    return max(scores[list({*sum(team, ())})].sum() for team in itertools.product(*options))


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.lists(st.floats(40, 160), min_size=1, max_size=2))
def test_it_is_above_the_best_of_all_tours(seed, limits_m):
    rng = np.random.default_rng(seed)
    points, radii_m = rng.uniform(-40, 40, (6, 2)), rng.uniform(0.002, 0.01, 6)
    sensors = [
        sensor(f"s{i}", *points[i], capacity_j=1e-4, sensing_radius_m=radii_m[i]) for i in range(6)
    ]
    chargers = [
        charger(f"c{z}", capacity_j=m + 1e-3, travel_j_per_m=1) for z, m in enumerate(limits_m)
    ]
    scenario = field(sensors, chargers, charging=POINTLIKE, **IDEAL)
    best = best_team_score(points, Problem(scenario).objective.steepest, limits_m)
    assert lowest_bound(scenario) >= best * (1 - 1e-9)


@settings(max_examples=14)
@given(st.integers(0, 10**6), st.sampled_from([rough_field, random_plot]), st.floats(1, 8))
def test_it_is_above_every_planners_plan(seed, draw, dearer):
    scenario = draw(seed)
    chargers = [
        dataclasses.replace(c, travel_j_per_m=dearer * c.travel_j_per_m) for c in scenario.chargers
    ]
    steep = ChargingLaw(alpha=3, beta=3, range_m=6) if seed % 2 else scenario.charging
    scenario = dataclasses.replace(scenario, chargers=tuple(chargers), charging=steep)
    bound = lowest_bound(scenario)
    for planner in PLANNERS:
        result = plan(scenario, planner=planner, time_limit_s=None if planner == "refined" else 0.3)
        assert not evaluate(scenario, result).violations
        assert min(bound, result.upper_bound) >= result.utility * (1 - 1e-9)


@given(st.integers(0, 10**6))
def test_a_cut_has_the_same_terms_in_the_program_and_in_the_proof(seed):
    rng, problem = np.random.default_rng(seed), Problem(rough_field(seed % 5))
    disks = Disks(problem, np.arange(3), round_walls=False)
    sets = (rng.random((6, 4)) < 0.6) & (np.arange(4) > 0)
    cuts, prices = Cuts.of(sets, sets & (rng.random((6, 4)) < 0.3)), rng.random(6)
    tails, heads = np.triu_indices(4, 1)
    listed = prices @ cuts.on_edges(disks, tails, heads)
    assert cuts.on_all_edges(disks, prices)[tails, heads] == pytest.approx(listed)


def behind_a_wall(x):
    sensors = [sensor("near", -20, 0), sensor("hidden", x, 0)]
    return field(sensors, [charger(capacity_j=2800)], obstacles=(wall(10, -150, 11, 150),))


def test_it_counts_the_way_round_a_wall():
    result = plan(behind_a_wall(30))
    assert result.utility >= 0.99 * result.upper_bound


def test_it_allows_for_charging_through_a_wall():
    scenario = behind_a_wall(12)
    result = plan(scenario)
    assert evaluate(scenario, result).sensor_energy_j["hidden"] > 0
    assert lowest_bound(scenario) >= result.utility * (1 - 1e-9)


def test_a_missions_routes_do_not_wait_for_it():
    scenario = behind_a_wall(30)
    first = Job(scenario=scenario, planner="refined", seed=0, blocked=(), earlier=None).run(None)
    assert (
        first.utility
        <= Certification(scenario, first).run(600).upper_bound
        < 0.9 * first.upper_bound
    )
