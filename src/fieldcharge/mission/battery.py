"""Energy from the fields of a `sensor_msgs/BatteryState`, as drivers really fill them in."""

import math
from typing import NamedTuple

from fieldcharge.mission.notices import Notices
from fieldcharge.model.battery import BatteryCurve

_CHARGING_BY_STATUS = {1: True, 2: False, 3: False, 4: True}
"""The message's statuses: charging, discharging, not charging, and full."""
_OVERFULL = 1.25
"""Of the scale. A gauge that goes by voltage, as a TurtleBot 3's does, puts a fresh battery well
above 100%. A reading beyond this is on another scale."""


class BatteryReading(NamedTuple):
    percentage: float
    charge_ah: float = math.nan
    capacity_ah: float = math.nan
    volts: float = math.nan
    current_a: float = math.nan
    """It is negative while the battery discharges."""
    status: int = 0
    """The message's `power_supply_status`, in which 0 is unknown."""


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


class RobotBattery:
    """A robot's gauge. One that marks its level as not measured, with NaN, is as none."""

    def __init__(self, scale: float, notices: Notices) -> None:
        self.level: float | None = None
        self.charging: bool | None = None
        self.is_unknown = False
        self._scale, self._notices = scale, notices
        self._has_told = self._says_present = False

    def take(self, reading: BatteryReading, *, present: bool) -> None:
        # Many drivers never set `present`, so it counts only once it has been true, or with zeros.
        self._says_present |= present
        blank = not (reading.percentage > 0 or reading.charge_ah > 0 or reading.volts > 0)
        absent = not present and (self._says_present or blank)
        if self._scale < reading.percentage <= _OVERFULL * self._scale:
            reading = reading._replace(percentage=self._scale)
        self.level = None if absent else level_of(reading, self._scale, "the robot", self._notices)
        self._has_told |= self.level is not None
        # 0% with no capacity beside it may be a flat battery, or a field that nobody fills in.
        is_doubtful = absent or blank or reading.percentage == 0
        self.is_unknown = self.level is None and (is_doubtful or self._has_told)
        self.charging = None if absent else _is_charging(reading)

    def forget(self) -> None:
        """Note that the gauge has fallen silent, which leaves the robot as one without a gauge."""
        self.level, self.charging, self.is_unknown = None, None, False


def _is_charging(reading: BatteryReading) -> bool | None:
    """A Create 3 never sets the status. A driver that measures no current leaves 0 or NaN."""
    by_current = reading.current_a > 0 if abs(reading.current_a) > 0 else None
    return _CHARGING_BY_STATUS.get(reading.status, by_current)
