import pytest

from sim.chaos import broken_rules
from sim.estimator_rules import ESTIMATOR

ONCE_BROKEN = [137, 198, 217, 252, 443, 659, 697, 1371, 1447, 1462, 1966, 2919, 3479]
ONCE_BROKEN += [4025, 4165, 4295, 4511, 4818, 5794, 6200, 9804, 985, 2528, 8863]
ONCE_BROKEN += [12532, 13917, 15343, 14402, 100080, 101124, 200993, 202300, 202327, 203170]
ONCE_BROKEN += [5318, 206150, 207510, 207988]


ONCE_BROKEN_SITES = [pytest.param(35, marks=pytest.mark.slow)]
ESTIMATOR_IS_WRONG = [300343]
"""Single missions in which a sensor's tally is further from the truth than its gauge allows."""


@pytest.mark.parametrize("seed", [*range(16), *ONCE_BROKEN_SITES])
def test_a_mission_with_random_faults_breaks_no_rule(seed):
    assert not broken_rules(seed), (
        f"replay: python benchmarks/chaos.py --first-seed {seed} --runs 1"
    )


@pytest.mark.parametrize("seed", ONCE_BROKEN)
def test_a_single_mission_that_once_broke_a_rule_breaks_none(seed):
    assert not broken_rules(seed, site=False)


@pytest.mark.parametrize("seed", ESTIMATOR_IS_WRONG)
def test_a_mission_that_misleads_the_estimator_breaks_no_other_rule(seed):
    broken = broken_rules(seed, site=False)
    assert not [text for text in broken if ESTIMATOR not in text]
    assert broken, "the estimator is now right, so this seed belongs in ONCE_BROKEN"
