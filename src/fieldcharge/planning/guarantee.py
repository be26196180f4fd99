"""What the paper's theorems promise for a scenario, before any plan is made."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from fieldcharge.model.energy import radiating_s
from fieldcharge.model.scenario import Scenario
from fieldcharge.planning.discretisation import SLOTS


class Guarantee(NamedTuple):
    """Shares of the best possible utility, in the paper's model."""

    slots: float
    """Theorem 3: what the best plan made of slots keeps."""
    hmtsa: float
    """Theorem 6: what HMTSA's plan keeps."""


def papers_guarantee(scenario: Scenario, slots: int = SLOTS) -> Guarantee:
    """The paper's field is a square; here it is the least that holds the zones and sensors."""
    corners = shapely.get_coordinates([zone.polygon for zone in scenario.zones])
    side_m = np.ptp(np.concatenate([scenario.sensor_points, corners]), axis=0).max()
    diagonal_m, slot_j = math.sqrt(2) * side_m, scenario.capacities_j.max() / slots
    sure_stops = min(
        math.ceil(
            (c.speed_mps * scenario.deadline_s - diagonal_m)
            / (c.speed_mps * radiating_s(c, slot_j) + diagonal_m)
        )
        for c in scenario.chargers
    )
    if sure_stops < 1:
        return Guarantee(0.0, 0.0)
    kept = 1 / (1 + math.ceil(len(scenario.sensors) / sure_stops))
    return Guarantee(kept, 1 - math.exp(-kept * (1 - 1 / math.e) / 2))
