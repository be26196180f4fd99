"""Energy from the fields of a `sensor_msgs/BatteryState`, as drivers really fill them in."""

import math
from typing import NamedTuple

from fieldcharge.mission.notices import Notices
from fieldcharge.model.battery import BatteryCurve


class BatteryReading(NamedTuple):
    percentage: float
    charge_ah: float = math.nan
    capacity_ah: float = math.nan
    volts: float = math.nan


def level_of(
    reading: BatteryReading,
    scale: float,
    name: str,
    notices: Notices,
    curve: BatteryCurve | None = None,
) -> float | None:
    """Return how full a battery is, or None if that is unknown. Unknown is never empty."""
    if reading.percentage > scale * 1.05:
        text = (
            f"ignoring battery percentage {reading.percentage:g} of {name}, as it is above "
            f"{scale:g}; if the driver counts to 100, set the parameter percentage_scale to 100"
        )
        notices.warn_once("percentage", "", text)
        return None
    if reading.percentage > 0:
        return min(1.0, reading.percentage / scale)
    if 0 <= reading.charge_ah < math.inf and 0 < reading.capacity_ah < math.inf:
        return min(1.0, reading.charge_ah / reading.capacity_ah)
    # A driver leaves what it does not measure at zero. One that marks it NaN means its zeros.
    if math.isnan(reading.volts):
        return 0.0 if reading.percentage == 0 else None
    return curve.level(reading.volts) if curve else None
