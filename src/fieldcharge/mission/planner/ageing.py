"""Which sensors a round should favour: those about to die, and those long neglected."""

from dataclasses import dataclass, field

import numpy as np

from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.neglect import NEGLECTED_BELOW
from fieldcharge.model.arrays import Floats
from fieldcharge.planning.objective import Objective
from fieldcharge.planning.prizes import NO_PRIZES, Prizes

_GROWTH = 0.03
"""A sensor neglected for n rounds gains this * n³ * the mean sensor's utility. A first round of
neglect then costs next to nothing, and a fifth outbids any sensor's utility."""
_MOST = 100.0
"""The largest gain, in the same unit. More changes no choice, and only blunts the search."""
_SPARE = 0.05
"""The share of capacity added to a sensor's need, for its gauge's error and for an early visit."""
_SERVED = 0.3
"""A sensor that was sent this share of its capacity and is still low can't be helped by more."""
_FIRST_RETRY, _LAST_RETRY = 4, 64
"""Rounds between visits to a failed sensor. Fewer waste drives; more leave a mended one flat."""


@dataclass(kw_only=True)
class Ageing:
    ages: dict[str, int] = field(default_factory=dict)
    """By sensor: the rounds for which it has been neglected since it was last served."""
    written_off: dict[str, int] = field(default_factory=dict)
    """By sensor: the rounds since it was first given up."""

    def after_round(self, sensors: FieldBelief) -> "Ageing":
        ages, written_off, table = {}, {}, sensors.table
        is_hopeless = sensors.efficiencies() / sensors.efficiency.field * _SERVED < _SPARE
        retried = np.zeros(len(table), dtype=bool)
        # One that has been tried again keeps its count until it speaks.
        for index in np.flatnonzero((sensors.levels() < NEGLECTED_BELOW) | (table.strikes > 0)):
            name = sensors.scenario.sensors[index].id
            if is_hopeless[index] or name in self.written_off:
                count = written_off[name] = self.written_off.get(name, 0) + 1
                is_due = count.bit_count() == 1 or count % _LAST_RETRY == 0
                retried[index] = count >= _FIRST_RETRY and is_due
            if not is_hopeless[index] and table.round_dose[index] < _SERVED:
                ages[name] = self.ages.get(name, 0) + 1
        table.round_dose = 0
        sensors.try_again(retried)
        return Ageing(ages=ages, written_off=written_off)

    def prizes(
        self, sensors: FieldBelief, left_s: float, planned_for_s: float, wait_s: float
    ) -> Prizes:
        """The plan's levels are those `planned_for_s` from now, and the round ends in `left_s`.

        The next round ends `wait_s` after that.
        """
        scenario = sensors.scenario
        if (rounds := scenario.rounds) is None:
            return NO_PRIZES
        worth = Objective(sensors.subregions).steepest
        rates, levels = sensors.drains_w() / scenario.capacities_j, sensors.levels()
        # The next round's visit may come as late as its end.
        to_last = rates * (left_s - planned_for_s + wait_s) + _SPARE
        dying = (levels > 0) & (levels < rates * (left_s + wait_s))
        ages = np.array([self.ages.get(sensor.id, 0) for sensor in scenario.sensors])
        receiving = np.minimum(1, sensors.efficiencies() / sensors.efficiency.field)
        weights = np.minimum(_GROWTH * rounds.ageing * ages**3.0, _MOST) * receiving
        aged = weights * (worth.mean() or 1.0)
        return _joined((to_last, worth * dying), (to_last + NEGLECTED_BELOW, aged))


def _joined(*kinds: tuple[Floats, Floats]) -> Prizes:
    """Take, for each kind of prize, the level wanted and the worth of each level up to that."""
    levels, slopes = (np.concatenate(each) for each in zip(*kinds, strict=True))
    levels, given = np.minimum(1, levels), np.flatnonzero(slopes > 0)
    return Prizes(given % len(kinds[0][0]), levels[given], (slopes * levels)[given])
