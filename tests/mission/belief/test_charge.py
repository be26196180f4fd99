"""How far a gauge is believed against the prediction."""

import pytest

from fieldcharge.mission.belief.charge import Charge


def read(charge, start_s, readings):
    for index, reading in enumerate(readings):
        charge.read(start_s + 10 * index, 0, reading, usual_step=0.25)


def test_a_gauge_that_stands_still_is_believed_to_a_step_however_noisy_it_seemed():
    charge = Charge(0.7)
    read(charge, 0, [0.7, 0.0, 0.7, 0.0, 0.7, 0.0, 0.1, 0.5])
    assert charge.gauge.noise > 0.1
    read(charge, 100, [0.5])
    assert charge.level == pytest.approx(0.5, abs=0.1 + 1e-9)


def test_an_empty_gauge_shows_no_steps_by_standing_still():
    charge = Charge(0.0)
    for now_s in range(0, 500, 100):
        read(charge, now_s, [0.0])
        charge.dose(0.001, 1, 50, now_s + 50)
    read(charge, 500, [0.0123, 0.0123])
    charge.dose(0.001, 1, 50, 600)
    read(charge, 700, [0.1234, 0.1234])
    assert charge.gauge.standstills == 0
    assert charge.level == pytest.approx(0.1234)


@pytest.mark.parametrize(("taken_back_s", "level"), [(5, 1), (10, 1), (15, 0.95), (20, 0.9)])
def test_dwell_that_is_taken_back_comes_first_out_of_what_found_no_room(taken_back_s, level):
    charge = Charge(0.9)
    for until_s in (5, 10, 15, 20):
        charge.dose(0.01, 1, 5, until_s)
    charge.dose(0.01, 1, -taken_back_s, 20)
    assert charge.level == pytest.approx(level)


def test_what_found_no_room_long_ago_is_forgotten():
    charge = Charge(0.9)
    charge.dose(0.01, 1, 100, 100)
    charge.drain(0.1)
    charge.dose(0.01, 1, 15, 1000)
    charge.dose(0.01, 1, -15, 1000)
    assert charge.level == pytest.approx(0.9)
