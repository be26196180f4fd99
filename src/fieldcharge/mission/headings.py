"""Joining routes with their headings, which reach a node in a message of their own."""

import math
from dataclasses import replace

from fieldcharge.mission.messages import Headings, Order, RouteMessage


class HeadingJoiner:
    """Holds one charger's latest route back until the heading of each of its slots is known.

    An order to pause or to come home is never held back, as it needs no heading.
    """

    def __init__(self, *, has_beam: bool) -> None:
        self.has_beam = has_beam
        self._headings = Headings("", {})
        self._waiting: tuple[float, RouteMessage] | None = None

    def on_route(self, now_s: float, route: RouteMessage) -> RouteMessage | None:
        """Return the route to act on, if it is ready."""
        self._waiting = None
        if not self.has_beam:
            return route
        known = self._headings.by_slot if self._headings.mission_id == route.mission_id else {}
        if route.order is Order.RUN and any(slot.id not in known for slot in route.slots):
            self._waiting = (now_s, route)
            return None
        slots = (replace(slot, heading_deg=known.get(slot.id)) for slot in route.slots)
        return replace(route, slots=tuple(slots))

    def on_headings(self, now_s: float, headings: Headings) -> RouteMessage | None:
        """Return the route that was waiting for these, if one was."""
        if not all(map(math.isfinite, headings.by_slot.values())):
            raise ValueError("a heading is not finite")
        self._headings = headings
        if self._waiting is None:
            return None
        heard_s, route = self._waiting
        return self.on_route(now_s, replace(route, time_left_s=route.time_left_s - now_s + heard_s))
