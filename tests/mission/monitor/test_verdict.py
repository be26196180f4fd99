"""The verdict on sites whose answer follows from arithmetic, and how their fields are kept up."""

from dataclasses import replace

import numpy as np
import pytest

from fieldcharge import ChargingLaw, Rounds
from fieldcharge.sim.faults import Fault, Faults
from fieldcharge.sim.reporting import Reporting
from sim.random_sites import random_site, rehearsed
from sim.series import Series
from small_fields import charger, field, sensor, wall

pytestmark = pytest.mark.slow

EVERY_S, DEADLINE_S = 3000, 1000
LAW = ChargingLaw(alpha=0.1, beta=0.5, range_m=2)
"""From the clearance of 0.5 m, a sensor receives a tenth of what is radiated."""
GIVEN_W = 0.1 * 10 * DEADLINE_S / EVERY_S
"""What a robot that radiates 10 W through every round brings to the sensors, less its driving."""


def site(load, *, lasts=8, level=0.7, robots=1, count=8, **robot):
    """Three sensors of unlike worth, which use `load` times that and last so many rounds."""
    drain_w = load * GIVEN_W / 3
    capacity_j = drain_w * EVERY_S * lasts
    figures = {"capacity_j": capacity_j, "energy_j": level * capacity_j, "drain_w": drain_w}
    sensors = [
        sensor(f"s{i}", 5 + 5 * i, 2, sensing_radius_m=radius_m, **figures)
        for i, radius_m in enumerate((10, 2, 0.1))
    ]
    fleet = [charger(f"c{z + 1}", travel_j_per_m=1, **robot) for z in range(robots)]
    rounds = Rounds(every_s=EVERY_S, count=count)
    return field(sensors, fleet, deadline_s=DEADLINE_S, charging=LAW, rounds=rounds)


def run(scenario, *events, step=0.0, **faults):
    reporting = Reporting(period_s=150, step=step)
    return Series(scenario, Faults(reporting=reporting, events=events, **faults))


def said(series):
    return [summary.verdict.sustains for summary in series.summaries]


def test_charge_that_the_sensors_began_with_is_not_income():
    series = run(site(2.5, lasts=1000, level=0.89))
    verdict = series.account.summary.verdict
    assert said(series) == [None] * 3 + [False] * 5
    assert (verdict.limit, verdict.missing_w) == ("time", pytest.approx(1.5 * GIVEN_W, rel=0.06))


def test_nor_is_charge_that_the_robot_began_with():
    series = run(site(0.5, level=1, capacity_j=200_000, refill_w=0.5))
    assert series.levels[:, 0].min() > 0.9
    assert True not in said(series)
    verdict = series.account.summary.verdict
    assert (verdict.sustains, verdict.limit) == (False, "refill")


@pytest.mark.parametrize(
    "faults",
    [
        {"events": (Fault(at_s=500, kind="dock_fails", charger="c1"),)},
        {"chargers": {"c1": {"refill_w": 0.3}}},
    ],
)
def test_a_dead_or_feeble_dock_is_named_and_no_power_is_said_to_be_missing(faults):
    scenario = site(0.5, capacity_j=20_000, refill_w=8)
    series = Series(scenario, Faults(reporting=Reporting(period_s=150), **faults))
    verdict = series.account.summary.verdict
    assert True not in said(series)
    assert (verdict.sustains, verdict.limit, verdict.missing_w) == (False, "refill", 0)
    assert "the dock of c1" in verdict.text
    assert "missing" not in verdict.text
    assert not series.account.status.unreachable_sensors


def test_the_only_robot_is_named_when_it_lies_dead_in_the_field():
    series = run(site(0.5), Fault(at_s=4 * EVERY_S + 100, kind="charger_dies", charger="c1"))
    verdict = series.account.summary.verdict
    assert (verdict.sustains, verdict.limit, verdict.missing_w) == (False, "robot", 0)
    assert "robot c1 is not heard" in verdict.text


@pytest.mark.parametrize(("kind", "words"), [("charger_dies", "not heard"), ("recall", "service")])
def test_a_robot_that_the_fleet_can_do_without_is_named_beside_the_verdict(kind, words):
    verdict = run(
        site(0.5, robots=2), Fault(at_s=100, kind=kind, charger="c2")
    ).account.summary.verdict
    assert verdict.sustains
    assert "robot c2" in verdict.text
    assert words in verdict.text


def test_a_sensor_that_has_failed_or_stands_in_a_lake_is_no_lack_of_power():
    scenario = site(0.6, lasts=4, count=7)
    in_lake = replace(scenario.sensors[0], id="wet", x=60, drain_w=GIVEN_W)
    scenario = replace(
        scenario, sensors=(*scenario.sensors, in_lake), obstacles=(wall(50, -10, 70, 10),)
    )
    series = run(scenario, Fault(at_s=EVERY_S, kind="sensors_fail", sensors=("s1",)))
    assert False not in said(series)
    assert series.account.summary.verdict.sustains
    assert series.account.summary.failed_sensors == ("s1",)


def test_a_field_that_ends_every_round_nearly_full_is_sustained_whatever_its_gauges_steps():
    series = run(site(0.4, lasts=7, level=1), step=0.01)
    assert series.levels.min() > 0.93
    assert said(series)[3:] == [True] * 5


def test_large_batteries_rise_though_a_round_adds_next_to_nothing_to_them():
    series = run(site(0.5, lasts=2000, level=0.08))
    assert not any(summary.skipped for summary in series.summaries)
    assert (series.levels[-1] > 0.08 - 1 / 2000).all()
    assert series.levels[-1].mean() > 0.08 + 0.8 * 7 / 2000
    assert series.account.summary.verdict.sustains


@pytest.mark.parametrize("planner", ["refined", "hmtsa"])
@pytest.mark.parametrize("capacity_j", [50_000, 2500])
def test_a_fleet_that_is_enough_keeps_up_the_sensor_of_least_worth(planner, capacity_j):
    scenario = site(0.6, lasts=4, capacity_j=capacity_j, refill_w=60)
    series = Series(scenario, Faults(reporting=Reporting(period_s=150)), planner=planner)
    assert not series.rehearsal.simulator.truth().flat_s.any()
    assert (series.levels[-3:].mean(axis=0) > 0.6).all()


def test_stated_figures_that_the_readings_belie_give_no_comfort():
    scenario = site(0.5, lasts=400)
    hungry = {each.id: 4 * each.drain_w for each in scenario.sensors}
    assert True not in said(run(scenario, drain_w=hungry))


def test_nor_do_gauges_that_could_not_have_shown_a_shortage():
    series = run(site(0.5, lasts=400), step=0.25)
    assert said(series) == [None] * 8
    assert "too coarse" in series.account.summary.verdict.text


def test_rounds_that_the_operator_holds_back_are_no_lack_of_power():
    series = run(site(0.5, lasts=3, count=10), Fault(at_s=5 * EVERY_S - 500, kind="recall"))
    assert np.all(series.levels[-1] == 0)
    assert False not in said(series)


def test_a_store_that_does_not_last_between_rounds_is_named():
    verdict = run(site(0.2, lasts=0.5, level=1, count=4)).account.summary.verdict
    assert (verdict.sustains, verdict.limit, verdict.missing_w) == (False, "store", 0)
    assert "s0, s1, s2" in verdict.text


@pytest.mark.parametrize(("efficiency", "last_word"), [(1.0, True), (0.3, False)])
def test_one_stuck_gauge_among_coarse_ones_does_not_speak_for_the_field(efficiency, last_word):
    # By the stated law, the fleet gives 1.8 times what is used. Gauges have four bars.
    site, faults = random_site(1043, rounds=5 if last_word else 9)
    faults = replace(faults, efficiency={each.id: efficiency for each in site.sensors})
    said = [verdict.sustains for verdict in rehearsed(site, faults, 1043).verdicts]
    assert set(said) == {None, last_word}
