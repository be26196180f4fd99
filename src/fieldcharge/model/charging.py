"""What a sensor receives. Planners, checks, forecasts and the estimator all ask here.

Charging is one to many: every sensor in range of a stop gains its own share of what is radiated.
The simulator has arithmetic of its own, on purpose.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.spatial import KDTree

from fieldcharge.model.arrays import Floats, Ints, Point, as_points
from fieldcharge.model.scenario import Charger, Scenario

_ROUNDING = 1e-9
_MOST_REMEMBERED = 64


class Charging:
    """The charging law applied to a field's sensors, out to `range_m`.

    A sensor's *level* is its energy as a share of its capacity.
    """

    def __init__(self, scenario: Scenario, range_m: float) -> None:
        self._law = scenario.charging
        self._range_m = range_m * (1 + _ROUNDING)
        self._tree = KDTree(scenario.sensor_points)
        self._efficiencies = np.array([sensor.efficiency for sensor in scenario.sensors], float)
        working = np.array([not sensor.failed for sensor in scenario.sensors])
        self.level_per_j: Floats = self._efficiencies * working / scenario.capacities_j
        self._shares: dict[Point, tuple[Ints, Floats]] = {}

    def gains(self, points: ArrayLike) -> sparse.csr_matrix:
        """Return, by point and sensor, the level gained for each radiated joule."""
        tree = KDTree(as_points(points), balanced_tree=False, compact_nodes=False)
        near = tree.sparse_distance_matrix(self._tree, self._range_m, output_type="ndarray")
        gain = self._law.share(near["v"]) * self.level_per_j[near["j"]]
        gains = sparse.csr_matrix((gain, (near["i"], near["j"])), shape=(tree.n, self._tree.n))
        gains.eliminate_zeros()
        return gains

    def rises(self, dwells: Iterable[tuple[Charger, Point, float]]) -> Floats:
        """Return the level that dwells of so many seconds send to each sensor, full or not."""
        radiated = [(point, charger.power_w * dwell_s) for charger, point, dwell_s in dwells]
        gains = self.gains([point for point, _ in radiated])
        return np.asarray(gains.T @ np.array([energy_j for _, energy_j in radiated]))

    def received_w(self, point: Point, charger: Charger) -> tuple[Ints, Floats]:
        """Return the sensors in range of a charger, and the power that reaches each.

        A sensor that the scenario calls failed is among them, as a mission may find it mended.
        """
        near, shares = self.shares(point)
        return near, shares * charger.power_w * self._efficiencies[near]

    def shares(self, point: Point) -> tuple[Ints, Floats]:
        """Return the sensors in range of one point, and the law's share of its power for each."""
        # A mission asks about the same few stops again and again.
        if point not in self._shares:
            if len(self._shares) > _MOST_REMEMBERED:
                self._shares.clear()
            near = np.array(self._tree.query_ball_point(point, self._range_m), dtype=int)
            self._shares[point] = (
                near,
                self._law.share(np.hypot(*(self._tree.data[near] - point).T)),
            )
        return self._shares[point]
