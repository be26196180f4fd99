import math
from itertools import pairwise

import pytest

from fieldcharge.mission.charger.driving.navigation_server import Cancel, Outcome, Send, new_goal_id
from fieldcharge.mission.charger.driving.navigator import Navigator, NavigatorSettings
from fieldcharge.mission.charger.driving.pose import Pose
from fieldcharge.mission.charger.robot import Goal, Motion
from small_fields import charger

OPERATORS = bytes(range(16))


class Trip:
    """A navigator that is bound for (10, 5), and what it is told at each step."""

    def __init__(self):
        self.navigator = Navigator(charger(), NavigatorSettings(), 0.25)
        self.now_s, self.goal, self.pose = 0.0, Goal(((0, 0), (10, 0), (10, 5))), Pose()
        self.rolling, self.served, self.feeding = False, True, None

    @property
    def motion(self):
        return self.navigator.motion

    def run(self, seconds=0.25):
        orders = []
        for _ in range(round(4 * seconds)):
            self.now_s += 0.25
            if self.feeding:
                self.navigator.on_feedback(self.now_s, self.feeding)
            orders += self.navigator.step(
                self.now_s, self.goal, self.pose, rolling=self.rolling, served=self.served
            )
        return orders

    def next_send(self):
        return next(o for _ in range(80) for o in self.run() if isinstance(o, Send))

    def accept(self):
        send = self.next_send()
        self.navigator.on_answer(self.now_s, send.goal_id, accepted=True)
        self.navigator.active.on_status(self.now_s, [send.goal_id])
        self.feeding = send.goal_id
        return send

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
    assert (trip.run(20), trip.motion, trip.navigator.trouble) == ([], Motion.ARRIVED, "")


def test_a_success_too_far_off_is_tried_twice_more_aiming_beyond_the_stop(trip):
    trip.pose, targets = Pose(9.7, 5), []
    for _ in range(3):
        targets.append(trip.accept().target.point)
        trip.end(Outcome.SUCCEEDED)
    assert targets == [(10, 5), (10.2, 5), (10.2, 5)]
    assert (trip.run(20), trip.motion) == ([], Motion.FAILED)
    assert "0.30 m from the stop" in trip.navigator.trouble


@pytest.mark.parametrize(("outcome", "tries"), [(Outcome.IMPOSSIBLE, 1), (Outcome.INTERRUPTED, 3)])
def test_only_an_end_that_says_nothing_about_the_goal_is_tried_again(trip, outcome, tries):
    for _ in range(tries):
        trip.accept()
        trip.end(outcome)
    assert (trip.run(20), trip.motion, trip.navigator.trouble) == ([], Motion.FAILED, "why")


def test_rejected_goals_are_sent_again_ever_later_up_to_a_limit(trip):
    times_s = []
    while trip.motion is not Motion.FAILED and trip.now_s < 200:
        for send in trip.run():
            times_s.append(trip.now_s)
            trip.navigator.on_answer(trip.now_s, send.goal_id, accepted=False)
    assert [b - a for a, b in pairwise(times_s)][:6] == [0.5, 1, 2, 4, 8, 8]
    assert 60 <= trip.now_s <= 70


def test_a_server_that_stays_away_fails_the_goal(trip):
    trip.accept()
    trip.served = False
    assert (trip.run(50), trip.motion) == ([], Motion.MOVING)
    assert (trip.run(30), trip.motion) == ([], Motion.FAILED)
    assert "absent" in trip.navigator.trouble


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
    assert "does not end" in trip.navigator.trouble
    trip.end(Outcome.INTERRUPTED)
    assert (trip.run(), trip.motion) == ([], Motion.STILL)


def test_the_success_of_an_old_goal_is_not_taken_for_the_new_one(trip):
    old, trip.goal = trip.accept().goal_id, Goal(((0, 0), (0, 3)))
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
        trip.pose = Pose()


def test_a_killed_nodes_goal_is_cancelled_and_an_operators_is_waited_for(trip):
    left_over = new_goal_id()
    trip.navigator.active.on_status(0, [left_over, OPERATORS])
    assert trip.run() == [Cancel(left_over)]
    trip.navigator.active.on_status(0, [OPERATORS])
    trip.feeding = OPERATORS
    assert (trip.run(100), trip.motion) == ([], Motion.MOVING)
    assert "someone else" in trip.navigator.trouble
    assert not trip.navigator.has_goal_out
    trip.feeding = None
    assert trip.next_send().target.point == (10, 5)
