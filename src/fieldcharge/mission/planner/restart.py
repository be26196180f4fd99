"""What a planner starts from: its journal's mission or a new one, and the orders that stand."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.identity import tag_in, tag_of
from fieldcharge.mission.planner.authority import Authority
from fieldcharge.mission.planner.memory import PlannerMemory, Progress
from fieldcharge.mission.planner.standing_orders import StandingOrders
from fieldcharge.mission.site import Revision
from fieldcharge.model.scenario import Scenario


class Restart(NamedTuple):
    orders: StandingOrders
    why_afresh: str = ""
    """Why the journal's mission does not go on. Empty if it does, or if there is none."""


def restart_from(
    memory: PlannerMemory | None,
    orders: StandingOrders | None,
    scenarios: Sequence[Scenario],
    now_s: float,
    launch: str,
) -> Restart:
    """`scenarios` has the present one, and then any that the journal was written under.

    A mission is over only if it is so under both, since an edit must not end it and begin another.
    """
    orders = orders or StandingOrders()
    if memory is None:
        return Restart(orders)
    orders = orders.joined(memory.dispatcher.standing_orders)
    alike = [each for each in scenarios if bool(each.rounds) == bool(memory.series)]
    if alike and all(memory.is_past(now_s, each, launch) for each in alike):
        return Restart(orders.after_its_mission(), "that mission is over")
    if bool(scenarios[0].rounds) != bool(memory.series):
        return Restart(orders, "rounds were added or removed, which makes another mission")
    return Restart(orders)


def note_edits(
    memory: PlannerMemory,
    revision: Revision,
    authority: Authority,
    progress: Progress,
    sensors: FieldBelief,
) -> None:
    """Take back what an edit since the journal was written has outdated.

    Routes that were drawn for another layout may cross a new obstacle, so none of them is kept.
    """
    layout = memory.layout or tag_in(authority.dispatcher.mission_id)
    if is_redrawn := layout not in ("", tag_of(authority.field)):
        authority.dispatcher.withdraw_routes()
    is_on = progress.start_s is not None and progress.finished_s is None
    if is_on and (is_redrawn or memory.revision not in (0, revision.number)):
        full = sensors.subregions.utility(np.ones(len(sensors.scenario.sensors)))
        progress.is_outdated, progress.upper_bound, progress.hmtsa_utility = True, full, None
