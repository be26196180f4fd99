"""When a sensor that is charged, and says nothing, is written off."""

import math

import pytest

from fieldcharge.mission.belief.conditions import conditions_of
from fieldcharge.mission.messages import Condition, SensorReport
from mission.belief.reports import listen, new_belief, radiate
from small_fields import field, sensor

FLAT = 0
"""The index of the sensor under test, which is at (20, 0) and never speaks."""


def four_sensors():
    return new_belief(scenario=field([sensor(f"s{i}", 20 + 30 * i, 0) for i in range(4)]))


def charge(belief, start_s, seconds, position, others_j, slot=0, before_s=0):
    """A sensor gains 0.9% a second. The others go on reporting."""
    for done_s in range(seconds + 1):
        more = {"slot": slot, "slot_done_s": done_s, "transmitting": done_s < seconds}
        radiate(belief, start_s + done_s, position, before_s + done_s, **more)
        if done_s % 10 == 0:
            listen(belief, [start_s + done_s], others_j(done_s))


@pytest.mark.parametrize(("seconds", "condition"), [(9, "ESTIMATED"), (60, "FAILED")])
def test_one_radio_that_speaks_when_flat_does_not_show_that_all_can(seconds, condition):
    belief, others_j = four_sensors(), {"s1": 3, "s2": 500, "s3": 500}
    listen(belief, range(10, 200, 10), others_j)
    charge(belief, 200, seconds, (20, 0), lambda _: others_j)
    listen(belief, range(270, 1500, 10), others_j)
    assert conditions_of(belief)[FLAT] == Condition[condition]


def test_little_is_spent_on_a_dead_sensor_once_another_has_woken():
    belief, others_j = four_sensors(), {"s2": 500, "s3": 500}
    listen(belief, range(10, 200, 10), others_j)
    charge(belief, 200, 2, (50, 0), lambda _: others_j)
    listen(belief, range(210, 300, 10), others_j | {"s1": 18})
    charge(belief, 300, 9, (20, 0), lambda _: others_j, slot=1, before_s=2)
    assert listen(belief, range(310, 1500, 10), others_j | {"s1": 18})
    assert belief.efficiencies()[FLAT] == 0


def test_it_is_tried_again_when_the_field_proves_to_have_given_it_too_little():
    belief, others_j = four_sensors(), {"s1": 300, "s2": 500, "s3": 500}
    listen(belief, range(10, 200, 10), others_j)
    charge(belief, 200, 50, (20, 0), lambda _: others_j)
    listen(belief, range(260, 400, 10), others_j)
    assert belief.efficiencies()[FLAT] == 0
    charge(belief, 400, 200, (50, 0), lambda s: others_j | {"s1": 300 + 1.8 * s}, 1, 50)
    assert not listen(belief, range(610, 2000, 10), others_j | {"s1": 660})
    assert belief.efficiencies()[FLAT] > 0


def test_a_message_without_a_reading_in_a_dwell_is_no_sign_of_a_clock():
    """It speaks on a change, and its charger's first reports are lost."""
    belief = four_sensors()
    for step in range(30):
        now_s = 100 + 4 * step
        belief.take(now_s, [SensorReport("s0", now_s, math.nan if step == 1 else 36 + 30 * step)])
    assert not listen(belief, range(230, 2000, 10), {"s1": 500})
    assert belief.energies_j()[FLAT] == 906


def test_what_a_dead_charger_was_assumed_to_give_makes_no_silence_a_failure():
    belief, others_j = four_sensors(), {"s1": 300, "s2": 500, "s3": 500}
    listen(belief, range(10, 200, 10), others_j | {"s0": 0})
    radiate(belief, 200, (20, 0), 0)
    listen(belief, range(200, 250, 10), others_j | {"s0": 0})
    assert belief.levels()[FLAT] > 0.2
    assert not listen(belief, range(250, 1500, 10), others_j)
    assert conditions_of(belief)[FLAT] == Condition.ASLEEP


def test_a_gap_that_ends_in_a_first_reading_does_not_show_that_it_speaks_by_the_clock():
    belief = four_sensors()
    for now_s, energy_j in ((10, math.nan), (13, 800), (29, 900)):
        listen(belief, [now_s], {"s0": energy_j})
    listen(belief, range(30, 1000, 10), {"s1": 500})
    assert conditions_of(belief)[0] == Condition.CONFIRMED


def test_a_burst_of_repeats_does_not_show_that_it_speaks_by_the_clock():
    belief = four_sensors()
    listen(belief, (10, 13, 16, 19), {"s0": 800})
    listen(belief, range(30, 1000, 10), {"s1": 500})
    assert conditions_of(belief)[0] == Condition.CONFIRMED


def test_an_outage_is_not_held_against_quick_sensors_because_others_are_slow():
    belief = four_sensors()
    for now_s in range(10, 4000, 10):
        listen(belief, [now_s], {"s0": 500, "s1": 500} | ({} if now_s % 900 else {"s2": 500}))
    assert not listen(belief, [4800], {"s0": 500})
    assert conditions_of(belief)[1] == Condition.CONFIRMED


def test_one_sensor_that_drains_steadily_does_not_show_that_the_field_speaks_by_the_clock():
    """All of them speak on a change. Only s3 drains fast enough to do so while it rests."""
    belief = four_sensors()
    charge(belief, 0, 30, (50, 0), lambda done_s: {"s1": 100 + 9 * done_s})
    charge(belief, 50, 30, (80, 0), lambda done_s: {"s2": 100 + 9 * done_s}, slot=1, before_s=30)
    for count, now_s in enumerate(range(200, 1000, 200)):
        listen(belief, [now_s], {"s3": 900 - 40 * count})
    assert belief.peers.period_s == 200
    assert not belief.peers.by_clock
