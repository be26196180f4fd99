"""Giving headings to places. An *aim* is a row of x, y and the beam's heading in radians.

Planners treat each aim as a stop of its own, so one place may appear with several headings. Where
the transmitter has no beam, every heading is 0 and means nothing.
"""

import numpy as np
from scipy.spatial import KDTree

from fieldcharge.model.arrays import Bools, Floats, bearings
from fieldcharge.model.scenario import Scenario

_MOST_TARGETS = 6
"""Sensors that one place is aimed at in turn. More swell the choice of stops in dense fields;
with fewer, the search has to find the other headings by itself."""


def aims_of(points: Floats, headings_rad: Floats | float = 0.0) -> Floats:
    aims = np.empty((len(points), 3))
    aims[:, :2], aims[:, 2] = points, headings_rad
    return aims


def stand_off_m(scenario: Scenario) -> float:
    """Return how far a stop keeps from a sensor, so that the sensor has a bearing to aim at."""
    return 1e-4 * scenario.reach_m if scenario.charging.beam_deg else 0.0


class Aiming:
    """Aims at the sensors that are `wanted`."""

    def __init__(self, scenario: Scenario, wanted: Bools) -> None:
        self._reach_m = scenario.reach_m
        has_beam = scenario.charging.beam_deg and wanted.any()
        self._targets = KDTree(scenario.sensor_points[wanted]) if has_beam else None

    def at_nearest(self, points: Floats) -> Floats:
        """Return one aim for each point: at the nearest sensor."""
        if self._targets is None:
            return aims_of(points)
        nearest = self._targets.data[self._targets.query(points)[1]]
        return aims_of(points, bearings(nearest - points))

    def at_each(self, points: Floats) -> Floats:
        """Return, for each point, an aim at each of the nearest sensors in reach."""
        if self._targets is None:
            return aims_of(points)
        away_m, target = self._targets.query(points, _MOST_TARGETS)
        point, rank = np.nonzero(away_m <= self._reach_m)
        offsets = self._targets.data[target[point, rank]] - points[point]
        return aims_of(points[point], bearings(offsets))
