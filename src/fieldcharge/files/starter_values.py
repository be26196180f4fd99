"""Hardware and a deadline that suit a field, for a scenario that has nothing but positions.

They are sized so that the chargers can fill most of the sensors, and not all: then a plan has
choices to make, whether the field is a room or a city.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from fieldcharge.files.tables.table import ENERGY_SHARE, Table
from fieldcharge.model.arrays import Floats, norms
from fieldcharge.model.law import ChargingLaw
from fieldcharge.model.scenario import Scenario

_CAPACITY_J = 1800
_POWER_W = 60
_TRAVEL_J_PER_M = 40
_USUAL_RANGE_M = 6
_SHARE_OF_THE_WORK = 0.55
_SHIFT_S = 2 * 3600
_MOST_CHARGERS = 4


@dataclass(frozen=True, kw_only=True)
class StarterValues:
    capacity_j: float
    sensing_radius_m: float
    charging: ChargingLaw
    stop_tolerance_m: float
    clearance_m: float
    deadline_s: float
    chargers: int
    charger_capacity_j: float
    speed_mps: float
    power_w: float = _POWER_W
    travel_j_per_m: float = _TRAVEL_J_PER_M


def starter_values(table: Table, points: Floats) -> StarterValues:
    spots = np.unique(points, axis=0)
    gaps_m = KDTree(spots).query(spots, k=2)[0][:, 1] if len(spots) > 1 else np.array([10.0])
    gap_m = max(float(np.median(gaps_m)), 0.01)
    # Among close sensors everything shrinks, so that robots fit between them and the sensors
    # together receive less than is radiated.
    scale = min(1.0, _round(gap_m / 3))
    law = ChargingLaw(
        alpha=_round(3 * scale**2), beta=_round(3 * scale), range_m=_round(_USUAL_RANGE_M * scale)
    )
    capacity_j, lacking_j = _energies_j(table)
    furthest_m = float(norms(points - np.median(points, axis=0)).max())
    speed_mps = 1.0 if furthest_m < 500 else 2.0

    # One stop charges every sensor in range: the nearest from a metre, the others from afar.
    neighbours = KDTree(points).query_ball_point(points, law.range_m, return_length=True) - 1
    share = float(law.share(scale) + neighbours.mean() * law.share(0.7 * law.range_m))
    dwell_s = lacking_j / (share * _POWER_W)
    # A tour is about half as long again as the steps from each sensor to its nearest.
    drive_s = 1.5 * float(gaps_m.sum()) / speed_mps
    work_s = _SHARE_OF_THE_WORK * (dwell_s + drive_s)
    chargers = min(max(2, math.ceil(work_s / _SHIFT_S)), _MOST_CHARGERS, len(spots))
    out_and_back_s = 2 * furthest_m / speed_mps
    deadline_s = _round(max(work_s / chargers + out_and_back_s, 300))
    most_w = max(_POWER_W, _TRAVEL_J_PER_M * speed_mps)
    return StarterValues(
        capacity_j=capacity_j,
        sensing_radius_m=_round(0.75 * gap_m),
        charging=law,
        stop_tolerance_m=_round(Scenario.stop_tolerance_m * scale),
        clearance_m=_round(Scenario.clearance_m * scale),
        deadline_s=deadline_s,
        chargers=chargers,
        charger_capacity_j=_round(1.15 * most_w * deadline_s),
        speed_mps=speed_mps,
    )


def _energies_j(table: Table) -> tuple[float, float]:
    """Return a capacity for the rows that give none, and what all the sensors lack."""
    rows = table.records
    given = [row["capacity_j"].number() for row in rows if "capacity_j" in row]
    held_j = max((row.number("energy_j", 0) for row in rows if "capacity_j" not in row), default=0)
    usual_j = max(float(np.median(given)) if given else _CAPACITY_J, held_j)
    lacking_j = sum(
        row.number("capacity_j", usual_j) * (1 - row.number(ENERGY_SHARE, 0))
        - row.number("energy_j", 0)
        for row in rows
    )
    return usual_j, max(lacking_j, 0)


def _round(number: float) -> float:
    """Keep two digits, since more would pass for a measurement."""
    return float(f"{number:.2g}")
