"""A site's time zone, and moments as its people read them."""

import difflib
from datetime import datetime, tzinfo
from zoneinfo import ZoneInfo, available_timezones

from fieldcharge.model.errors import InputError

FIRST_YEAR = 1971
"""An earlier date is that of a clock that was never set, and counts from 1970."""


def zone_named(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        pass
    known = {zone.lower(): zone for zone in sorted(available_timezones())}
    if not known:
        raise InputError("timezone can't be looked up, as this computer has none; install tzdata")
    known |= {lower.rpartition("/")[2]: zone for lower, zone in known.items()}
    close = difflib.get_close_matches(name.lower(), known, n=1, cutoff=0.8)
    remedy = f"did you mean {known[close[0]]!r}?" if close else "name one, as in Europe/Zurich"
    raise InputError(f"timezone is {name!r}, which is no IANA time zone; {remedy}")


def local_time(unix_s: float, zone: tzinfo | None) -> datetime:
    """Without a zone, it is this computer's."""
    return datetime.fromtimestamp(round(unix_s)).astimezone(zone)


def in_words(moment: datetime) -> str:
    return f"{moment:%a %Y-%m-%d %H:%M %Z}"
