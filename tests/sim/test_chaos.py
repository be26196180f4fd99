import pytest

from sim.changing_sites import broken_rules_of_a_changing_site
from sim.chaos import broken_rules

ONCE_BROKEN = [137, 198, 217, 252, 443, 659, 697, 1371, 1447, 1462, 1966, 2919, 3479]
ONCE_BROKEN += [4025, 4165, 4295, 4511, 4818, 5794, 6200, 9804, 985, 2528, 8863]
ONCE_BROKEN += [12532, 13917, 15343, 14402, 100080, 101124, 200993, 202300, 202327, 203170]
ONCE_BROKEN += [5318, 206150, 207510, 207988, 300343, 701399, 702100]


ONCE_BROKEN_SITES = [pytest.param(35, marks=pytest.mark.slow)]


@pytest.mark.parametrize("seed", [*range(16), *ONCE_BROKEN_SITES])
def test_a_mission_with_random_faults_breaks_no_rule(seed):
    assert not broken_rules(seed), (
        f"replay: python benchmarks/chaos.py --first-seed {seed} --runs 1"
    )


@pytest.mark.parametrize("seed", ONCE_BROKEN)
def test_a_single_mission_that_once_broke_a_rule_breaks_none(seed):
    assert not broken_rules(seed, site=False)


@pytest.mark.parametrize("seed", [0, 1, 7, 1008, 1064])
def test_a_series_with_hours_edits_and_orders_to_one_robot_breaks_no_rule(seed):
    assert not broken_rules_of_a_changing_site(seed), (
        f"replay: python benchmarks/chaos.py --only edits --first-seed {seed} --runs 1"
    )
