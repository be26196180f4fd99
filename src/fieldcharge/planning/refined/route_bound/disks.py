"""The graph of the route bound: a disk round each sensor, and the least drive between two.

A sensor is *visited* if some stop lies in its disk. A route is then a closed walk from node 0,
which stands for every start and base, through the sensors that it is the first to visit. No edge of
that walk is longer than the drive that it stands for. From outside its disk, a sensor gets at most
the share of power that arrives at the rim: its *cap*.
"""

import numpy as np
import shapely
from scipy.spatial.distance import cdist

from fieldcharge.model.arrays import Bools, Floats, Ints, as_points
from fieldcharge.model.requirements import ROUNDING
from fieldcharge.model.scenario import Scenario
from fieldcharge.planning.ground import FAR_M, solids_of
from fieldcharge.planning.problem import Problem
from fieldcharge.planning.visibility import VisibilityGraph

_STEP = 0.8
"""Of a cap, when its disk is widened. Nearer to 1 takes more rounds; less gives away metres."""
_SLACK_M = 1e-5
"""Off every length. More than the limits allow for rounding; much more would loosen the bound."""
_SHRINK_M = 1e-3
"""Off every wall, so that a way which grazes one, or slips between two that touch, is counted."""


class Disks:
    """Arrays by node have the chargers' ends first, and then `sensors`."""

    def __init__(self, problem: Problem, sensors: Ints, *, round_walls: bool) -> None:
        self._scenario = scenario = problem.scenario
        self.sensors, self.routes = sensors, len(problem.budgets)
        self.longest_m = max(budget.furthest_m for budget in problem.budgets) * (1 + 1e-8)
        needs, required = np.zeros(len(problem.levels)), problem.required
        needs[required.sensors] = required.levels - problem.levels[required.sensors] - 2 * ROUNDING
        self.needs: Floats = np.maximum(0, needs[sensors])
        """By sensor: the least rise in any plan that meets the requirements."""
        ends = np.unique(as_points([(c.start, c.base) for c in scenario.chargers]), axis=0)
        points = np.concatenate([ends, scenario.sensor_points[sensors]])
        self._straight_m = self._round_m = cdist(points, points)
        self._clear_m = np.zeros(len(points))
        if round_walls:
            self._measure_round_walls(points, ends)
        self._peak = float(scenario.charging.share(max(0.0, scenario.clearance_m - _SLACK_M)))
        self.caps = np.full(len(sensors), self._peak)
        self.widen(np.ones(len(sensors), dtype=bool))

    @property
    def visit_shares(self) -> Floats:
        """The most of a sensor's rise that can come from power above its cap."""
        return np.asarray(1 - self.caps / self._peak)

    def widen(self, which: Bools) -> None:
        law, reach_m = self._scenario.charging, self._scenario.reach_m
        caps = np.where(which, _STEP * self.caps, self.caps)
        self.caps = caps * (caps > law.share(reach_m))
        rims_m = np.full(len(caps), reach_m)
        rims_m[self.caps > 0] = law.distance_m(self.caps[self.caps > 0])
        ends = len(self._clear_m) - len(rims_m)
        radii_m = np.append(np.zeros(ends), rims_m * (1 + 1e-8)) + _SLACK_M
        # Power passes through walls, so a stop may lie beyond one that its disk touches.
        clear = radii_m < self._clear_m
        apart_m = np.where(clear & clear[:, None], self._round_m, self._straight_m)
        apart_m = np.maximum(0, apart_m - radii_m - radii_m[:, None])
        self.out_m: Floats = np.append(0, apart_m[:ends, ends:].min(axis=0))
        """The least drive between each node and any end."""
        self.lengths_m: Floats = apart_m[ends - 1 :, ends - 1 :]
        self.lengths_m[0] = self.lengths_m[:, 0] = self.out_m
        self.spare_m: Floats = self.longest_m - self.lengths_m - self.out_m - self.out_m[:, None]
        """What a route through two nodes has left. If it is negative, no route has both."""
        self.most_uses: Floats = np.triu(self.spare_m >= 0, 1) * 1.0
        self.most_uses[0] *= 2

    def _measure_round_walls(self, points: Floats, ends: Floats) -> None:
        walls = shapely.union_all(_sure_solids(self._scenario, ends))
        if not (inner := walls.buffer(-_SHRINK_M, join_style="mitre")).is_empty:
            graph = VisibilityGraph(list(shapely.get_parts(inner)))
            if graph.is_exact:
                self._clear_m = shapely.distance(walls, shapely.points(points))
                self._round_m = np.minimum(graph.distances_m(points, points), FAR_M)


def _sure_solids(scenario: Scenario, ends: Floats) -> list[shapely.Geometry]:
    """A charger that stands outside the boundary may lawfully drive there."""
    inside = scenario.boundary is None or shapely.contains_xy(scenario.boundary, ends).all()
    return solids_of(scenario) if inside else [each.polygon for each in scenario.obstacles]
