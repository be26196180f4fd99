"""Poses, and the frames that they are given in."""

from __future__ import annotations

import math
from typing import NamedTuple

from fieldcharge.model.arrays import Point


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


class Frame(NamedTuple):
    """A robot's frame within the field, whose map projection may stretch it a little."""

    origin: Point = (0.0, 0.0)
    x_axis: Point = (1.0, 0.0)
    y_axis: Point = (0.0, 1.0)
    """Where one metre along each axis leads."""

    def moved(self, to: Pose) -> Frame:
        """Return the frame that has this pose within this one."""
        cos, sin = math.cos(to.heading_rad), math.sin(to.heading_rad)
        return Frame(self.of(to).point, self._step(cos, sin), self._step(-sin, cos))

    def of(self, inner: Pose) -> Pose:
        dx, dy = self._step(inner.x, inner.y)
        ahead = self._step(math.cos(inner.heading_rad), math.sin(inner.heading_rad))
        return Pose(self.origin[0] + dx, self.origin[1] + dy, math.atan2(ahead[1], ahead[0]))

    def inverse(self) -> Frame:
        (a, c), (b, d) = self.x_axis, self.y_axis
        area = a * d - b * c
        back = Frame((0.0, 0.0), (d / area, -c / area), (-b / area, a / area))
        return back._replace(origin=back._step(-self.origin[0], -self.origin[1]))

    def _step(self, x: float, y: float) -> Point:
        return (x * self.x_axis[0] + y * self.y_axis[0], x * self.x_axis[1] + y * self.y_axis[1])
