"""Whole series of rounds in one process, scored by the field's truth."""

from dataclasses import replace

import numpy as np

from fieldcharge import Rounds
from fieldcharge.mission.neglect import NEGLECTED_BELOW
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.model.random_field import Setting, random_field
from fieldcharge.model.subregions import subregions_of
from fieldcharge.sim.faults import Faults
from fieldcharge.sim.rehearsal import Rehearsal


def draining(setting, seed, *, every_s=7200, **rounds):
    """A random field whose sensors lose a sixth of their capacity each round."""
    scenario = random_field(setting or Setting(chargers=2), seed)
    sensors = (replace(s, drain_w=s.capacity_j / 6 / every_s) for s in scenario.sensors)
    return replace(scenario, sensors=tuple(sensors), rounds=Rounds(every_s=every_s, **rounds))


class Series:
    def __init__(self, scenario, faults=None, each=lambda _: None, tick_s=None, **settings):
        self.warnings, self.summaries = [], []
        self.rehearsal = run = Rehearsal(
            scenario, PlannerSettings(**settings), faults or Faults(), self.warnings.append
        )
        run.tick_s = tick_s or run.tick_s
        for _ in run.ticks():
            self.summaries += run.monitor.take_ended_rounds() if run.monitor else []
            each(run)
        truths, scenario = run.simulator.truths.values(), run.scenario
        count = len(scenario.sensors)
        held_j = [np.pad(truth.held_j, (0, count))[:count] for truth in truths]
        self.levels = np.array(held_j) / scenario.capacities_j
        self.utility = np.mean([truth.utility for truth in truths])
        self.coverage = np.mean(list(map(subregions_of(scenario).coverage, self.levels)))
        self.account = run.final_monitor().account(run.now_s)

    @property
    def longest_neglect(self):
        """By sensor, in rounds running."""
        run = longest = 0
        for levels in self.levels:
            run = (run + 1) * (levels < NEGLECTED_BELOW)
            longest = np.maximum(longest, run)
        return longest
