import math
from itertools import pairwise

import numpy as np
import pytest
import shapely

from fieldcharge.mission.charger.driving.navigation_server import Cancel, Outcome, Send, new_goal_id
from fieldcharge.mission.charger.driving.navigator import Navigator, NavigatorSettings
from fieldcharge.mission.charger.driving.pose import Pose, bearing_rad
from fieldcharge.mission.charger.robot import Goal, Motion
from fieldcharge.planning.ground import Ground
from small_fields import charger, field, rough_field

OPERATORS = bytes(range(16))


class Trip:
    """A navigator that is bound for (10, 5), and what it is told at each step."""

    def __init__(self, path=((10, -10), (10, 5)), scenario=None):
        ground = Ground(scenario or field())
        self.navigator = Navigator(charger(), ground, lambda _: False, NavigatorSettings(), 0.25)
        self.now_s, self.goal, self.pose = 0.0, Goal(path), Pose(*path[0])
        self.rolling, self.served, self.feeding = False, True, None
        self.controller_cancels_s = []

    @property
    def motion(self):
        return self.navigator.status.motion

    def run(self, seconds=0.25):
        orders = []
        for _ in range(round(4 * seconds)):
            self.now_s += 0.25
            if self.feeding:
                self.navigator.on_feedback(self.now_s, self.feeding)
            orders += self.navigator.step(
                self.now_s, self.goal, self.pose, rolling=self.rolling, served=self.served
            )
            if self.navigator.status.cancels_controller:
                self.controller_cancels_s.append(self.now_s)
        return orders

    def set_out(self):
        """Have a goal accepted, and roll for a second with feedback on it."""
        goal_id, self.rolling = self.accept().goal_id, True
        self.run(1)
        return goal_id

    def cancels_controller_within(self, seconds):
        self.controller_cancels_s.clear()
        self.run(seconds)
        return bool(self.controller_cancels_s)

    def next_send(self):
        return next(o for _ in range(80) for o in self.run() if isinstance(o, Send))

    def accept(self):
        send = self.next_send()
        self.navigator.on_answer(self.now_s, send.goal_id, accepted=True)
        self.navigator.active.on_status(self.now_s, [send.goal_id])
        self.feeding = send.goal_id
        return send

    def drive(self):
        """Head straight for each goal at 0.5 m/s, heeding the next 0.5 s late. Return the track."""
        goals, track = [self.accept().target.point] * 3, [self.pose.point]
        while math.dist(self.pose.point, goals[-3]) > 0.125:
            heading_rad = bearing_rad(self.pose.point, goals[-3])
            self.pose = Pose(*self.pose.point, heading_rad).of(Pose(0.125))
            track.append(self.pose.point)
            goals.append(goals[-1])
            for send in self.run():
                assert math.dist(send.target.point, self.pose.point) < 21.5
                self.navigator.on_answer(self.now_s, send.goal_id, accepted=True)
                self.feeding, goals[-1] = send.goal_id, send.target.point
                self.navigator.active.on_status(self.now_s, [send.goal_id])
        self.end(Outcome.SUCCEEDED)
        return track

    def end(self, outcome):
        self.navigator.on_end(self.now_s, self.feeding, outcome, "why")
        self.feeding = None


@pytest.fixture
def trip():
    return Trip()


@pytest.mark.parametrize("outcome", Outcome)
def test_a_robot_at_rest_on_the_stop_has_arrived_whatever_nav2_says(trip, outcome):
    assert trip.accept().target == (10, 5, math.pi / 2)
    trip.end(outcome)
    trip.rolling = True
    assert (trip.run(3), trip.motion) == ([], Motion.MOVING)
    trip.pose, trip.rolling = Pose(10, 4.8), False
    assert (trip.run(20), trip.motion, trip.navigator.status.trouble) == ([], Motion.ARRIVED, "")


def test_a_success_too_far_off_is_tried_twice_more_aiming_beyond_the_stop(trip):
    trip.pose, targets = Pose(9.7, 5), []
    for _ in range(3):
        targets.append(trip.accept().target.point)
        trip.end(Outcome.SUCCEEDED)
    assert targets == [(10, 5), (10.2, 5), (10.2, 5)]
    assert (trip.run(20), trip.motion) == ([], Motion.FAILED)
    assert "0.30 m from the stop" in trip.navigator.status.trouble


def test_a_success_too_far_off_is_not_tried_again_where_that_will_do(trip):
    trip.pose, trip.goal = Pose(9.5, 5), Goal(trip.goal.path, lambda _: True)
    trip.accept()
    trip.end(Outcome.SUCCEEDED)
    assert (trip.run(20), trip.motion, trip.navigator.status.trouble) == ([], Motion.FAILED, "")


def test_a_stop_is_blamed_once_the_robot_has_shown_that_it_can_move(trip):
    trip.accept()
    trip.end(Outcome.NO_WAY)
    trip.pose = trip.accept().target
    assert trip.pose.point == pytest.approx((10, -8.5))
    trip.end(Outcome.SUCCEEDED)
    assert (trip.run(20), trip.motion, trip.navigator.status.trouble) == ([], Motion.FAILED, "why")


@pytest.mark.parametrize("outcome", [Outcome.NO_WAY, Outcome.OBSTRUCTED, Outcome.INTERRUPTED])
def test_a_robot_that_gets_nowhere_blames_no_stop_and_goes_on_when_it_can(trip, outcome):
    while trip.now_s < 100:
        assert (trip.navigator.status.unable == "why") == (trip.now_s > 62) or 58 < trip.now_s < 66
        trip.accept()
        trip.end(outcome)
    assert trip.motion is Motion.MOVING
    while trip.pose.y < 4:
        trip.drive()
    assert (trip.run(1), trip.motion, trip.navigator.status.unable) == ([], Motion.ARRIVED, "")


def test_rejected_goals_are_sent_again_ever_later_up_to_a_limit(trip):
    times_s = []
    while not trip.navigator.status.unable and trip.now_s < 200:
        for send in trip.run():
            times_s.append(trip.now_s)
            trip.navigator.on_answer(trip.now_s, send.goal_id, accepted=False)
    assert [b - a for a, b in pairwise(times_s)][:6] == [0.5, 1, 2, 4, 8, 8]
    assert 60 <= trip.now_s <= 70


def test_without_a_server_it_is_unable_and_with_no_goal_it_is_tried_again_later(trip):
    trip.accept()
    trip.served = False
    assert (trip.run(70), trip.motion) == ([], Motion.MOVING)
    assert "absent" in trip.navigator.status.unable
    trip.goal = None
    assert (trip.run(50), bool(trip.navigator.status.unable)) == ([], True)
    assert (trip.run(20), trip.navigator.status.unable) == ([], "")


def test_a_goal_beyond_the_costmap_is_followed_by_a_nearer_one():
    trip = Trip(((0, 9), (100, 9)))
    assert trip.accept().target.point == pytest.approx((20, 9))
    trip.end(Outcome.TOO_FAR)
    track = trip.drive()
    assert track[-1] == pytest.approx((100, 9), abs=0.13)


def test_goals_are_near_where_a_way_that_bows_would_touch_a_post():
    trip = Trip(((5, 0.6), (35, 0.6)))
    assert trip.accept().target.x < 19


@pytest.mark.parametrize("seed", range(20))
def test_a_leg_keeps_its_clearance_and_is_driven_without_stopping_on_the_way(seed):
    scenario = rough_field(seed, clearance_m=0.5)
    ground, through = Ground(scenario), scenario.sensor_points[0]
    ends = ground.nearest_free(through + np.array([[-14, -3.1], [14, 3]]))
    path = ground.path(*map(tuple, ends.tolist()))
    trip = Trip(path, scenario)
    track = shapely.LineString(trip.drive())
    assert math.dist(trip.pose.point, path[-1]) < 0.25
    things = [*shapely.points(scenario.sensor_points), *(o.polygon for o in scenario.obstacles)]
    assert min(map(track.distance, things)) > 0.35


def test_a_restarted_server_that_has_lost_the_goal_is_given_it_again(trip):
    lost, trip.feeding = trip.accept().goal_id, None
    assert trip.run(11) == [Cancel(lost)]
    trip.navigator.on_nothing_to_cancel(lost, known=False)
    assert trip.next_send().goal_id != lost


def test_it_is_moving_until_a_cancelled_goal_has_ended(trip):
    old, trip.goal = trip.accept().goal_id, None
    assert trip.run() == [Cancel(old)]
    trip.navigator.on_nothing_to_cancel(old, known=True)
    assert (set(trip.run(20)), trip.motion) == ({Cancel(old)}, Motion.MOVING)
    assert "does not end" in trip.navigator.status.trouble
    trip.end(Outcome.INTERRUPTED)
    assert (trip.run(), trip.motion) == ([], Motion.STILL)


def test_the_success_of_an_old_goal_is_not_taken_for_the_new_one(trip):
    old, trip.goal = trip.accept().goal_id, Goal(((10, -10), (0, 3)))
    assert trip.run() == [Cancel(old)]
    trip.end(Outcome.SUCCEEDED)
    assert (trip.next_send().target.point, trip.motion) == ((0, 3), Motion.MOVING)


def test_a_cancel_that_overtook_its_goal_is_repeated_on_acceptance(trip):
    old, trip.goal = trip.next_send().goal_id, None
    assert trip.run() == [Cancel(old)]
    trip.navigator.on_nothing_to_cancel(old, known=False)
    assert (trip.run(), trip.motion) == ([], Motion.MOVING)
    trip.navigator.on_answer(trip.now_s, old, accepted=True)
    assert trip.run() == [Cancel(old)]


def test_a_goal_whose_acceptance_was_lost_is_cancelled_before_another_is_sent(trip):
    unanswered = trip.next_send().goal_id
    trip.navigator.active.on_status(trip.now_s, [unanswered])
    assert set(trip.run(20)) == {Cancel(unanswered)}
    trip.navigator.active.on_status(trip.now_s, [])
    assert trip.next_send().goal_id != unanswered


def test_a_drive_that_takes_too_long_fails_once_it_has_ended(trip):
    slow = trip.accept().goal_id
    assert trip.run(3 * 15 + 60) == []
    assert (trip.run(1), trip.motion) == ([Cancel(slow)], Motion.MOVING)
    trip.end(Outcome.INTERRUPTED)
    assert (trip.run(), trip.motion) == ([], Motion.FAILED)


def test_stale_odometry_cancels_the_goal_and_costs_no_try(trip):
    for _ in range(5):
        sent, trip.pose = trip.accept().goal_id, None
        assert trip.run() == [Cancel(sent)]
        trip.end(Outcome.INTERRUPTED)
        assert (trip.run(10), trip.motion) == ([], Motion.MOVING)
        trip.pose = Pose(10, -10)


def test_a_killed_nodes_goal_is_cancelled_and_an_operators_is_waited_for(trip):
    left_over = new_goal_id()
    trip.navigator.active.on_status(0, [left_over, OPERATORS])
    assert trip.run() == [Cancel(left_over)]
    trip.navigator.active.on_status(0, [OPERATORS])
    trip.feeding = OPERATORS
    assert (trip.run(100), trip.motion) == ([], Motion.MOVING)
    assert "someone else" in trip.navigator.status.trouble
    assert not trip.navigator.status.has_goal_out
    trip.feeding = None
    assert trip.next_send().target.point == (10, 5)


def test_a_robot_that_circles_near_its_stop_is_stopped_where_that_will_do(trip):
    trip.goal = Goal(trip.goal.path, lambda point: point[1] > 3)
    circling = trip.accept().goal_id
    trip.pose = Pose(10, 4)
    assert (trip.run(6), trip.run(2)) == ([], [Cancel(circling)])
    trip.end(Outcome.CANCELLED)
    assert (trip.run(1), trip.motion) == ([], Motion.FAILED)


def test_a_wait_of_which_nav2_says_nothing_does_not_tell_the_pace(trip):
    trip.accept()
    trip.run(5)
    assert not trip.navigator.status.is_hindered
    trip.run(5)
    assert trip.navigator.status.is_hindered


def test_a_stop_just_behind_a_corner_is_not_overshot():
    assert Trip(((10, -10), (10, -8), (10.3, -7.8))).accept().target.point == (10, -8)


@pytest.mark.parametrize(("dead_for_s", "within_s"), [(0, 1), (2, 0.25)])
def test_a_pause_stops_the_controller_of_a_dead_navigator(trip, dead_for_s, within_s):
    trip.set_out()
    trip.feeding = None
    trip.run(dead_for_s)
    trip.goal = None
    assert trip.cancels_controller_within(within_s)
    trip.run(8)
    assert (trip.cancels_controller_within(0.25), trip.motion) == (True, Motion.MOVING)
    trip.rolling = False
    assert (trip.cancels_controller_within(0.25), trip.motion) == (False, Motion.STILL)

    # Whoever moves it next is left alone, also when the server drops out of the graph.
    trip.rolling = True
    assert not trip.cancels_controller_within(10)
    trip.served = False
    assert not trip.cancels_controller_within(10)


def test_a_dead_navigators_controller_is_cancelled_though_the_robot_stands(trip):
    trip.set_out()
    trip.feeding, trip.goal, trip.rolling = None, None, False
    assert (trip.cancels_controller_within(0.5), trip.motion) == (False, Motion.MOVING)
    assert (trip.cancels_controller_within(3), trip.motion) == (True, Motion.STILL)


@pytest.mark.parametrize(("served", "within_s"), [(True, 10.25), (False, 0.25)])
def test_the_controller_is_stopped_when_its_navigator_is_silent_or_gone(trip, served, within_s):
    trip.set_out()
    trip.feeding, trip.served = None, served
    assert trip.cancels_controller_within(within_s)


def test_the_controller_is_stopped_when_a_live_navigator_does_not_end_its_goal(trip):
    trip.set_out()
    trip.goal = None
    assert trip.cancels_controller_within(1.25)
    trip.rolling = False
    trip.run(5)
    assert (trip.cancels_controller_within(2), trip.motion) == (True, Motion.MOVING)


@pytest.mark.parametrize("rolls_on", [False, True])
def test_after_a_cancel_the_controller_is_stopped_only_if_the_robot_rolls_on(trip, rolls_on):
    trip.set_out()
    trip.goal = None
    trip.run()
    trip.end(Outcome.CANCELLED)
    trip.rolling = rolls_on
    assert trip.cancels_controller_within(5) == rolls_on
    trip.rolling = True
    assert not trip.cancels_controller_within(10)


def test_after_an_abort_the_controller_is_cancelled_until_the_next_goal(trip):
    trip.set_out()
    trip.end(Outcome.INTERRUPTED)
    trip.rolling = False
    assert trip.cancels_controller_within(0.25)
    trip.accept()
    assert max(trip.controller_cancels_s) < trip.now_s
    assert not trip.cancels_controller_within(5)


def test_the_controller_is_left_to_an_operators_goal_that_preempts_ours(trip):
    trip.set_out()
    trip.navigator.active.on_status(trip.now_s, [OPERATORS])
    trip.end(Outcome.INTERRUPTED)
    trip.feeding = OPERATORS
    assert not trip.cancels_controller_within(20)


def test_the_controller_is_left_to_whoever_cancelled_our_goal(trip):
    trip.set_out()
    trip.end(Outcome.CANCELLED)
    assert not trip.cancels_controller_within(20)


def test_the_controller_is_left_alone_when_nav2_never_began_our_goal(trip):
    trip.rolling = True
    trip.accept()
    trip.end(Outcome.INTERRUPTED)
    assert not trip.cancels_controller_within(20)
