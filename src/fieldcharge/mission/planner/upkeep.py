"""The prizes by which a fleet that is enough for its field keeps every sensor up.

Utility alone would fill the most valuable sensors, and let the others sink. So each sensor has
levels that come before utility, in this order: the one that lasts until its next visit, the one
that lasts a round longer, and the highest with which it has yet ended a round. A sensor that is
passed over falls further behind the last of these, so a visit to it is worth more each round.

A prize is worth as much for a radiated joule at one sensor as at any other. The planner is then
free to save driving, by giving a few sensors much instead of all a little.
"""

from dataclasses import dataclass

import numpy as np

from fieldcharge.mission.neglect import NEGLECTED_BELOW
from fieldcharge.model.arrays import Floats
from fieldcharge.model.scenario import Scenario
from fieldcharge.planning.balance.power import balance_of, demand_of
from fieldcharge.planning.prizes import Prizes

SPARE = 0.05
"""The share of capacity added to a sensor's need, for its gauge's error and for an early visit."""
_NEARLY_ENOUGH = 0.9
"""A margin. Learnt figures waver, and a fleet that is just enough must keep up in every round."""
_LASTING, _LASTING_LONGER, _HOLDING, _LIFTING, _FILLING = 100.0, 30.0, 10.0, 1.0, 0.05
"""What a joule earns towards each level, as a multiple of the most utility that a joule can add.
Steps of 3 or more keep their order against the cost of driving."""


def upkeep_costs_j(site: Scenario) -> Floats | None:
    """Return what it takes to fill each sensor, as radiated, or None if the fleet is not enough.

    It is zero for a sensor that has failed or can't be reached.
    """
    if balance_of(site).margin < _NEARLY_ENOUGH:
        return None
    gains = demand_of(site).best_gains
    return np.asarray(site.capacities_j / np.where(gains > 0, gains, np.inf))


@dataclass(frozen=True, kw_only=True, eq=False)
class Upkeep:
    """By sensor. The levels are those that a plan is to reach by the moment that it is made for."""

    lasting: Floats
    lasting_longer: Floats
    holding: Floats
    worth: Floats
    """The utility of a full charge."""

    @classmethod
    def of(
        cls, rates: Floats, marks: Floats, worth: Floats, times_s: tuple[float, float, float]
    ) -> "Upkeep":
        """The times are until that moment, until the round's end, and from there to the next's."""
        planned_for_s, left_s, wait_s = times_s
        to_end = rates * (left_s - planned_for_s)
        # Above this level, a visit that comes before that moment would partly find no room.
        brim = 1 - rates * planned_for_s
        # The next round's visit may come as late as its end.
        lasting = to_end + rates * wait_s + SPARE
        return cls(
            lasting=lasting,
            lasting_longer=np.minimum(brim, lasting + rates * wait_s),
            holding=np.minimum(brim, marks + to_end),
            worth=worth,
        )

    def prizes(self, costs_j: Floats) -> Prizes:
        counted = costs_j > 0
        slopes = costs_j * (np.max(self.worth[counted] / costs_j[counted], initial=0) or 1.0)
        return Prizes.joined(
            (self.lasting, _LASTING * slopes),
            (self.lasting_longer, _LASTING_LONGER * slopes),
            (self.holding, _HOLDING * slopes),
            (self.lasting + NEGLECTED_BELOW, _LIFTING * slopes),
            (np.ones(len(slopes)), _FILLING * slopes),
        )

    def behind(self, levels: Floats, costs_j: Floats) -> float:
        """Return the most by which a sensor falls short of a level that comes before utility."""
        wanted = np.minimum(1, np.maximum(self.lasting, self.holding))
        return float(np.max((wanted - levels)[costs_j > 0], initial=0))
