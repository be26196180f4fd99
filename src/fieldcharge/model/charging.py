"""What a sensor receives. Planners, checks, forecasts and the estimator all ask here.

Charging is one to many: every sensor in range of a stop gains its own share of what is radiated.
The simulator has arithmetic of its own, on purpose.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.spatial import KDTree

from fieldcharge.model.arrays import Floats, Ints, Point, angles_between, bearings, norms
from fieldcharge.model.scenario import Charger, Scenario

_ROUNDING = 1e-9
_MOST_REMEMBERED = 64


class Source(NamedTuple):
    """Where a transmitter stands, and where its beam points: 0 is east, and 90 north."""

    point: Point
    heading_deg: float | None = None


class Charging:
    """The charging law applied to a field's sensors, out to `range_m`.

    A sensor's *level* is its energy as a share of its capacity. Where the beam's lobe leaves less
    than `faintest` of the power, `gains` counts none.
    """

    def __init__(self, scenario: Scenario, range_m: float, faintest: float = 0.0) -> None:
        self._law, self._faintest = scenario.charging, faintest
        self._range_m = range_m * (1 + _ROUNDING)
        self._tree = KDTree(scenario.sensor_points)
        self._efficiencies = np.array([sensor.efficiency for sensor in scenario.sensors], float)
        working = np.array([not sensor.failed for sensor in scenario.sensors])
        self.level_per_j: Floats = self._efficiencies * working / scenario.capacities_j
        self._shares: dict[Source, tuple[Ints, Floats]] = {}

    def gains(self, places: ArrayLike) -> sparse.csr_matrix:
        """Return, by place and sensor, the level gained for each radiated joule.

        A place is a row of x, y and the beam's heading in radians. For rows without a heading,
        each sensor's gain is what it would be if the beam were aimed at it.
        """
        rows = np.atleast_2d(np.asarray(places, dtype=float))
        tree = KDTree(rows[:, :2], balanced_tree=False, compact_nodes=False)
        near = tree.sparse_distance_matrix(self._tree, self._range_m, output_type="ndarray")
        gain = self._law.share(near["v"]) * self.level_per_j[near["j"]]
        if self._law.beam_deg and rows.shape[1] > 2:
            lobe = self._lobe(self._tree.data[near["j"]] - rows[near["i"], :2], rows[near["i"], 2])
            gain *= lobe * (lobe >= self._faintest)
        gains = sparse.csr_matrix((gain, (near["i"], near["j"])), shape=(tree.n, self._tree.n))
        gains.eliminate_zeros()
        return gains

    def rises(self, dwells: Iterable[tuple[Charger, Source, float]]) -> Floats:
        """Return the level that dwells of so many seconds send to each sensor, full or not."""
        rows = [
            (*source.point, math.radians(source.heading_deg or 0), charger.power_w * dwell_s)
            for charger, source, dwell_s in dwells
            if self._is_aimed(source)
        ]
        table = np.reshape(rows, (-1, 4))
        return np.asarray(self.gains(table[:, :3]).T @ table[:, 3])

    def received_w(self, source: Source, charger: Charger) -> tuple[Ints, Floats]:
        """Return the sensors in range of a charger, and the power that reaches each.

        A sensor that the scenario calls failed is among them, as a mission may find it mended.
        """
        near, shares = self.shares(source)
        return near, shares * charger.power_w * self._efficiencies[near]

    def shares(self, source: Source) -> tuple[Ints, Floats]:
        """Return the sensors in range of one source, and the law's share of its power for each."""
        # A mission asks about the same few stops again and again.
        if source not in self._shares:
            if len(self._shares) > _MOST_REMEMBERED:
                self._shares.clear()
            near = np.array(self._tree.query_ball_point(source.point, self._range_m), dtype=int)
            offsets = self._tree.data[near] - source.point
            shares = self._law.share(norms(offsets))
            if self._law.beam_deg:
                lobe = self._lobe(offsets, math.radians(source.heading_deg or 0))
                lit = (lobe >= self._faintest) & self._is_aimed(source)
                near, shares = near[lit], (shares * lobe)[lit]
            self._shares[source] = near, shares
        return self._shares[source]

    def _is_aimed(self, source: Source) -> bool:
        """A beam that may point anywhere is not counted on to charge anything."""
        return source.heading_deg is not None or not self._law.beam_deg

    def _lobe(self, offsets: Floats, heading_rad: Floats | float) -> Floats:
        """A sensor that is just where the transmitter is has no bearing, and counts as on axis."""
        return self._law.lobe(angles_between(bearings(offsets), heading_rad) * offsets.any(axis=1))
