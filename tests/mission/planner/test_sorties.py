"""Robots that idle, refill on a dock and go out again, by the world's truth."""

import pytest

from fieldcharge import Rounds
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.sim.faults import Fault, Faults
from fieldcharge.sim.rehearsal import Rehearsal
from fieldcharge.sim.reporting import Reporting
from sim.hungry_robots import outcome_of
from small_fields import charger, field, sensor

pytestmark = pytest.mark.slow

NIGHT_S = 40_000
ROBOT = {"power_w": 3, "transmitter_w": 5, "idle_w": 12, "speed_mps": 0.5}


def night(refill_w, events=(), **changes):
    """The battery lasts an eighth of the night, and the sensors could take ten times as much."""
    capacity_j = (5 + 12) * NIGHT_S / 8 / 0.9
    robot = charger(capacity_j=capacity_j, refill_w=refill_w, **ROBOT)
    sensors = [sensor(f"s{i}", 10, 12 * i, capacity_j=500_000) for i in range(3)]
    scenario = field(sensors, [robot], deadline_s=NIGHT_S, reserve_fraction=0.1, **changes)
    warnings = []
    faults = Faults(reporting=Reporting(period_s=600), events=events)
    return Rehearsal(scenario, PlannerSettings(), faults, warnings.append), warnings


def ended(rehearsal):
    *_, end_s = rehearsal.ticks()
    return rehearsal.final_monitor().account(end_s).summary, rehearsal.simulator.truth()


@pytest.mark.parametrize("refill_w", [14, 60])
def test_sensors_get_nine_tenths_of_what_the_battery_and_its_dock_could_deliver(refill_w):
    summary, truth = ended(night(refill_w)[0])
    # With no driving at all, it radiates for t, where 17 W * t = the battery + refill_w * the rest.
    most_s = (17 * NIGHT_S / 8 + refill_w * NIGHT_S) / (17 + refill_w)
    # No robot may stand nearer to a sensor than the clearance of 0.5 m.
    most_j = most_s * 3 * 90 / 10.5**2
    assert 0.9 * most_j <= truth.held_j.sum() <= most_j
    robot = summary.chargers["c1"]
    assert robot.radiated_j == pytest.approx(truth.held_j.sum() / (90 / 10.5**2), rel=0.01)
    assert robot.sorties >= most_s / (NIGHT_S / 8)
    assert robot.driven_m >= robot.sorties * 2 * 9.5
    assert (robot.home, robot.finished_s <= NIGHT_S) == (True, True)
    assert summary.planned_utility == pytest.approx(truth.utility, rel=0.02)
    assert truth.utility <= summary.upper_bound


def test_a_dock_that_gives_no_power_is_named_and_tried_again_until_it_does():
    fails = Fault(at_s=10, kind="dock_fails", charger="c1", for_s=5500)
    rehearsal, warnings = night(60, (fails,))
    docked = [rehearsal.robots["c1"].body.is_docked for _ in rehearsal.ticks()]
    assert sum("not charging" in text for text in warnings) == 1
    assert (docked[-1], rehearsal.monitor.fleet.reports["c1"].trouble) == (True, "")
    assert rehearsal.monitor.account(rehearsal.now_s).summary.chargers["c1"].sorties >= 5


def test_a_robot_that_is_paused_in_the_field_stays_and_warns_while_it_can_still_get_home():
    rehearsal, warnings = night(60, (Fault(at_s=100, kind="pause"),))
    next(_ for _ in rehearsal.ticks() if any("lack the energy" in text for text in warnings))
    body = rehearsal.robots["c1"].body
    # It is at most 27 m from home, at 10 J/m and 12 W. It warns about half an hour early.
    spare_j = body.held_j - 27 * (10 + 12 / 0.5) - 0.05 * body.hardware.capacity_j
    assert (body.is_at_base, 600 * 12 < spare_j < 3600 * 12) == (False, True)


def test_an_emergency_stop_holds_wheels_and_transmitter_and_no_stop_is_blamed():
    stops = [Fault(at_s=at_s, kind="emergency_stop", charger="c1", for_s=40) for at_s in (8, 100)]
    rehearsal, _ = night(None, tuple(stops))
    robot, held = rehearsal.robots["c1"], []
    for _ in rehearsal.ticks():
        if robot.stopped_by:
            held.append((robot.position, robot.transmitting))
            assert "stopped by" in rehearsal.monitor.fleet.reports["c1"].trouble
        assert not rehearsal.monitor.fleet.reports["c1"].blocked
    assert ({on for _, on in held}, len({place for place, _ in held})) == ({False}, 2)
    assert rehearsal.simulator.truth().held_j.sum() > 0.95 * NIGHT_S / 8 * 3 * 90 / 10.5**2


def test_time_that_is_left_because_a_robot_is_quicker_than_stated_is_used():
    sensors = [sensor(f"s{i}", 15 * i, 0, capacity_j=300) for i in range(1, 7)]

    def utility(stated_mps):
        scenario = field(sensors, [charger(speed_mps=stated_mps)], deadline_s=400)
        faults = Faults(chargers={"c1": {"speed_mps": 1.0}})
        return ended(Rehearsal(scenario, PlannerSettings(), faults))[1].utility

    assert utility(0.5) >= 0.9 * utility(1.0)


def test_a_robot_that_starts_on_its_dock_loses_nothing_between_rounds():
    rehearsal, _ = night(60, rounds=Rounds(every_s=86_400, count=2))
    next(now_s for now_s in rehearsal.ticks() if now_s > 80_000)
    body = rehearsal.robots["c1"].body
    assert (body.is_docked, body.held_j) == (True, body.hardware.capacity_j)


@pytest.mark.parametrize("seed", [*range(6), 77])
def test_a_hungry_robot_with_a_poor_gauge_keeps_half_its_reserve_and_little_more(seed):
    outcome = outcome_of(seed)
    assert outcome.lowest >= -outcome.reserve / 2, outcome
    assert outcome.last_unspent <= 0.05 + outcome.gauge.step, outcome
