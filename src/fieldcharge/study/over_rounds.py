"""One planner on one field over many rounds, in the in-process rehearsal."""

import math
import time
from pathlib import Path

import numpy as np

from fieldcharge.files.faults import load_faults
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.model.energy import usable_j
from fieldcharge.model.scenario import Scenario
from fieldcharge.model.subregions import subregions_of
from fieldcharge.sim.faults import Faults
from fieldcharge.sim.rehearsal import Rehearsal
from fieldcharge.sim.reporting import Reporting
from fieldcharge.sim.start import start_of
from fieldcharge.study.score import Score

_START = "2027-01-04T00:00"
"""A Monday. A site with hours is rehearsed from one fixed date, so that a study can be repeated."""
_REPORTS = 20
"""Of each sensor in a round, unless a file of faults says otherwise. More only slow the study."""


def rehearsed_score(scenario: Scenario, planner: str, seed: int, faults: Path | None) -> Score:
    began_s, every_s = time.process_time(), scenario.rounds and scenario.rounds.every_s
    usual = Faults(reporting=Reporting(period_s=(every_s or scenario.deadline_s) / _REPORTS))
    run = Rehearsal(
        scenario,
        PlannerSettings(planner=planner, seed=seed),
        load_faults(faults, scenario) if faults else usual,
        start_s=start_of(scenario, _START) if scenario.timezone else None,
    )
    world, out_s, last_s = run.simulator, 0.0, run.now_s
    bodies, batteries, count_out = world.fleet.bodies, world.field.batteries, 0
    for now_s in run.ticks():
        out_s, last_s = out_s + count_out * (now_s - last_s), now_s
        count_out = sum(not body.is_docked for body in bodies.values())
    ends, start_s = list(world.truths.values()) or [world.truth()], world.start_s or run.now_s
    spent_j, usable = (
        sum(b.spent_j for b in bodies.values()),
        sum(usable_j(scenario, c) for c in scenario.chargers),
    )
    levels = batteries.held_j / batteries.capacity_j
    flat_s = batteries.flat_s[batteries.working]
    return Score(
        utility=float(np.mean([truth.utility for truth in ends])),
        coverage=subregions_of(world.field.scenario).coverage(levels),
        distance_m=sum(body.driven_m for body in bodies.values()) / len(ends),
        cpu_s=time.process_time() - began_s,
        time_used=out_s / len(bodies) / len(ends) / scenario.deadline_s,
        battery_used=spent_j / len(ends) / (usable or math.inf),
        flat_share=float(flat_s.sum() / max(1, len(flat_s)) / (batteries.run_s or math.inf)),
        first_flat_s=max(0.0, batteries.first_flat_s - start_s)
        if batteries.first_flat_s < math.inf
        else None,
        j_per_delivered_j=spent_j / batteries.stored_j if batteries.stored_j else None,
    )
