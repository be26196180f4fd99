"""Whole series that keep to a site's hours, judged by the robots' bodies and the wall clock."""

from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from fieldcharge import Rounds
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.sim.faults import Fault, Faults
from fieldcharge.sim.rehearsal import Rehearsal
from fieldcharge.sim.reporting import Reporting
from small_fields import charger, field, sensor
from wall_clock import CHANGES, is_within_hours, unix_s

DAY_S, ZURICH = 86_400, "Europe/Zurich"


def hungry_site(hours, timezone=ZURICH, count=3, **rounds):
    """Its sensor can take more than any night gives, so only the hours send the robot home."""
    return field(
        [sensor("s1", 60, 0, capacity_j=1e6, energy_j=1e5, drain_w=1)],
        [charger(capacity_j=1e6, refill_w=100)],
        deadline_s=DAY_S,
        rounds=Rounds(hours=hours, timezone=timezone, count=count, **rounds),
    )


class Watched(Rehearsal):
    """`date_error_s` gives how far the planner's date is off, or None for one that is unset."""

    def __init__(self, site, start, *events, date_error_s=lambda _: 0.0):
        self.warnings, self.out_s, self.rounds, self._error_s = [], [], [], date_error_s
        faults = Faults(events=events, reporting=Reporting(period_s=1800))
        start_s = unix_s(start, site.rounds.timezone)
        super().__init__(site, PlannerSettings(), faults, self.warnings.append, start_s)
        for now_s in self.ticks():
            self.rounds += self.monitor.take_ended_rounds()
            if not self.robots["c1"].body.is_docked:
                self.out_s.append(now_s)

    def _step_planner(self, planner):
        error_s = self._error_s(self.now_s)
        planner.set_date(
            self.now_s,
            self.now_s + error_s if error_s is not None else 9,
            is_set=error_s is not None,
        )
        super()._step_planner(planner)

    @property
    def out_of_hours_s(self):
        return [at_s for at_s in self.out_s if not is_within_hours(self.scenario.rounds, at_s)]

    @property
    def starts(self):
        return [each.started_at[:16] for each in self.rounds]


@pytest.mark.parametrize(("zone", "day"), CHANGES[:4])
def test_no_round_is_lost_doubled_or_out_of_hours_when_the_clocks_change(zone, day):
    days = [(datetime.fromisoformat(day) + timedelta(days=n)).date() for n in (-1, 0, 1)]
    run = Watched(hungry_site("01:30-03:30", zone), f"{days[0]}T01:00")
    assert run.starts == [f"{each}T01:30" for each in days]
    assert [each.round for each in run.rounds] == [1, 2, 3]
    assert not run.out_of_hours_s
    # A night of two hours has one less, or one more, and the robot works nearly all of it.
    change_h = -1 if (zone == ZURICH) == ("-03-" in day or "-04-" in day) else 1
    worked_h = [each.chargers["c1"].radiated_j / 10 / 3600 for each in run.rounds]
    assert worked_h == pytest.approx([2, 2 + change_h, 2], abs=0.1)
    assert len({each.ended_at[-6:] for each in run.rounds}) == 2


def test_it_rests_on_days_that_are_not_listed_and_starts_at_once_within_the_hours():
    run = Watched(hungry_site("23:30-00:10", days=("mon", "fri")), "2027-01-08T23:45")
    assert run.starts == ["2027-01-08T23:45", "2027-01-11T23:30", "2027-01-15T23:30"]
    assert not run.out_of_hours_s


def test_a_robot_is_docked_in_time_without_its_planner_and_the_outage_costs_no_count():
    outage = Fault(at_s=100, kind="planner_restarts", for_s=2 * DAY_S + 200)
    run = Watched(hungry_site("19:00-19:30"), "2027-01-04T18:59", outage)
    assert run.starts == ["2027-01-04T19:00", "2027-01-06T19:05", "2027-01-07T19:00"]
    assert not run.out_of_hours_s


def test_a_resume_after_hours_only_brings_a_robot_home():
    orders = Fault(at_s=300, kind="pause"), Fault(at_s=4000, kind="resume")
    run = Watched(hungry_site("19:00-19:30", count=1), "2027-01-04T18:59", *orders)
    assert run.rounds[0].chargers["c1"].radiated_j < 10 * 300
    assert run.robots["c1"].body.is_docked


def test_hours_that_are_shortened_in_mid_round_send_the_robot_home():
    site = hungry_site("19:00-23:00", count=2)
    edit = Fault(at_s=300, kind="apply", scenario=hungry_site("19:00-19:20", count=2))
    run = Watched(site, "2027-01-04T18:59", edit)
    assert (len(run.rounds), run.out_of_hours_s) == (2, [])


@pytest.mark.parametrize("error_s", [None, -400 * DAY_S, 3650 * DAY_S + 6 * 3600])
@pytest.mark.parametrize("boots_s", [600, 7200])
def test_a_base_station_that_boots_with_a_wrong_date_loses_no_round(error_s, boots_s):
    first_s = unix_s("2027-01-04T19:00", ZURICH)
    run = Watched(
        hungry_site("19:00-19:30"),
        "2027-01-04T18:59",
        Fault(at_s=boots_s, kind="planner_restarts"),
        date_error_s=lambda now_s: error_s if 0 < now_s - first_s - boots_s - 4 < 200 else 0.0,
    )
    assert run.starts == [f"2027-01-0{day}T19:00" for day in (4, 5, 6)]
    assert not run.out_of_hours_s
    # A date ahead can't be told from a long outage, so it ends a round that is under way.
    if boots_s > 1800 or (error_s or 0) <= 0:
        assert run.rounds[0].chargers["c1"].radiated_j > 10 * 1100


def test_a_first_round_on_a_date_far_ahead_does_not_put_off_the_next_for_years():
    start_s = unix_s("2027-01-04T12:00", ZURICH)
    run = Watched(
        hungry_site("19:00-19:30"),
        "2027-01-04T12:00",
        date_error_s=lambda now_s: (3652 * DAY_S + 7 * 3600) * (now_s < start_s + 200),
    )
    assert run.starts[1:] == ["2027-01-04T19:00", "2027-01-05T19:00"]
    assert max(run.out_of_hours_s) < start_s + 300


def test_a_robot_that_reboots_does_not_trust_its_deadline_under_hours():
    site = hungry_site("19:00-23:00")
    run = Rehearsal(site, PlannerSettings(), Faults(), start_s=unix_s("2027-01-04T19:00", ZURICH))
    next(now_s for now_s in run.ticks() if run.robots["c1"].transmitting)
    memory, robot = run.journals["c1"], site.chargers[0]
    periodic = replace(site, rounds=Rounds(every_s=DAY_S))
    after = [
        memory.after_restart(s, robot, is_behind=False, has_rebooted=True) for s in (site, periodic)
    ]
    assert [each.deadline_s > run.now_s for each in after] == [False, True]
