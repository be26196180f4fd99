"""Whether a charger's own report shows that it has obeyed an order."""

from fieldcharge.mission.messages import ChargerReport, Order, RouteMessage, State

_OBEYING = {
    Order.PAUSE: {State.PAUSED},
    Order.RECALL: {State.RETURNING, State.HOME, State.WAITING},
    Order.RUN: set(State) - {State.PAUSED},
}


def obeys(order: Order, report: ChargerReport) -> bool:
    """A charger says that it is paused only once it is at rest, with its transmitter off."""
    return report.state in _OBEYING[order]


def doubt_about(order: Order, route: RouteMessage | None, report: ChargerReport | None) -> str:
    """Say why not. `route` is the last that the planner has sent it, if any."""
    if report is None:
        return "not heard"
    doing = report.state.name.lower()
    if route is None:
        # It is in no mission yet, and its planner gives it no route while the order holds.
        idle = report.state in (State.WAITING, State.HOME) or obeys(order, report)
        return "" if idle and not report.transmitting else f"{doing}, under another planner"
    if report.mission_id != route.mission_id:
        return f"{doing}, and not in this mission"
    answered = report.answered_revision >= route.revision
    if not (route.order is order and answered and obeys(order, report)):
        return f"still {doing}"
    return "its transmitter is still on" if report.transmitting and order is not Order.RUN else ""
