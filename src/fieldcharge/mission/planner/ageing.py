"""Which sensors a round should favour: those about to die, and those long neglected."""

from dataclasses import dataclass, field

import numpy as np

from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.belief.learnt import takes_no_charge
from fieldcharge.mission.neglect import NEGLECTED_BELOW
from fieldcharge.mission.planner.upkeep import Upkeep
from fieldcharge.model.arrays import Floats
from fieldcharge.planning.objective import Objective
from fieldcharge.planning.prizes import Prizes

_GROWTH = 0.03
"""A sensor neglected for n rounds gains this * n³ * the mean sensor's utility. A first round of
neglect then costs next to nothing, and a fifth outbids any sensor's utility."""
_MOST = 100.0
"""The largest gain, in the same unit. More changes no choice, and only blunts the search."""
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
    marks: dict[str, float] = field(default_factory=dict)
    """By sensor: the highest level with which it has ended a round, or begun its first."""

    def after_round(self, sensors: FieldBelief) -> "Ageing":
        ages, written_off, table = {}, {}, sensors.table
        is_hopeless = takes_no_charge(sensors)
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
        marks = np.maximum(self._marks(sensors), sensors.levels()).tolist()
        ids = (sensor.id for sensor in sensors.scenario.sensors)
        return Ageing(ages=ages, written_off=written_off, marks=dict(zip(ids, marks, strict=True)))

    def upkeep(self, sensors: FieldBelief, times_s: tuple[float, float, float]) -> Upkeep:
        """Return the levels that keep the field up. The times are as `Upkeep.of` takes them."""
        rates = sensors.drains_w() / sensors.scenario.capacities_j
        return Upkeep.of(
            rates, self._marks(sensors), Objective(sensors.subregions).steepest, times_s
        )

    def prizes(self, sensors: FieldBelief, upkeep: Upkeep, until_next_end_s: float) -> Prizes:
        """Return those for a fleet that can't keep every sensor up, and has to choose."""
        scenario, levels = sensors.scenario, sensors.levels()
        assert scenario.rounds is not None
        dying = (levels > 0) & (
            levels < sensors.drains_w() / scenario.capacities_j * until_next_end_s
        )
        ages = np.array([self.ages.get(sensor.id, 0) for sensor in scenario.sensors])
        receiving = np.minimum(1, sensors.efficiencies() / sensors.efficiency.field)
        weights = np.minimum(_GROWTH * scenario.rounds.ageing * ages**3.0, _MOST) * receiving
        aged = weights * (upkeep.worth.mean() or 1.0)
        return Prizes.joined(
            (upkeep.lasting, upkeep.worth * dying), (upkeep.lasting + NEGLECTED_BELOW, aged)
        )

    def _marks(self, sensors: FieldBelief) -> Floats:
        pairs = zip(sensors.scenario.sensors, sensors.levels().tolist(), strict=True)
        return np.array([self.marks.setdefault(sensor.id, level) for sensor, level in pairs])
