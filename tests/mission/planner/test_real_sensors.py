"""Whole missions with sensors of each habit, scored by the truth."""

import dataclasses

import pytest

from fieldcharge.sim.reporting import Reporting
from sim.habits import HABITS, PERFECT, rehearsed, with_restarts
from small_fields import charger, field, sensor

SPARSE = field(
    [sensor(f"s{i}", 15 + 25 * (i % 4), 25 * (i // 4), capacity_j=4000) for i in range(8)],
    [charger("c1"), charger("c2", base=(0, 10))],
    deadline_s=1500,
)


@pytest.fixture(scope="module")
def perfect():
    return rehearsed(SPARSE, reporting=PERFECT).true_utility


@pytest.mark.parametrize("habit", HABITS)
def test_a_habit_costs_nothing_and_fails_nobody_through_restarts(habit, perfect):
    outcome = rehearsed(SPARSE, reporting=HABITS[habit], events=with_restarts(SPARSE))
    assert outcome.true_utility >= 0.97 * perfect
    assert outcome.tally == pytest.approx(outcome.true_utility, rel=0.03)
    assert (outcome.wronged, outcome.replans <= 3) == (set(), True)
    assert not any("alpha" in warning for warning in outcome.warnings)


@pytest.mark.parametrize("silent_below", [0, 0.1])
def test_sensors_that_run_flat_during_the_mission_are_charged(silent_below):
    dying = [
        dataclasses.replace(s, energy_j=450 * bool(silent_below) + 30, drain_w=0.3)
        for s in SPARSE.sensors
    ]
    scenario = dataclasses.replace(SPARSE, sensors=tuple(dying))
    outcome = rehearsed(scenario, reporting=Reporting(silent_below=silent_below))
    assert outcome.true_utility >= 0.97 * rehearsed(scenario, reporting=PERFECT).true_utility
    assert not outcome.wronged


@pytest.mark.parametrize("efficiency", [0, 0.2])
def test_little_is_wasted_on_a_sensor_that_takes_little_or_nothing(efficiency):
    first, *rest = (dataclasses.replace(s, capacity_j=12_000) for s in SPARSE.sensors)
    scenario = dataclasses.replace(SPARSE, sensors=(first, *rest), deadline_s=4500)
    knowing = dataclasses.replace(
        scenario, sensors=(dataclasses.replace(first, efficiency=efficiency), *rest)
    )
    outcome = rehearsed(scenario, efficiency={first.id: efficiency})
    assert outcome.true_utility >= 0.95 * rehearsed(knowing).true_utility
    assert outcome.tally == pytest.approx(outcome.true_utility, rel=0.01)
    assert not outcome.wronged


def test_the_write_up_waits_for_the_first_word_of_hourly_sensors():
    scenario = field([sensor(f"s{i}", 10 * i, 0, energy_j=100) for i in range(1, 13)])
    outcome = rehearsed(scenario, reporting=Reporting(period_s=3600), charging={"alpha": 47})
    assert outcome.tally == pytest.approx(outcome.true_utility, rel=0.01)
