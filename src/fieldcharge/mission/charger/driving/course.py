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
_BOW = 0.08
"""Of its length. NavFn runs along its grid first, so its way to a goal is this far off straight."""
_TRUSTED_M = 3.0
"""A goal this near needs no room for that. With nearer ones, Nav2 would keep slowing down."""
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
        left_m, away_m = -self._seen_from(corner, here.point).x, math.dist(here.point, corner)
        while True:
            goal = straight.of(Pose(-max(0.0, left_m - reach_m)))
            if min(reach_m, away_m) <= _TRUSTED_M or self._has_room(here.point, goal.point):
                break
            reach_m = max(_TRUSTED_M, min(reach_m, away_m) / 2)
        if left_m > reach_m:
            return goal, False
        if len(self._ahead) == 1:
            # Any other heading would cost a turn on the spot.
            far = math.dist(here.point, corner) > _NEAR_M
            return Pose(*corner, bearing_rad(here.point, corner) if far else here.heading_rad), True
        # A goal further on than the stop is would have the robot overshoot the stop.
        for lead_m in [lead_m for lead_m in _LEADS_M if lead_m <= length_m(self._ahead) - _NEAR_M]:
            beyond = straight.of(Pose(lead_m))
            if self._ground.is_free(np.linspace(corner, beyond.point, 7)[1:]).all():
                return beyond, False
        return straight, False

    def _has_room(self, start: Point, end: Point) -> bool:
        """Whether a way that bows to either side of this straight stays free."""
        length = math.dist(start, end)
        along_m = np.arange(_TRUSTED_M / 2, length - _NEAR_M, _NEAR_M)
        aside_m = np.minimum(_BOW * length, np.minimum(along_m, length - along_m) / 2)
        ahead = np.subtract(end, start) / length
        middle, aside = start + np.outer(along_m, ahead), np.outer(aside_m, ahead[::-1] * (-1, 1))
        sides = [middle + share * aside for share in (-1, -0.5, 0.5, 1)]
        return bool(self._ground.is_free(np.concatenate(sides)).all())

    def _seen_from(self, corner: Point, point: Point) -> Pose:
        return Pose(*corner, bearing_rad(self._from, corner)).inverse().of(Pose(*point))
