"""Series of rounds, rehearsed in one process on small fields."""

import json
from dataclasses import replace

import numpy as np
import pytest

from fieldcharge import Rounds
from fieldcharge.files.journal.codec import encoded
from fieldcharge.mission.monitor.history import History
from fieldcharge.sim.faults import Fault, Faults
from fieldcharge.sim.reporting import Reporting
from sim.series import Series
from small_fields import charger, field, sensor

EVERY_S = 400
SIXTH_W = 300 / 6 / EVERY_S
RARELY = Reporting(period_s=30)


def site(name, x, y=0, **changes):
    return sensor(name, x, y, **{"capacity_j": 300, "drain_w": SIXTH_W, **changes})


def rounds(sensors, count, ageing=1, **fleet):
    series = Rounds(every_s=EVERY_S, count=count, ageing=ageing)
    return field(sensors, [charger(**fleet)], deadline_s=250, rounds=series)


def run(scenario, *events, each=lambda _: None, planner="refined", **faults):
    return Series(
        scenario, Faults(reporting=RARELY, events=events, **faults), each, planner=planner
    )


def departures_s(scenario, *events):
    """Return when the charger left its base each time, on the series' clock, and the series."""
    times_s, was_home = [], [True]

    def watch(rehearsal):
        is_home = rehearsal.robots["c1"].position == (0, 0)
        if was_home[0] and not is_home:
            times_s.append(rehearsal.now_s - rehearsal.simulator.start_s)
        was_home[0] = is_home

    series = run(scenario, *events, each=watch)
    return times_s, series


TWO = [site("a", 15), site("b", 15, 20)]


def test_chargers_set_out_on_schedule_and_a_restart_between_rounds_loses_nothing():
    restarts = [
        Fault(at_s=300, kind=f"{node}_restarts", for_s=40) for node in ("planner", "monitor")
    ]
    restarts.append(Fault(at_s=700, kind="charger_restarts", charger="c1"))
    times_s, series = departures_s(rounds(TWO, 3), *restarts)
    for start_s in (0, 400, 800):
        assert any(0 <= each - start_s < 15 for each in times_s), times_s
    assert [each.round for each in series.summaries] == [1, 2, 3]
    assert [point.number for point in series.account.series.history.points] == [1, 2, 3]
    assert series.levels.min() > 0.85
    assert series.account.summary.complete


def test_a_round_in_which_nothing_is_worth_the_drive_is_skipped():
    full = [site("a", 15, energy_j=300, drain_w=SIXTH_W / 30)]
    times_s, series = departures_s(rounds(full, 12))
    assert [each.skipped for each in series.summaries[:3]] == [True] * 3
    assert not all(each.skipped for each in series.summaries)
    assert series.levels.min() > 0.9
    assert min(times_s) > 3 * EVERY_S


@pytest.mark.parametrize("order", ["pause", "recall"])
def test_an_order_holds_across_rounds_until_resume(order):
    events = Fault(at_s=20, kind=order), Fault(at_s=1150, kind="resume")
    series = run(rounds(TWO, 4), *events)
    assert [each.round for each in series.summaries] == [1, 2, 3, 4]
    assert series.levels[:3].max() < 0.3
    assert series.levels[3].min() > 0.7


def test_the_operator_ends_a_series_that_has_no_count():
    series = run(rounds(TWO, 50), Fault(at_s=450, kind="end"))
    assert [each.round for each in series.summaries] == [1, 2]
    assert series.account.summary.complete


def test_a_charger_has_only_what_its_base_has_given_it():
    hungry = [site("a", 5, capacity_j=30_000, drain_w=0)]
    series = run(rounds(hungry, 3, capacity_j=1500, refill_w=2))
    gains_j = np.diff(series.levels[:, 0], prepend=0) * 30_000
    assert gains_j[0] > 1000
    assert all(300 < each < 0.82 * 2 * EVERY_S for each in gains_j[1:])


def test_one_that_is_about_to_die_comes_before_one_that_will_last():
    lasting = site("a", 10, energy_j=90, drain_w=0, sensing_radius_m=2.2)
    dying = site("b", -10, energy_j=90, drain_w=2 * SIXTH_W)
    series = run(rounds([lasting, dying], 1, ageing=0, capacity_j=330))
    assert series.levels[0, 0] == pytest.approx(0.3)
    assert series.levels[0, 1] > 0.3


RICH_AND_POOR = [
    *(site(f"rich{i}", 12, 12 * i - 12, sensing_radius_m=5, drain_w=3 * SIXTH_W) for i in range(3)),
    site("poor", -15, sensing_radius_m=1.5),
]


@pytest.mark.parametrize("planner", ["refined", "hmtsa", "ugreedy", "njnp", "edf"])
def test_a_neglected_sensor_gains_weight_until_it_is_served(planner):
    aged = run(rounds(RICH_AND_POOR, 8, capacity_j=1050), planner=planner)
    assert aged.longest_neglect[-1] <= 6
    assert all(each.achieved_utility <= each.upper_bound for each in aged.summaries)


def test_without_ageing_it_is_starved_and_the_verdict_gives_the_missing_power():
    series = run(rounds(RICH_AND_POOR, 8, ageing=0, capacity_j=1050))
    assert series.longest_neglect[-1] == 8
    account = series.account.series
    assert account.history.sensors["poor"].longest_neglect == 8
    assert account.history.sensors["poor"].flat_s == pytest.approx(7 * EVERY_S + 250, abs=30)
    assert SIXTH_W / 2 < account.history.verdict.missing_w < 10 * SIXTH_W


def test_a_sensor_that_takes_no_charge_soaks_up_little_and_is_tried_again():
    visits, sensors = set(), [site("a", 15), site("dead", -15, capacity_j=3000)]

    def watch(rehearsal):
        if rehearsal.robots["c1"].transmitting and rehearsal.robots["c1"].position[0] < 0:
            visits.add(int(rehearsal.now_s - rehearsal.simulator.start_s) // EVERY_S + 1)

    series = run(rounds(sensors, 14), each=watch, efficiency={"dead": 0})
    assert 2 <= len(visits) <= 6, visits
    assert series.levels[2:, 0].min() > 0.6


def test_each_sensors_real_drain_is_learnt():
    sensors = [site("a", 15, drain_w=0), site("b", 15, 20)]
    series = run(rounds(sensors, 4), drain_w={"a": 2 * SIXTH_W})
    learnt_w = series.rehearsal.planner.sensors.drains_w()
    assert learnt_w == pytest.approx([2 * SIXTH_W, SIXTH_W], rel=0.05)


def test_the_history_of_a_year_is_no_larger_than_that_of_a_month():
    belief, history, sizes = run(rounds(TWO, 1)).rehearsal.monitor.sensors, History(), []
    for number in range(1, 4400):
        history.advance(7200.0 * number, belief)
        history.close_round(number, belief, 1.0, 1.0, skipped=False)
        if number in (399, 4399):
            sizes.append(len(json.dumps(encoded(history))))
    assert sizes[1] < 1.1 * sizes[0]
    assert (history.points[0].number, len(history.points) > 100) == (1, True)


def test_a_series_without_time_for_its_rounds_is_refused():
    with pytest.raises(ValueError, match="less than deadline_s"):
        replace(rounds(TWO, 1), deadline_s=500)
