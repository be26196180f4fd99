"""Places worth trying as stops. The best lie beside a sensor, or where range circles cross.

A beam does best from behind one sensor, in line with another.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from fieldcharge.model.arrays import Floats, Ints, compass, norms
from fieldcharge.planning.aiming import stand_off_m
from fieldcharge.planning.problem import Problem

_MOST_PARTNERS = 24
"""Crossing circles for each sensor. More swell the pool in dense fields; fewer miss stops."""
_MOST_IN_LINE = 8
"""Neighbours that each sensor is lined up with. More swell the pool; fewer miss stops."""
_MOST_GAINS = 4_000_000
"""Caps crossings by the sensors that they reach. More cost memory; fewer thin dense fields."""
INSIDE = 1 - 1e-7
"""Of the reach, for a stop on its rim. More lets rounding lose the sensor; less loses overlap."""


class StopPool:
    """Lawful stops with their headings, and what a joule radiated at each gives to the sensors."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        scenario = problem.scenario
        sensors = np.unique(scenario.sensor_points[problem.worth_charging], axis=0)
        reach_m = scenario.reach_m * INSIDE
        near_m = max(scenario.clearance_m, stand_off_m(scenario))
        near = beside(sensors, near_m)
        # Where a wall covers a sensor, the nearest free ground is the best that can be had.
        points = [problem.nearest_stops(sensors), near, _crossings(sensors, reach_m)]
        if scenario.charging.beam_deg:
            points.append(_in_line(sensors, near_m + 1e-5, reach_m))
        shut_out = ~problem.may_stop(near).reshape(-1, 8 if near_m else 1).any(axis=1)
        points += [
            (sensors[shut_out, None] + r * reach_m * compass(16)).reshape(-1, 2) for r in (0.5, 1)
        ]
        self.aims = np.empty((0, 3))
        self.gains = sparse.csr_matrix((0, len(scenario.sensors)))
        self.add(problem.aiming.at_each(np.unique(np.concatenate(points), axis=0)))

    @property
    def points(self) -> Floats:
        return self.aims[:, :2]

    def add(self, aims: Floats) -> Ints:
        """Add those of the stops that are lawful, and return their indices."""
        aims = aims[self._problem.may_stop(aims[:, :2])]
        self.gains = sparse.vstack([self.gains, self._problem.charging.gains(aims)], format="csr")
        self.aims = np.concatenate([self.aims, aims])
        return np.arange(len(self.aims) - len(aims), len(self.aims))


def beside(sensors: Floats, clearance_m: float) -> Floats:
    """Return the nearest places to stand, sensor by sensor."""
    offsets = compass(8) * (clearance_m + 1e-5) if clearance_m else np.zeros((1, 2))
    return np.asarray((sensors[:, None] + offsets).reshape(-1, 2))


def best_for_each_sensor(gains: sparse.csr_matrix, scores: Floats, above: float) -> Ints:
    """Return the rows that score highest among those that reach some sensor."""
    ranked = np.flatnonzero(scores > above)
    ranked = ranked[np.argsort(-scores[ranked], kind="stable")]
    by_sensor = gains[ranked].tocsc()
    return np.unique(
        ranked[by_sensor.indices[by_sensor.indptr[:-1][np.diff(by_sensor.indptr) > 0]]]
    )


def _in_line(sensors: Floats, behind_m: float, reach_m: float) -> Floats:
    """Return the points just behind each sensor, as seen from each of its nearest neighbours."""
    away_m, other = KDTree(sensors).query(sensors, range(2, 2 + _MOST_IN_LINE))
    own, rank = np.nonzero(away_m + behind_m <= reach_m)
    back = (sensors[own] - sensors[other[own, rank]]) / away_m[own, rank, None]
    return np.asarray(sensors[own] + behind_m * back)


def _crossings(sensors: Floats, radius_m: float) -> Floats:
    if len(sensors) < 2:
        return np.empty((0, 2))
    tree = KDTree(sensors)
    pairs = tree.query_pairs(2 * radius_m, output_type="ndarray")
    crowd = 1 + len(pairs) / len(sensors)
    most = int(min(_MOST_PARTNERS * len(sensors), _MOST_GAINS / crowd))
    pairs = pairs[np.lexsort(pairs.T)][:: len(pairs) // max(1, most) + 1]
    middle, apart = sensors[pairs].mean(axis=1), sensors[pairs[:, 1]] - sensors[pairs[:, 0]]
    apart_m = norms(apart)
    aside_m = np.sqrt(np.maximum(0, radius_m**2 - apart_m**2 / 4))
    aside = apart[:, ::-1] * (1, -1) * (aside_m / apart_m)[:, None]
    # A far pair is also well served from the rim of one, as near to the other as can be.
    rim = apart * np.maximum(0, radius_m / apart_m - 0.5)[:, None]
    far = apart_m > radius_m
    return np.concatenate(
        [middle + aside, middle - aside, (middle + rim)[far], (middle - rim)[far]]
    )
