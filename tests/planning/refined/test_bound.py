"""On tiny fields, the bound against a search that tries everything on a fine grid."""

import dataclasses
import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from fieldcharge import plan
from fieldcharge.model.arrays import length_m
from fieldcharge.model.charging import Charging
from fieldcharge.model.subregions import subregions_of
from planning.tiny_field import tiny_field
from small_fields import IDEAL, charger, field, sensor, wall


def best_dwell_utility(scenario, points, radiated_j):
    gains = Charging(scenario, scenario.reach_m).gains(points).toarray()
    return best_utility_of_gains(scenario, gains, radiated_j)


def best_utility_of_gains(scenario, gains, radiated_j):
    """The textbook linear program, with a variable for each stop, sensor and subregion."""
    subregions = subregions_of(scenario)
    (stops, sensors), pieces = gains.shape, len(subregions.worth)
    rows = np.block(
        [
            [np.ones((1, stops)), np.zeros((1, sensors + pieces))],
            [-gains.T, np.eye(sensors), np.zeros((sensors, pieces))],
            [np.zeros((pieces, stops)), -subregions.quality.toarray(), np.eye(pieces)],
        ]
    )
    limits = np.r_[radiated_j, scenario.energies_j / scenario.capacities_j, np.zeros(pieces)]
    bounds = [(0, None)] * stops + [(0, 1)] * (sensors + pieces)
    return -linprog(
        np.r_[np.zeros(stops + sensors), -subregions.worth], rows, limits, bounds=bounds
    ).fun


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.floats(20, 250))
def test_with_free_travel_it_is_just_above_the_best_on_a_fine_grid(seed, deadline_s):
    scenario = tiny_field(seed, 14, 4, deadline_s=deadline_s, chargers=[charger(travel_j_per_m=0)])
    grid = np.mgrid[-5:19:0.25, -5:19:0.25].reshape(2, -1).T
    best = best_dwell_utility(scenario, np.vstack([grid, scenario.sensor_points]), 10 * deadline_s)
    result = plan(scenario)
    assert best * (1 - 1e-7) <= result.upper_bound
    assert 0.998 * result.upper_bound <= result.utility <= result.upper_bound


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.floats(900, 4000), st.booleans())
def test_where_travel_is_the_limit_it_is_above_every_tour(seed, capacity_j, timed):
    robot = charger(capacity_j=capacity_j, base=(30, 30))
    scenario = tiny_field(seed, 80, 3, chargers=[robot], deadline_s=280, travel_takes_time=timed)
    options = []
    for centre in scenario.sensor_points:
        homewards = (robot.base - centre) / math.dist(robot.base, centre)
        options.append([centre + m * homewards for m in (0, 2.5, 4.9999)])
    best = 0.0
    for size in (1, 2, 3):
        for chosen in itertools.combinations(options, size):
            for stops in itertools.product(*chosen):
                orders = itertools.permutations(stops)
                tour_m = min(length_m([robot.base, *order, robot.base]) for order in orders)
                if (left_j := min(capacity_j - 10 * tour_m, 10 * (280 - timed * tour_m))) > 0:
                    best = max(best, best_dwell_utility(scenario, stops, left_j))
    result = plan(scenario)
    assert result.upper_bound >= max(best * (1 - 1e-7), result.utility)
    assert result.utility >= 0.97 * best


def test_travel_tightens_it():
    sensors = [sensor("east", 100, 0), sensor("west", -100, 0), sensor("north", 0, 100)]
    scenario = field(sensors, [charger(capacity_j=40_000, travel_j_per_m=150)], **IDEAL)
    result = plan(scenario)
    one_disk = 4 * math.pi
    assert result.utility == pytest.approx(one_disk)
    assert result.upper_bound < 2.1 * one_disk


def test_it_knows_that_a_sensor_under_rubble_can_only_be_charged_from_afar():
    scenario = dataclasses.replace(
        field([sensor("s", 20, 0)], deadline_s=50, **IDEAL), obstacles=(wall(16, -4, 24, 4),)
    )
    by_hand = 4 * math.pi * 500 * 90 / 14**2 / 1000
    result = plan(scenario)
    assert result.utility == pytest.approx(by_hand, rel=1e-4)
    assert by_hand <= result.upper_bound <= by_hand * 1.01
