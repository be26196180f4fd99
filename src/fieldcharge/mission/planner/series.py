"""How far a series of rounds has come. Each round is a mission with an id of its own."""

import math
from dataclasses import dataclass

from fieldcharge.mission.identity import round_id
from fieldcharge.mission.messages import SeriesStatus
from fieldcharge.mission.timing import LONGEST_DELAY_S
from fieldcharge.model.timetable import Timetable

_LEAD_S = LONGEST_DELAY_S
"""A round is announced this early, so that its plan has the chargers' energy as it then is."""


@dataclass(kw_only=True)
class Series:
    """How far a series has come. Times are on the planner's clock."""

    series_id: str
    number: int = 1
    first_s: float | None = None
    """When the first round started."""
    ended: bool = False
    """By the operator: this round is the last."""
    skipped: bool = False


@dataclass(frozen=True)
class Schedule:
    """Keeps a series to its timetable, on the planner's clock."""

    timetable: Timetable
    series: Series

    @property
    def mission_id(self) -> str:
        return round_id(self.series.series_id, self.series.number)

    @property
    def is_last(self) -> bool:
        return self.series.ended or self.timetable.is_last(self.series.number)

    @property
    def next_announcement_s(self) -> float:
        """When the next round is to be announced, or infinity if there is none to come."""
        if self.is_last or self.series.first_s is None:
            return math.inf
        return self.series.first_s + self.timetable.start_s(self.series.number + 1) - _LEAD_S

    def advance(self, now_s: float) -> float:
        """Go on to the round that is due, and return when. Any that an outage took are lost."""
        series = self.series
        assert series.first_s is not None
        latest = self.timetable.number_at(now_s + _LEAD_S - series.first_s)
        series.number, series.skipped = max(latest, series.number + 1), False
        return series.first_s + self.timetable.start_s(series.number)

    def status(self, now_s: float) -> SeriesStatus:
        series = self.series
        elapsed_s = 0.0 if series.first_s is None else now_s - series.first_s
        return SeriesStatus(
            mission_id=self.mission_id,
            round=series.number,
            count=self.timetable.rounds.count or 0,
            elapsed_s=elapsed_s,
            next_in_s=max(0.0, self.timetable.start_s(series.number + 1) - elapsed_s),
            is_last=self.is_last,
            skipped=series.skipped,
        )
