"""What is left of a route, and the margins with which planner and charger both allow for it."""

import math
from dataclasses import dataclass
from itertools import pairwise

from fieldcharge.mission.messages import RouteMessage
from fieldcharge.model.arrays import Path, Point
from fieldcharge.model.charging import Source

SPARE_S = 2.0
"""A charger aims to be home this early: less is lost in one tick, and more is dwell forgone."""
SPARE_FRACTION = 0.001
"""Of its capacity, for the same reason: rounding must not strand it a step from home."""


@dataclass(frozen=True)
class Leg:
    """A drive, and the slot served at its end. The drive home has no slot."""

    path: Path
    slot: int | None = None
    dwell_s: float = 0.0
    heading_deg: float | None = None

    @property
    def source(self) -> Source:
        return Source(self.path[-1], self.heading_deg)

    @property
    def turns(self) -> int:
        """One, if the charger has to aim its beam at the end."""
        return int(self.heading_deg is not None)


def legs_ahead(route: RouteMessage, slot: int, slot_done_s: float) -> list[Leg]:
    """Return the legs from `slot` on, and then the way home."""
    legs, start = [], 0
    for each in route.slots:
        if each.id >= slot:
            left_s = max(0.0, each.dwell_s - (slot_done_s if each.id == slot else 0.0))
            path = route.waypoints[start : each.waypoint + 1]
            legs.append(Leg(path, each.id, left_s, each.heading_deg))
        start = each.waypoint
    return [*legs, Leg(route.waypoints[start:])]


def rest_of(path: Path, position: Point) -> Path:
    """Return the way from `position` to the end of a path that it lies on or near."""
    gaps_m = [gap_m(position, a, b) for a, b in pairwise(path)]
    passed = gaps_m.index(min(gaps_m)) + 1 if gaps_m else 0
    return (position, *path[passed:])


def gap_m(point: Point, start: Point, end: Point) -> float:
    """Return the distance from a point to a straight."""
    dx, dy = end[0] - start[0], end[1] - start[1]
    along = ((point[0] - start[0]) * dx + (point[1] - start[1]) * dy) / (dx * dx + dy * dy or 1)
    along = min(1.0, max(0.0, along))
    return math.dist(point, (start[0] + along * dx, start[1] + along * dy))


def pace_text(measured_mps: float, stated_mps: float) -> str:
    return (
        f"drives at {measured_mps:.2g} m/s, though its speed_mps is {stated_mps:g}; "
        "plans go by what it does"
    )


def flaw_of(route: RouteMessage) -> str | None:
    """Say what makes a route meaningless, if anything does."""
    if not route.mission_id or not math.isfinite(route.time_left_s):
        return "it needs a mission id and a finite time_left_s"
    if not all(abs(value) < 1e8 for point in route.waypoints for value in point):
        return "a waypoint is not a finite position"
    if not all(
        s.waypoint < len(route.waypoints) and 0 <= s.dwell_s < math.inf for s in route.slots
    ):
        return "a slot has no waypoint, or no finite dwell"
    if not all(a.id < b.id and a.waypoint <= b.waypoint for a, b in pairwise(route.slots)):
        return "its slots are not in order"
    return None
