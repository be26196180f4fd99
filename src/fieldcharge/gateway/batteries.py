"""Which field of a message gives a sensor's battery, and whether its value is news.

A sensor's own `battery_field` comes first, then the gateway's `volts` or `percent`, and then the
format's own fields. A battery that can't be read brings a warning that names the sensor.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from fieldcharge.gateway.formats.uplink import Format, Reading, Unit, Uplink
from fieldcharge.gateway.payload import number_at, value_at
from fieldcharge.gateway.settings import PayloadSettings
from fieldcharge.mission.notices import Notices
from fieldcharge.model.scenario import Sensor

# A fresh cell holds a little more than its rating. Far more is a marker, such as 255%.
_FULLEST = 1.05
# Some devices give their battery in one message of six, or of twenty. None in this many is a fault.
_MOST_WITHOUT_READING = 100
_LIKE_A_BATTERY = re.compile(r"v?_?bat(?!ch|h)\w{0,30}|volt(s|age)?|vdd|vcc", re.IGNORECASE)


@dataclass
class _Gauge:
    """What one sensor's messages have shown of its battery."""

    last_values: dict[str, Reading] = field(default_factory=dict)
    """The latest reading in each field, by its path, whether or not it was used."""
    used_path: str = ""
    """The field of the latest reading that was used."""
    messages_without: int = 0
    """Messages in a row that had no value in any field that is read."""
    sends_volts: bool = False
    """Whether it has sent a voltage that could not have been a whole percentage."""


class Batteries:
    def __init__(
        self, sensors: Sequence[Sensor], settings: PayloadSettings, kind: Format, notices: Notices
    ) -> None:
        self._settings, self._format, self._notices = settings, kind, notices
        self._gauges: defaultdict[str, _Gauge] = defaultdict(_Gauge)
        self._messages_before_any_value: int | None = 0
        """Counts all sensors' messages, and is None once any of them has given a battery."""
        self._volts_field_is_mixed = any(
            own.unit == "percent" and own.path == settings.volts
            for own in filter(None, (sensor.battery_field for sensor in sensors))
        )
        """Whether some sensor is known to put a percentage in the gateway's `volts` field."""

    def news(
        self, sensor: Sensor, uplink: Uplink, after_s: float | None
    ) -> tuple[Reading, float] | None:
        """Return a new reading and its energy in joules, if the message has one.

        A reading from `after_s` or earlier, by the sender's clock, is not new.
        """
        gauge, readings = self._gauges[sensor.id], self._readings(sensor, uplink)
        if not (given := [reading for reading in readings if reading.value is not None]):
            self._note_absence(sensor, uplink, readings)
            return None
        gauge.messages_without, self._messages_before_any_value = 0, None
        if after_s is not None:
            given = [each for each in given if (each.time_s or uplink.time_s or 0) > after_s]
        new = [r for r in given if not (r.cached and r == gauge.last_values.get(r.path))]
        if all(reading.cached and reading.path in gauge.last_values for reading in new):
            # A percentage and a voltage seldom agree, so keep to one for as long as it moves.
            new.sort(key=lambda reading: reading.path != gauge.used_path)
        gauge.last_values.update((reading.path, reading) for reading in given)
        for reading in new:
            if (energy_j := self._checked_energy_j(sensor, reading, uplink)) is not None:
                gauge.used_path = reading.path
                return reading, energy_j
        return None

    def _readings(self, sensor: Sensor, uplink: Uplink) -> Sequence[Reading]:
        if own := sensor.battery_field:
            path, in_volts = own.path, own.unit == "volts"
        elif path := self._settings.volts or self._settings.percent:
            in_volts = bool(self._settings.volts)
        else:
            return uplink.readings
        unit: Unit = "volts" if in_volts else "percent"
        # What the format knows of its own fields holds when the user names one of them, too.
        known = [replace(each, unit=unit) for each in uplink.readings if each.path == path]
        value = number_at(uplink.content, path)
        return known or [Reading(path, unit, value, cached=self._format.caches)]

    def _checked_energy_j(self, sensor: Sensor, reading: Reading, uplink: Uplink) -> float | None:
        """Return a reading's energy, or warn why it has none."""
        assert reading.value is not None
        energy_j = _energy_j(sensor, reading.unit, reading.value)
        is_shared_field = bool(self._settings.volts) and not sensor.battery_field
        if reading.unit == "volts" and not sensor.battery:
            why = "give the sensor a 'battery' key, such as li-ion, to read volts by"
        elif is_shared_field and self._may_be_percent(sensor, reading, uplink, energy_j):
            why = "it may be a percentage"
        elif energy_j is None:
            why = f"its battery can't have that in {reading.unit}"
        else:
            return energy_j
        if is_shared_field:
            why += "; if its make differs, say where and in what unit with 'battery_field'"
        text = f"ignoring {reading.path} of {reading.value:g} from sensor {sensor.id!r}: {why}"
        self._notices.warn_once("reading", sensor.id, text)
        return None

    def _may_be_percent(
        self, sensor: Sensor, reading: Reading, uplink: Uplink, energy_j: float | None
    ) -> bool:
        """Judge a value in the gateway's `volts` field, which another make may use for percent.

        A nearly flat sensor at 4% would pass for a nearly full one at 4 V, and be left to die.
        """
        assert reading.value is not None
        gauge = self._gauges[sensor.id]
        if gauge.sends_volts or reading.value <= 0:
            return False
        if energy_j is None:
            self._volts_field_is_mixed |= reading.value <= 100
            return False
        if reading.value > 100 or not reading.value.is_integer():
            gauge.sends_volts = True
            return False
        return self._volts_field_is_mixed or isinstance(value_at(uplink.content, reading.path), int)

    def _note_absence(self, sensor: Sensor, uplink: Uplink, sought: Sequence[Reading]) -> None:
        """Warn of a sensor that gives no battery, as soon as that can be told from a rare one."""
        gauge, paths = self._gauges[sensor.id], [reading.path for reading in sought]
        gauge.messages_without += 1
        if self._messages_before_any_value is not None:
            self._messages_before_any_value += 1
        others = () if gauge.last_values else self._likely_paths(uplink)
        if garbled := [path for path in paths if _is_no_number(uplink, path)]:
            remedy = f"{garbled[0]} holds no number, so mend its decoder or its 'battery_field'"
        elif other := next((path for path in others if path not in paths), None):
            remedy = f"if {other} is its battery, name that in its 'battery_field'"
        elif _MOST_WITHOUT_READING in (gauge.messages_without, self._messages_before_any_value):
            remedy = "name that field in its 'battery_field', or for all in volts or percent"
        else:
            return
        text = (
            f"sensor {sensor.id!r} sends messages, but none has told its battery "
            f"{'lately ' if gauge.last_values else ''}in {' or '.join(paths)}; {remedy}"
        )
        self._notices.warn_once("no reading", sensor.id, text)

    def _likely_paths(self, uplink: Uplink) -> Iterator[str]:
        """Yield the device's own fields that hold a number and are named like a battery."""
        at = self._format.decoded_at
        decoded = value_at(uplink.content, at) if at else uplink.content
        for key in decoded if isinstance(decoded, dict) else ():
            if _LIKE_A_BATTERY.fullmatch(key) and number_at(decoded, key) is not None:
                yield f"{at}.{key}" if at else key


def _is_no_number(uplink: Uplink, path: str) -> bool:
    return value_at(uplink.content, path) is not None and number_at(uplink.content, path) is None


def _energy_j(sensor: Sensor, unit: Unit, value: float) -> float | None:
    if unit == "volts":
        # Many devices count millivolts, and no battery's range is wide enough to leave a doubt.
        levels = map(sensor.battery.level, (value, value / 1000)) if sensor.battery else ()
        return next((level * sensor.capacity_j for level in levels if level is not None), None)
    energy_j = value if unit == "joules" else value * sensor.capacity_j / 100
    fits = 0 <= energy_j <= _FULLEST * sensor.capacity_j
    return float(min(energy_j, sensor.capacity_j)) if fits else None
