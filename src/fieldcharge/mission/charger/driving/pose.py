"""Where a robot is in the field, from what it says in frames of its own."""

from __future__ import annotations

import math
from collections import deque
from typing import NamedTuple

from fieldcharge.model.arrays import Point

_REMEMBERED = 200
"""Odometry to match a late fix with: 4 s at 50 Hz, which is later than localisers run."""
_MOST_AHEAD_S = 1.0
"""A fix further ahead of the odometry is on another clock, and no use waiting with."""


def wrapped(angle_rad: float) -> float:
    return math.remainder(angle_rad, math.tau)


def bearing_rad(start: Point, end: Point) -> float:
    return math.atan2(end[1] - start[1], end[0] - start[0])


class Pose(NamedTuple):
    """A position and heading; or a frame, by where its zero lies and its x axis points."""

    x: float = 0.0
    y: float = 0.0
    heading_rad: float = 0.0

    @property
    def point(self) -> Point:
        return (self.x, self.y)

    def of(self, inner: Pose) -> Pose:
        """Return a pose that is given in this frame, in the frame outside."""
        cos, sin = math.cos(self.heading_rad), math.sin(self.heading_rad)
        return Pose(
            self.x + cos * inner.x - sin * inner.y,
            self.y + sin * inner.x + cos * inner.y,
            wrapped(self.heading_rad + inner.heading_rad),
        )

    def inverse(self) -> Pose:
        return Pose(heading_rad=-self.heading_rad).of(Pose(-self.x, -self.y))

    def is_finite(self) -> bool:
        return all(abs(value) < 1e8 for value in self)


class Locator:
    """Odometry, which is smooth but drifts, corrected by a localiser's fixes where there are any.

    `frame` is the robot's frame within the field: that of the fixes, or else of the odometry.
    """

    def __init__(self, frame: Pose, timeout_s: float) -> None:
        self.frame = frame
        self._timeout_s, self._heard_s = timeout_s, -math.inf
        self._drift = Pose()
        self._odometry: deque[tuple[float, Pose]] = deque(maxlen=_REMEMBERED)
        self._early_fix: tuple[float, Pose] | None = None
        """One that has overtaken the odometry of its time, and is matched again when that comes."""

    def on_odometry(self, now_s: float, stamp_s: float, pose: Pose) -> None:
        if pose.is_finite():
            self._heard_s = now_s
            self._odometry.append((stamp_s, pose))
            if fix := self._early_fix:
                self._early_fix = None
                self.on_fix(*fix)

    def on_fix(self, stamp_s: float, pose: Pose) -> None:
        """Take a localiser's word for where the robot was at `stamp_s`."""
        if not pose.is_finite():
            return
        if self._odometry:
            _, then = min(reversed(self._odometry), key=lambda entry: abs(entry[0] - stamp_s))
            self._drift = pose.of(then.inverse())
        early = not self._odometry or 0 < stamp_s - self._odometry[-1][0] < _MOST_AHEAD_S
        self._early_fix = (stamp_s, pose) if early else None

    def pose(self, now_s: float) -> Pose | None:
        """Return the pose in the field, or None while odometry is stale."""
        if now_s - self._heard_s > self._timeout_s:
            return None
        return self.frame.of(self._drift.of(self._odometry[-1][1]))
