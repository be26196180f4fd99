"""What a charger learns from its gauge, and what it does about its dock."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldcharge import Rounds
from fieldcharge.mission.charger.authority import Authority
from fieldcharge.mission.charger.battery_filter import BatteryFilter, Load
from fieldcharge.mission.charger.machine import ChargerMachine
from fieldcharge.mission.charger.robot import Command, Dock, Reading
from fieldcharge.mission.identity import fingerprint_of
from fieldcharge.mission.messages import Mission, Order, State
from fieldcharge.model import energy
from fieldcharge.planning.ground import Ground
from fieldcharge.sim.physics.robot_gauge import RobotGauge
from mission.charger.test_machine import FAR, NEAR, Trial, route
from small_fields import charger, field


def machine_of(robot):
    scenario = field(chargers=[robot], rounds=Rounds(every_s=600))
    authority = Authority(fingerprint_of(scenario), rehearses=False)
    return ChargerMachine(scenario, Ground(scenario), robot, authority, tolerance_m=0.25)


def test_sag_is_not_taken_for_use():
    trial = Trial(charger(capacity_j=3600))
    trial.robot.gauge = RobotGauge(step=0.01, sag=0.25)
    trial.send(route()).until(500)
    # The route takes 2,782 J, so for its last tenth the gauge reads nothing at all.
    assert trial.dwelt_s == pytest.approx({NEAR: 100, FAR: 100})
    assert (trial.report.state, trial.report.trouble) == (State.HOME, "")


def test_what_was_learnt_outlives_a_refill_and_a_restart():
    trial = Trial(charger(idle_w=2), idle_w=5, travel_j_per_m=20).send(route()).until(400)
    trial.robot.body.held_j = 50_000
    trial.until(500).restart()
    learnt = energy.with_rates(trial.stated, trial.until(501).machine.consumption().rates)
    assert energy.driving_j(learnt, 1) == pytest.approx(25, rel=0.1)
    assert energy.dwelling_j(learnt, 1) == pytest.approx(15, rel=0.1)
    assert trial.report.energy_j == 50_000


@given(st.lists(st.tuples(st.floats(0, 500), st.none() | st.floats(0, 1), st.sampled_from(Load))))
def test_whatever_a_gauge_reads_the_belief_stays_possible(samples):
    battery, now_s = BatteryFilter(charger(idle_w=5), 50_000, None), 0
    for seconds, level, load in samples:
        now_s += seconds
        battery.spend(seconds, seconds * (load is Load.DRIVING), seconds * (load is Load.RADIATING))
        battery.read(now_s, level and level * 50_000, load, is_home=False)
        assert 0 <= battery.energy_j <= 50_000
        assert 0 <= battery.doubt_j(100, 100) <= 12_500
        assert all(0 <= rate < float("inf") for rate in battery.rates)


def test_a_gauge_that_sticks_teaches_nothing():
    battery = BatteryFilter(charger(), 50_000, None)
    for now_s in range(1000):
        battery.spend(1, 0, 1)
        battery.read(now_s, 50_000, Load.RADIATING, is_home=False)
    assert (battery.energy_j, battery.rates) == (40_000, (0, 10, 10))


def test_a_rehearsals_mission_refills_no_real_robot_and_a_real_round_still_does():
    machine, at_home = machine_of(charger(energy_j=100)), Reading((0, 0))
    energies_j = []
    for now_s, mission_id in enumerate(["2-r0000001", "z-rehearsal", "2-r0000002"]):
        machine.step(10 * now_s, at_home)
        machine.on_mission(10 * now_s, Mission(mission_id=mission_id))
        machine.step(10 * now_s + 5, at_home)
        energies_j.append(machine.report(10 * now_s + 5).energy_j)
    assert energies_j == [100, 100, 50_000]


@pytest.mark.parametrize("dock", [Dock.ABSENT, Dock.ON])
@pytest.mark.parametrize("watts", [-12, 0, 14])
def test_a_battery_that_does_not_say_so_is_seen_to_charge_by_its_gauge(dock, watts):
    machine, troubles = machine_of(charger(refill_w=14, idle_w=12)), set()
    for now_s in range(0, 1500, 10):
        machine.step(now_s, Reading((0, 0), energy_j=25_000 + watts * now_s, dock=dock))
        troubles.add(machine.report(now_s).trouble)
    assert any("not charging" in text for text in troubles) == (watts <= 0)


def test_it_never_drives_against_its_dock_and_says_when_it_cannot_leave():
    machine = machine_of(charger())
    machine.on_route(0, route())
    stuck = Reading((-0.6, 0), dock=Dock.ON, dock_failure="the latch is jammed")
    commands = {now_s: machine.step(now_s, stuck) for now_s in range(25)}
    assert [at_s for at_s, command in commands.items() if command != Command()] == [0, 11]
    assert commands[0] == commands[11] == Command(dock=False)
    assert "the latch is jammed" in machine.readiness(25).unfit


def test_a_pause_cancels_docking_and_is_confirmed_once_that_has_stopped():
    machine = machine_of(charger())
    assert machine.step(0, Reading((0, 0), dock=Dock.OFF)) == Command(dock=True)
    machine.on_route(1, route(order=Order.PAUSE))
    assert machine.step(1, Reading((-0.2, 0), dock=Dock.MOVING)) == Command()
    assert machine.report(1).state is not State.PAUSED
    assert machine.step(2, Reading((-0.3, 0), dock=Dock.OFF)) == Command()
    assert machine.report(2).state is State.PAUSED


@pytest.mark.parametrize("cause", ["lost pose", "timeout"])
def test_a_docking_that_was_cut_short_is_not_taken_for_a_success(cause):
    machine = machine_of(charger(energy_j=100, refill_w=10))
    assert machine.step(0, Reading((0, 0), dock=Dock.OFF)) == Command(dock=True)
    machine.step(1, Reading(None if cause == "lost pose" else (0, 0), dock=Dock.MOVING))
    touching = Reading((-0.3, 0), dock=Dock.ON, dock_failure="timed out" * (cause == "timeout"))
    backs_off_s = next(s for s in range(2, 60) if machine.step(s, touching) == Command(dock=False))
    assert machine.step(backs_off_s + 1, Reading((0, 0), dock=Dock.OFF)) == Command(dock=True)
    assert machine.report(backs_off_s + 1).energy_j == 100
