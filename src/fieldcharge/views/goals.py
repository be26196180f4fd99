"""What a page shows of a mission's goals: its required sensors, its zones, and what limits it."""

from dataclasses import replace
from typing import Any

import numpy as np

from fieldcharge.mission.monitor.replay import FAILED, Frame
from fieldcharge.mission.monitor.summary import Account
from fieldcharge.model.arrays import Floats
from fieldcharge.model.plan import Plan
from fieldcharge.model.requirements import requirements_of
from fieldcharge.model.subregions import subregions_of
from fieldcharge.planning.explanation import zone_worths
from fieldcharge.planning.stopwatch import Stopwatch
from fieldcharge.views.explanation import limit_lines
from fieldcharge.views.shortfall import planned_rises, planned_routes

_EXPLAINING_S = 3.0
"""For planning what more would gain. The monitor waits for it, once the mission is over."""
_MOST_EXPLAINED = 300
"""Sensors. A larger field takes longer than that to prepare for planning."""


def goals_data(account: Account, *, explains: bool) -> dict[str, Any]:
    scenario, replay = account.scenario, account.replay
    start, now = (_levels(account, replay.frames[at]) for at in (0, -1))
    planned = np.minimum(1, start + planned_rises(account, 0))
    required = []
    for index, _, due_s in requirements_of(scenario):
        sensor = scenario.sensors[index]
        level = replay.levels_when_due.get(sensor.id)
        state = "not due yet" if level is None else "met"
        state = "not met" if sensor.id in (account.summary.unmet or ()) else state
        required.append(
            (index, sensor.required_fraction, due_s, now[index] if level is None else level, state)
        )
    return {
        "required": required,
        "zones": list(zone_worths(scenario, start, planned, now).items()) * bool(scenario.zones),
        "limits": _limits(account, start, planned) if explains else [],
    }


def _levels(account: Account, frame: Frame) -> Floats:
    """An early frame lacks the sensors that joined later."""
    percents = np.where(frame.percentages() == FAILED, 0, frame.percentages())
    return np.pad(percents / 100, (0, len(account.scenario.sensors) - len(percents)))


def _limits(account: Account, start: Floats, planned: Floats) -> list[str]:
    scenario, status = account.scenario, account.status
    if account.series or not (status and account.summary.complete and planned_routes(account, 0)):
        return []
    pairs = zip(scenario.sensors, start.tolist(), strict=True)
    sensors = tuple(replace(sensor, energy_j=level * sensor.capacity_j) for sensor, level in pairs)
    plan = Plan(
        routes=planned_routes(account, 0),
        utility=subregions_of(scenario).utility(planned),
        unreachable=status.unreachable_sensors,
    )
    watch = Stopwatch(_EXPLAINING_S * (len(sensors) <= _MOST_EXPLAINED))
    return list(
        limit_lines(replace(scenario, sensors=sensors, travel_takes_time=True), plan, watch)
    )
