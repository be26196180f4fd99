"""Where a charger may be: inside the boundary, and near enough to drive home."""

import math

import shapely

from fieldcharge.model.arrays import Path, Point
from fieldcharge.model.energy import SAME_SPOT_M, drive_cost
from fieldcharge.model.scenario import Charger, Scenario

_ASTRAY_M = 0.5
"""Outside the boundary. Less stops a robot that parks on the line; more lets it into the ditch."""
FURTHEST_RECALL_M = 10.0
"""From further out, it is more likely its pose that is wrong, and the ground is unknown anyway."""


class Geofence:
    def __init__(self, scenario: Scenario, charger: Charger) -> None:
        self._boundary, self._charger = scenario.boundary, charger
        self._deadline_s = scenario.deadline_s
        self._margin_m = max(_ASTRAY_M, scenario.stop_tolerance_m)
        self._inside = self._boundary and self._boundary.buffer(10 * SAME_SPOT_M)
        shapely.prepare(self._inside)
        self._leeway_m = 0.0
        """How far outside a robot that has been recalled from there still is."""

    def outside_m(self, point: Point) -> float:
        if self._inside is None or shapely.intersects_xy(self._inside, *point):
            return 0.0
        return float(self._inside.distance(shapely.Point(point)))

    def objection(self, point: Point, energy_j: float) -> str:
        """Say why a robot that stands here can't set out."""
        if (outside_m := self.outside_m(point)) > self._margin_m:
            return f"it is {outside_m:,.1f} m outside the boundary"
        return self.too_far(point, energy_j)

    def too_far(self, point: Point, energy_j: float) -> str:
        seconds, joules = drive_cost(self._charger, (point, self._charger.base))
        off_m = math.dist(point, self._charger.base)
        if off_m > self._margin_m and (joules > energy_j or seconds > self._deadline_s):
            return f"it is {off_m:,.0f} m from its parking place, too far to drive home"
        return ""

    def leaves(self, path: Path) -> bool:
        """Whether a path does. One that starts outside may come straight in."""
        if self._inside is None or not path:
            return False
        if self.outside_m(path[0]) and len(path) > 1:
            way_in = shapely.LineString(path[:2]).difference(self._inside)
            if way_in.geom_type != "LineString" or way_in.length > 2 * FURTHEST_RECALL_M:
                return True
            path = path[1:]
        return not self._inside.covers(shapely.LineString([path[0], *path]))

    def let_back(self, point: Point) -> None:
        """The operator has called it home from here."""
        outside_m = self.outside_m(point)
        self._leeway_m = outside_m if outside_m <= FURTHEST_RECALL_M else 0.0

    def let_in(self, point: Point) -> None:
        """The boundary has been redrawn, so a robot may be far outside it with a sound pose."""
        self._leeway_m = self.outside_m(point)

    def watch(self, point: Point) -> str:
        """Say why a robot that has come to this point must stop."""
        outside_m = self.outside_m(point)
        self._leeway_m = min(self._leeway_m, outside_m)
        if outside_m > self._leeway_m + self._margin_m:
            near = outside_m <= FURTHEST_RECALL_M
            return f"it stopped {outside_m:,.1f} m outside the boundary; " + (
                "`fieldcharge recall` drives it back"
                if near
                else "check its pose, bring it back by hand, and `fieldcharge resume`"
            )
        return self.too_far(point, self._charger.capacity_j)
