"""Missions with sensors of each habit, for the tests and for benchmarks/sensor_habits.py."""

import dataclasses
from typing import NamedTuple

import numpy as np

from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.sim.faults import Fault, Faults
from fieldcharge.sim.rehearsal import Rehearsal
from fieldcharge.sim.reporting import Reporting

PERFECT = Reporting(silent_below=-1)
HABITS = {
    "on change": Reporting(period_s=86_400, on_change=0.01),
    "half-hourly": Reporting(period_s=1800),
    "steps of 20%": Reporting(step=0.2),
    "full while charging": Reporting(full_while_charging=True),
    "noise of 2%": Reporting(error=0.02),
}


class Outcome(NamedTuple):
    true_utility: float
    tally: float
    replans: int
    wronged: set[str]
    """The sensors that can receive, and that planner or monitor took for failed at any time."""
    warnings: list[str]


def with_restarts(scenario):
    return (
        Fault(at_s=0.4 * scenario.deadline_s, kind="planner_restarts", for_s=60),
        Fault(at_s=0.6 * scenario.deadline_s, kind="monitor_restarts", for_s=60),
    )


def unlike_efficiencies(scenario, seed):
    """Return efficiencies up to 1.5, one in seven of them 0, and the scenario that knows them."""
    rng, count = np.random.default_rng([seed, 3]), len(scenario.sensors)
    drawn = rng.uniform(0, 1.5, count) * (rng.permutation(count) >= round(count / 7))
    sensors = [
        dataclasses.replace(sensor, efficiency=efficiency)
        for sensor, efficiency in zip(scenario.sensors, drawn.tolist(), strict=True)
    ]
    knowing = dataclasses.replace(scenario, sensors=tuple(sensors))
    return {sensor.id: sensor.efficiency for sensor in sensors}, knowing


def rehearsed(scenario, **faults):
    warnings, failed = [], set()
    rehearsal = Rehearsal(scenario, PlannerSettings(), Faults(**faults), warnings.append)
    for _ in rehearsal.ticks():
        for node in filter(None, (rehearsal.planner, rehearsal.monitor)):
            failed.update(np.flatnonzero(node.sensors.failed()).tolist())
    summary = rehearsal.final_monitor().account(rehearsal.now_s).summary
    field = rehearsal.simulator.field
    efficiency = {s.id: s.efficiency for s in field.scenario.sensors} | faults.get("efficiency", {})
    names = {field.scenario.sensors[index].id for index in failed if field.batteries.working[index]}
    wronged = {name for name in names if efficiency[name]}
    return Outcome(field.utility(), summary.achieved_utility, summary.replans, wronged, warnings)
