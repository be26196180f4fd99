"""Getting the operator's last order to each charger, and keeping a pause that a charger brings."""

from collections.abc import Mapping

from fieldcharge.mission.confirmation import obeys
from fieldcharge.mission.messages import (
    AWAITS_ROUTE,
    NOT_AT_REST,
    ChargerReport,
    Order,
    RouteMessage,
    State,
)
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


def give_to_one(
    dispatcher: Dispatcher, order: Order, name: str, report: ChargerReport | None
) -> None:
    """Take a charger out of service with a recall, or else put it back. The fleet's pause holds."""
    others = set(dispatcher.out_of_service) - {name}
    dispatcher.out_of_service = tuple(sorted(others | {name} if order is Order.RECALL else others))
    is_paused = report and report.state is State.PAUSED and not dispatcher.holds_our_pause(report)
    if dispatcher.order is not Order.PAUSE and (is_paused or name in dispatcher.held_back):
        dispatcher.held_back[name] = True
    dispatcher.repeat([name])


def follow_up(dispatcher: Dispatcher, report: ChargerReport, *, keeps_pauses: bool) -> bool:
    """Send a charger whatever its report shows that it needs, and return whether there was any.

    `keeps_pauses` is whether it is one that stays paused when it joins a mission.
    """
    name, sent = report.charger, dispatcher.sent.get(report.charger)
    is_ours = report.mission_id == dispatcher.mission_id
    # The next repeat of its route ends such a pause, so the operator need not.
    is_passing = is_ours and report.trouble.startswith(AWAITS_ROUTE)
    is_paused = report.state is State.PAUSED or NOT_AT_REST in report.trouble
    order_was_dropped = sent is not None and is_ours and _was_taken_for_stale(sent, report)
    if dispatcher.held_back.get(name) and dispatcher.holds_our_pause(report) and not is_passing:
        del dispatcher.held_back[name]
    elif is_paused and dispatcher.order_for(name) is not Order.PAUSE:
        # It has answered all that was sent, so this is a pause that the planner does not know of.
        ignores = (keeps_pauses or order_was_dropped) and dispatcher.is_settled(report)
        if (ignores and not is_passing) or not is_ours:
            dispatcher.held_back[name] = False
    is_current = (sent.order if sent else Order.RUN) is dispatcher.order_for(name)
    if is_current and not order_was_dropped:
        return False
    dispatcher.repeat([name])
    return True


def _was_taken_for_stale(sent: RouteMessage, report: ChargerReport) -> bool:
    """Whether an order went out under a number that the charger had seen already.

    That happens after a restart from a journal that is behind. The order is then sent again under
    a higher number, which chargers of every release accept.
    """
    answered = report.answered_revision
    if report.trouble.startswith(AWAITS_ROUTE):
        return answered > sent.revision or (answered == sent.revision and sent.order != Order.RUN)
    if sent.order is Order.RUN or answered < sent.revision:
        return False
    # A charger that is in trouble may have another reason not to obey.
    return answered > sent.revision or not (report.trouble or obeys(sent.order, report))
