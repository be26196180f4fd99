"""The other chargers as a robot hears of them: who is in its way, and the ways round them."""

import math
from collections.abc import Iterator

import numpy as np
import shapely
from shapely.ops import substring

from fieldcharge.mission.messages import Traffic
from fieldcharge.model.arrays import Path, Point, as_path, as_points, compass, length_m
from fieldcharge.planning.ground import Ground, posts

# Distances between the centres of two robots, as multiples of the scenario's spacing.
_NEAREST = 0.8
"""Below 1, so that stops that were planned a whole spacing apart never block each other."""
_WAITING = 1.2
"""Where it stops for another. Nearer leaves no room to turn and go round."""
_ASIDE = 1.3
"""From the other's course. Beyond `_WAITING`, or the other would still wait."""
_RINGS = (1.4, 2, 3, 5, 8, 13, 21, 34)
"""Where to look for a place aside: close by first, and in the end as far as a long lane's mouth."""
_OCTAGON = 0.92
"""An octagon round a disk of this radius lies within the unit disk."""
_STALE_S = 5.0
"""Several missed messages. Sooner forgets a live robot's course; later keeps a dead one's."""


class Neighbours:
    """Of two chargers, the one whose id sorts first has the right of way."""

    def __init__(self, name: str, ground: Ground, spacing_m: float) -> None:
        self._name, self._ground, self._spacing_m = name, ground, spacing_m
        self._heard: dict[str, tuple[float, Traffic]] = {}

    def hear(self, now_s: float, traffic: Traffic) -> None:
        if self._spacing_m and traffic.is_sound():
            self._heard[traffic.charger] = (now_s, traffic)

    def outranks(self, other: Traffic) -> bool:
        return self._name < other.charger

    def at(self, now_s: float) -> dict[str, Traffic]:
        """One that has fallen silent is taken to stand where it was last heard."""
        return {
            name: other
            if now_s - heard_s < _STALE_S
            else Traffic(charger=name, position=other.position)
            for name, (heard_s, other) in self._heard.items()
        }

    def room(self, now_s: float, way: Path, stopping_m: float) -> tuple[float, Traffic | None]:
        """Return how far a robot may go along its way, and for whom it has to stop there."""
        room_m, blocker = math.inf, None
        spacing_m = self._spacing_m
        look_m = stopping_m + 3 * spacing_m
        for other in self.at(now_s).values():
            if math.dist(way[0], other.position) > 2 * look_m + other.stopping_m:
                continue
            along_m = np.arange(0, look_m, spacing_m / 10)
            points = shapely.line_interpolate_point(shapely.LineString(way), along_m)
            for claim in self._claims(other, stopping_m):
                gaps_m = shapely.distance(points, claim)
                # A robot that is too near already may always draw away.
                too_near = gaps_m < min(_NEAREST * spacing_m, gaps_m[0] - spacing_m / 50)
                if too_near.any():
                    first = int(np.argmax(gaps_m < _WAITING * spacing_m))
                    if (free_m := float(along_m[max(0, first - 1)])) < room_m:
                        room_m, blocker = free_m, other
        return room_m, blocker

    def way_round(self, now_s: float, start: Point, end: Point) -> Path | None:
        """Return a path that keeps off every charger that stands still, if there is one."""
        shapes = []
        for other in self.at(now_s).values():
            if other.stands:
                gap_m = min(math.dist(other.position, point) for point in (start, end))
                if math.dist(other.position, end) < _NEAREST * self._spacing_m:
                    return None
                radius_m = min(self._spacing_m, _OCTAGON * gap_m)
                shapes += posts(as_points(other.position), radius_m)
        return self._ground.path_avoiding(start, end, shapes)

    def held_up_by(self, now_s: float, position: Point) -> list[Traffic]:
        """Return the chargers that are waiting with this position on their path."""
        here, near_m = shapely.Point(position), self._spacing_m
        others = self.at(now_s).values()
        return [o for o in others if o.blocked and _course(o).distance(here) < near_m]

    def way_aside(self, now_s: float, start: Point) -> Path | None:
        """Return a short path to a place that is on nobody's course."""
        courses = shapely.GeometryCollection([_course(o) for o in self.at(now_s).values()])
        for ring in _RINGS:
            places = start + ring * self._spacing_m * compass(16)
            clear = shapely.distance(shapely.points(places), courses) > _ASIDE * self._spacing_m
            places = places[clear & self._ground.is_free(places)]
            if ways := [w for end in as_path(places) if (w := self.way_round(now_s, start, end))]:
                return min(ways, key=length_m)
        return None

    def _claims(self, other: Traffic, stopping_m: float) -> Iterator[shapely.Geometry]:
        """Yield where it is, where it may roll before it stops, and where it may go first."""
        yield shapely.Point(other.position)
        if not other.stands and _course(other).length:
            yield substring(_course(other), 0, max(other.stopping_m, 0.01))
            if not self.outranks(other):
                ahead_m = max(stopping_m, other.stopping_m) + 2 * self._spacing_m
                yield substring(_course(other), 0, ahead_m)


def has_passed(other: Traffic, position: Point) -> bool:
    """Whether a charger will come no nearer to a position than it is now."""
    nearest_m = _course(other).distance(shapely.Point(position))
    return bool(nearest_m > math.dist(other.position, position) - 1e-3)


def _course(other: Traffic) -> shapely.Geometry:
    points = [other.position, *other.path]
    return shapely.LineString(points) if length_m(points) else shapely.Point(other.position)
