"""The belief about the sensors, as a journal holds it."""

import pickle
from collections.abc import Mapping
from dataclasses import dataclass

from fieldcharge.mission.belief.radiation import Transmission
from fieldcharge.mission.belief.sensor import SensorBelief
from fieldcharge.model.scenario import Sensor


@dataclass(frozen=True, kw_only=True)
class SensorMemory:
    newcomers: Mapping[str, Sensor]
    """The sensors that have joined, and that the scenario lacks."""
    beliefs: Mapping[str, SensorBelief]
    transmissions: Mapping[str, Transmission]
    """By charger: its last report, up to which its dwell has been credited."""
    listened_s: float = 0.0
    elapsed_s: float | None = None
    mute_chargers: tuple[str, ...] = ()


def copied(beliefs: Mapping[str, SensorBelief]) -> dict[str, SensorBelief]:
    """Do as `copy.deepcopy` does, in a fraction of its time. Nothing from outside is unpickled."""
    twins: dict[str, SensorBelief] = pickle.loads(pickle.dumps(dict(beliefs)))
    return twins
