"""A short rehearsal that shows whether a fleet reaches each sensor before its store runs out."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.model.scenario import Scenario
from fieldcharge.model.timetable import Timetable
from fieldcharge.planning.balance.power import demand_of
from fieldcharge.sim.faults import Faults
from fieldcharge.sim.rehearsal import Rehearsal
from fieldcharge.sim.reporting import Reporting

_ROUNDS = 8
"""Beyond one cycle. The stores in question last under two rounds, so they soon show a failure."""
_REPORTS = 20
"""Of each sensor in a round. More only slow the rehearsal."""


def holds_up(site: Scenario, show: Callable[[float], None]) -> bool:
    """Return whether no sensor in reach runs flat, from a start at which all batteries are full."""
    assert site.rounds is not None
    count = _ROUNDS + len(Timetable.of(site).cycle().open_s)
    site = replace(
        site,
        sensors=tuple(replace(s, energy_j=s.capacity_j) for s in site.sensors),
        chargers=tuple(replace(c, energy_j=c.capacity_j) for c in site.chargers),
        rounds=replace(site.rounds, count=count),
    )
    counted = demand_of(site).used_w > 0
    faults = Faults(reporting=Reporting(period_s=site.deadline_s / _REPORTS))
    rehearsal = Rehearsal(site, PlannerSettings(), faults)
    for _ in rehearsal.ticks():
        if np.any(rehearsal.simulator.field.batteries.flat_s[counted]):
            return False
        show(len(rehearsal.simulator.truths) / count)
    return True
