"""A site with the figures that have been learnt of it, for the balance of power."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.belief.rates import Rates
from fieldcharge.model.arrays import Bools
from fieldcharge.model.energy import with_weaker_transmitter
from fieldcharge.model.scenario import Charger, Scenario

_HOPELESS = 1 / 6
"""Of the field's efficiency. A sensor below it needs its antenna mended, and not more robots."""


def takes_no_charge(sensors: FieldBelief) -> Bools:
    """Return those that have stopped answering, or that gain next to nothing from a visit."""
    return sensors.efficiencies() < _HOPELESS * sensors.efficiency.field


def as_learnt(sensors: FieldBelief, chargers: Iterable[Charger]) -> Scenario:
    """A sensor that no fleet could help is marked as failed."""
    scenario = sensors.scenario
    # What a false gauge has taught counts only where nothing is stated.
    stated_w = Rates.stated(scenario.sensors).net_drain * scenario.capacities_j
    is_blind = sensors.distrusted() & (stated_w > 0)
    figures = zip(
        scenario.sensors,
        np.where(is_blind, stated_w, sensors.drains_w()).tolist(),
        sensors.efficiencies().tolist(),
        (sensors.failed() | takes_no_charge(sensors)).tolist(),
        strict=True,
    )
    return replace(
        scenario,
        sensors=tuple(
            replace(s, drain_w=drain_w, harvest_w=0, efficiency=s.efficiency * own, failed=failed)
            for s, drain_w, own, failed in figures
        ),
        chargers=tuple(with_weaker_transmitter(c, sensors.charger_factor(c.id)) for c in chargers),
    )
