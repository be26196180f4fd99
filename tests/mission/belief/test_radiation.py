import pytest

from fieldcharge.mission.belief.radiation import Radiation
from fieldcharge.mission.messages import ChargerReport, RouteMessage, Slot, State
from small_fields import field

A, B, C = (10, 0), (20, 0), (30, 0)
ROUTE = RouteMessage(
    mission_id="m",
    revision=1,
    waypoints=((0, 0), A, B, C, (0, 0)),
    slots=(Slot(1, 1, 100), Slot(2, 2, 100), Slot(3, 3, 100)),
)


def dwelling(position, slot, slot_done_s):
    return ChargerReport(
        charger="c1",
        sequence=1,
        stamp_s=0,
        state=State.DWELLING,
        position=position,
        energy_j=1,
        transmitting=True,
        mission_id="m",
        slot=slot,
        slot_done_s=slot_done_s,
        dwell_done_s=100 * (slot - 1) + slot_done_s,
    )


def test_dwell_done_out_of_contact_is_placed_by_the_route():
    radiation, seconds = Radiation(field()), dict.fromkeys((None, A, B, C), 0)
    dwells = [*radiation.hear(50, dwelling(A, 1, 40), ROUTE), *radiation.coast(200)]
    for dwell in dwells + radiation.hear(270, dwelling(C, 3, 40), ROUTE):
        seconds[dwell.source and dwell.source.point] += dwell.seconds
    assert seconds == pytest.approx({None: 40, A: 60, B: 100, C: 40})
