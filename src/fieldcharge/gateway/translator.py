"""One MQTT message in, sensor reports out. It knows no network and no clock."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from fieldcharge.gateway.batteries import Batteries
from fieldcharge.gateway.clock import RadioClocks, SenderClock
from fieldcharge.gateway.devices import Devices
from fieldcharge.gateway.formats import FORMATS
from fieldcharge.gateway.formats.uplink import Uplink
from fieldcharge.gateway.payload import Malformed
from fieldcharge.gateway.settings import PayloadSettings
from fieldcharge.mission.messages import SensorReport
from fieldcharge.mission.notices import Notices
from fieldcharge.model.scenario import Sensor

# A reading this near its message stands for both, or one uplink would count as two.
_SAME_UPLINK_S = 2.0
# Less does no harm to a report's age, and is not worth a warning.
_CLOCKS_APART_S = 120.0
# Enough to list a field's devices, which is how a user finds their names; a flood has more.
_MOST_STRANGERS = 200


@dataclass
class _Heard:
    """The latest from a sensor. Times are by the sender's clock."""

    clock: SenderClock
    spoke_s: float = -math.inf
    read_s: float = -math.inf


class Translator:
    def __init__(self, sensors: Sequence[Sensor], settings: PayloadSettings) -> None:
        self.notices = Notices()
        self.counts: Counter[str] = Counter()
        """Of messages, by what became of them."""
        self.strangers: dict[str, None] = {}
        """The first devices that matched no sensor."""
        self._format = FORMATS[settings.format](settings.topic)
        self.topics = self._format.topics
        self._devices = Devices(sensors, self.notices)
        self._clock = SenderClock(prompt=self._format.prompt)
        self._radio_clocks = RadioClocks()
        self._batteries = Batteries(sensors, settings, self._format, self.notices)
        self._heard: dict[str, _Heard] = {}

    @property
    def sensors_heard(self) -> int:
        return len(self._heard)

    @property
    def sensors_unread(self) -> list[str]:
        """The ids of sensors that have spoken, but have never given a reading."""
        return [name for name, heard in self._heard.items() if heard.read_s == -math.inf]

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
        return reports

    def _sensor_of(self, uplink: Uplink) -> Sensor | None:
        if sensor := self._devices.match(uplink.names, uplink.eui):
            return sensor
        self.counts["unmatched"] += 1
        names = filter(None, [*uplink.names[:1], uplink.eui])
        stranger = ", EUI ".join(repr(name[:80]) for name in names) or "''"
        if len(self.strangers) < _MOST_STRANGERS:
            self.strangers[stranger] = None
        if uplink.eui and (sensor := self._devices.namesake(uplink.names)):
            text = (
                f"device {stranger} matches no sensor, but has the name of sensor {sensor.id!r}, "
                f"whose EUI is {sensor.device or sensor.id}; if the device was replaced, its EUI "
                "has changed, so put the new one in that sensor's 'device' key"
            )
            self.notices.warn_once("replaced", sensor.id, text)
            return None
        text = f"device {stranger} matches no sensor; if it is one, give that sensor a 'device' key"
        text += ", or put this EUI in the key that it has" if uplink.eui else ""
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
        if uplink.radio_time_s is not None and not retained:
            sure = uplink.radio_time_s != uplink.time_s
            stamp_s = self._radio_clocks.stamp_s(uplink.radio_time_s, stamp_s, now_s, sure=sure)
        # The broker sends its retained messages again at each connection.
        alive = not retained or spoke_s > heard.spoke_s
        heard.spoke_s = max(heard.spoke_s, spoke_s)
        if measured := self._batteries.news(sensor, uplink, heard.read_s if retained else None):
            reading, energy_j = measured
            heard.read_s = read_s = reading.time_s or spoke_s
            age_s = spoke_s - read_s if spoke_s - read_s > _SAME_UPLINK_S else 0.0
            reports.append(SensorReport(sensor.id, stamp_s - age_s, energy_j))
            alive = alive and age_s > 0
        return [*reports, SensorReport(sensor.id, stamp_s, math.nan)] if alive else reports

    def _compare(self, clock: SenderClock, sent_s: float, now_s: float) -> None:
        clock.compare(sent_s, now_s)
        if abs(clock.behind_s) > _CLOCKS_APART_S:
            text = f"the sender's clock is {-clock.behind_s:+,.0f} s from ours; allowing for that"
            self.notices.warn_once("clock", "", text)
