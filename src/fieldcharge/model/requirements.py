"""The sensors that must be charged whatever they are worth, and whether routes do that."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fieldcharge.model.charging import Charging
from fieldcharge.model.itinerary import arrivals_s
from fieldcharge.model.plan import Route
from fieldcharge.model.scenario import Scenario

ROUNDING = 1e-6
"""A level that falls short by less than this meets a requirement."""
GAUGE_STEP = 0.01
"""Of a sensor's capacity. A level that is estimated in the field may fall short by this much."""


class Requirement(NamedTuple):
    sensor: int
    """Its index in the scenario."""
    level: float
    """What a plan must bring it to: the required fraction, and all that drains until it is due."""
    due_s: float


def requirements_of(scenario: Scenario) -> list[Requirement]:
    found = []
    for index, sensor in enumerate(scenario.sensors):
        if sensor.required_fraction:
            due_s = min(sensor.required_by_s or np.inf, scenario.deadline_s)
            level = sensor.required_fraction + sensor.drain_w * due_s / sensor.capacity_j
            found.append(Requirement(index, min(1.0, level), due_s))
    return found


def levels_when_due(
    scenario: Scenario, routes: Sequence[Route], requirements: Sequence[Requirement]
) -> list[float]:
    """Return the level to which the routes have brought each of these sensors when it is due."""
    if not requirements:
        return []
    chargers, charging = {c.id: c for c in scenario.chargers}, Charging(scenario, scenario.reach_m)
    dwells = [
        (charger, stop, from_s)
        for route in routes
        if (charger := chargers.get(route.charger))
        for stop, from_s in arrivals_s(scenario, charger, route)
    ]
    rises = {
        due_s: charging.rises(
            (charger, stop.source, min(stop.dwell_s, due_s - from_s))
            for charger, stop, from_s in dwells
            if from_s < due_s
        )
        for due_s in {each.due_s for each in requirements}
    }
    levels = scenario.energies_j / scenario.capacities_j
    return [min(1.0, float(levels[i] + rises[due_s][i])) for i, _, due_s in requirements]


def unmet_by(
    scenario: Scenario, routes: Sequence[Route], requirements: Sequence[Requirement] | None = None
) -> list[Requirement]:
    """Return those of the requirements, by default the scenario's, that the routes do not meet."""
    requirements = requirements_of(scenario) if requirements is None else requirements
    pairs = zip(requirements, levels_when_due(scenario, routes, requirements), strict=True)
    return [each for each, level in pairs if level < each.level - ROUNDING]
