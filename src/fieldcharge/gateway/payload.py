"""Values from a message that anyone may have written. What is absent or unfit is None."""

import json
import math
import re
from datetime import datetime
from typing import Any

# An uplink that a hundred gateways heard is about 50 kB. Parsing takes many times the size.
MOST_BYTES = 256 * 1024
# The years 2001 to 2286. An earlier time is an uptime, or from a clock that was never set.
_EARLIEST_S, _LATEST_S = 1e9, 1e10
_RFC_3339 = re.compile(r"(?i)(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(\.\d+)?(Z|[+-]\d\d:?\d\d)")


class Malformed(Exception):
    """A message is of no use. The text completes 'dropped a message that ...'."""


def parse_json(payload: bytes | str, most_bytes: int = MOST_BYTES) -> Any:
    if len(payload) > most_bytes:
        raise Malformed(f"is larger than {most_bytes // 1024:,} kB")
    try:
        return json.loads(payload)
    except RecursionError:
        raise Malformed("nests too deep") from None
    except ValueError:
        raise Malformed("is not JSON") from None


def parse_object(payload: bytes) -> dict[str, Any]:
    if not isinstance(content := parse_json(payload), dict):
        raise Malformed("is not a JSON object")
    return content


def value_at(content: Any, path: str) -> Any:
    """Follow a path such as `object.battery`, in which a number picks from a list."""
    for key in path.split("."):
        if isinstance(content, list) and key.isdecimal() and int(key) < len(content):
            content = content[int(key)]
        elif isinstance(content, dict):
            content = content.get(key)
        else:
            return None
    return content


def number_at(content: Any, path: str) -> float | None:
    """Decoders that round with JavaScript's toFixed give their numbers as text."""
    value = value_at(content, path)
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return None
    return number if math.isfinite(number) else None


def names_at(content: Any, *paths: str) -> tuple[str, ...]:
    values = (value_at(content, path) for path in paths)
    return tuple(str(value) for value in values if type(value) in (str, int) and value != "")


def time_at(content: Any, *paths: str) -> float | None:
    """Return the first time: RFC 3339, or seconds or milliseconds since 1970."""
    for path in paths:
        number = number_at(content, path) or _seconds(value_at(content, path))
        for seconds in (number, number / 1000):
            if _EARLIEST_S < seconds < _LATEST_S:
                return seconds
    return None


def _seconds(text: object) -> float:
    # Python 3.10's fromisoformat takes neither Z nor nanoseconds.
    if not (isinstance(text, str) and (match := _RFC_3339.fullmatch(text))):
        return math.nan
    day, time, fraction, zone = match.groups()
    try:
        whole = datetime.strptime(f"{day} {time}{zone.upper()}", "%Y-%m-%d %H:%M:%S%z")
    except ValueError:
        return math.nan
    return whole.timestamp() + float(fraction or 0)
