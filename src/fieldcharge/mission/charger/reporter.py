"""When a charger reports: periodically, at every change, and at every corner."""

import math

from fieldcharge.model.arrays import Point

_CORNER_RAD, _CORNER_M = 0.15, 0.5
"""A turn and a move of this size since the last report. With a report at each such corner, a track
that is drawn through the reports cuts none."""
_SKIPPED_NUMBERS = 1_000_000
"""Reports that were sent after the journal was last written have used some numbers. An idle robot
writes nothing for weeks, and sends this many reports in three of them."""


class Reporter:
    def __init__(self, period_s: float, position: Point, journalled_sequence: int | None) -> None:
        is_restart = journalled_sequence is not None
        self.sequence = (journalled_sequence or 0) + _SKIPPED_NUMBERS * is_restart
        self._period_s, self._reported_s = period_s, -math.inf
        self._gist: object = None
        self._position, self._heading_rad = position, 0.0

    def take(self, now_s: float, gist: object, position: Point, heading_rad: float) -> bool:
        """Return whether a report is due, and if so number it. `gist` is what counts as news."""
        has_turned = (
            abs(heading_rad - self._heading_rad) > _CORNER_RAD
            and math.dist(position, self._position) > _CORNER_M
        )
        if gist == self._gist and now_s < self._reported_s + self._period_s and not has_turned:
            return False
        self._gist, self._reported_s = gist, now_s
        self._position, self._heading_rad = position, heading_rad
        self.sequence += 1
        return True
