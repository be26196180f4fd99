"""The sun that a solar sensor can count on: a half sine from 06:00 to 18:00, local time."""

import math
from datetime import datetime, tzinfo

DAY_S = 86_400.0
MEAN_BRIGHTNESS = 1 / math.pi
"""Over a whole day, as a share of noon's."""


def sunshine_s(until_s: float, seconds: float, zone: tzinfo | None) -> float:
    """Return the seconds of noon's sun that equal the sunshine in a span up to a Unix time.

    Without a zone, the sun goes by UTC.
    """
    if zone and (offset := datetime.fromtimestamp(until_s, zone).utcoffset()):
        until_s += offset.total_seconds()
    return _total_s(until_s) - _total_s(until_s - seconds)


def _total_s(local_s: float) -> float:
    days, since_dawn_s = divmod(local_s - DAY_S / 4, DAY_S)
    angle_rad = min(math.pi, math.tau * since_dawn_s / DAY_S)
    return DAY_S * MEAN_BRIGHTNESS * (days + (1 - math.cos(angle_rad)) / 2)
