"""A scenario's `rounds`: its period, and its hours."""

import re

from fieldcharge.files.reading.document import Value
from fieldcharge.model.hours import DAYS
from fieldcharge.model.scenario import Rounds

_WHOLE_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def read_rounds(value: Value | None) -> Rounds | None:
    if value is None or value.is_null:
        return None
    record = value.record((), ("every_s", "count", "ageing", "hours", "days", "timezone"))
    with record.checking():
        return Rounds(
            every_s=record["every_s"].number() if "every_s" in record else None,
            count=record["count"].integer() if "count" in record else None,
            ageing=record.number("ageing", Rounds.ageing),
            hours=record["hours"].text() if "hours" in record else None,
            days=_days(record["days"]) if "days" in record else None,
            timezone=record["timezone"].text().strip() if "timezone" in record else None,
        )


def _days(value: Value) -> tuple[str, ...]:
    """Days may be spelt out, and a run of them may be given by its ends, as in `mon-fri`."""
    chosen: set[int] = set()
    for item in value.items() if value.is_list else [value]:
        for run in item.text().split(","):
            ends = [_weekday(item, word) for word in re.split(r"[-\u2013]", run, maxsplit=1)]
            chosen |= {(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)}
    return tuple(DAYS[day] for day in sorted(chosen))


def _weekday(item: Value, word: str) -> int:
    word = word.strip().rstrip(".").lower()
    for day, name in enumerate(_WHOLE_NAMES):
        if len(word) > 1 and name.startswith(word):
            return day
    raise item.refuse(f"give days of the week, from: {', '.join(DAYS)}")
