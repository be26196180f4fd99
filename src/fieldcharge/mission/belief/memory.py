"""The belief about the sensors, as a journal holds it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from fieldcharge.mission.belief import kalman
from fieldcharge.mission.belief.edits import Installation
from fieldcharge.mission.belief.radiation import Transmission
from fieldcharge.mission.belief.stamps import Stamps
from fieldcharge.mission.belief.table import DRAIN, EFFICIENCY, HARVEST, Life, Table
from fieldcharge.mission.belief.transmitters import Transmitter
from fieldcharge.model.scenario import Sensor

_LEARNT = {"drain": DRAIN, "harvest": HARVEST, "efficiency": EFFICIENCY}


@dataclass(frozen=True, kw_only=True)
class StoredSensor:
    figures: Mapping[str, float]
    """Those of its columns in the `Table` that are not at their defaults."""
    learnt: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """The mean and the standard deviation of its drain, harvest and efficiency."""
    life: Life = Life.AWAKE
    charger: str = ""
    readings: Stamps = field(default_factory=Stamps)
    signs: Stamps = field(default_factory=Stamps)
    """The order of its messages with a reading, and of those without."""
    installation: Installation | None = None
    """As it was when this was learnt. An earlier release's journal does not say."""


@dataclass(frozen=True, kw_only=True)
class SensorMemory:
    newcomers: Mapping[str, Sensor]
    """The sensors that have joined, and that the scenario lacks."""
    beliefs: Mapping[str, StoredSensor]
    transmissions: Mapping[str, Transmission]
    """By charger: its last report, up to which its dwell has been credited."""
    transmitters: Mapping[str, Transmitter] = field(default_factory=dict)
    listened_s: float = 0.0
    elapsed_s: float | None = None
    law: tuple[float, float] | None = None
    """The nearest that a charger stops, and the share that the law gave there. Efficiencies are
    multiples of that law."""


def learnt_by_sensor(table: Table) -> list[dict[str, tuple[float, float]]]:
    pairs = [
        zip(table.mean[:, state].tolist(), kalman.error(table, state).tolist(), strict=True)
        for state in _LEARNT.values()
    ]
    return [dict(zip(_LEARNT, each, strict=True)) for each in zip(*pairs, strict=True)]


def recall(table: Table, stored: Mapping[int, StoredSensor]) -> None:
    """The filter's level is not stored. It starts afresh, and its next reading sets it."""
    for index, each in stored.items():
        table.fill(index, {**each.figures, "life": each.life})
        for name, (mean, error) in each.learnt.items():
            state = _LEARNT[name]
            table.mean[index, state], table.covariance[index, state, state] = mean, error**2
    kalman.restart_level(table, table.level >= 0)
    table.earlier_filters[:] = table.filters
