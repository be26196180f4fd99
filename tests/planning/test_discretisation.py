import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldcharge import ChargingLaw, plan
from fieldcharge.model.random_field import Setting, random_field
from fieldcharge.planning.discretisation import cell_side_m, discretise
from fieldcharge.planning.problem import Problem

SMALL = Setting(sensors=8, chargers=3, side_m=40, deadline_s=1800)


def test_the_cell_at_the_papers_setting_is_835_mm():
    assert cell_side_m(beta=10, epsilon=0.2) == pytest.approx(0.8346, abs=1e-4)


@given(st.integers(0, 10**6), st.floats(0.15, 0.6))
def test_any_point_has_a_candidate_that_gives_every_sensor_all_but_epsilon(seed, epsilon):
    scenario = random_field(dataclasses.replace(SMALL, sensors=5, side_m=20), seed)
    problem = Problem(scenario)
    candidates = discretise(problem, seed, epsilon)
    offered = candidates.rises.toarray() / candidates.slot_j
    rng = np.random.default_rng(seed)
    # Points just inside a range circle fall in the thinnest pieces.
    turn = rng.uniform(0, 2 * np.pi, 40)
    rim = scenario.sensor_points[0] + 9.999 * np.column_stack([np.cos(turn), np.sin(turn)])
    for wanted in problem.charging.gains(np.vstack([rng.uniform(-10, 30, (40, 2)), rim])).toarray():
        assert (offered >= (1 - epsilon) * wanted).all(axis=1).any()


def test_an_enormous_grid_is_coarsened_and_the_plan_says_so():
    tiny_beta = ChargingLaw(alpha=0.002, beta=0.05, range_m=10)
    result = plan(dataclasses.replace(random_field(SMALL, 0), charging=tiny_beta), planner="hmtsa")
    assert any("coarsened to epsilon" in note for note in result.notes)
    assert result.utility > 0
