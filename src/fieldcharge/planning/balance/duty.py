"""How long one robot can radiate in each round, when it has to do so round after round.

Two things limit it. Its drives and dwells must fit into the round. And what its battery pays must
come back from its dock, both between rounds and between the sorties of one round. Each second away
from the dock is a second of refill forgone, so that counts as energy paid.
"""

from typing import NamedTuple

import numpy as np

from fieldcharge.model import energy
from fieldcharge.model.arrays import Floats
from fieldcharge.model.energy import Cost
from fieldcharge.model.scenario import Charger
from fieldcharge.model.timetable import Cycle

NO_TOUR = Cost(0.0, 0.0)


class Loads(NamedTuple):
    """By stop: the shares of a round's time and of its energy that one second of dwell takes."""

    time: Floats
    energy: Floats


class Duty:
    """`trip_m` is the way to a stop and back. `tour` is what the drives from stop to stop add to
    each second of dwell. A round here is the mean one of the cycle.
    """

    def __init__(
        self,
        charger: Charger,
        reserve_fraction: float,
        cycle: Cycle,
        trip_m: Floats,
        *,
        trip_halts: int = 0,
        tour: Cost = NO_TOUR,
    ) -> None:
        usable_j = (1 - reserve_fraction) * charger.capacity_j
        dock_w = energy.docked_gain_w(charger)
        rested_j = [energy.refill_j(charger, each, is_new_round=True) for each in cycle.closed_s]
        self.open_s = float(np.mean(cycle.open_s))
        self.supply_j = float(np.mean(np.minimum(usable_j, rested_j))) + dock_w * self.open_s
        from_battery_j = usable_j * np.mean(np.greater_equal(rested_j, usable_j))
        self.energy_limit = "battery" if from_battery_j > self.supply_j / 2 else "refill"
        """Which of the two gives most of the supply, and so would do most good if it were more."""
        # A stop that no way leads to is infinitely far, and driving may cost no energy.
        trip_m, halts_s = np.minimum(trip_m, 1e12), trip_halts * charger.halt_s
        self._trip_s = trip_m / charger.speed_mps + halts_s
        trip_j = trip_m * energy.driving_j(charger, 1.0) + energy.standing_j(charger, halts_s)
        self._trip_j = trip_j + dock_w * self._trip_s
        self._work_s, work_w = 1 + tour.seconds, energy.dwelling_j(charger, 1.0) + tour.joules
        self._work_w = work_w + dock_w * self._work_s
        by_clock_s = (max(cycle.open_s) - self._trip_s) / self._work_s
        self.sortie_s = np.maximum(0, np.minimum(by_clock_s, (usable_j - trip_j) / work_w))
        """By stop: the longest dwell of one sortie. It is zero where the robot can't get."""

    def least_loads(self) -> Loads:
        """Return the loads if each sortie is as long as can be. No way of working has less."""
        sortie_s = np.maximum(self.sortie_s, 1e-12)
        return Loads(
            (self._work_s + self._trip_s / sortie_s) / self.open_s,
            (self._work_w + self._trip_j / sortie_s) / max(self.supply_j, 1e-12),
        )

    def most_dwell_s(self) -> Floats:
        """Return each stop's dwell in a round, for a robot that may stay home to save up."""
        return np.asarray((self.sortie_s > 0) / np.maximum(*self.least_loads()))

    def dwell_s(self) -> Floats:
        """Return the same for a robot that sets out in every round, as a mission has it do."""
        sorties = self.most_dwell_s() / np.maximum(self.sortie_s, 1e-12)
        counts = np.maximum(1, [np.floor(sorties), np.ceil(sorties)])
        by_clock_s = (self.open_s - counts * self._trip_s) / self._work_s
        by_supply_s = (self.supply_j - counts * self._trip_j) / self._work_w
        dwells_s = np.minimum(counts * self.sortie_s, np.minimum(by_clock_s, by_supply_s))
        return np.asarray(np.maximum(0, dwells_s.max(axis=0)))
