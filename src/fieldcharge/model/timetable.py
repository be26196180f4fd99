"""When the rounds of a series take place. Everything that needs to know asks here."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice, repeat
from typing import NamedTuple

from fieldcharge.model.hours import Hours
from fieldcharge.model.scenario import Scenario

_DOCKING_S, _DOCKING_SHARE = 60.0, 0.2
"""Robots are due home this long before the hours end, but lose no more than this share of them.
Nav2's docking server takes 10 s when all goes well, and a route may be 15 s late."""
_SHORTEST_S = 600.0
"""No round starts with less of the hours left, unless rounds or hours are short anyway."""


_ORDINARY_WEEK_S, _WEEK_S = 1_800_000_000.0, 7 * 86_400.0
"""In mid-January, when no time zone changes its clocks."""


class Cycle(NamedTuple):
    """Rounds that repeat for ever: how long each lasts, and how long the wait after it is."""

    open_s: tuple[float, ...]
    closed_s: tuple[float, ...]

    @property
    def period_s(self) -> float:
        """The mean time from one round's start to the next one's."""
        return (sum(self.open_s) + sum(self.closed_s)) / len(self.open_s)

    @property
    def longest_wait_s(self) -> float:
        """From the start of one round to the end of the next."""
        following_s = (*self.open_s[1:], self.open_s[0])
        return max(map(sum, zip(self.open_s, self.closed_s, following_s, strict=True)))


@dataclass(frozen=True)
class Timetable:
    """With `hours`, its times are Unix times. Without, any clock will do."""

    deadline_s: float
    every_s: float
    """Infinite where there is one round in each day's hours."""
    count: int | None
    hours: Hours | None

    @classmethod
    def of(cls, scenario: Scenario) -> "Timetable":
        """A single mission has the timetable of a series of one round."""
        if (rounds := scenario.rounds) is None:
            return cls(scenario.deadline_s, math.inf, 1, None)
        return cls(scenario.deadline_s, rounds.every_s or math.inf, rounds.count, rounds.open_hours)

    def is_last(self, number: int) -> bool:
        return self.count is not None and number >= self.count

    @property
    def period_s(self) -> float:
        """That by which a series is counted, or zero where it goes by its hours."""
        return 0.0 if self.hours else self.every_s

    def overdue(self, number: int, due_s: float, now_s: float) -> tuple[int, float]:
        """Return the latest round of a periodic series that is due by now, and its start.

        Round `number` was due at `due_s`.
        """
        lost = int(min(max(0.0, now_s - due_s) // self.every_s, (self.count or math.inf) - number))
        return number + lost, due_s + lost * self.every_s

    @lru_cache(maxsize=8)  # noqa: B019 - it is asked the same at every tick, and is small.
    def earliest_s(self, ready_s: float) -> float:
        """Return when a round may start that is ready by then. Within the hours, it is at once."""
        begins_s, ends_s = next(self._working_spans(ready_s))
        start_s = max(ready_s, begins_s)
        shortest_s = min(_SHORTEST_S, self.deadline_s / 2, _DOCKING_SHARE * (ends_s - begins_s))
        if self.room_s(start_s, start_s) >= shortest_s:
            return start_s
        return self.earliest_s(self.next_start_s(start_s))

    @lru_cache(maxsize=8)  # noqa: B019
    def next_start_s(self, start_s: float) -> float:
        """Return when the round after one that started then is due."""
        if self.hours is None:
            return start_s + self.every_s
        spans = self._working_spans(start_s)
        begins_s, ends_s = next(spans)
        if begins_s > start_s:
            return begins_s
        # Rounds keep to their times within the hours, even after one that started late.
        due_s = begins_s + ((start_s - begins_s + 1e-3) // self.every_s + 1) * self.every_s
        return due_s if due_s < ends_s else next(spans)[0]

    def room_s(self, start_s: float, at_s: float) -> float:
        """Return how much longer the hours let a round go on that started at `start_s`."""
        if self.hours is None:
            return math.inf
        begins_s, ends_s = next(self._working_spans(at_s))
        return max(0.0, min(ends_s, self.next_start_s(start_s)) - at_s) * (begins_s <= at_s)

    def end_s(self, start_s: float) -> float:
        """Return the deadline of a round that starts then."""
        return start_s + min(self.deadline_s, self.room_s(start_s, start_s))

    def wait_s(self, start_s: float) -> float:
        """Return how long after this round's deadline a sensor may wait for its next visit."""
        if self.hours is None:
            return self.every_s
        return self.end_s(self.earliest_s(self.next_start_s(start_s))) - self.end_s(start_s)

    def starts_s(self, ready_s: float) -> Iterator[float]:
        """Yield when each round of a series starts that is ready by then."""
        start_s = self.earliest_s(ready_s)
        for _ in islice(repeat(None), self.count):
            yield start_s
            start_s = self.earliest_s(self.next_start_s(start_s))

    def last_end_s(self, ready_s: float) -> float:
        """Return the last round's deadline, or infinity for a series that goes on until ended."""
        return math.inf if self.count is None else self.end_s(max(self.starts_s(ready_s)))

    def cycle(self) -> Cycle:
        """Return the one round of a periodic series, or the rounds of an ordinary week."""
        if self.hours is None:
            return Cycle((self.deadline_s,), (self.every_s - self.deadline_s,))
        start_s = self.earliest_s(self.next_start_s(_ORDINARY_WEEK_S))
        last_s, spans = start_s + _WEEK_S - 1, []
        while start_s < last_s:
            end_s, next_s = self.end_s(start_s), self.earliest_s(self.next_start_s(start_s))
            spans.append((end_s - start_s, next_s - end_s))
            start_s = next_s
        return Cycle(*zip(*spans, strict=True))

    def _working_spans(self, since_s: float) -> Iterator[tuple[float, float]]:
        """Yield the hours that are not over by then, less the time that it takes to dock."""
        if self.hours is None:
            yield -math.inf, math.inf
            return
        for begins_s, ends_s in self.hours.openings(since_s):
            due_s = ends_s - min(_DOCKING_S, _DOCKING_SHARE * (ends_s - begins_s))
            if due_s > since_s:
                yield begins_s, due_s
