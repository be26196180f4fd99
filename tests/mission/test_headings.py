import math
from dataclasses import replace

import pytest

from fieldcharge.mission.headings import HeadingJoiner
from fieldcharge.mission.messages import Headings, Order, RouteMessage, Slot

ROUTE = RouteMessage(
    mission_id="m",
    revision=1,
    time_left_s=100,
    waypoints=((0, 0), (5, 0), (0, 0)),
    slots=(Slot(7, 1, 10),),
)


def test_a_route_waits_for_its_own_headings_and_its_time_runs_meanwhile():
    joiner = HeadingJoiner(has_beam=True)
    assert joiner.on_route(0, ROUTE) is None
    assert joiner.on_headings(1, Headings("another", {7: 10})) is None
    assert joiner.on_headings(2, Headings("m", {6: 20})) is None
    route = joiner.on_headings(3, Headings("m", {7: 30}))
    assert (route.slots[0].heading_deg, route.time_left_s) == (30, 97)
    assert joiner.on_route(4, ROUTE).slots == route.slots


def test_an_order_to_pause_never_waits_and_replaces_a_route_that_did():
    joiner = HeadingJoiner(has_beam=True)
    joiner.on_route(0, ROUTE)
    assert joiner.on_route(1, replace(ROUTE, order=Order.PAUSE)).order is Order.PAUSE
    assert joiner.on_headings(2, Headings("m", {7: 30})) is None


def test_a_heading_that_is_not_a_number_is_refused():
    with pytest.raises(ValueError, match="not finite"):
        HeadingJoiner(has_beam=True).on_headings(0, Headings("m", {7: math.nan}))
