"""Idle and transmitter draw, against a yardstick that folds them into the other figures."""

from dataclasses import replace

import pytest

from fieldcharge import evaluate, load_scenario, plan, save_scenario
from fieldcharge.planning.solve import PLANNERS
from small_fields import charger, field, rough_field, sensor


def pair(seed):
    """Return a field of like robots that idle, and the same field in figures without idling."""
    real = charger(capacity_j=9000, power_w=3, transmitter_w=5, idle_w=12, speed_mps=0.8)
    folded = charger(capacity_j=9000, power_w=17, travel_j_per_m=10 + 12 / 0.8, speed_mps=0.8)
    scenario = replace(rough_field(seed), chargers=(real, replace(real, id="c2")))
    law = replace(scenario.charging, alpha=90 * 3 / 17)
    return scenario, replace(scenario, chargers=(folded, replace(folded, id="c2")), charging=law)


@pytest.mark.parametrize("planner", PLANNERS)
@pytest.mark.parametrize("seed", [1, 2])
def test_every_planner_reaches_the_yardstick_and_is_certified_as_tightly(seed, planner):
    real, folded = pair(seed)
    ours, yardstick = (plan(each, planner=planner, time_limit_s=None) for each in (real, folded))
    assert not evaluate(real, ours).violations
    assert ours.utility >= 0.99 * yardstick.utility
    assert yardstick.utility <= ours.upper_bound <= 1.01 * yardstick.upper_bound


def test_a_tour_pays_for_idling_while_it_drives_halts_and_dwells():
    robot = charger(capacity_j=5000, power_w=3, transmitter_w=5, idle_w=12, halt_s=10)
    scenario = field(
        [sensor("s1", 20, 0, capacity_j=1e5)], [robot], reserve_fraction=0, clearance_m=0
    )
    [route] = (made := plan(scenario)).routes
    spent_j = 10 * route.length_m + 5 * route.dwell_s + 12 * (route.dwell_s + route.length_m + 20)
    assert spent_j == pytest.approx(5000)
    hungrier = replace(scenario, chargers=(replace(robot, idle_w=12.1),))
    assert "needs 5,0" in evaluate(hungrier, made).violations[0]


def test_unlike_robots_keep_their_figures_through_a_file(tmp_path):
    scenario = field(chargers=[charger(idle_w=12, transmitter_w=15), charger("c2")])
    save_scenario(scenario, tmp_path / "field.yaml")
    assert load_scenario(tmp_path / "field.yaml").chargers == scenario.chargers
    assert (tmp_path / "field.yaml").read_text().count("idle_w") == 1
