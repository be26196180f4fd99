"""The latest credible report of every sensor. Planner and monitor each keep one."""

import dataclasses
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fieldcharge.mission.messages import SensorReport
from fieldcharge.mission.notices import Notices
from fieldcharge.mission.timing import LONGEST_DELAY_S, RESET_S
from fieldcharge.model.arrays import Bools, Floats
from fieldcharge.model.errors import InputError
from fieldcharge.model.scenario import Scenario, Sensor
from fieldcharge.model.size import require_plannable_size

MOST_NEWCOMERS = 500
"""Each one cuts the field into subregions anew, so a flood of them would stall the node."""
_OVERFULL = 1.1
"""A new battery may hold a little more than its rating; far more is a wrong unit."""
_LONGEST_LULL_S = 60.0
_MISSED_REPORTS = 10


@dataclass(frozen=True, kw_only=True)
class SensorMemory:
    newcomers: tuple[Sensor, ...]
    ids: tuple[str, ...]
    energies_j: tuple[float, ...]
    heard: tuple[str, ...]
    failed: tuple[str, ...]


@dataclass(slots=True)
class _Entry:
    capacity_j: float
    energy_j: float
    failed: bool = False
    reports: int = 0
    stamp_s: float = -math.inf
    stamp_ahead: bool = False
    arrived_s: float = -math.inf
    behind_s: float | None = None
    """The stamp of the last report that was refused as stale, since one was accepted."""
    first_listened_s: float = 0.0
    last_listened_s: float = 0.0

    @property
    def period_s(self) -> float | None:
        heard_s = self.last_listened_s - self.first_listened_s
        return heard_s / (self.reports - 1) if self.reports > 1 else None


class SensorBelief:
    """Takes reports in any order and state. A sensor has the scenario's energy until it is heard.

    A sensor that was heard and then falls silent, while others go on being heard, has failed.
    """

    def __init__(self, scenario: Scenario, notices: Notices, silence_s: float) -> None:
        self.scenario = scenario
        self._listed = len(scenario.sensors)
        self._notices, self._silence_s = notices, silence_s
        self._index = {sensor.id: i for i, sensor in enumerate(scenario.sensors)}
        self._entries = [_Entry(s.capacity_j, s.energy_j, s.failed) for s in scenario.sensors]
        # Silence is measured on a clock that stops while nothing at all gets through.
        self._listened_s = 0.0
        self._last_heard_s: float | None = None

    def take(self, now_s: float, reports: Iterable[SensorReport]) -> list[int]:
        """Enter the reports that are sound and new, and return their sensors' indices."""
        listened_s = self._listened_s
        if self._last_heard_s is not None:
            listened_s += min(now_s - self._last_heard_s, _LONGEST_LULL_S)
        taken = []
        for report in reports:
            index = self._index.get(report.id)
            if index is None and (index := self._admit(report)) is None:
                continue
            entry = self._entries[index]
            if not 0 <= report.energy_j <= entry.capacity_j * _OVERFULL:
                self._warn_of_energy(report, entry.capacity_j)
            elif _is_news(entry, report, now_s):
                entry.energy_j = min(report.energy_j, entry.capacity_j)
                entry.failed, entry.arrived_s, entry.behind_s = report.failed, now_s, None
                entry.stamp_s = report.stamp_s
                entry.stamp_ahead = not report.stamp_s <= now_s + LONGEST_DELAY_S
                if not entry.reports:
                    entry.first_listened_s = listened_s
                entry.last_listened_s = listened_s
                entry.reports += 1
                taken.append(index)
        if taken:
            self._listened_s, self._last_heard_s = listened_s, now_s
        return taken

    def capacity_j(self, sensor_id: str) -> float | None:
        index = self._index.get(sensor_id)
        return None if index is None else self._entries[index].capacity_j

    def energies_j(self, indices: Iterable[int] | None = None) -> Floats:
        entries = self._entries if indices is None else [self._entries[i] for i in indices]
        return np.array([entry.energy_j for entry in entries], dtype=float)

    def failed(self) -> Bools:
        periods_s = [entry.period_s for entry in self._entries]
        # Of a sensor that was heard only once, all that is known is how often the slowest report.
        slowest_s = max(filter(None, periods_s), default=math.inf)
        return np.array(
            [
                entry.failed or self._fell_silent(entry, slowest_s if own_s is None else own_s)
                for entry, own_s in zip(self._entries, periods_s, strict=True)
            ]
        )

    def unheard(self, since_s: float = -math.inf) -> list[str]:
        """Return the ids of the working sensors with no report after `since_s`."""
        return [
            sensor.id
            for sensor, e, failed in zip(
                self.scenario.sensors, self._entries, self.failed(), strict=True
            )
            if not failed and (not e.reports or e.arrived_s < since_s)
        ]

    def memory(self) -> SensorMemory:
        ids = tuple(self._index)
        return SensorMemory(
            newcomers=self.scenario.sensors[self._listed :],
            ids=ids,
            energies_j=tuple(entry.energy_j for entry in self._entries),
            heard=tuple(name for name, e in zip(ids, self._entries, strict=True) if e.reports),
            failed=tuple(ids[index] for index in np.flatnonzero(self.failed())),
        )

    def restore(self, memory: SensorMemory) -> None:
        for sensor in memory.newcomers:
            if sensor.id not in self._index:
                self._admit(SensorReport(sensor.id, 0, sensor.energy_j, newcomer=sensor))
        heard, failed = set(memory.heard), set(memory.failed)
        for name, energy_j in zip(memory.ids, memory.energies_j, strict=True):
            if name in self._index:
                entry = self._entries[self._index[name]]
                entry.energy_j = min(energy_j, entry.capacity_j)
                entry.reports, entry.failed = 2 * (name in heard), name in failed

    def _fell_silent(self, entry: _Entry, period_s: float) -> bool:
        patience_s = max(self._silence_s, _MISSED_REPORTS * period_s)
        return entry.reports > 0 and self._listened_s - entry.last_listened_s > patience_s

    def _admit(self, report: SensorReport) -> int | None:
        name = report.id[:80]
        if report.newcomer is None:
            why = "add it to the scenario, or report its position and hardware"
        elif len(self._entries) - self._listed >= MOST_NEWCOMERS:
            why = f"{MOST_NEWCOMERS} sensors have joined already"
        else:
            try:
                sensors = (*self.scenario.sensors, report.newcomer)
                larger = dataclasses.replace(self.scenario, sensors=sensors)
                require_plannable_size(larger)
            except InputError as error:
                why = str(error)
            else:
                self.scenario = larger
                self._entries.append(_Entry(report.newcomer.capacity_j, report.newcomer.energy_j))
                return self._index.setdefault(report.id, len(self._entries) - 1)
        self._notices.warn_once(
            "unknown", name, f"dropped a report of unknown sensor {name!r}: {why}"
        )
        return None

    def _warn_of_energy(self, report: SensorReport, capacity_j: float) -> None:
        text = (
            f"dropped a report of sensor {report.id!r}: {report.energy_j:g} J is not between 0 "
            f"and its capacity_j of {capacity_j:g}"
        )
        self._notices.warn_once("energy", report.id, text)


def _is_news(entry: _Entry, report: SensorReport, now_s: float) -> bool:
    """Order a sensor's reports by their stamps, without ever being locked out by a wrong one."""
    stamp_s = report.stamp_s
    if not stamp_s > 0 or stamp_s > entry.stamp_s:
        return True
    if stamp_s == entry.stamp_s:
        # A repeat, unless the sensor's clock has stopped.
        return report.energy_j != entry.energy_j or now_s - entry.arrived_s > RESET_S
    if entry.stamp_ahead and stamp_s <= now_s + LONGEST_DELAY_S:
        return True
    # Only old stamps for a long time, and rising: the sensor's clock was set back.
    rising = entry.behind_s is not None and stamp_s > entry.behind_s
    entry.behind_s = stamp_s
    return rising and now_s - entry.arrived_s > RESET_S
