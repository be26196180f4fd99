"""How far a series of rounds has come. Each round is a mission with an id of its own."""

import math
from dataclasses import dataclass

from fieldcharge.mission.identity import round_id
from fieldcharge.mission.messages import SeriesStatus
from fieldcharge.mission.timing import LONGEST_DELAY_S, NEVER_S
from fieldcharge.model.timetable import Timetable

_LEAD_S = LONGEST_DELAY_S
"""A round is announced this early, so that its plan has the chargers' energy as it then is."""
_STEP_S = 2 * _LEAD_S
"""A date that goes back by less has only been fine-tuned."""


@dataclass(kw_only=True)
class Series:
    """How far a series has come. Times are on the planner's clock, which never steps."""

    series_id: str
    number: int = 1
    first_s: float | None = None
    """When the first round started."""
    ended: bool = False
    """By the operator: this round is the last."""
    skipped: bool = False
    started_unix_s: float | None = None
    """The date at which this round started, unless that is unknown or has proved wrong."""
    period_s: float | None = None
    """The time between rounds that it last went by. It is zero for a series with hours."""
    revised_s: float = NEVER_S
    """When an edit last changed that period. No round counts as overdue from before then."""


class Schedule:
    """Keeps a series to its timetable. A period goes by the planner's clock, and hours by the date.

    The date may be wrong, and may be set at any time. So nothing is counted by it: each question
    about the hours is answered from the date as it now is, and that of the last round's start.
    """

    def __init__(
        self, timetable: Timetable, series: Series, start_s: float | None, now_s: float
    ) -> None:
        """`start_s` is when the present round started, if any has."""
        self.timetable, self.series, self._start_s = timetable, series, start_s
        self._unix_offset_s: float | None = None
        self._is_date_set = True
        if series.period_s not in (None, timetable.period_s):
            series.revised_s = now_s
        series.period_s = timetable.period_s

    @property
    def mission_id(self) -> str:
        return round_id(self.series.series_id, self.series.number)

    @property
    def is_last(self) -> bool:
        return self.series.ended or self.timetable.is_last(self.series.number)

    def set_date(self, now_s: float, unix_s: float, *, is_set: bool) -> None:
        """`is_set` is false for a date that can only be that of a clock which nobody has set."""
        before_s, self._unix_offset_s, self._is_date_set = (
            self._unix_offset_s,
            unix_s - now_s,
            is_set,
        )
        if is_set and before_s is not None and self._unix_offset_s < before_s - _STEP_S:
            self.believe_date(now_s)

    def believe_date(self, now_s: float) -> None:
        """Someone has set it or vouched for it, so a later date in the journal was wrong."""
        if self._is_before_last_round(now_s):
            self.series.started_unix_s = None

    def doubts_date(self, now_s: float) -> bool:
        is_wrong = not self._is_date_set or self._is_before_last_round(now_s)
        return is_wrong and self.timetable.hours is not None

    def earliest_s(self, now_s: float) -> float:
        """Return when the hours next let a round start. Within them, that is now."""
        if self.doubts_date(now_s):
            return math.inf
        unix_s = self._unix_s(now_s)
        return now_s + (self.timetable.earliest_s(unix_s) - unix_s)

    def next_announcement_s(self, now_s: float) -> float:
        """Return when the next round is to be announced, or infinity if there is none to come."""
        if self.is_last or self._start_s is None:
            return math.inf
        return self._next_start_s(now_s) - _LEAD_S

    def room_s(self, now_s: float) -> float:
        """Return how much longer the hours let this round go on, from its start at the soonest."""
        if self.timetable.hours is None:
            return math.inf
        if self.doubts_date(now_s) or (started_s := self._started_unix_s(now_s)) is None:
            return 0.0
        return self.timetable.room_s(started_s, max(started_s, self._unix_s(now_s)))

    def wait_s(self, now_s: float) -> float:
        """Return how long after this round's deadline a sensor may wait for its next visit."""
        return self.timetable.wait_s(self._started_unix_s(now_s) or self._unix_s(now_s))

    def begin(self, now_s: float) -> None:
        """Start the first round."""
        self.series.first_s = self._start_s = now_s
        self.series.started_unix_s = self._unix_s(now_s)

    def advance(self, now_s: float) -> float:
        """Go on to the round that is due, and return when. Any that an outage took are lost."""
        series, timetable, due_s = self.series, self.timetable, self._next_start_s(now_s)
        if timetable.hours:
            series.number, series.started_unix_s = series.number + 1, self._next_unix_s(now_s)
        else:
            series.number, due_s = timetable.overdue(series.number + 1, due_s, now_s)
            series.started_unix_s = self._unix_s(due_s)
        series.skipped, self._start_s = False, due_s
        return due_s

    def status(self, now_s: float) -> SeriesStatus:
        series, next_s = self.series, self._next_start_s(now_s)
        return SeriesStatus(
            mission_id=self.mission_id,
            round=series.number,
            count=self.timetable.count or 0,
            elapsed_s=0.0 if series.first_s is None else now_s - series.first_s,
            next_in_s=max(0.0, next_s - now_s) if next_s < math.inf else 0.0,
            is_last=self.is_last,
            skipped=series.skipped,
        )

    def _next_start_s(self, now_s: float) -> float:
        """While a series waits for its first hours, the next round is the first."""
        if self.timetable.hours is None:
            start_s = now_s if self._start_s is None else self._start_s
            return max(self.timetable.next_start_s(start_s), self.series.revised_s)
        if self.doubts_date(now_s):
            return math.inf
        return now_s + (self._next_unix_s(now_s) - self._unix_s(now_s))

    def _next_unix_s(self, now_s: float) -> float:
        """A round that is overdue starts late, if the hours allow."""
        unix_s, started_s = self._unix_s(now_s), self.series.started_unix_s
        due_s = unix_s if started_s is None else self.timetable.next_start_s(started_s)
        return self.timetable.earliest_s(max(unix_s, due_s))

    def _started_unix_s(self, now_s: float) -> float | None:
        return self._next_unix_s(now_s) if self._start_s is None else self.series.started_unix_s

    def _is_before_last_round(self, now_s: float) -> bool:
        return self._unix_s(now_s) < (self.series.started_unix_s or NEVER_S) - _STEP_S

    def _unix_s(self, own_s: float) -> float:
        return own_s + (self._unix_offset_s or 0.0)
