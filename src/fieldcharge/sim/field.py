"""The ground truth: what each sensor's battery really holds."""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from fieldcharge.model.arrays import Floats, Point
from fieldcharge.model.charging import Charging
from fieldcharge.model.scenario import Scenario, Sensor
from fieldcharge.model.subregions import subregions_of


class Truth(NamedTuple):
    utility: float
    ids: tuple[str, ...]
    held_j: Floats

    @property
    def energies_j(self) -> dict[str, float]:
        return dict(zip(self.ids, self.held_j.tolist(), strict=True))


class Field:
    def __init__(
        self,
        scenario: Scenario,
        alpha: float | None = None,
        efficiency: Mapping[str, float] | None = None,
        drain_w: Mapping[str, float] | None = None,
    ) -> None:
        self._efficiency, self._true_drain_w = efficiency or {}, drain_w or {}
        self._irradiated: set[int] = set()
        law = dataclasses.replace(scenario.charging, alpha=alpha or scenario.charging.alpha)
        self.energies_j = scenario.energies_j.copy()
        self.working = np.ones(len(scenario.sensors), dtype=bool)
        self._adopt(dataclasses.replace(scenario, charging=law))

    def radiate(self, point: Point, energy_j: float) -> None:
        near, shares = self._charging.shares(point)
        received_j = shares * energy_j * self._receiving[near] * self.working[near]
        self._irradiated.update(near.tolist())
        self.energies_j[near] = np.minimum(
            self.energies_j[near] + received_j, self.scenario.capacities_j[near]
        )

    def work(self, seconds: float) -> None:
        np.maximum(self.energies_j - self._drain_w * seconds, 0, out=self.energies_j)

    def drain(self, ids: Iterable[str]) -> None:
        self.energies_j[[self._index[name] for name in ids]] = 0

    def fail(self, ids: Iterable[str]) -> None:
        failed = [self._index[name] for name in ids]
        self.energies_j[failed], self.working[failed] = 0, False

    def add(self, sensor: Sensor) -> None:
        self.energies_j = np.append(self.energies_j, sensor.energy_j)
        self.working = np.append(self.working, True)
        self._adopt(dataclasses.replace(self.scenario, sensors=(*self.scenario.sensors, sensor)))

    def take_irradiated(self) -> list[int]:
        """Return the sensors that have had a transmitter on in range since the last call."""
        taken, self._irradiated = list(self._irradiated), set()
        return taken

    def truth(self) -> Truth:
        return Truth(self.utility(), self._ids, self.energies_j.copy())

    def utility(self) -> float:
        return subregions_of(self.scenario).utility(self.energies_j / self.scenario.capacities_j)

    def _adopt(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._ids = tuple(sensor.id for sensor in scenario.sensors)
        self._index = {sensor.id: index for index, sensor in enumerate(scenario.sensors)}
        self._drain_w = np.array(
            [self._true_drain_w.get(s.id, s.drain_w) for s in scenario.sensors]
        )
        self._receiving = np.array(
            [self._efficiency.get(sensor.id, sensor.efficiency) for sensor in scenario.sensors]
        )
        self._charging = Charging(scenario, scenario.charging.range_m)
