"""The hours are judged by what a clock on the wall shows, minute by minute."""

from datetime import UTC, datetime, timedelta
from itertools import islice, pairwise
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldcharge import InputError, Rounds
from fieldcharge.model.hours import DAYS
from fieldcharge.model.timetable import Timetable
from small_fields import field
from wall_clock import CHANGES, is_within_hours, unix_s


def timetable(deadline_s=86_400, **rounds):
    return Timetable.of(field(deadline_s=deadline_s, rounds=Rounds(**rounds)))


@given(st.integers(1, 400), st.integers(0, 899))
def test_a_periodic_round_lasts_until_the_next_and_the_last_for_ever(number, late_s):
    periodic, last = timetable(600, every_s=900, count=365), min(number, 365)
    assert periodic.overdue(1, 0, (number - 1) * 900 + late_s) == (last, (last - 1) * 900)
    assert periodic.last_end_s(0) == 364 * 900 + 600


@given(
    st.sampled_from(CHANGES),
    st.integers(0, 47),
    st.integers(4, 46),
    st.sets(st.sampled_from(DAYS), min_size=1),
)
def test_each_listed_day_has_one_round_and_all_of_it_is_within_the_hours(
    change, first, length, days
):
    zone, day = change
    hours = "-".join(f"{half // 2 % 24:02}:{half % 2 * 30:02}" for half in (first, first + length))
    rounds = Rounds(hours=hours, days=tuple(days), timezone=zone)
    table = Timetable.of(field(deadline_s=200_000, rounds=rounds))
    since = datetime.fromisoformat(day) - timedelta(days=7)
    starts_s = list(islice(table.starts_s(unix_s(since.isoformat(), zone)), 1, 2 * len(days) + 1))
    for start_s in starts_s:
        # The last minute is for docking.
        moments_s = [
            *range(int(start_s), int(table.end_s(start_s)), 600),
            table.end_s(start_s) + 59,
        ]
        assert all(is_within_hours(rounds, at_s) for at_s in moments_s)
        assert table.end_s(start_s) - start_s >= length * 1800 - 3600 - 60
    dates = [datetime.fromtimestamp(at_s, ZoneInfo(zone)).date() for at_s in starts_s]
    between = (dates[0] + timedelta(days=n) for n in range((dates[-1] - dates[0]).days + 1))
    assert dates == [date for date in between if DAYS[date.weekday()] in days]


@pytest.mark.parametrize(
    ("hours", "day", "begins", "ends"),
    [
        ("19:00-06:00", "2027-03-27T12:00", "27 18:00", "28 04:00"),
        ("19:00-06:00", "2027-10-30T12:00", "30 17:00", "31 05:00"),
        ("01:00-02:00", "2027-03-27T12:00", "28 00:00", "28 01:00"),
        ("02:30-05:00", "2027-03-27T12:00", "28 01:00", "28 03:00"),
        ("22:00-02:30", "2027-10-30T12:00", "30 20:00", "31 00:30"),
        ("02:30-05:00", "2027-10-30T12:00", "31 01:30", "31 04:00"),
        ("02:10-02:50", "2027-10-30T12:00", "31 00:10", "31 00:50"),
    ],
)
def test_the_nights_when_zurichs_clocks_change_in_utc(hours, day, begins, ends):
    openings = timetable(hours=hours, timezone="Europe/Zurich").hours.openings
    opening = next(openings(unix_s(day, "Europe/Zurich")))
    assert [f"{datetime.fromtimestamp(at_s, UTC):%d %H:%M}" for at_s in opening] == [begins, ends]


def test_a_period_adds_rounds_within_the_hours_and_a_late_one_moves_no_other():
    table = timetable(7200, every_s=14_400, hours="19:00-06:00", timezone="UTC", count=5)
    starts_s = list(table.starts_s(unix_s("2027-01-04T22:00", "UTC")))
    hours = [datetime.fromtimestamp(at_s, UTC).hour for at_s in starts_s]
    assert hours == [22, 23, 3, 19, 23]
    assert all(table.end_s(one) <= other for one, other in pairwise(starts_s))


def test_fridays_round_has_to_last_a_sensor_until_monday_night():
    table = timetable(3600, hours="19:00-06:00", days=DAYS[:5], timezone="UTC")
    assert table.wait_s(unix_s("2027-01-08T19:00", "UTC")) == 3 * 86_400


@pytest.mark.parametrize(
    ("rounds", "words"),
    [
        ({}, "every_s is missing"),
        ({"hours": "19:00-06:00"}, "needs a timezone"),
        ({"every_s": 900, "days": ("mon",)}, "days needs hours"),
        ({"hours": "7pm-6am", "timezone": "UTC"}, "24-hour clock"),
        ({"hours": "25:00-06:00", "timezone": "UTC"}, "24-hour clock"),
        ({"hours": "06:00-06:00", "timezone": "UTC"}, "never or always"),
        ({"hours": "19:00-06:00", "timezone": "UTC", "days": ()}, "list some"),
        ({"hours": "19:00-06:00", "timezone": "zurich"}, "did you mean 'Europe/Zurich'"),
        ({"hours": "19:00-06:00", "timezone": "../../etc/passwd"}, "no IANA time zone"),
        ({"hours": "19:00-06:00", "timezone": "Europe"}, "no IANA time zone"),
    ],
)
def test_rounds_that_say_too_little_or_nonsense_are_refused(rounds, words):
    with pytest.raises(InputError, match=words):
        Rounds(**rounds)
