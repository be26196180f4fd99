"""The hours in which robots may be off their docks, as spans of Unix time.

Where a change of the clocks makes a local time occur twice, the hours begin at the later one and
end at the earlier one, so that no clock on the wall ever shows a robot out of hours. A time that
is skipped counts as the moment of the change.
"""

import re
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from itertools import count
from typing import NamedTuple
from zoneinfo import ZoneInfo

from fieldcharge.model.errors import InputError

DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_TIME = r"(\d{1,2})(?:[:.h](\d\d))?"
_SPAN = re.compile(rf"{_TIME}\s*(?:[-\u2010-\u2015\u2212]|to)\s*{_TIME}")
_DAY = timedelta(days=1)


class Opening(NamedTuple):
    """One day's or night's hours."""

    begins_s: float
    ends_s: float


@dataclass(frozen=True)
class Hours:
    begin: timedelta
    end: timedelta
    """Both count from the midnight before they begin, as a clock on the wall does."""
    days: tuple[str, ...]
    zone: ZoneInfo

    @classmethod
    def parse(cls, text: str, days: tuple[str, ...], zone: ZoneInfo) -> "Hours":
        match = _SPAN.fullmatch(text.strip())
        figures = [int(part or 0) for part in match.groups()] if match else [99] * 4
        begin, end = (timedelta(hours=figures[at], minutes=figures[at + 1]) for at in (0, 2))
        if max(figures) > 59 or begin >= _DAY or end > _DAY:
            raise InputError(
                f"hours is {text!r}; give one span of a 24-hour clock, as in '19:00-06:00'"
            )
        if begin == end:
            raise InputError(
                f"hours is {text!r}, which may mean never or always; for the whole day, write "
                "'00:00-24:00'"
            )
        return cls(begin, end + _DAY * (end < begin), days, zone)

    def openings(self, since_s: float) -> Iterator[Opening]:
        """Yield for ever those that have not ended by then."""
        first = datetime.fromtimestamp(since_s, self.zone).date() - _DAY
        for day in (first + ahead * _DAY for ahead in count()):
            if DAYS[day.weekday()] in self.days:
                opening = _opening_on(self, day)
                if opening.ends_s > max(since_s, opening.begins_s):
                    yield opening


@lru_cache(maxsize=64)
def _opening_on(hours: Hours, day: date) -> Opening:
    midnight = datetime.combine(day, time())
    begins_s, ends_s = (_moments_s(midnight + at, hours.zone) for at in (hours.begin, hours.end))
    # Hours that lie wholly within a repeated hour take place the first time.
    return Opening(begins_s[1] if begins_s[1] < ends_s[0] else begins_s[0], ends_s[0])


def _moments_s(local: datetime, zone: ZoneInfo) -> tuple[float, float]:
    """Return the first and the last moment at which the clocks reach a local time."""
    first_s, last_s = (local.replace(tzinfo=zone, fold=fold).timestamp() for fold in (0, 1))
    if first_s <= last_s:
        return first_s, last_s
    change_s = last_s + bisect_left(
        range(int(last_s), int(first_s)),
        local,
        key=lambda at_s: datetime.fromtimestamp(at_s, zone).replace(tzinfo=None),
    )
    return change_s, change_s
