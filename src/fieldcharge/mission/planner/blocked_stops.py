"""The places that robots could not get to, each of which is kept off for a while."""

import math
from dataclasses import dataclass

from fieldcharge.mission.messages import ChargerReport
from fieldcharge.mission.retry import Backoff
from fieldcharge.model.arrays import Path, Point, as_path, compass

_BACKOFF = Backoff(first_s=120.0, longest_s=480.0)
"""People move on sooner. Less sends a robot straight back; more leaves a short mission no time."""
_TRIES = 3
"""What still blocks a stop after this many tries is taken to stay for the whole mission."""
_SAME_M = 3.0
"""About a vehicle's size. A robot that ends this near has met the thing that is on its stop."""
_MOST = 200
"""More would slow each plan, and could only come from a flood."""


@dataclass(frozen=True)
class _Ban:
    stop: Point
    radius_m: float
    until_s: float


class BlockedStops:
    def __init__(self, keep_off_m: float) -> None:
        """`keep_off_m` is how far plans stay from each of the `points`."""
        self._keep_off_m = keep_off_m
        self._bans: list[_Ban] = []
        self._lifted: list[_Ban] = []
        self._heard: dict[str, Path] = {}

    @property
    def points(self) -> Path:
        points: list[Point] = []
        for ban in self._bans:
            ring_m = ban.radius_m - self._keep_off_m
            points += [ban.stop, *as_path(ban.stop + ring_m * compass(8)) * (ring_m > 0)]
        return tuple(points)

    @property
    def next_lift_s(self) -> float:
        """When the next stop may be tried again, or infinity."""
        return min((ban.until_s for ban in self._bans), default=math.inf)

    def hear(self, now_s: float, report: ChargerReport, *, tries_again: bool) -> bool:
        """Return whether it has news. A charger of the first release never tries a stop again."""
        before, stops = self._heard.get(report.charger, ()), report.blocked
        self._heard[report.charger] = stops
        # Its list only grows at the end, and loses its oldest.
        known = next(n for n in range(len(stops), -1, -1) if stops[:n] == before[len(before) - n :])
        for stop in stops[known:]:
            earlier = sum(math.dist(ban.stop, stop) < _SAME_M for ban in self._lifted)
            wait_s = _BACKOFF.wait_s(earlier) if tries_again and earlier < _TRIES else math.inf
            off_m = math.dist(report.position, stop)
            self._bans = [
                *self._bans[-_MOST:],
                _Ban(stop, off_m * (off_m < _SAME_M), now_s + wait_s),
            ]
        return known < len(stops)

    def lift(self, now_s: float) -> bool:
        """Return whether any has had its time."""
        due = [ban for ban in self._bans if ban.until_s <= now_s]
        self._bans = [ban for ban in self._bans if ban.until_s > now_s]
        self._lifted = [*self._lifted, *due][-_MOST:]
        return bool(due)
