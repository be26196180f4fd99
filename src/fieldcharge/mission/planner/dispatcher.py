"""The routes that the planner has sent, and what the chargers have left of them."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass, field

from fieldcharge.mission.legs import Leg, legs_ahead, rest_of
from fieldcharge.mission.messages import ChargerReport, Order, RouteMessage, Slot
from fieldcharge.mission.planner.standing_orders import StandingOrders
from fieldcharge.model.plan import Route


@dataclass(kw_only=True)
class Dispatcher:
    """Numbers revisions and slots, both of which only ever rise in a mission."""

    mission_id: str
    order: Order = Order.RUN
    revision: int = 0
    next_slot: int = 1
    sent: dict[str, RouteMessage] = field(default_factory=dict)
    held: dict[str, RouteMessage] = field(default_factory=dict)
    """The last route that each charger was heard to hold."""
    takes_over: tuple[str, ...] = ()
    held_back: dict[str, bool] = field(default_factory=dict)
    """The chargers that were paused by others, and whether the operator has released each.
    A charger lets only a mission that has itself paused it lift the pause."""
    slots_done: dict[str, int] = field(default_factory=dict)
    """The highest `slot` that each charger has reported."""
    out_of_service: tuple[str, ...] = ()
    """The chargers that the operator has recalled by name, and not yet resumed."""

    def copy(self) -> "Dispatcher":
        return dataclasses.replace(
            self,
            sent=dict(self.sent),
            held=dict(self.held),
            held_back=dict(self.held_back),
            slots_done=dict(self.slots_done),
        )

    def successor(self, mission_id: str) -> "Dispatcher":
        """Return that of the next round, in which the operator's last order still holds."""
        return Dispatcher(
            mission_id=mission_id,
            order=self.order,
            revision=1,
            takes_over=(self.mission_id,),
            held_back=dict(self.held_back),
            out_of_service=self.out_of_service,
        )

    @property
    def standing_orders(self) -> StandingOrders:
        return StandingOrders(order=self.order, out_of_service=self.out_of_service)

    def keep(self, orders: StandingOrders) -> None:
        """Take on orders from before a restart, where they are stricter than its own."""
        if (orders := orders.joined(self.standing_orders)) != self.standing_orders:
            self.order, self.out_of_service = orders.order, orders.out_of_service
            if self.sent:
                self.repeat(self.sent)

    def withdraw_routes(self) -> None:
        """Take back all work. Each charger then finds its own way home, or is given new work."""
        self.sent = dict.fromkeys(self.sent, RouteMessage(mission_id=self.mission_id, revision=0))
        if self.sent:
            self.repeat(self.sent)

    def hear(self, report: ChargerReport) -> None:
        if report.mission_id == self.mission_id:
            # A journal that is behind must not make the planner reuse numbers.
            self.revision = max(self.revision, report.answered_revision)
            self.next_slot = max(self.next_slot, report.slot + 1)
            if (sent := self.sent.get(report.charger)) and sent.revision == report.revision:
                self.held[report.charger] = sent
            self.slots_done[report.charger] = max(
                report.slot, self.slots_done.get(report.charger, 0)
            )

    def order_for(self, name: str) -> Order:
        if name in self.held_back or self.order is Order.PAUSE:
            return Order.PAUSE
        return Order.RECALL if name in self.out_of_service else self.order

    def holds_our_pause(self, report: ChargerReport) -> bool:
        sent = self.sent.get(report.charger)
        return sent is not None and sent.order is Order.PAUSE and self.is_settled(report)

    def outstanding(self, name: str, *, finished: bool) -> RouteMessage:
        """Return the route to repeat. A charger that has forgotten it must not drive it again."""
        route = self.sent[name]
        done = all(slot.id < self.slots_done.get(name, 0) for slot in route.slots)
        if not (route.slots and (done or finished)):
            return route
        # Without its slots, the whole tour would pass for the way home.
        home = route.waypoints[route.slots[-1].waypoint :]
        return dataclasses.replace(route, slots=(), waypoints=home)

    def route_of(self, report: ChargerReport) -> RouteMessage | None:
        """Return the route that a charger holds, or the last that it was known to."""
        sent = self.sent.get(report.charger)
        return sent if sent and sent.revision == report.revision else self.held.get(report.charger)

    def is_settled(self, report: ChargerReport) -> bool:
        """Whether the charger has answered the last route that was sent to it."""
        sent = self.sent.get(report.charger)
        answered = report.answered_revision
        return sent is None or (report.mission_id == self.mission_id and answered >= sent.revision)

    def was_refused(self, report: ChargerReport) -> bool:
        """Whether the charger will not follow the last route: it refused, or holds a later one."""
        sent = self.sent.get(report.charger)
        return sent is not None and self.is_settled(report) and report.revision != sent.revision

    def legs(self, report: ChargerReport) -> list[Leg]:
        """Return what a charger has yet to do, from where it is.

        One without a route finds its own way home, so no part of that can be kept in a new route.
        """
        route = (self.held if self.was_refused(report) else self.sent).get(report.charger)
        if route is None or not route.waypoints or self.order is Order.RECALL:
            return [Leg((report.position, report.position))]
        ours = report.mission_id == self.mission_id
        route = self.outstanding(report.charger, finished=False) if not ours else route
        legs = legs_ahead(route, report.slot * ours, report.slot_done_s * ours)
        return [
            dataclasses.replace(legs[0], path=rest_of(legs[0].path, report.position)),
            *legs[1:],
        ]

    def repeat(self, names: Iterable[str]) -> None:
        """Send these chargers their slots again, or none, under the order that holds for each."""
        self.revision += 1
        for name in list(names):
            route = self.sent.get(name, RouteMessage(mission_id=self.mission_id, revision=0))
            order = self.order_for(name)
            self.sent[name] = dataclasses.replace(route, order=order, revision=self.revision)

    def send(self, planned: Route, kept: list[Leg], report: ChargerReport) -> None:
        """Send the legs that a charger was committed to at this report, and then the new route."""
        done_s = {report.slot: report.slot_done_s} if report.mission_id == self.mission_id else {}
        waypoints, slots = list((kept[0].path if kept else planned.path)[:1]), []
        for leg in kept:
            waypoints += leg.path[1:]
            if leg.slot is not None:
                whole_s = done_s.get(leg.slot, 0.0) + leg.dwell_s
                slots.append(Slot(leg.slot, len(waypoints) - 1, whole_s, leg.heading_deg))
        at = len(waypoints) - 1
        waypoints += planned.path[1:]
        for stop in planned.stops:
            at = waypoints.index(stop.point, at)
            slots.append(Slot(self.next_slot, at, stop.dwell_s, stop.heading_deg))
            self.next_slot += 1
        self.sent[planned.charger] = RouteMessage(
            mission_id=self.mission_id,
            revision=self.revision,
            order=self.order_for(planned.charger),
            waypoints=tuple(waypoints),
            slots=tuple(slots),
        )
