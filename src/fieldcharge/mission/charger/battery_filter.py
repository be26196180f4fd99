"""What a robot's battery holds and what its work costs, as learnt from its gauge.

This is a Kalman filter. Its state is the energy, three rates (for each second off the dock, each
metre, and each second of radiating), and how low the gauge reads while driving and while
radiating. A gauge gives a percentage, so all is in joules of the *stated* capacity: a battery that
is smaller than stated shows as higher rates, which is all that a plan needs to know of it.

Under load, a reading counts only at the moment when it changes. A coarse gauge is then exactly on
one of its steps, so its rounding is a constant that the filter takes for sag. A gauge that is
stuck therefore teaches nothing.
"""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from fieldcharge.model.arrays import Floats
from fieldcharge.model.energy import Rates, rates_of
from fieldcharge.model.scenario import Charger

_ENERGY, _RATES = 0, slice(1, 4)
_ENERGY_ALONE = np.eye(6)[_ENERGY]
_UNSURE_ALIKE, _UNSURE_EACH = 0.5, 1.0
"""How far the stated rates may be off: all alike, as by an aged battery, and each by itself.
Two standard deviations then reach a robot that draws double, from a battery of 60%."""
_UNSURE_SAG = 0.2
"""Of the capacity. A gauge that goes by voltage has been seen to read 25 points low under load."""
_DRIFT = 0.05
"""How far rates and sag may wander, as a share of the above, while one whole battery is used."""
_LEAST_ERROR = 0.001
"""Of the capacity, in any reading."""
_SETTLING_S, _REBOUND_S = 5.0, 60.0
"""How long a reading takes to sink when a load comes on, and to recover when it goes off."""
_EXCHANGED = 0.1
"""Of the capacity. A reading that rises by more under one load is of another battery."""
_COARSEST = 0.25
"""Of the capacity: a gauge of four bars."""


class Load(Enum):
    NONE = auto()
    DRIVING = auto()
    RADIATING = auto()


_SAG = {Load.DRIVING: 4, Load.RADIATING: 5}


@dataclass(frozen=True, kw_only=True)
class Learnt:
    """What is kept across restarts."""

    state: tuple[float, ...]
    covariance: tuple[float, ...]
    step_j: float | None
    """The least by which the gauge has moved after standing still under load. Zero for one that
    never stands still, and None for one that has never moved."""
    noise_j: float


@dataclass(frozen=True)
class _Sample:
    reading_j: float
    load: Load
    load_since_s: float
    has_stood: bool
    """Whether the reading has stayed the same while energy was used."""
    used_j: float = 0.0
    """By the model, since this sample."""


class BatteryFilter:
    def __init__(self, charger: Charger, energy_j: float, learnt: Learnt | None) -> None:
        self._capacity_j, stated = charger.capacity_j, np.array(rates_of(charger))
        # A robot whose idle draw is not stated still has one.
        own = np.maximum(stated, [stated[2] / 4, 0, 0]) * _UNSURE_EACH
        self._prior = np.diag([0.0, *own**2, *[(_UNSURE_SAG * self._capacity_j) ** 2] * 2])
        self._prior[_RATES, _RATES] += np.outer(stated, stated) * _UNSURE_ALIKE**2
        self._state, self._covariance = np.array([0.0, *stated, 0.0, 0.0]), self._prior.copy()
        self._step_j: float | None = None
        self._noise_j = 0.0
        if learnt:
            self._state, self._step_j = np.array(learnt.state), learnt.step_j
            self._covariance, self._noise_j = np.reshape(learnt.covariance, (6, 6)), learnt.noise_j
        self._state[_ENERGY] = energy_j
        self._last: _Sample | None = None
        self._at_rest_j: float | None = None
        """The last reading with no load."""

    @property
    def energy_j(self) -> float:
        return min(max(0.0, float(self._state[_ENERGY])), self._capacity_j)

    @property
    def rates(self) -> Rates:
        """Seconds and metres come together, so one rate may be learnt too low and another high."""
        return Rates(*(max(0.0, rate) for rate in self._state[_RATES].tolist()))

    @property
    def step_j(self) -> float:
        return self._step_j or 0.0

    @property
    def likely_step_j(self) -> float:
        """A gauge that has not moved yet may have ten bars."""
        return self._capacity_j / 10 if self._step_j is None else self._step_j

    def doubt_j(self, seconds: float, metres: float) -> float:
        """Return by how much the energy after such a drive may be lower than is expected.

        Without a gauge nothing can be learnt, and the scenario is taken at its word.
        """
        if (last := self._last) is None:
            return 0.0
        # Until the gauge has moved at all, the robot could turn back as soon as it learns more.
        drive = np.array([0, -seconds, -metres, 0, 0, 0]) * (self._step_j is not None)
        doubt_j = self._two_deviations_j(drive + _ENERGY_ALONE)
        if not last.has_stood:
            # The battery holds no less than a gauge reads that is still moving.
            above_j = max(0.0, self.energy_j - last.reading_j) + self.step_j + 3 * self._noise_j
            doubt_j = min(doubt_j, above_j + self._two_deviations_j(drive))
        return min(doubt_j, _COARSEST * self._capacity_j)

    def learnt(self) -> Learnt:
        return Learnt(
            state=tuple(self._state.tolist()),
            covariance=tuple(self._covariance.ravel().tolist()),
            step_j=self._step_j,
            noise_j=self._noise_j,
        )

    def spend(self, off_dock_s: float, metres: float, radiated_s: float) -> None:
        if not (off_dock_s or metres or radiated_s):
            return
        row = np.array([1, -off_dock_s, -metres, -radiated_s, 0, 0])
        used_j = max(0.0, float(self._state[_ENERGY] - row @ self._state))
        self._state[_ENERGY] = max(0.0, self._state[_ENERGY] - used_j)
        self._covariance[_ENERGY, :] = row @ self._covariance
        self._covariance[:, _ENERGY] = self._covariance @ row
        self._covariance += self._prior * (_DRIFT**2 * used_j / self._capacity_j)
        if self._last:
            self._last = replace(self._last, used_j=self._last.used_j + used_j)

    def refill(self, energy_j: float) -> None:
        """Book what the dock should have given. Where there is a gauge, that tells instead."""
        if self._last is None:
            self._state[_ENERGY] = min(self._capacity_j, self._state[_ENERGY] + energy_j)

    def read(self, now_s: float, reading_j: float | None, load: Load, *, is_home: bool) -> None:
        last = self._last
        if reading_j is None:
            self._last = None
            return
        is_same_load = last is not None and last.load is load
        since_s = last.load_since_s if last and is_same_load else now_s
        if last is None and load is Load.NONE:
            # The robot has just started, and its battery has had time to recover.
            since_s = -math.inf
        move_j = reading_j - last.reading_j if last and is_same_load else 0.0
        has_stood = last is not None and is_same_load and load is not Load.NONE and last.has_stood
        stands = is_same_load and not move_j and (has_stood or bool(last and last.used_j))
        self._last = _Sample(reading_j, load, since_s, stands)
        if move_j < 0 and load is not Load.NONE:
            coarsest_j = self._step_j or _COARSEST * self._capacity_j
            self._step_j = min(-move_j, coarsest_j) if has_stood else self.step_j
        if load is Load.NONE:
            is_news, self._at_rest_j = reading_j != self._at_rest_j, reading_j
            if is_news or is_home:
                self._read_at_rest(reading_j, now_s - since_s, is_home=is_home)
        elif move_j > _EXCHANGED * self._capacity_j + 3 * self._noise_j:
            self._restart_from(float(self._state[_ENERGY]) + move_j)
        elif last and move_j and reading_j > 0 and now_s >= since_s + _SETTLING_S:
            # A battery under load only falls, so a rise shows how noisy its gauge is.
            self._noise_j += (2 * max(0.0, move_j) - self._noise_j) / 10
            self._correct(reading_j, load, min(self.step_j, last.used_j))

    def _two_deviations_j(self, row: Floats) -> float:
        return 2 * math.sqrt(max(0.0, row @ self._covariance @ row))

    def _read_at_rest(self, reading_j: float, rested_s: float, *, is_home: bool) -> None:
        """A gauge that sags or rounds down reads low, so a reading is safe to go by."""
        above_j = reading_j - self.energy_j
        if rested_s >= _REBOUND_S or above_j > (0 if is_home else _EXCHANGED * self._capacity_j):
            self._restart_from(reading_j)
        elif not is_home and above_j > -_LEAST_ERROR * self._capacity_j:
            # It may still be sagging, but the battery holds no less than it reads. So the work
            # has cost no more than was expected.
            self._correct(reading_j, Load.NONE, self.step_j)

    def _restart_from(self, energy_j: float) -> None:
        """Take an energy that says nothing of the rates, as after a refill."""
        self._state[_ENERGY] = energy_j
        self._covariance[_ENERGY, :] = self._covariance[:, _ENERGY] = 0
        if energy_j < self._capacity_j:
            self._covariance[_ENERGY, _ENERGY] = self.step_j**2 / 12 + self._noise_j**2

    def _correct(self, reading_j: float, load: Load, lateness_j: float) -> None:
        """`lateness_j` is how much may have been used between the change and this sample."""
        row = np.zeros(6)
        row[_ENERGY] = 1
        if load in _SAG:
            row[_SAG[load]] = -1
        variance = (_LEAST_ERROR * self._capacity_j) ** 2 + lateness_j**2 / 4 + 9 * self._noise_j**2
        spread = self._covariance @ row
        gain = spread / (row @ spread + variance)
        self._state += gain * (reading_j - row @ self._state)
        self._covariance -= np.outer(gain, spread)
