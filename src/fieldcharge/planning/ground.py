"""Where a charger may stand, and how it gets from one place to another."""

from collections.abc import Sequence
from functools import cached_property
from itertools import groupby, pairwise

import numpy as np
import shapely

from fieldcharge.model.arrays import Bools, Floats, Ints, Path, Point, as_path, as_points, compass
from fieldcharge.model.scenario import Scenario
from fieldcharge.planning.visibility import NUDGE_M, VisibilityGraph

FAR_M = 1e12
"""No way at all. Less might pass for a real way; infinity would make NaN of a difference."""
_SIDES = 8
"""More give the visibility graph more corners; fewer stand out further than these 8%."""


def posts(points: Floats, radius_m: float) -> list[shapely.Polygon]:
    """Return an octagon around a disk at each point, with flat sides to the compass points."""
    half = np.pi / _SIDES
    rim = compass(2 * _SIDES)[1::2] * radius_m / np.cos(half)
    return list(shapely.polygons(points[:, None] + rim))


def _merged(polygons: Sequence[shapely.Geometry]) -> list[shapely.Polygon]:
    return list(shapely.get_parts(shapely.union_all(polygons))) if polygons else []


class Ground:
    """The plane, less the obstacles and sensors grown by the clearance."""

    def __init__(self, scenario: Scenario) -> None:
        clearance_m = scenario.clearance_m
        grown = [
            o.polygon.buffer(clearance_m + NUDGE_M / 2, join_style="mitre", mitre_limit=1.5)
            for o in scenario.obstacles
        ]
        self._walls = _merged(grown)
        if clearance_m > 0:
            grown += posts(scenario.sensor_points, clearance_m)
        self._blocks = shapely.STRtree(_merged(grown))
        shapely.prepare(self._blocks.geometries)
        self._obstacles = shapely.STRtree([o.polygon for o in scenario.obstacles])
        self._paths: dict[tuple[Point, Point], Path | None] = {}

    def is_free(self, points: Floats) -> Bools:
        free = np.ones(len(points), dtype=bool)
        if len(self._blocks):
            free[self._blocks.query(shapely.points(points), "intersects")[0]] = False
        return free

    def regions(self, points: Floats) -> Ints:
        """Label free points so that those with a way between them, and no others, match."""
        labels = np.full(len(points), -1)
        for label, enclosure in enumerate(self._enclosures):
            labels[shapely.contains_xy(enclosure, points)] = label
        return labels

    def nearest_free(self, points: Floats) -> Floats:
        """Return the points, with any that is not free moved to the edge of what holds it."""
        moved = points.copy()
        if len(self._blocks):
            shapes = shapely.points(points)
            held, block = self._blocks.query(shapes, "intersects")
            exits = shapely.shortest_line(shapes[held], self._rims[block])
            moved[held] = shapely.get_coordinates(shapely.get_point(exits, 1))
        return moved

    def entry_point(self, point: Point) -> Point:
        """Return where a charger that stands at `point` joins free ground."""
        if self.is_free(as_points(point))[0]:
            return point
        nearest = self.nearest_free(as_points(point))
        # The nearest edge may lie behind a thin wall; then look further round.
        step_m = float(np.hypot(*(nearest[0] - point)))
        around = point + (step_m * 1.5 ** np.arange(1, 12)[:, None, None] * compass(16))
        for option in as_path(np.concatenate([nearest, around.reshape(-1, 2)])):
            crossed = self._obstacles.query(shapely.LineString([point, option]), "crosses")
            if not len(crossed) and self.is_free(as_points(option))[0]:
                return option
        return as_path(nearest)[0]

    def distances_m(self, starts: Floats, ends: Floats) -> Floats:
        """Return driving distances round obstacles, without the slight swerves round sensors."""
        return self._round_walls.distances_m(starts, ends)

    def path(self, start: Point, end: Point) -> Path | None:
        """Return the shortest way that keeps clear of everything, or None if there is none."""
        if start == end or not len(self._blocks):
            return (start, end)
        if (start, end) not in self._paths:
            if len(self._paths) > 50_000:
                self._paths.clear()
            self._paths[start, end] = self.path_avoiding(start, end, [])
        return self._paths[start, end]

    def path_through(self, points: Sequence[Point]) -> Path | None:
        whole = list(points[:1])
        for start, end in pairwise(points):
            if (leg := self.path(start, end)) is None:
                return None
            whole += leg[1:]
        return tuple(whole)

    def path_avoiding(self, start: Point, end: Point, extra: list[shapely.Polygon]) -> Path | None:
        """Like `path`, round `extra` polygons too.

        A graph over thousands of sensors would be too slow, so it holds only those things that
        an earlier try ran into. A shortest way round some that misses the rest is shortest.
        """
        ends = (self.entry_point(start), self.entry_point(end))
        met: set[int] = set()
        way = VisibilityGraph(_merged(extra)).path(*ends) if extra else ends
        while way is not None:
            hit = set(self._blocks.query(shapely.LineString(way), "intersects").tolist()) - met
            if not hit:
                return (start, *(p for p, _ in groupby(way) if p not in (start, end)), end)
            met |= hit
            blocks = list(self._blocks.geometries[sorted(met)])
            way = VisibilityGraph(_merged(blocks + extra) if extra else blocks).path(*ends)
        return None

    @cached_property
    def _round_walls(self) -> VisibilityGraph:
        return VisibilityGraph(self._walls)

    @cached_property
    def _rims(self) -> Floats:
        grown = shapely.buffer(self._blocks.geometries, 4 * NUDGE_M, join_style="mitre")
        return np.asarray(shapely.boundary(grown))

    @cached_property
    def _enclosures(self) -> list[shapely.Polygon]:
        """Walled-in ground, largest first, so that one within another is labelled last."""
        enclosures = [
            shapely.Polygon(r) for block in self._blocks.geometries for r in block.interiors
        ]
        return sorted(enclosures, key=lambda enclosure: -enclosure.area)
