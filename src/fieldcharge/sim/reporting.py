"""When the simulated sensors speak, and what their gauges say."""

from dataclasses import dataclass

import numpy as np

from fieldcharge.mission.messages import SensorReport
from fieldcharge.model.errors import require_range
from fieldcharge.sim.field import Field

_GLOW_S = 5.0
"""A gauge that reads full under charge does so until this long after: at least one tick."""


@dataclass(frozen=True, kw_only=True)
class Reporting:
    """The habits of a field's sensors. All but the period are shares of a sensor's capacity."""

    period_s: float = 10.0
    on_change: float | None = None
    step: float = 0.0
    error: float = 0.0
    full_while_charging: bool = False
    silent_below: float = 0.0
    """Below zero, even a flat sensor speaks."""

    def __post_init__(self) -> None:
        require_range("period_s", self.period_s, above=0)
        if self.on_change is not None:
            require_range("on_change", self.on_change, above=0, at_most=1)
        require_range("step", self.step, at_least=0, at_most=1)
        require_range("error", self.error, at_least=0, at_most=1)
        require_range("silent_below", self.silent_below, below=1)


class Reporters:
    """Each sensor keeps its own phase, even while it is flat: waking up makes no report."""

    def __init__(self, field: Field, habits: Reporting, seed: int) -> None:
        self._field, self._habits = field, habits
        self._random = np.random.default_rng([seed, 2])
        self._listed = len(field.scenario.sensors)
        self._due_s, self._told, self._charged_s = np.empty((3, 0))

    def reports(self, now_s: float) -> list[SensorReport]:
        """Return the reports that have come due since the last call."""
        field, habits = self._field, self._habits
        sensors, capacities_j = field.scenario.sensors, field.scenario.capacities_j
        levels = field.energies_j / capacities_j
        if (known := len(self._due_s)) < len(levels):
            # A sensor that joins is announced at once.
            phases = self._random.random(len(levels) - known) * (not known)
            self._due_s = np.append(self._due_s, now_s + phases * habits.period_s)
            self._told = np.append(self._told, levels[known:])
            self._charged_s = np.append(self._charged_s, np.full(len(phases), -np.inf))
        self._charged_s[field.take_irradiated()] = now_s
        due = self._due_s <= now_s
        self._due_s[due] += (1 + (now_s - self._due_s[due]) // habits.period_s) * habits.period_s
        if habits.on_change:
            due |= np.abs(levels - self._told) >= habits.on_change
        # Nobody would know of a flat sensor that joins, had its installer not announced it.
        joined = np.arange(len(levels)) >= self._listed
        speaking = np.flatnonzero(due & field.working & ((levels > habits.silent_below) | joined))
        self._told[speaking] = levels[speaking]

        read_j, full_j = field.energies_j[speaking], capacities_j[speaking]
        if habits.error:
            read_j = np.clip(self._random.normal(read_j, habits.error * full_j), 0, full_j)
        if habits.step:
            steps = np.floor(read_j / full_j / habits.step + 1e-9)
            read_j = np.where(read_j < full_j, steps * habits.step * full_j, full_j)
        if habits.full_while_charging:
            read_j = np.where(now_s < self._charged_s[speaking] + _GLOW_S, full_j, read_j)
        return [
            SensorReport(sensors[i].id, now_s, energy_j, False, sensors[i] if joined[i] else None)
            for i, energy_j in zip(speaking.tolist(), read_j.tolist(), strict=True)
        ]
