"""Where a charger may stand, and how it gets from one place to another."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import groupby, pairwise

import numpy as np
import shapely

from fieldcharge.model.arrays import (
    Bools,
    Floats,
    Ints,
    Path,
    Point,
    as_path,
    as_points,
    compass,
    length_m,
)
from fieldcharge.model.narrows import edges_of, narrows
from fieldcharge.model.scenario import Scenario
from fieldcharge.planning.corners import NUDGE_M, tried_of
from fieldcharge.planning.visibility import VisibilityGraph

FAR_M = 1e12
"""No way at all. Less might pass for a real way; infinity would make NaN of a difference."""
_AT_ONCE = 20_000
"""Points made into shapes. More take memory, at 300 bytes each; fewer take time."""
_SIDES = 8
"""More give the visibility graph more corners; fewer stand out further than these 8%."""
_MITRE = 1.5
"""Clearances that a grown corner may stand out. Less splits right angles; more makes spikes."""
_ROUND = 1.011
"""Makes arcs of 8 edges a quarter clear the true circle, though GEOS may stretch one by half."""


def posts(points: Floats, radius_m: float) -> list[shapely.Polygon]:
    """Return an octagon around a disk at each point, with flat sides to the compass points."""
    half = np.pi / _SIDES
    rim = compass(2 * _SIDES)[1::2] * radius_m / np.cos(half)
    return list(shapely.polygons(points[:, None] + rim))


def _merged(polygons: Sequence[shapely.Geometry]) -> list[shapely.Polygon]:
    return list(shapely.get_parts(shapely.union_all(polygons))) if polygons else []


def _grown(solids: Sequence[shapely.Geometry], by_m: float) -> list[shapely.Geometry]:
    """Grow shapes with pointed corners, which make few turns, unless a point would shut a door."""
    shapes = np.array(solids, dtype=object)
    grown = shapely.buffer(shapes, by_m, join_style="mitre", mitre_limit=_MITRE)
    if by_m < NUDGE_M or not solids:
        return list(grown)
    doors = shapely.points(narrows(edges_of(shapes), 2 * by_m, 2 * _MITRE * by_m))
    shapely.prepare(grown)
    tree = shapely.STRtree(doors)
    shut = np.unique(tree.query(grown, "intersects")[1])
    near = shapely.STRtree(doors[shut]).query(grown, "dwithin", by_m / 2)
    for index in np.unique(near[0]):
        ways = shapely.multipoints(doors[shut[near[1, near[0] == index]]]).buffer(by_m, quad_segs=2)
        jambs = shapes[index].intersection(ways.buffer(2 * by_m, quad_segs=2))
        rounded = jambs.buffer(_ROUND * by_m, quad_segs=8)
        grown[index] = grown[index].difference(ways.difference(rounded))
    return list(grown)


def _surround(scenario: Scenario) -> shapely.Polygon:
    """Return a rectangle well clear of the boundary and of everything that is in the way."""
    things = [scenario.boundary, shapely.multipoints(scenario.sensor_points)]
    bounds = shapely.total_bounds(things + [o.polygon for o in scenario.obstacles])
    return shapely.box(*bounds + (2 * scenario.clearance_m + 1) * np.array([-1, -1, 1, 1]))


def solids_of(scenario: Scenario) -> list[shapely.Geometry]:
    """Return the obstacles, and a wall that stands for the outside."""
    solids = [obstacle.polygon for obstacle in scenario.obstacles]
    if scenario.boundary is not None:
        solids.append(_surround(scenario).difference(scenario.boundary))
    return solids


@dataclass(frozen=True)
class _Layout:
    """All that the ground depends on, and some scenario that has it."""

    key: tuple[object, ...]
    scenario: Scenario = field(compare=False)


def ground_of(scenario: Scenario) -> "Ground":
    """Return the ground. The last is kept, with the ways found on it, as replans change none."""
    places = scenario.sensor_points.tobytes()
    key = (scenario.clearance_m, places, tuple(scenario.obstacles), scenario.boundary)
    return _kept(_Layout(key, scenario))


@lru_cache(maxsize=1)
def _kept(layout: _Layout) -> "Ground":
    return Ground(layout.scenario)


class Ground:
    """The plane, less the obstacles, the sensors and the outside, all grown by the clearance.

    The outside has no end, so a wall that fills a rectangle round the field stands for it.
    """

    def __init__(self, scenario: Scenario) -> None:
        clearance_m = scenario.clearance_m
        self._boundary = scenario.boundary
        self._surround = None if self._boundary is None else _surround(scenario)
        grown = _grown(solids_of(scenario), clearance_m + NUDGE_M / 2)
        self._walls = _merged(grown)
        if clearance_m > 0:
            grown += posts(scenario.sensor_points, clearance_m)
        self._blocks = shapely.STRtree(_merged(grown))
        shapely.prepare(self._blocks.geometries)
        self._obstacles = shapely.STRtree([o.polygon for o in scenario.obstacles])
        self._paths: dict[tuple[Point, Point], Path | None] = {}

    @cached_property
    def lines_per_point(self) -> int:
        """About how many lines of sight are tried to find the distances from one more point."""
        return tried_of(sum(map(shapely.get_num_coordinates, self._walls)))

    def is_free(self, points: Floats) -> Bools:
        free = np.ones(len(points), dtype=bool)
        if len(self._blocks):
            for first in range(0, len(points), _AT_ONCE):
                free[first + self._holders(points[first : first + _AT_ONCE])[0]] = False
        return free

    def is_open(self, lows: Floats, highs: Floats) -> Bools:
        """Return which rectangles, given by two corners, hold nothing of a wall."""
        is_open = np.ones(len(lows), dtype=bool)
        if self._walls:
            boxes = shapely.box(*lows.T, *highs.T)
            is_open[shapely.STRtree(boxes).query(self._walls, "intersects")[1]] = False
        return is_open

    def regions(self, points: Floats) -> Ints:
        """Label free points so that those with a way between them, and no others, match."""
        labels = np.full(len(points), -1)
        for label, enclosure in enumerate(self._enclosures):
            labels[shapely.contains_xy(enclosure, points)] = label
        if self._boundary is not None:
            labels[~shapely.intersects_xy(self._boundary, points)] = -1
        return labels

    def outline_areas_m2(self, labels: Ints) -> Floats:
        """Return the area within the wall round each region; infinite for the open plane."""
        return np.append(shapely.area(self._enclosures), np.inf)[labels]

    def nearest_free(self, points: Floats) -> Floats:
        """Return the points, with any that is not free moved to the edge of what holds it."""
        moved = points.copy()
        if len(self._blocks):
            held, block = self._holders(points)
            exits = shapely.shortest_line(shapely.points(points[held]), self._rims[block])
            # There is no exit where the clearance leaves nothing of the field.
            found = ~shapely.is_missing(exits)
            moved[held[found]] = shapely.get_coordinates(shapely.get_point(exits, 1))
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
            lawful = not len(crossed) and not self._leaves(point, option)
            if lawful and self.is_free(as_points(option))[0]:
                return option
        return as_path(nearest)[0]

    def distances_m(self, starts: Floats, ends: Floats) -> Floats:
        """Return driving distances round walls, without the slight swerves round sensors.

        To or from a point in a wall, the outside included, the distance is infinite.
        """
        return self._round_walls.distances_m(self._drawn_in(starts), self._drawn_in(ends))

    def path(self, start: Point, end: Point) -> Path | None:
        """Return the shortest way that keeps clear of everything, or None if there is none.

        From outside the boundary it leads straight in. No way ends outside.
        """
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
        if self._boundary is not None and (
            not self.is_free(as_points(ends)).all()
            or self._leaves(start, ends[0])
            or self._leaves(ends[1], end)
        ):
            return None
        met: set[int] = set()
        way = VisibilityGraph(_merged(extra)).path(*ends) if extra else ends
        while way is not None:
            hit = set(self._blocks.query(shapely.LineString(way), "intersects").tolist()) - met
            if not hit:
                return (start, *(p for p, _ in groupby(way) if p not in (start, end)), end)
            if not met and len(set(self.regions(as_points(ends)).tolist())) > 1:
                return None
            met |= hit
            blocks = list(self._blocks.geometries[sorted(met)])
            graph = VisibilityGraph(_merged(blocks + extra) if extra else blocks)
            way = graph.path(*ends, at_least_m=length_m(way))
        return None

    def _leaves(self, start: Point, end: Point) -> bool:
        """Tell whether a straight goes from inside the boundary to outside it."""
        if self._boundary is None or start == end:
            return False
        outside = shapely.get_parts(shapely.LineString([start, end]).difference(self._boundary))
        outside = outside[shapely.length(outside) > NUDGE_M]
        return bool((shapely.distance(outside, shapely.Point(start)) > 0).any())

    def _drawn_in(self, points: Floats) -> Floats:
        """Return the points, with those beyond the wall that stands for the outside put in it."""
        if self._surround is None:
            return points
        return np.asarray(np.clip(points, self._surround.bounds[:2], self._surround.bounds[2:]))

    def _holders(self, points: Floats) -> Ints:
        """Return the indices of the points that are not free, over those of their blocks."""
        return np.asarray(self._blocks.query(shapely.points(self._drawn_in(points)), "intersects"))

    @cached_property
    def _round_walls(self) -> VisibilityGraph:
        return VisibilityGraph(self._walls)

    @cached_property
    def _rims(self) -> Floats:
        grown = shapely.buffer(self._blocks.geometries, 4 * NUDGE_M, join_style="mitre")
        rims = np.asarray(shapely.boundary(grown))
        if self._surround is not None:
            # The far side of the outside's wall is no way out of it.
            (outer,) = self._holders(as_points(self._surround.bounds[:2]))[1]
            rims[outer] = shapely.MultiLineString(list(grown[outer].interiors))
        return rims

    @cached_property
    def _enclosures(self) -> list[shapely.Polygon]:
        """Walled-in ground, largest first, so that one within another is labelled last."""
        enclosures = [
            shapely.Polygon(r) for block in self._blocks.geometries for r in block.interiors
        ]
        shapely.prepare(enclosures)
        return sorted(enclosures, key=lambda enclosure: -enclosure.area)
