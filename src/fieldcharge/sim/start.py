"""The date at which a rehearsal starts."""

import time
from datetime import datetime

from fieldcharge.model.errors import InputError
from fieldcharge.model.local_time import FIRST_YEAR
from fieldcharge.model.scenario import Scenario
from fieldcharge.model.timetable import Timetable

EPOCH_S = 1.0
"""Where no date matters. ROS takes a time of zero for a clock that has not been heard."""
_BEFORE_HOURS_S = 60.0
"""For the nodes to find each other."""
_YEARS = range(FIRST_YEAR, 2100)
"""Later, a float no longer holds a Unix time to the microsecond."""


def start_of(scenario: Scenario, text: str | None = None) -> float:
    """Return a local time as Unix time. By default, a site starts just before its next hours."""
    if text is None:
        timetable = Timetable.of(scenario)
        if timetable.hours is None:
            return EPOCH_S
        openings = timetable.hours.openings(now_s := time.time())
        return next(each for each, _ in openings if each > now_s) - _BEFORE_HOURS_S
    try:
        moment = datetime.fromisoformat(text.strip().replace("Z", "+00:00"))
    except ValueError:
        raise InputError(
            f"--start is {text!r}; give a local time, as in 2027-03-26T12:00"
        ) from None
    if moment.year not in _YEARS:
        raise InputError(f"--start is {text!r}; give a year from {_YEARS[0]} to {_YEARS[-1]}")
    return moment.replace(tzinfo=moment.tzinfo or scenario.timezone).timestamp()
