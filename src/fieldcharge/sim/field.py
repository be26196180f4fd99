"""The sensors as they really are: as the scenario says, but for what the faults file corrects."""

import dataclasses
from collections.abc import Iterable, Sequence

import numpy as np

from fieldcharge.model.arrays import Point
from fieldcharge.model.scenario import Scenario, Sensor
from fieldcharge.model.subregions import subregions_of
from fieldcharge.sim.faults import Faults
from fieldcharge.sim.physics.radiation import Radiation
from fieldcharge.sim.physics.sensor_batteries import SensorBatteries


def radiation_of(scenario: Scenario, faults: Faults) -> Radiation:
    law = vars(scenario.charging) | dict(faults.charging)
    curve = law.pop("curve")
    return Radiation(**law, curve=curve and (curve.distance_m, curve.share))


class Field:
    def __init__(self, scenario: Scenario, faults: Faults) -> None:
        self.scenario, self._faults = scenario, faults
        """It gains the sensors that join."""
        self._radiation = radiation_of(scenario, faults)
        self.batteries = SensorBatteries(scenario.timezone)
        self.ids: tuple[str, ...] = ()
        self._efficiencies, self._irradiated = np.empty(0), np.empty(0, dtype=bool)
        self.retired: set[str] = set()
        """They keep their indices, as sensors that have failed."""
        self.unlisted: set[str] = set()
        """Those that have joined by themselves, and so report their own place and hardware."""
        self._install(scenario.sensors)

    def radiate(self, point: Point, energy_j: float, beam_at_deg: float = 0.0) -> None:
        shares = self._radiation.arriving(point, beam_at_deg, self.scenario.sensor_points)
        self._irradiated |= shares > 0
        self.batteries.charge(shares * energy_j * self._efficiencies)

    def drain(self, ids: Iterable[str]) -> None:
        self.batteries.empty(self.indices(ids))

    def fail(self, ids: Iterable[str]) -> None:
        self.batteries.fail(self.indices(ids))

    def add(self, sensor: Sensor) -> None:
        self.scenario = dataclasses.replace(self.scenario, sensors=(*self.scenario.sensors, sensor))
        self._install([sensor])
        self.unlisted.add(sensor.id)

    def revise(self, edited: Scenario) -> None:
        """Install, move, replace and retire sensors. No edit of a file changes the physics."""
        listed, old = {sensor.id: sensor for sensor in edited.sensors}, self.scenario.sensors
        for index, was in enumerate(old):
            now = listed.get(was.id, was)
            is_back = was.id in self.retired and was.id in listed
            if is_back or (now.device, now.capacity_j) != (was.device, was.capacity_j):
                self.batteries.exchange(index, now.capacity_j, now.energy_j)
        self.unlisted -= listed.keys()
        self.retired = set(self.ids) - listed.keys() - self.unlisted
        self.fail(self.retired)
        # A sensor's quality may name a zone that is gone.
        kept = [listed.pop(s.id, dataclasses.replace(s, quality=s.quality_in(""))) for s in old]
        self.scenario = dataclasses.replace(edited, sensors=(*kept, *listed.values()))
        self.batteries.timezone = edited.timezone
        self._install(list(listed.values()))

    def take_irradiated(self) -> list[int]:
        """Return the sensors that have had a transmitter on in range since the last call."""
        taken: list[int] = np.flatnonzero(self._irradiated).tolist()
        self._irradiated[taken] = False
        return taken

    def utility(self) -> float:
        """Utility is a definition and no physics, so it is the one that the planner uses."""
        levels = self.batteries.held_j / self.batteries.capacity_j
        return subregions_of(self.scenario).utility(levels)

    def indices(self, ids: Iterable[str]) -> list[int]:
        wanted = set(ids)
        return [index for index, name in enumerate(self.ids if wanted else ()) if name in wanted]

    def _install(self, sensors: Sequence[Sensor]) -> None:
        faults = self._faults
        self.ids += tuple(sensor.id for sensor in sensors)
        self.batteries.add(
            capacity_j=[sensor.capacity_j for sensor in sensors],
            held_j=[sensor.energy_j for sensor in sensors],
            harvest_w=[faults.harvest_w.get(s.id, s.harvest_w) for s in sensors],
            drain_w=[faults.drain_w.get(sensor.id, sensor.drain_w) for sensor in sensors],
        )
        efficiencies = [faults.efficiency.get(sensor.id, sensor.efficiency) for sensor in sensors]
        self._efficiencies = np.append(self._efficiencies, efficiencies)
        self._irradiated = np.append(self._irradiated, np.zeros(len(sensors), dtype=bool))
        self.fail(sensor.id for sensor in sensors if sensor.failed)
