"""Which reports are sound and new. They wait here until the estimator takes them in a batch."""

import math
from collections import defaultdict, deque
from collections.abc import Iterator

import numpy as np

from fieldcharge.mission.belief.stamps import Stamps
from fieldcharge.mission.messages import SensorReport
from fieldcharge.mission.notices import Notices
from fieldcharge.model.arrays import Floats

_OVERFULL = 1.1
"""A new battery may hold a little more than its rating; far more is a wrong unit."""
_MOST_WAITING = 32
"""Of one sensor's reports. Each takes a pass of the estimator, so a sensor that babbles would stall
the node. The oldest are dropped, as the latest say all that there is to know of its level."""


class Intake:
    def __init__(self, notices: Notices) -> None:
        self.stamps: list[tuple[Stamps, Stamps]] = []
        """By sensor: the order of its messages with a reading, and of those without."""
        self.waiting: dict[int, deque[tuple[float, ...]]] = defaultdict(
            lambda: deque(maxlen=_MOST_WAITING)
        )
        """By sensor: a row of numbers for each of its reports that waits."""
        self._said: dict[int, tuple[float, bool]] = {}
        self._notices = notices

    def check(
        self, now_s: float, index: int, report: SensorReport, capacity_j: float
    ) -> tuple[float, float] | None:
        """Return a report's age, and its level or NaN; or None if it is stale or a repeat."""
        reads = 0 <= report.energy_j <= capacity_j * _OVERFULL
        if not (reads or math.isnan(report.energy_j)):
            text = (
                f"dropped a report of sensor {report.id!r}: {report.energy_j:g} J is not between 0 "
                f"and its capacity_j of {capacity_j:g}"
            )
            self._notices.warn_once("energy", report.id, text)
        last = self._said.get(index, (-1.0, False))
        said = (report.energy_j if reads else last[0], report.failed)
        age_s = self.stamps[index][not reads].age_s(now_s, report.stamp_s, differs=said != last)
        if age_s is None:
            return None
        self._said[index] = said
        return age_s, min(1.0, report.energy_j / capacity_j) if reads else math.nan

    def batches(self) -> Iterator[Floats]:
        """Yield all the rows that wait, as columns. No batch has two rows of one sensor."""
        queues, turn = list(self.waiting.values()), 0
        self.waiting.clear()
        while queues:
            yield np.array([queue[turn] for queue in queues]).T
            turn += 1
            queues = [queue for queue in queues if len(queue) > turn]
