"""Scoring any plan, ours or another program's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fieldcharge.model.arrays import Floats
from fieldcharge.model.charging import Charging
from fieldcharge.model.limits import broken_limits
from fieldcharge.model.plan import Plan, Route
from fieldcharge.model.requirements import unmet_by
from fieldcharge.model.scenario import Scenario
from fieldcharge.model.subregions import subregions_of


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """What a plan achieves in a scenario, whatever the plan itself claims."""

    utility: float
    coverage: float
    """The share of the field's area that a sensor with any charge sees."""
    sensor_energy_j: Mapping[str, float]
    violations: tuple[str, ...]
    """A sentence for each limit that the plan breaks. A lawful plan has none."""
    unmet: tuple[str, ...] = ()
    """Ids of the required sensors that the plan does not charge as required."""


def evaluate(scenario: Scenario, plan: Plan) -> Evaluation:
    """Score a plan and check it against every limit."""
    subregions = subregions_of(scenario)
    levels = levels_after(scenario, plan.routes)
    energies_j = (levels * scenario.capacities_j).tolist()
    return Evaluation(
        utility=subregions.utility(levels),
        coverage=subregions.coverage(levels),
        sensor_energy_j={s.id: e for s, e in zip(scenario.sensors, energies_j, strict=True)},
        violations=tuple(broken_limits(scenario, plan.routes)),
        unmet=tuple(scenario.sensors[each.sensor].id for each in unmet_by(scenario, plan.routes)),
    )


def levels_after(scenario: Scenario, routes: Sequence[Route]) -> Floats:
    """Return each sensor's level once the routes have been driven."""
    chargers = {charger.id: charger for charger in scenario.chargers}
    gained = Charging(scenario, scenario.reach_m).rises(
        (chargers[route.charger], stop.source, stop.dwell_s)
        for route in routes
        if route.charger in chargers
        for stop in route.stops
    )
    return np.minimum(1, scenario.energies_j / scenario.capacities_j + gained)
