"""When the rounds of a series take place. Everything that needs to know asks here."""

import math
from dataclasses import dataclass

from fieldcharge.model.scenario import Rounds, Scenario


@dataclass(frozen=True)
class Timetable:
    """Rounds are numbered from 1, and times count from the first round's start."""

    rounds: Rounds
    deadline_s: float

    @classmethod
    def of(cls, scenario: Scenario) -> "Timetable":
        """A single mission has the timetable of a series of one round."""
        rounds = scenario.rounds or Rounds(every_s=scenario.deadline_s, count=1)
        return cls(rounds, scenario.deadline_s)

    def start_s(self, number: int) -> float:
        return (number - 1) * self.rounds.every_s

    def number_at(self, elapsed_s: float) -> int:
        """Return the latest round that has started by then."""
        number = int(elapsed_s // self.rounds.every_s) + 1
        return min(number, self.rounds.count or number)

    def is_last(self, number: int) -> bool:
        return self.rounds.count is not None and number >= self.rounds.count

    @property
    def end_s(self) -> float:
        """The last round's deadline, or infinity for a series that goes on until it is ended."""
        count = self.rounds.count
        return math.inf if count is None else self.start_s(count) + self.deadline_s

    @property
    def between_deadlines_s(self) -> float:
        """How long after one round's deadline a sensor may have to wait for its next visit."""
        return self.rounds.every_s
