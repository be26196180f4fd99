"""A radio that loses, delays and garbles reports, as seeded chance has it."""

import dataclasses
import heapq
import itertools
import math
import random
from collections.abc import Iterator

from fieldcharge.mission.messages import ChargerReport, SensorReport
from fieldcharge.sim.faults import Faults


class Radio:
    def __init__(self, faults: Faults, seed: int) -> None:
        self._faults, self._random = faults, random.Random(seed)
        self._in_flight: list[tuple[float, int, SensorReport | ChargerReport]] = []
        self._order = itertools.count()
        self._down_until_s: dict[str, float] = {}

    @property
    def is_perfect(self) -> bool:
        """Whether every report that gets out arrives, and at once."""
        return not (self._faults.report_loss or self._faults.report_delay_s)

    @property
    def is_prompt(self) -> bool:
        return not self._faults.report_delay_s

    def next_reconnection_s(self, now_s: float) -> float:
        return min((s for s in self._down_until_s.values() if s > now_s), default=math.inf)

    def cut(self, charger: str, until_s: float) -> None:
        self._down_until_s[charger] = max(until_s, self._down_until_s.get(charger, 0.0))

    def reaches(self, now_s: float, charger: str) -> bool:
        return now_s >= self._down_until_s.get(charger, 0.0)

    def send_charger_report(self, now_s: float, report: ChargerReport, copies: int = 1) -> None:
        """A report that stands for several alike is lost only if they all are."""
        is_lost = not self.reaches(now_s, report.charger)
        if not (is_lost or self._random.random() < self._faults.report_loss**copies):
            self._launch(now_s, report)

    def send_sensor_reports(self, now_s: float, reports: list[SensorReport]) -> None:
        faults, chance = self._faults, self._random.random
        if faults.report_loss:
            reports = [report for report in reports if chance() >= faults.report_loss]
        if faults.report_noise:
            reports = [r for one in reports for r in self._noisy(one)]
        for report in reports:
            self._launch(now_s, report)

    def arrivals(self, until_s: float) -> Iterator[tuple[float, SensorReport | ChargerReport]]:
        """Yield each report that arrives by then, with its time of arrival."""
        while self._in_flight and self._in_flight[0][0] <= until_s:
            at_s, _, report = heapq.heappop(self._in_flight)
            yield at_s, report

    def receive(self, now_s: float) -> tuple[list[SensorReport], list[ChargerReport]]:
        reports = [report for _, report in self.arrivals(now_s)]
        of_sensors = [report for report in reports if isinstance(report, SensorReport)]
        return of_sensors, [report for report in reports if isinstance(report, ChargerReport)]

    def _launch(self, now_s: float, report: SensorReport | ChargerReport) -> None:
        if most_s := self._faults.report_delay_s:
            now_s += self._random.random() * most_s
        heapq.heappush(self._in_flight, (now_s, next(self._order), report))

    def _noisy(self, report: SensorReport) -> list[SensorReport]:
        if self._random.random() >= self._faults.report_noise:
            return [report]
        return self._random.choice(
            [
                [report, report],
                [dataclasses.replace(report, energy_j=math.nan)],
                [dataclasses.replace(report, energy_j=1e12)],
                [dataclasses.replace(report, stamp_s=report.stamp_s + 1e6)],
                [dataclasses.replace(report, stamp_s=report.stamp_s / 100)],
            ]
        )
