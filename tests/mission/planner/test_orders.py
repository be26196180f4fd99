"""What a planner that has restarted from an older journal sends to a charger that is paused."""

import pytest

from fieldcharge.mission.messages import NOT_AT_REST, ChargerReport, Order, RouteMessage, State
from fieldcharge.mission.planner.dispatcher import Dispatcher
from fieldcharge.mission.planner.orders import follow_up


@pytest.mark.parametrize("keeps_pauses", [True, False])
@pytest.mark.parametrize("revision", [5, 6])
@pytest.mark.parametrize(("state", "trouble"), [(State.PAUSED, ""), (State.DRIVING, NOT_AT_REST)])
def test_an_old_recall_does_not_lift_a_later_pause(keeps_pauses, revision, state, trouble):
    recall = RouteMessage(mission_id="m", revision=5, order=Order.RECALL)
    dispatcher = Dispatcher(mission_id="m", order=Order.RECALL, revision=5, sent={"c1": recall})
    report = ChargerReport(
        charger="c1",
        sequence=1,
        stamp_s=1,
        state=state,
        position=(9, 9),
        energy_j=100,
        mission_id="m",
        revision=revision,
        trouble=trouble,
    )
    dispatcher.hear(report)
    follow_up(dispatcher, report, keeps_pauses=keeps_pauses)
    sent = dispatcher.sent["c1"]
    assert sent is recall or sent.order is Order.PAUSE
