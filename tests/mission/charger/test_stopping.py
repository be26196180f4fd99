"""An order to stop is never stale, and a pause is reported only once it is true."""

import pytest

from fieldcharge.mission.charger.robot import Motion, Reading
from fieldcharge.mission.messages import Order, State
from mission.charger.test_machine import HOME, NEAR, Trial, route


@pytest.mark.parametrize("order", [Order.PAUSE, Order.RECALL])
@pytest.mark.parametrize(
    "stop",
    [{"revision": 1}, {"revision": 5}, {"mission_id": "m1"}, {"revision": 9, "waypoints": ()}],
    ids=["lower", "equal", "another mission's", "malformed"],
)
def test_it_stops_until_it_hears_its_current_route_again(order, stop):
    trial = Trial().send(route(5)).until(50).send(route(order=order, **stop))
    dwelt_s = trial.dwelt_s[NEAR]
    trial.send(route(2)).until(100)
    assert (trial.report.state, trial.dwelt_s[NEAR]) == (State.PAUSED, dwelt_s)
    trial.restart()
    assert trial.until(110).report.state is State.PAUSED
    assert trial.send(route(5)).until(500).dwelt_s[NEAR] == pytest.approx(100)


def test_a_rehearsals_pause_does_not_reach_a_real_robot():
    trial = Trial().send(route()).until(50).send(route(mission_id="rehearsal", order=Order.PAUSE))
    assert trial.report.transmitting


@pytest.mark.parametrize(
    ("reading", "state"),
    [
        ({"motion": Motion.MOVING}, State.DRIVING),
        ({"transmitting": True}, State.DWELLING),
        ({"transmitting": None}, State.DWELLING),
        ({}, State.PAUSED),
    ],
)
def test_it_says_paused_only_at_rest_with_its_transmitter_off(reading, state):
    machine = Trial().send(route()).until(10).machine
    machine.on_route(10, route(2, order=Order.PAUSE))
    machine.step(10, Reading((9, 1), **reading))
    assert machine.report(10).state is state


@pytest.mark.parametrize(("resumed_s", "driven_m"), [(100, 19.1 + 28 + 35.5), (700, 2 * 19.1)])
def test_held_past_its_deadline_it_leaves_out_a_detour_on_its_way_home(resumed_s, driven_m):
    detour = {"dwells_s": (100,), "waypoints": (HOME, NEAR, (19.0, 30.0), HOME)}
    trial = Trial().send(route(**detour)).until(50).send(route(2, order=Order.PAUSE, **detour))
    trial.until(resumed_s).send(route(3, **detour)).until(resumed_s + 300)
    assert trial.report.state is State.HOME
    spent_j = 50_000 - trial.report.energy_j - 10 * sum(trial.dwelt_s.values())
    assert spent_j / 10 == pytest.approx(driven_m, abs=0.2)
