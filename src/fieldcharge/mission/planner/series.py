"""The schedule of a series of rounds. Each round is a mission with an id of its own."""

from dataclasses import dataclass

from fieldcharge.mission.identity import round_id
from fieldcharge.mission.messages import SeriesStatus
from fieldcharge.mission.timing import LONGEST_DELAY_S
from fieldcharge.model.scenario import Rounds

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
    """Keeps a series to the scenario's rounds."""

    rounds: Rounds
    series: Series

    @property
    def mission_id(self) -> str:
        return round_id(self.series.series_id, self.series.number)

    @property
    def is_last(self) -> bool:
        count = self.rounds.count
        return self.series.ended or (count is not None and self.series.number >= count)

    def due_s(self, number: int) -> float:
        assert self.series.first_s is not None
        return self.series.first_s + (number - 1) * self.rounds.every_s

    def is_next_due(self, now_s: float) -> bool:
        return not self.is_last and self._number_at(now_s) > self.series.number

    def advance(self, now_s: float) -> float:
        """Go on to the round that is due, and return when. Any that an outage took are lost."""
        self.series.number, self.series.skipped = self._number_at(now_s), False
        return self.due_s(self.series.number)

    def status(self, now_s: float) -> SeriesStatus:
        series = self.series
        elapsed_s = 0.0 if series.first_s is None else now_s - series.first_s
        return SeriesStatus(
            mission_id=self.mission_id,
            round=series.number,
            count=self.rounds.count or 0,
            elapsed_s=elapsed_s,
            next_in_s=max(0.0, series.number * self.rounds.every_s - elapsed_s),
            is_last=self.is_last,
            skipped=series.skipped,
        )

    def _number_at(self, now_s: float) -> int:
        if self.series.first_s is None:
            return 1
        number = int((now_s + _LEAD_S - self.series.first_s) // self.rounds.every_s) + 1
        return min(number, self.rounds.count or number)
