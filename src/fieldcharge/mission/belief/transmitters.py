"""Whether sensors that stay silent under a charger are dead, or its transmitter is."""

from dataclasses import dataclass

import numpy as np

from fieldcharge.mission.belief.priors import LEAST
from fieldcharge.mission.belief.table import Table
from fieldcharge.mission.notices import Notices
from fieldcharge.mission.timing import NEVER_S
from fieldcharge.model.arrays import Bools
from fieldcharge.model.scenario import Scenario

_DEAD_SHARE = 1 / 3
"""Of the sensors on a tour. It is high because they die together, as in a flood."""


@dataclass(frozen=True)
class Transmitter:
    answered_s: float = NEVER_S
    """When it last gave a dose by which a sensor was seen to gain."""
    silent: tuple[str, ...] = ()
    """The sensors that it alone has failed to wake since then."""

    @property
    def chance(self) -> float:
        """The chance that it works, by Bayes's rule."""
        if_it_works = _DEAD_SHARE ** len(self.silent)
        return max(LEAST, if_it_works / (LEAST + (1 - LEAST) * if_it_works))

    @property
    def is_doubted(self) -> bool:
        return self.chance < 1 / 2


def expected_share(transmitters: list[Transmitter], index: int) -> float:
    """Doubt counts in plans only if another works. A lone charger goes on, and so finds out."""
    has_rival = any(each.answered_s > NEVER_S and not each.silent for each in transmitters)
    return transmitters[index].chance if transmitters[index].is_doubted and has_rival else 1.0


def blame(
    transmitters: list[Transmitter],
    table: Table,
    given_up: Bools,
    scenario: Scenario,
    notices: Notices,
) -> Bools:
    """Count sensors that have just been given up, and return those that another should try."""
    retried = np.zeros(len(table), dtype=bool)
    for index in np.flatnonzero(given_up):
        name, charger = scenario.sensors[index].id, int(table.charger[index])
        # One that is silent under two chargers is itself to blame.
        for other, each in enumerate(transmitters):
            silent = tuple(n for n in each.silent if n != name or other == charger)
            transmitters[other] = Transmitter(each.answered_s, silent)
        own = transmitters[charger]
        if (
            table.strikes[index] == 1
            and table.dosed_s[index] > own.answered_s + scenario.deadline_s
        ):
            transmitters[charger] = Transmitter(own.answered_s, (*own.silent, name))
            if transmitters[charger].is_doubted and not own.is_doubted:
                text = f"nothing that {scenario.chargers[charger].id} charges wakes up"
                notices.warn(f"{text}; check its transmitter, and those sensors")
            if expected_share(transmitters, charger) < 1:
                retried |= (table.charger == charger) & (table.strikes == 1)
    return retried
