"""The sun that a solar sensor can count on: a half sine from 06:00 to 18:00 UTC."""

import math

DAY_S = 86_400.0
MEAN_BRIGHTNESS = 1 / math.pi
"""Over a whole day, as a share of noon's."""


def sunshine_s(until_s: float) -> float:
    """Return the seconds of noon's sun that equal all the sunshine up to a Unix time."""
    days, since_dawn_s = divmod(until_s - DAY_S / 4, DAY_S)
    angle_rad = min(math.pi, math.tau * since_dawn_s / DAY_S)
    return DAY_S * MEAN_BRIGHTNESS * (days + (1 - math.cos(angle_rad)) / 2)
