import pytest

from fieldcharge.mission.confirmation import doubt_about
from fieldcharge.mission.messages import ChargerReport, Order, RouteMessage, State


@pytest.mark.parametrize(
    ("changes", "doubt"),
    [
        ({}, ""),
        ({"revision": 2, "refused_revision": 3}, ""),
        ({"revision": 2}, "still paused"),
        ({"state": State.DRIVING}, "still driving"),
        ({"mission_id": "other"}, "paused, and not in this mission"),
        ({"transmitting": True}, "its transmitter is still on"),
    ],
)
def test_a_pause_counts_once_the_chargers_own_report_shows_it(changes, doubt):
    paused = {"state": State.PAUSED, "mission_id": "m", "revision": 3} | changes
    report = ChargerReport(
        charger="c1", sequence=1, stamp_s=1, position=(0, 0), energy_j=1, **paused
    )
    route = RouteMessage(mission_id="m", revision=3, order=Order.PAUSE)
    assert doubt_about(Order.PAUSE, route, report) == doubt
