"""One MQTT message in, sensor reports out. It knows no network and no clock."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from fieldcharge.gateway.clock import SenderClock
from fieldcharge.gateway.devices import Devices
from fieldcharge.gateway.formats import FORMATS
from fieldcharge.gateway.formats.uplink import Reading, Unit, Uplink
from fieldcharge.gateway.payload import Malformed, number_at
from fieldcharge.gateway.settings import PayloadSettings
from fieldcharge.mission.messages import SensorReport
from fieldcharge.mission.notices import Notices
from fieldcharge.model.scenario import Sensor

# A fresh cell holds a little more than its rating. Far more is a marker, such as 255%.
_FULLEST = 1.05
# A reading this near its message stands for both, or one uplink would count as two.
_SAME_UPLINK_S = 2.0
# Less does no harm to a report's age, and is not worth a warning.
_CLOCKS_APART_S = 120.0
# Some devices give their battery in one message of six, or of twenty. None in this many is a fault.
_MOST_WITHOUT_READING = 100
# Enough to list a field's devices, which is how a user finds their names; a flood has more.
_MOST_STRANGERS = 200


@dataclass
class _Heard:
    """The latest from a sensor. Times are by the sender's clock."""

    clock: SenderClock
    spoke_s: float = -math.inf
    read_s: float = -math.inf
    reading: Reading | None = None


class Translator:
    def __init__(self, sensors: Sequence[Sensor], settings: PayloadSettings) -> None:
        self.notices = Notices()
        self.counts: Counter[str] = Counter()
        """Of messages, by what became of them."""
        self.strangers: dict[str, None] = {}
        """The first devices that matched no sensor."""
        self._settings = settings
        self._format = FORMATS[settings.format](settings.topic)
        self.topics = self._format.topics
        self._devices = Devices(sensors, self.notices)
        self._clock = SenderClock(prompt=self._format.prompt)
        self._heard: dict[str, _Heard] = {}

    @property
    def sensors_heard(self) -> int:
        return len(self._heard)

    def reports(
        self, topic: str, payload: bytes, retained: bool, now_s: float
    ) -> list[SensorReport]:
        """Return what a message proves, oldest first. An energy of NaN is a sign of life.

        `now_s` is when it arrived. That and the stamps are in seconds since 1970.
        """
        self.counts["messages"] += 1
        try:
            # An empty message only clears a retained one.
            uplink = self._format.read(topic, payload, retained) if payload else None
        except Malformed as fault:
            self.counts["malformed"] += 1
            text = f"dropped a message that {fault}, on {topic[:120]!r}; more like it go unsaid"
            self.notices.warn_once("malformed", str(fault), text)
            return []
        if uplink is None or not (sensor := self._sensor_of(uplink)):
            return []
        if retained and uplink.time_s is None:
            self.counts["undated"] += 1
            text = (
                f"ignoring retained messages with no time, as on {topic[:120]!r}: they may be old"
            )
            self.notices.warn_once("undated", "", text)
            return []
        reports = self._news(sensor, uplink, retained, now_s)
        self.counts.update(
            "signs of life" if math.isnan(r.energy_j) else "readings" for r in reports
        )
        if self.counts["signs of life"] >= _MOST_WITHOUT_READING and not self.counts["readings"]:
            text = (
                "sensors speak, but none has told its battery; name that field in volts or percent"
            )
            self.notices.warn_once("no reading", "", text)
        return reports

    def _sensor_of(self, uplink: Uplink) -> Sensor | None:
        if sensor := self._devices.match(uplink.names, uplink.eui):
            return sensor
        self.counts["unmatched"] += 1
        names = filter(None, [*uplink.names[:1], uplink.eui])
        stranger = ", EUI ".join(repr(name[:80]) for name in names) or "''"
        if len(self.strangers) < _MOST_STRANGERS:
            self.strangers[stranger] = None
        text = f"device {stranger} matches no sensor; if it is one, give that sensor a 'device' key"
        self.notices.warn_once("unmatched", stranger, text)
        return None

    def _news(
        self, sensor: Sensor, uplink: Uplink, retained: bool, now_s: float
    ) -> list[SensorReport]:
        if sensor.id not in self._heard:
            own = self._clock if self._format.one_clock else SenderClock(prompt=False)
            self._heard[sensor.id] = _Heard(own)
        heard, reports = self._heard[sensor.id], []
        if uplink.time_s is not None and not retained:
            self._compare(heard.clock, uplink.time_s, now_s)
        spoke_s = uplink.time_s or now_s - heard.clock.behind_s
        stamp_s = heard.clock.ours(spoke_s, now_s)
        # The broker sends its retained messages again at each connection.
        alive = not retained or spoke_s > heard.spoke_s
        heard.spoke_s = max(heard.spoke_s, spoke_s)
        if measured := self._measured(sensor, uplink):
            reading, energy_j = measured
            read_s = reading.time_s or spoke_s
            repeated = reading.cached and reading == heard.reading
            if not repeated and (not retained or read_s > heard.read_s):
                heard.reading, heard.read_s = reading, read_s
                age_s = spoke_s - read_s if spoke_s - read_s > _SAME_UPLINK_S else 0.0
                reports.append(SensorReport(sensor.id, stamp_s - age_s, energy_j))
                alive = alive and age_s > 0
        return [*reports, SensorReport(sensor.id, stamp_s, math.nan)] if alive else reports

    def _compare(self, clock: SenderClock, sent_s: float, now_s: float) -> None:
        clock.compare(sent_s, now_s)
        if abs(clock.behind_s) > _CLOCKS_APART_S:
            text = f"the sender's clock is {-clock.behind_s:+,.0f} s from ours; allowing for that"
            self.notices.warn_once("clock", "", text)

    def _measured(self, sensor: Sensor, uplink: Uplink) -> tuple[Reading, float] | None:
        for reading in self._readings(uplink):
            if reading.value is None:
                continue
            if (energy_j := _energy_j(sensor, reading.unit, reading.value)) is not None:
                return reading, energy_j
            why = f"its battery can't have that in {reading.unit}"
            if reading.unit == "volts" and not sensor.battery:
                why = "give the sensor a 'battery' key, such as li-ion, to read volts by"
            text = f"ignoring {reading.path} of {reading.value:g} from sensor {sensor.id!r}: {why}"
            self.notices.warn_once("reading", sensor.id, text)
        return None

    def _readings(self, uplink: Uplink) -> Sequence[Reading]:
        if not (path := self._settings.volts or self._settings.percent):
            return uplink.readings
        unit: Unit = "volts" if self._settings.volts else "percent"
        # What the format knows of its own fields holds when the user names one of them, too.
        known = [replace(each, unit=unit) for each in uplink.readings if each.path == path]
        value = number_at(uplink.content, path)
        return known or [Reading(path, unit, value, cached=self._format.caches)]


def _energy_j(sensor: Sensor, unit: Unit, value: float) -> float | None:
    if unit == "volts":
        # Many devices count millivolts, and no battery's range is wide enough to leave a doubt.
        levels = map(sensor.battery.level, (value, value / 1000)) if sensor.battery else ()
        return next((level * sensor.capacity_j for level in levels if level is not None), None)
    energy_j = value if unit == "joules" else value * sensor.capacity_j / 100
    fits = 0 <= energy_j <= _FULLEST * sensor.capacity_j
    return float(min(energy_j, sensor.capacity_j)) if fits else None
