import dataclasses
import math

import pytest
import shapely

from fieldcharge.mission.charger.authority import Authority
from fieldcharge.mission.charger.control_loop import advance
from fieldcharge.mission.charger.machine import LEASE_S, ChargerMachine
from fieldcharge.mission.charger.robot import Motion, Reading
from fieldcharge.mission.identity import fingerprint_of
from fieldcharge.mission.messages import Order, RouteMessage, Slot, State
from fieldcharge.planning.ground import Ground
from fieldcharge.sim.robot import SimulatedRobot
from small_fields import charger, field

NEAR, FAR, HOME = (19.0, 2.0), (39.0, 2.0), (0, 0)


def route(revision=1, dwells_s=(100, 100), first_slot=1, **changes):
    slots = tuple(Slot(first_slot + i, 1 + i, dwell_s) for i, dwell_s in enumerate(dwells_s))
    usual = {"mission_id": "m2", "time_left_s": 600, "waypoints": (HOME, NEAR, FAR, HOME)}
    return RouteMessage(revision=revision, slots=slots, **{**usual, **changes})


class Trial:
    """One charger and its robot, which may be worse than the scenario says."""

    def __init__(self, stated=None, boundary=None, tolerance_m=1e-6, **truth):
        self.tolerance_m = tolerance_m
        self.stated, self.boundary = stated or charger(), boundary
        self.robot = SimulatedRobot(dataclasses.replace(self.stated, **truth), 0)
        self.now_s, self.memory, self.report, self.dwelt_s = 0, None, None, {}
        self.restart()

    def restart(self):
        scenario = field(chargers=[self.stated], boundary=self.boundary)
        authority = Authority(fingerprint_of(scenario), rehearses=False)
        self.machine = ChargerMachine(
            scenario,
            Ground(scenario),
            self.stated,
            authority,
            tolerance_m=self.tolerance_m,
            memory=self.memory,
        )

    def send(self, route):
        left_s = route.time_left_s - self.now_s
        self.machine.on_route(
            self.now_s, dataclasses.replace(route, stamp_s=self.now_s, time_left_s=left_s)
        )
        return self.until(self.now_s)

    def until(self, end_s):
        for now_s in range(self.now_s, end_s + 1):
            self.now_s = now_s
            reports = advance(self.machine, self.robot, self.now_s, self.keep)
            self.report = reports[-1] if reports else self.report
        for (point, _), energy_j in self.robot.take_emissions().items():
            self.dwelt_s[point] = self.dwelt_s.get(point, 0) + energy_j / self.stated.power_w
        return self

    def keep(self, memory):
        self.memory = memory


def test_cut_off_it_finishes_its_route_and_goes_home():
    trial = Trial().send(route()).until(400)
    assert trial.dwelt_s == pytest.approx({NEAR: 100, FAR: 100})
    assert trial.report.state is State.HOME
    driven_m = math.dist(HOME, NEAR) + 20 + math.dist(FAR, HOME)
    assert trial.report.energy_j == pytest.approx(50_000 - 10 * driven_m - 2000)


def test_no_dwell_is_served_twice_through_repeats_and_new_revisions():
    trial = Trial().send(route()).until(60).send(route()).until(150).send(route(2)).until(500)
    assert trial.dwelt_s == pytest.approx({NEAR: 100, FAR: 100})


@pytest.mark.parametrize("stale", [route(1, (9, 9), 5), route(7, (9, 9), 5, mission_id="m1")])
def test_a_stale_route_is_refused(stale):
    trial = Trial().send(route(2)).until(30).send(stale).until(400)
    assert trial.dwelt_s == pytest.approx({NEAR: 100, FAR: 100})
    assert "stale" in trial.machine.notices.take()[0]


@pytest.mark.parametrize(("dwells_s", "unit"), [((400, 400), " s"), ((4000, 4000), " J")])
def test_a_route_that_it_cannot_afford_is_refused(dwells_s, unit):
    trial = Trial().send(route(1, dwells_s)).until(50)
    assert (trial.report.refused_revision, trial.robot.position) == (1, HOME)
    assert f"{unit}, and" in trial.machine.notices.take()[0]


@pytest.mark.parametrize(
    "bad",
    [
        route(time_left_s=math.nan),
        route(dwells_s=(math.nan,)),
        route(dwells_s=(1, 1, 1, 1)),
        route(waypoints=(HOME, (math.inf, 0), FAR, HOME)),
    ],
)
def test_a_malformed_route_is_dropped(bad):
    trial = Trial().send(bad).until(20)
    assert trial.report.state is State.WAITING
    assert "dropped" in trial.machine.notices.take()[0]


def test_a_robot_that_is_slower_than_stated_still_comes_home_in_time():
    trial = Trial(speed_mps=0.4).send(route(1, (250, 250))).until(600)
    assert trial.report.state is State.HOME
    assert 380 < sum(trial.dwelt_s.values()) < 500


def test_a_robot_that_is_hungrier_than_stated_is_not_stranded():
    trial = Trial(charger(capacity_j=3000), travel_j_per_m=25).send(route()).until(600)
    assert trial.report.state is State.HOME
    assert trial.robot.body.held_j > 0
    assert trial.dwelt_s == pytest.approx({NEAR: 100})


@pytest.mark.parametrize("killed_s", [10, 50, 119, 130, 200])
def test_a_restart_loses_a_little_dwell_and_repeats_none(killed_s):
    trial = Trial().send(route()).until(killed_s)
    trial.restart()
    trial.until(400)
    assert trial.report.state is State.HOME
    assert all(100 - LEASE_S <= trial.dwelt_s[stop] <= 100 + 1e-6 for stop in (NEAR, FAR))


@pytest.mark.parametrize("paused_s", [10, 50])
def test_a_pause_holds_through_a_restart_until_it_is_lifted(paused_s):
    trial = Trial().send(route()).until(paused_s).send(route(2, order=Order.PAUSE))
    before = (trial.robot.position, trial.robot.body.held_j)
    trial.restart()
    trial.until(200)
    assert (trial.robot.position, trial.robot.body.held_j) == before
    assert trial.send(route(3)).until(600).dwelt_s == pytest.approx({NEAR: 100, FAR: 100})


def test_a_recall_sends_it_straight_home():
    trial = Trial().send(route()).until(50).send(route(2, order=Order.RECALL)).until(72)
    assert trial.report.state is State.HOME
    assert list(trial.dwelt_s) == [NEAR]


def test_a_dead_transmitter_sends_it_home_and_is_tried_again_later():
    trial = Trial()
    trial.robot.has_transmitter = False
    trial.send(route(time_left_s=3000)).until(100)
    assert trial.report.state is State.HOME
    assert trial.machine.readiness(100).unfit == "its transmitter won't switch on"
    trial.robot.has_transmitter = True
    assert trial.until(800).dwelt_s == pytest.approx({NEAR: 100, FAR: 100})


PLOT = shapely.box(-5, -5, 45, 10)


def test_a_route_that_leaves_the_boundary_is_refused():
    trial = Trial(boundary=PLOT - shapely.box(25, 0, 30, 11)).send(route()).until(50)
    assert (trial.report.refused_revision, trial.robot.position) == (1, HOME)
    assert "it leaves the boundary" in trial.machine.notices.take()[0]


@pytest.mark.parametrize(("y", "comes_back"), [(13, True), (40, False)])
def test_outside_the_boundary_it_stops_until_it_is_recalled(y, comes_back):
    trial = Trial(boundary=PLOT).send(route()).until(30)
    trial.robot.body.position = (19, y)
    assert (trial.until(32).report.state, trial.robot.transmitting) == (State.PAUSED, False)
    assert f"{y - 10}.0 m outside the boundary" in trial.report.trouble
    trial.restart()
    trial.until(40).send(route(2, order=Order.PAUSE)).send(route(3)).until(60)
    assert (trial.robot.position, trial.report.state) == ((19, y), State.PAUSED)
    trial.send(route(4, order=Order.PAUSE)).send(route(5, order=Order.RECALL)).until(120)
    assert trial.robot.position == (HOME if comes_back else (19, y))
    assert bool(trial.report.trouble) != comes_back


def test_a_robot_that_believes_itself_far_away_does_not_set_off_home():
    trial = Trial(position=(500_000, 5_800_000)).send(route(dwells_s=())).until(20)
    assert trial.robot.position == (500_000, 5_800_000)
    assert "too far to drive home" in trial.report.trouble


def test_a_drive_ends_when_the_battery_should_be_empty():
    trial = Trial(position=(0, 100), energy_j=300).send(route(dwells_s=())).until(200)
    assert trial.robot.position == pytest.approx((0, 70))
    assert "its battery is empty" in trial.report.trouble


def test_a_drive_home_that_gets_nowhere_is_given_up():
    trial = Trial(position=(0, 20), speed_mps=1e-4).send(route(dwells_s=())).until(700)
    assert "given up driving home" in trial.report.trouble
    assert trial.robot.motion is Motion.STILL


def test_restarted_and_without_a_pose_it_does_not_report_itself_done():
    trial = Trial().send(route()).until(50)
    trial.restart()
    trial.machine.step(51, Reading(None))
    assert trial.machine.report(51).state is State.DRIVING


@pytest.mark.parametrize(("time_left_s", "dwell_s"), [(600, 100 * (12 / 11) ** 2), (207, 100)])
def test_parked_off_its_stop_it_makes_that_up_if_there_is_time(time_left_s, dwell_s):
    trial, stop = Trial(tolerance_m=1.1), (19.0, 0.0)
    trial.send(
        route(dwells_s=(100, 25), waypoints=(HOME, stop, FAR, HOME), time_left_s=time_left_s)
    )
    trial.until(20).robot.body.position = (18.0, 0.0)
    trial.until(400)
    assert trial.dwelt_s[18, 0] + trial.dwelt_s.get(stop, 0) == pytest.approx(dwell_s, abs=2.5)


def test_what_it_drove_as_its_pose_dropped_out_is_booked_once_the_pose_is_back():
    trial = Trial()
    trial.send(route())
    for now_s, position, motion in (
        (1, (1.0, 0.0), Motion.MOVING),
        (6, None, Motion.MOVING),
        (7, None, Motion.STILL),
        (8, (7.0, 0.0), Motion.STILL),
    ):
        trial.machine.step(now_s, Reading(position, motion=motion, transmitting=False))
    assert trial.machine.report(100).energy_j == pytest.approx(50_000 - 70)


@pytest.mark.parametrize(("killed_s", "booked_j"), [(0, 70), (400, 0)])
def test_so_is_what_it_drove_while_its_node_was_down_unless_it_was_home(killed_s, booked_j):
    trial = Trial().send(route()).until(killed_s)
    trial.restart()
    trial.machine.step(killed_s + 7, Reading((7.0, 0.0), transmitting=False))
    left_j = trial.machine.report(killed_s + 7).energy_j
    assert left_j == pytest.approx(trial.memory.energy_j - booked_j)
