"""Where a robot has just been, which is ground that it is known to be able to drive on."""

import math
from collections import deque

from fieldcharge.model.arrays import Point


class Trail:
    """Keeps enough recent positions to name one that lies `length_m` behind the robot."""

    def __init__(self, length_m: float) -> None:
        self._length_m = length_m
        self._points: deque[Point] = deque(maxlen=4)

    def extend(self, here: Point) -> None:
        if not self._points or math.dist(here, self._points[-1]) > self._length_m / 3:
            self._points.append(here)

    def point_behind(self, here: Point) -> Point | None:
        """Return a recent position that is between one and two lengths away, if there is one."""
        least_m = self._length_m
        return next((p for p in self._points if least_m <= math.dist(p, here) < 2 * least_m), None)
