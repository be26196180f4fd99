"""The schedule of a series of rounds. Each round is a mission with an id of its own."""

from dataclasses import dataclass

from fieldcharge.mission.messages import SeriesStatus
from fieldcharge.mission.timing import LONGEST_DELAY_S
from fieldcharge.model.scenario import Rounds

_LEAD_S = LONGEST_DELAY_S
"""A round is announced this early, so that its plan has the chargers' energy as it then is."""


@dataclass(kw_only=True)
class Series:
    """Times are on the planner's clock."""

    series_id: str
    number: int = 1
    first_s: float | None = None
    """When the first round started."""
    ended: bool = False
    """By the operator: this round is the last."""
    skipped: bool = False

    def due_s(self, rounds: Rounds, number: int) -> float:
        assert self.first_s is not None
        return self.first_s + (number - 1) * rounds.every_s

    def is_last(self, rounds: Rounds) -> bool:
        return self.ended or (rounds.count is not None and self.number >= rounds.count)

    def next_number(self, rounds: Rounds, now_s: float) -> int | None:
        """Return the round that it is time to announce. Any that went by in an outage are lost."""
        if self.first_s is None or self.is_last(rounds):
            return None
        number = int((now_s + _LEAD_S - self.first_s) // rounds.every_s) + 1
        return min(number, rounds.count or number) if number > self.number else None

    def status(self, rounds: Rounds, mission_id: str, now_s: float) -> SeriesStatus:
        elapsed_s = 0.0 if self.first_s is None else now_s - self.first_s
        return SeriesStatus(
            mission_id=mission_id,
            round=self.number,
            count=rounds.count or 0,
            elapsed_s=elapsed_s,
            next_in_s=max(0.0, self.number * rounds.every_s - elapsed_s),
            is_last=self.is_last(rounds),
            skipped=self.skipped,
        )
