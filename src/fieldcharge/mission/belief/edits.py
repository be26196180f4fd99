"""What stays known of a sensor whose entry in the scenario has been edited.

| The edit                    | It forgets                                              |
|-----------------------------|---------------------------------------------------------|
| Its place                   | Its efficiency, its harvest, and having been given up   |
| Its capacity                | Its level and its gauge. It keeps its drain in watts.   |
| Its device or battery curve | Everything, as all was learnt through those             |
"""

import math
import zlib
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from fieldcharge.mission.belief import kalman, silence
from fieldcharge.mission.belief.table import DRAIN, HARVEST, Table
from fieldcharge.mission.site import SAME_PLACE_M
from fieldcharge.model.scenario import Sensor

Installation: TypeAlias = tuple[float, float, float, int]
"""A sensor's x, y and capacity, and a checksum of what its readings come through."""
_HABITS = ("gap_s", "gaps", "period_s", "periods")


def installation_of(sensor: Sensor) -> Installation:
    curve, field = sensor.battery, sensor.battery_field
    figures = curve and [float(each) for each in (*curve.volts, *curve.fraction)]
    parts = (sensor.device or sensor.id, figures, field and (field.unit, field.path))
    return (sensor.x, sensor.y, sensor.capacity_j, zlib.crc32(repr(parts).encode()))


def is_replaced(was: Installation | None, sensor: Sensor) -> bool:
    return was is not None and was[3] != installation_of(sensor)[3]


def forget_outdated(
    table: Table, stated: Table, sensors: Sequence[Sensor], before: Mapping[int, Installation]
) -> None:
    """`stated` is the belief that the edited scenario alone would give."""
    moved = np.zeros(len(table), dtype=bool)
    for index, (x, y, capacity_j, _) in before.items():
        sensor = sensors[index]
        moved[index] = math.dist((x, y), (sensor.x, sensor.y)) >= SAME_PLACE_M
        if capacity_j != sensor.capacity_j:
            _change_battery(table, stated, index, capacity_j / sensor.capacity_j)
    silence.try_again(table, moved)
    table.strikes[moved] = 0
    kalman.restart_efficiency(table, moved)
    harvest = (stated.mean[:, HARVEST], stated.covariance[:, HARVEST, HARVEST])
    kalman.restart(table, moved, HARVEST, *harvest)
    table.earlier_filters[:] = table.filters


def _change_battery(table: Table, stated: Table, index: int, old_over_new: float) -> None:
    which = np.array([index])
    old, new = table[which], stated[which]
    for name in (*_HABITS, "charger"):
        setattr(new, name, getattr(old, name))
    new.filters[:] = old.filters
    for state in (DRAIN, HARVEST):
        new.mean[:, state] *= old_over_new
        new.covariance[:, state, state] *= old_over_new**2
    kalman.restart_level(new, np.array([True]))
    table[which] = new
