"""What a robot's battery pays, and how long its work takes.

Planners, bounds, checks and nodes all ask here, so they can't disagree. The battery pays for each
second off the dock, and beyond that for each metre and for each second of radiating. The simulator
has arithmetic of its own, on purpose.
"""

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from fieldcharge.model.arrays import Path
from fieldcharge.model.scenario import Charger, Scenario

SAME_SPOT_M = 1e-6
TRAVEL_MARGIN = 1.05
"""Missions allow for travel taking this much more time and energy than the model says."""
_QUICKEST_TURN_S = 2.0
"""Half a turn at 90 degrees a second, which is about the most that an indoor robot manages."""


class Cost(NamedTuple):
    seconds: float
    joules: float


class Rates(NamedTuple):
    idle_w: float
    travel_j_per_m: float
    transmitter_w: float


def rates_of(charger: Charger) -> Rates:
    return Rates(charger.idle_w, charger.travel_j_per_m, charger.transmitter_w or charger.power_w)


def with_rates(charger: Charger, rates: Rates) -> Charger:
    """Return the robot as it has been measured. No transmitter is taken to cost nothing."""
    idle_w, travel_j_per_m, transmitter_w = rates
    transmitter_w = max(transmitter_w, rates_of(charger).transmitter_w / 100)
    return replace(
        charger, idle_w=idle_w, travel_j_per_m=travel_j_per_m, transmitter_w=transmitter_w
    )


def usable_j(scenario: Scenario, charger: Charger) -> float:
    """Return the energy that a plan may spend."""
    return max(0.0, charger.energy_j - scenario.reserve_fraction * charger.capacity_j)


def standing_j(charger: Charger, seconds: float) -> float:
    """Return what the battery pays for a halt or a wait, off the dock."""
    return seconds * charger.idle_w


def driving_j(charger: Charger, metres: float) -> float:
    """Return what the battery pays for a distance, without the halts."""
    return metres * charger.travel_j_per_m + standing_j(charger, metres / charger.speed_mps)


def dwelling_j(charger: Charger, seconds: float) -> float:
    """Return what the battery pays for a dwell."""
    return seconds * ((charger.transmitter_w or charger.power_w) + charger.idle_w)


def affordable_dwell_s(charger: Charger, energy_j: float) -> float:
    """Return the dwell that this much of the battery pays for."""
    return energy_j / dwelling_j(charger, 1.0)


def radiated_j(charger: Charger, dwell_s: float) -> float:
    """Return what leaves the antenna in a dwell. Planners count in these joules."""
    return dwell_s * charger.power_w


def radiated_share(charger: Charger) -> float:
    """Return how much of each joule that the battery pays for a dwell leaves the antenna."""
    return radiated_j(charger, 1.0) / dwelling_j(charger, 1.0)


def radiating_s(charger: Charger, energy_j: float) -> float:
    """Return the dwell in which this much leaves the antenna."""
    return energy_j / charger.power_w


def range_s(charger: Charger, energy_j: float) -> float:
    """Return how long the robot can drive on this energy."""
    driving_w = driving_j(charger, charger.speed_mps)
    return energy_j / driving_w if driving_w else math.inf


def straights_of(path: Path) -> list[float]:
    """Return the length of each straight. The robot halts at the end of every one."""
    return [metres for a, b in pairwise(path) if (metres := math.dist(a, b)) > SAME_SPOT_M]


def turning_s(charger: Charger) -> float:
    """Return the time allowed for aiming the beam at a stop. It is like one more corner."""
    return max(charger.halt_s, _QUICKEST_TURN_S)


def drive_cost(charger: Charger, path: Path, turns: int = 0) -> Cost:
    """Return what it takes to drive a path, and to aim the beam `turns` times along it."""
    straights_m = straights_of(path)
    metres = sum(straights_m)
    halts_s = len(straights_m) * charger.halt_s + turns * turning_s(charger)
    joules = driving_j(charger, metres) + standing_j(charger, halts_s)
    return Cost(metres / charger.speed_mps + halts_s, joules)


def work_cost(charger: Charger, path: Path, dwell_s: float, turns: int = 0) -> Cost:
    """Return what it takes to drive a path and dwell along it."""
    seconds, joules = drive_cost(charger, path, turns)
    return Cost(seconds + dwell_s, joules + dwelling_j(charger, dwell_s))


def refill_j(charger: Charger, parked_s: float, *, is_new_round: bool) -> float:
    """Return what the base gives. One without `refill_w` fills the battery as a round begins."""
    if charger.refill_w is None:
        return charger.capacity_j * is_new_round
    return charger.refill_w * parked_s


def docked_gain_w(charger: Charger) -> float:
    """Return what the battery gains at its base during a round."""
    return refill_j(charger, 1.0, is_new_round=False)


def with_travel_margin(charger: Charger, margin: float) -> Charger:
    """Return a robot whose driving takes `margin` times the time and the energy."""
    return replace(
        charger,
        travel_j_per_m=charger.travel_j_per_m * margin,
        speed_mps=charger.speed_mps / margin,
        halt_s=charger.halt_s * margin,
    )


def with_weaker_transmitter(charger: Charger, factor: float) -> Charger:
    """Return a robot that radiates `factor` times the power, and lasts just as long.

    All its joules are scaled alike, so that a planner needs no other notion of a weak transmitter.
    """
    return replace(
        charger,
        capacity_j=charger.capacity_j * factor,
        energy_j=charger.energy_j * factor,
        power_w=charger.power_w * factor,
        travel_j_per_m=charger.travel_j_per_m * factor,
        idle_w=charger.idle_w * factor,
        refill_w=charger.refill_w and charger.refill_w * factor,
        transmitter_w=charger.transmitter_w and charger.transmitter_w * factor,
    )
