"""Random series whose robots use far more than is stated, and whose gauges are poor."""

from typing import NamedTuple

import numpy as np

from fieldcharge import Rounds
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.sim.faults import Fault, Faults
from fieldcharge.sim.physics.robot_gauge import RobotGauge
from fieldcharge.sim.rehearsal import Rehearsal
from fieldcharge.sim.reporting import Reporting
from small_fields import charger, field, sensor


class Outcome(NamedTuple):
    """Energies are shares of the true capacity, beyond the reserve."""

    reserve: float
    gauge: RobotGauge
    lowest: float
    """Over the whole series."""
    last_unspent: float
    """The lowest in the last round, by when the robot has had time to learn."""


def hungry_series(seed):
    """Return three rounds in which sensors want far more than one battery holds."""
    rng = np.random.default_rng([seed, 6])
    side_m, capacity_j = rng.uniform(20, 80), rng.uniform(40_000, 100_000)
    sensors = [
        sensor(f"s{i}", *rng.uniform(2, side_m, 2).tolist(), capacity_j=50_000, drain_w=0.01)
        for i in range(rng.integers(3, 9))
    ]
    stated = {
        "idle_w": rng.choice([0, rng.uniform(5, 15)], p=[0.2, 0.8]),
        "transmitter_w": rng.uniform(4, 10),
        "travel_j_per_m": rng.uniform(10, 50),
    }
    robot = charger(capacity_j=capacity_j, power_w=3, speed_mps=rng.uniform(0.25, 1), **stated)
    scenario = field(
        sensors,
        [robot],
        deadline_s=25_000,
        reserve_fraction=rng.choice([0.05, 0.1, 0.2]),
        rounds=Rounds(every_s=40_000, count=3),
    )
    truth = {key: value * rng.choice([1, 2, rng.uniform(1, 2)]) for key, value in stated.items()}
    truth["capacity_j"] = capacity_j * rng.choice([1, 0.6, rng.uniform(0.6, 1)])
    gauge = RobotGauge(step=rng.choice([0, 0.01, 0.05, 0.1]), sag=rng.choice([0, 0.08, 0.25]))
    # Now and then it is on its own, from soon after it has first set out.
    cut_off = Fault(at_s=60, kind="link_down", charger="c1", for_s=30_000)
    return scenario, Faults(
        chargers={"c1": truth},
        robot_gauge=gauge,
        reporting=Reporting(period_s=1800),
        events=(cut_off,) * (rng.random() < 0.4),
    )


def outcome_of(seed):
    scenario, faults = hungry_series(seed)
    rehearsal = Rehearsal(scenario, PlannerSettings(seed=seed), faults)
    for _ in rehearsal.ticks():
        pass
    capacity_j, reserve = faults.chargers["c1"]["capacity_j"], scenario.reserve_fraction
    lowest = [t.chargers["c1"].lowest_j / capacity_j for t in rehearsal.simulator.truths.values()]
    return Outcome(reserve, faults.robot_gauge, min(lowest) - reserve, lowest[-1] - reserve)
