"""Whether a mission or round has anything left to wait for."""

import math

from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.belief.fleet import FleetBelief
from fieldcharge.mission.messages import State
from fieldcharge.mission.planner.authority import Authority
from fieldcharge.mission.planner.memory import Progress
from fieldcharge.mission.planner.replanning import Replanning
from fieldcharge.model.energy import usable_j
from fieldcharge.model.scenario import Scenario

_SHORT = 0.95
"""Of the planned utility. Below it, a mission stays open for a charger that may yet be mended."""


def count_able(authority: Authority, scenario: Scenario) -> int:
    """Return how many chargers can be given work, and have energy for some."""
    chargers = map(authority.as_reported, authority.available().values())
    return sum(usable_j(scenario, charger) > 0 for charger in chargers)


def are_all_home(authority: Authority, fleet: FleetBelief, *, is_time_up: bool) -> bool:
    """Whether every charger that is worth waiting for rests, and has answered its last route."""
    dispatcher, reports = authority.dispatcher, authority.commanded().items()
    heard = [r for n, r in reports if n not in fleet.silent and n not in dispatcher.held_back]
    if is_time_up:
        # One that can't work may never get home.
        heard = [r for r in heard if not authority.objection(r.charger)]
    return all(r.state in (State.HOME, State.WAITING) and dispatcher.is_settled(r) for r in heard)


def may_have_more_work(
    sensors: FieldBelief,
    fleet: FleetBelief,
    authority: Authority,
    plans: Replanning,
    progress: Progress,
) -> bool:
    """While time is left, a charger may come back, and draining sensors need a top-up."""
    awaited = bool(fleet.silent & authority.dispatcher.sent.keys()) or plans.sorties.is_awaited
    if plans.forecast_utility < _SHORT * progress.planned_utility:
        may_clear = plans.stops.next_lift_s < math.inf
        awaited |= may_clear or count_able(authority, sensors.scenario) < len(fleet.reports)
    return awaited or bool(plans.triggers) or sensors.has_doubts()
