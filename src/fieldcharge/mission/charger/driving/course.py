"""A planned path as a row of goals, each straight ahead, so that Nav2 keeps to it."""

import math
from collections import deque

import numpy as np

from fieldcharge.mission.charger.driving.pose import Pose, bearing_rad
from fieldcharge.mission.legs import gap_m
from fieldcharge.model.arrays import Path, Point, length_m
from fieldcharge.planning.ground import Ground

_CUT_M = 0.05
"""Of a corner. More eats the clearance; less makes a goal of each facet of a curve."""
_NEAR_M = 0.3
"""A corner counts as passed from here. Within Nav2's usual 0.25 m, it would stop and turn."""
_LEADS_M = (1.2, 0.6)
"""A corner's goal lies beyond it, where that is free: Nav2 slows down for the last 0.6 m, and takes
up to a second to heed the next goal."""


class Course:
    def __init__(self, path: Path, ground: Ground) -> None:
        self._ground, self._from = ground, path[0]
        self._ahead = deque(path[1:] or path)
        self._cut: list[Point] = []

    @property
    def next_corner(self) -> Point:
        return self._ahead[0]

    def rest(self, here: Point) -> Path:
        return (here, *self._ahead)

    def left_m(self, here: Point) -> float:
        return length_m(self.rest(here))

    def advance(self, here: Point) -> None:
        """Drop the corners that are passed, or that a straight to the next one hardly cuts."""
        while len(self._ahead) > 1:
            corner, after = self._ahead[0], self._ahead[1]
            passed = math.dist(here, corner) < _NEAR_M or self._seen_from(corner, here).x > 0
            cut = [p for p in (*self._cut, corner) if math.dist(p, after) < math.dist(here, after)]
            if not passed and (not cut or any(gap_m(p, here, after) > _CUT_M for p in cut)):
                return
            self._ahead.popleft()
            self._from, self._cut = (corner, []) if passed else (here, cut)

    def skip(self) -> None:
        """Leave out a corner that can't be reached."""
        self._from, self._cut = self._ahead.popleft(), []

    def target(self, here: Pose, reach_m: float) -> tuple[Pose, bool]:
        """Return the goal to drive to, and whether it is the end."""
        corner = self._ahead[0]
        straight = Pose(*corner, bearing_rad(self._from, corner))
        if math.dist(here.point, corner) > reach_m:
            back_m = max(0.0, -self._seen_from(corner, here.point).x - reach_m)
            return straight.of(Pose(-back_m)), False
        if len(self._ahead) == 1:
            # Any other heading would cost a turn on the spot.
            far = math.dist(here.point, corner) > _NEAR_M
            return Pose(*corner, bearing_rad(here.point, corner) if far else here.heading_rad), True
        for lead_m in _LEADS_M:
            beyond = straight.of(Pose(lead_m))
            if self._ground.is_free(np.linspace(corner, beyond.point, 7)[1:]).all():
                return beyond, False
        return straight, False

    def _seen_from(self, corner: Point, point: Point) -> Pose:
        return Pose(*corner, bearing_rad(self._from, corner)).inverse().of(Pose(*point))
