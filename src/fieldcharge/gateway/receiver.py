"""The gateway without ROS: reports gather here, for the node or `fieldcharge listen` to take."""

import math
import threading
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from fieldcharge.gateway.connection import Connection
from fieldcharge.gateway.settings import BrokerSettings, PayloadSettings
from fieldcharge.gateway.translator import Translator
from fieldcharge.mission.messages import SensorReport
from fieldcharge.model.scenario import Sensor

# Several seconds of the fastest broker, in a megabyte or two. Past it, only the latest are kept.
_MOST_WAITING = 10_000
_COUNTED = ("messages", "readings", "signs of life", "unmatched", "malformed", "undated")


class LatestReports:
    """Each sensor's latest reading, and its latest sign of life."""

    def __init__(self) -> None:
        self._reports: dict[tuple[str, bool], SensorReport] = {}

    def add(self, reports: Iterable[SensorReport]) -> None:
        for report in reports:
            key = (report.id, math.isnan(report.energy_j))
            if report.stamp_s >= self._reports.get(key, report).stamp_s:
                self._reports[key] = report

    def oldest_first(self) -> list[SensorReport]:
        return sorted(self._reports.values(), key=lambda report: report.stamp_s)


@dataclass(frozen=True)
class News:
    reports: list[SensorReport]
    """Stamped by this computer's clock, in seconds since 1970."""
    warnings: list[str]
    connected: str
    """Says so, if a connection has been made since the last news."""


class Receiver:
    """Translates each message as it arrives, so that a flood waits in the broker and not here."""

    def __init__(
        self, sensors: Sequence[Sensor], broker: BrokerSettings, payloads: PayloadSettings
    ) -> None:
        self._translator, self._payloads = Translator(sensors, payloads), payloads
        self.connection = Connection(broker, self._translator.topics, self.hear)
        self._lock = threading.Lock()
        self._waiting: list[SensorReport] = []
        self._room = _MOST_WAITING + 2 * len(sensors)
        self._connections = 0
        self._troubles: set[str] = set()

    def revise(self, sensors: Sequence[Sensor]) -> None:
        """Listen for the sensors of an edited scenario, over the same connection."""
        translator = Translator(sensors, self._payloads)
        with self._lock:
            translator.counts = self._translator.counts
            self._translator, self._room = translator, _MOST_WAITING + 2 * len(sensors)

    def hear(self, topic: str, payload: bytes, retained: bool) -> None:
        with self._lock:
            self._waiting += self._translator.reports(topic, payload, retained, time.time())
            if len(self._waiting) > self._room:
                latest = LatestReports()
                latest.add(self._waiting)
                self._waiting = latest.oldest_first()

    def take(self) -> News:
        with self._lock:
            reports, self._waiting = self._waiting, []
            warnings = self._translator.notices.take()
        connection, connected = self.connection, ""
        if connection.connections != self._connections:
            self._connections, self._troubles = connection.connections, set()
            connected = f"listening to {', '.join(self._translator.topics)} on {connection.address}"
        if (trouble := connection.trouble) and trouble not in self._troubles:
            self._troubles.add(trouble)
            warnings.append(f"{trouble}. Trying again until it works")
        return News(reports, warnings, connected)

    def figures(self) -> dict[str, int]:
        with self._lock:
            counts = {name: self._translator.counts[name] for name in _COUNTED}
            heard = self._translator.sensors_heard
        return {**counts, "sensors heard": heard, "connections": self.connection.connections}

    def sensors_unread(self) -> list[str]:
        with self._lock:
            return self._translator.sensors_unread

    def strangers(self) -> list[str]:
        with self._lock:
            return list(self._translator.strangers)
