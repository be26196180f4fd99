"""The reports that the simulated sensors send."""

import math

import numpy as np

from fieldcharge.mission.messages import SensorReport
from fieldcharge.model.arrays import Bools, Floats
from fieldcharge.sim.field import Field
from fieldcharge.sim.physics.sensor_gauges import StuckGauges
from fieldcharge.sim.physics.sun import brightness
from fieldcharge.sim.reporting import Reporting

_READS_FULL_S = 5.0
"""A gauge that reads full under charge goes on doing so for this long after."""


class Reporters:
    """Each sensor keeps its own phase, even while it is flat: waking up makes no report."""

    def __init__(self, field: Field, habits: Reporting, seed: int) -> None:
        self._field, self._habits = field, habits
        self._random = np.random.default_rng([seed, 2])
        self.stuck = StuckGauges(self._random)
        self._due_s, self._reported_level, self._charged_s = np.empty((3, 0))

    def reports(self, now_s: float) -> list[SensorReport]:
        """Return the reports that have come due since the last call, as they are made now."""
        batteries, habits = self._field.batteries, self._habits
        levels = batteries.held_j / batteries.capacity_j
        if (known := len(self._due_s)) < len(levels):
            # A sensor that joins is announced at once.
            phases = self._random.random(len(levels) - known) * (not known)
            self._due_s = np.append(self._due_s, now_s + phases * habits.period_s)
            self._reported_level = np.append(self._reported_level, levels[known:])
            self._charged_s = np.append(self._charged_s, np.full(len(phases), -np.inf))
        self._charged_s[self._field.take_irradiated()] = now_s
        due = self._due_s <= now_s
        self._due_s[due] += (1 + (now_s - self._due_s[due]) // habits.period_s) * habits.period_s
        if habits.on_change:
            due |= np.abs(levels - self._reported_level) >= habits.on_change
        return self._made(due, np.full(len(due), now_s), batteries.held_j) if due.any() else []

    def reports_ahead(
        self, now_s: float, until_s: float, *, is_draining: bool
    ) -> list[SensorReport]:
        """Return the periodic reports of a span in which nothing is charged, each at its time."""
        reports = []
        while (due := self._due_s < until_s).any():
            held_j = self._field.batteries.held_after_j(now_s, (self._due_s - now_s) * is_draining)
            reports += self._made(due, self._due_s, held_j)
            self._due_s[due] += self._habits.period_s
        return sorted(reports, key=lambda report: report.stamp_s)

    def next_change_in_s(self) -> float:
        """Return how soon a sensor will have drained enough to report that it has changed."""
        if not self._habits.on_change:
            return math.inf
        batteries = self._field.batteries
        level = self._reported_level - self._habits.on_change
        seconds = batteries.seconds_to_lose(batteries.held_j - level * batteries.capacity_j)
        return float(seconds[(level >= 0) & self._can_speak(level)].min(initial=math.inf))

    def _can_speak(self, levels: Floats) -> Bools:
        # Nobody would know of a flat sensor that joins, had its installer not announced it.
        has_power = levels > self._habits.silent_below
        has_power[self._field.indices(self._field.unlisted)] = True
        return np.asarray(has_power & self._field.batteries.working)

    def _made(self, due: Bools, at_s: Floats, held_j: Floats) -> list[SensorReport]:
        sensors, capacity_j = self._field.scenario.sensors, self._field.batteries.capacity_j
        levels = held_j / capacity_j
        speaking = np.flatnonzero(due & self._can_speak(levels))
        self._reported_level[speaking] = levels[speaking]
        at_s, full_j = at_s[speaking], capacity_j[speaking]
        sun = brightness(at_s, self._field.batteries.timezone)
        read_j = self._habits.gauge_j(held_j[speaking], full_j, sun, self._random)
        if self._habits.full_while_charging:
            read_j = np.where(at_s < self._charged_s[speaking] + _READS_FULL_S, full_j, read_j)
        if self.stuck.by_sensor:
            shown = self.stuck.shown(speaking, at_s, levels[speaking])
            read_j = np.where(np.isnan(shown), read_j, shown * full_j)
        new = self._field.unlisted
        return [
            SensorReport(
                sensors[i].id,
                stamp_s,
                energy_j,
                False,
                sensors[i] if sensors[i].id in new else None,
            )
            for i, stamp_s, energy_j in zip(
                speaking.tolist(), at_s.tolist(), read_j.tolist(), strict=True
            )
        ]
