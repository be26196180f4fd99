"""What a planner starts from: its journal's mission or a new one, and the orders that stand."""

from collections.abc import Sequence
from typing import NamedTuple

from fieldcharge.mission.planner.memory import PlannerMemory
from fieldcharge.mission.planner.standing_orders import StandingOrders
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
