from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldcharge.mission.charger.pace import Pace
from fieldcharge.model.energy import drive_cost
from small_fields import charger


def leg(rng):
    return tuple(map(tuple, rng.uniform(0, rng.choice([3, 30]), (rng.integers(2, 6), 2)).tolist()))


@given(st.floats(0.2, 1.5), st.floats(0, 8), st.integers(0, 99))
def test_a_few_legs_tell_what_the_next_will_take(speed_mps, halt_s, seed):
    rng, stated = np.random.default_rng(seed), charger(halt_s=3)
    true, pace = replace(stated, speed_mps=speed_mps, halt_s=halt_s), Pace.stated(stated)
    for path in (leg(rng) for _ in range(12)):
        pace = pace.after(path, drive_cost(true, path)[0] + rng.normal(0, 0.5))
    path = ((0, 0), (20, 0), (20, 10))
    learnt_s = drive_cost(pace.applied_to(stated, stated), path)[0]
    # A robot is taken to be faster than stated only once that is beyond doubt.
    assert 0.9 < learnt_s / drive_cost(true, path)[0] < (1.1 if speed_mps <= 1 else 1.25)


def test_a_robot_that_is_as_stated_is_no_news():
    stated, path = charger(halt_s=3), ((0, 0), (20, 0))
    assert Pace.stated(stated).after(path, 23.2).applied_to(stated, stated) is stated


def test_a_short_leg_that_was_quick_is_not_taken_for_speed():
    stated = charger(halt_s=3)
    learnt = Pace.stated(stated).after(((0, 0), (4, 0)), 4).applied_to(stated, stated)
    assert (learnt.speed_mps, learnt.halt_s < 2) == (pytest.approx(1), True)
