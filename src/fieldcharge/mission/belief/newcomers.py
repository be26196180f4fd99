"""Which sensors may join a field by reporting their own position and hardware."""

import dataclasses
import unicodedata

import numpy as np

from fieldcharge.model.errors import InputError
from fieldcharge.model.scenario import Scenario, Sensor
from fieldcharge.model.size import require_plannable_size

MOST_NEWCOMERS = 500
"""Each one cuts the field into subregions anew, so a flood of them would stall the node."""
_LONGEST_ID = 200
_FURTHEST_SIGHT = 10
"""Times the largest sensing radius that the scenario states. More is a wrong unit."""


def with_newcomer(scenario: Scenario, listed: int, newcomer: Sensor) -> Scenario:
    """Return the larger scenario, or raise `InputError`. Its first `listed` sensors were stated.

    Nobody has read a report as they have read the scenario's file, so a newcomer is also held to
    what is plausible for this field.
    """
    if len(scenario.sensors) - listed >= MOST_NEWCOMERS:
        raise InputError(f"{MOST_NEWCOMERS} sensors have joined already")
    name = newcomer.id
    if len(name) > _LONGEST_ID or any(unicodedata.category(letter) == "Cc" for letter in name):
        raise InputError(f"its id must have at most {_LONGEST_ID} characters, and no control codes")
    across_m = float(np.hypot(*np.ptp(scenario.sensor_points[:listed], axis=0)))
    stated_m = max(sensor.sensing_radius_m for sensor in scenario.sensors[:listed])
    if newcomer.sensing_radius_m > (most_m := max(across_m, _FURTHEST_SIGHT * stated_m)):
        raise InputError(
            f"its sensing_radius_m of {newcomer.sensing_radius_m:g} is above {most_m:.3g}, which "
            "is out of all proportion to this field; check the unit, or add it to the scenario"
        )
    larger = dataclasses.replace(scenario, sensors=(*scenario.sensors, newcomer))
    require_plannable_size(larger)
    return larger
