"""Getting the operator's last order to each charger, and keeping a pause that a charger brings."""

from collections.abc import Mapping

from fieldcharge.mission.messages import ChargerReport, Order, State
from fieldcharge.mission.planner.dispatcher import Dispatcher


def give(dispatcher: Dispatcher, order: Order, reports: Mapping[str, ChargerReport]) -> bool:
    """Give an order to the chargers with these reports, and return whether it is news to any."""
    if order is dispatcher.order and all(dispatcher.held_back.values()):
        return False
    brought = {
        name
        for name, report in reports.items()
        if report.state is State.PAUSED and not dispatcher.holds_our_pause(report)
    }
    dispatcher.order = order
    dispatcher.held_back = {} if order is Order.PAUSE else dict.fromkeys(brought, True)
    # Without a route, a charger that may run has nothing to be told.
    told = brought if order is Order.RUN else reports.keys()
    dispatcher.repeat(sorted(dispatcher.sent.keys() | told))
    return True


def follow_up(dispatcher: Dispatcher, report: ChargerReport, *, keeps_pauses: bool) -> bool:
    """Send a charger whatever its report shows that it needs, and return whether there was any.

    `keeps_pauses` is whether it is one that stays paused when it joins a mission.
    """
    name, sent = report.charger, dispatcher.sent.get(report.charger)
    if dispatcher.held_back.get(name) and dispatcher.holds_our_pause(report):
        del dispatcher.held_back[name]
    elif report.state is State.PAUSED and dispatcher.order_for(name) is not Order.PAUSE:
        ignores = keeps_pauses and sent is not None and dispatcher.is_settled(report)
        if ignores or report.mission_id != dispatcher.mission_id:
            dispatcher.held_back[name] = False
    if (sent.order if sent else Order.RUN) is dispatcher.order_for(name):
        return False
    dispatcher.repeat([name])
    return True
