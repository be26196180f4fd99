import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldcharge.mission.charger.driving.locator import Locator
from fieldcharge.mission.charger.driving.pose import Frame, Pose
from fieldcharge.mission.notices import Notices


class Trip:
    """A robot that drives east at 1 m/s while it knows where it is, and tells that at 10 Hz."""

    def __init__(self, *, fixes=False):
        self.notices, self.now_s, self.x, self.fixes = Notices(), 0, 0, fixes
        self.locator = Locator(Frame(), self.notices, speed_mps=1, timeout_s=1, error_m=2)
        self.locator.expects_fixes, self.stops = fixes, 0
        self.run(1)
        self.locator.has_set_out, self.stops = True, 0

    def run(self, seconds, off_m=0, spread_m=0.1):
        for _ in range(round(10 * seconds)):
            speed_mps = 1 if self.pose else 0
            self.stops += not speed_mps
            self.now_s, self.x = self.now_s + 0.1, self.x + 0.1 * speed_mps
            told = Pose(self.x, off_m)
            wheels = Pose(self.x) if self.fixes else told
            self.locator.on_odometry(self.now_s, self.now_s, wheels, speed_mps)
            if self.fixes and off_m is not None:
                self.locator.on_fix(self.now_s, self.now_s, told, spread_m)
        return self

    @property
    def pose(self):
        return self.locator.pose(self.now_s)


either_source = pytest.mark.parametrize("fixes", [False, True])


def locator_in(frame):
    return Locator(frame, Notices(), speed_mps=1, timeout_s=1, error_m=2)


def test_odometry_is_turned_and_moved_into_the_field():
    locator = locator_in(Frame().moved(Pose(10, 20, math.pi / 2)))
    locator.on_odometry(5, 5, Pose(2, 1, 0.5), 0)
    assert locator.pose(5.5) == pytest.approx((9, 22, math.pi / 2 + 0.5))
    assert locator.pose(6.5) is None


def test_a_late_fix_corrects_the_odometry_of_its_own_moment():
    locator = locator_in(Frame())
    for stamp_s in (1, 2, 3):
        locator.on_odometry(stamp_s, stamp_s, Pose(stamp_s, 0, 0), 1)
    locator.on_fix(3, 2, Pose(2, 5, math.pi / 2))
    assert locator.pose(3) == pytest.approx((2, 6, math.pi / 2))


def test_a_fix_that_overtakes_its_odometry_is_matched_again():
    locator = locator_in(Frame())
    locator.on_odometry(1, 1, Pose(1), 1)
    locator.on_fix(1, 1.5, Pose(11.5))
    locator.on_odometry(1.5, 1.5, Pose(1.5), 1)
    locator.on_odometry(2, 2, Pose(2), 1)
    assert locator.pose(2) == (12, 0, 0)


@either_source
@given(st.floats(4, 40_000), st.floats(0.1, 0.8))
def test_a_wild_fix_is_ignored_with_a_warning(fixes, off_m, seconds):
    trip = Trip(fixes=fixes).run(seconds, off_m)
    assert trip.pose.y == 0
    assert trip.run(1).pose == pytest.approx((trip.x, 0, 0))
    assert trip.stops == 0
    assert ["no robot could have made" in text for text in trip.notices.take()] == [True]


@either_source
@given(st.floats(5, 40_000))
def test_a_jump_that_lasts_stops_it_until_it_is_undone_or_confirmed(fixes, off_m):
    trip = Trip(fixes=fixes).run(3, off_m)
    assert trip.run(60, off_m).pose is None
    assert "has jumped" in trip.locator.doubt(trip.now_s)
    assert trip.run(0.2).pose == pytest.approx((trip.x, 0, 0))
    trip.run(5, off_m).locator.confirm(trip.now_s)
    assert trip.run(1, off_m).pose == pytest.approx((trip.x, off_m, 0))


@either_source
@given(st.lists(st.floats(-0.9, 0.9), max_size=20))
def test_ordinary_corrections_are_followed_at_once(fixes, errors_m):
    trip = Trip(fixes=fixes)
    for off_m in errors_m:
        assert trip.run(0.1, off_m).pose.y == pytest.approx(off_m)
    assert (trip.stops, trip.notices.take()) == (0, [])


def test_until_it_sets_out_its_localiser_may_be_given_another_pose():
    trip = Trip(fixes=True)
    trip.locator.has_set_out = False
    assert trip.run(3, 30).pose.y == 30


def test_a_localiser_that_is_unsure_or_has_died_gives_no_pose():
    trip = Trip(fixes=True)
    assert trip.run(3, spread_m=9).pose is None
    assert trip.run(1).pose
    assert trip.run(15, off_m=None).pose
    assert trip.run(10, off_m=None).pose is None


def test_a_message_that_is_only_repeated_goes_stale():
    locator = locator_in(Frame())
    for now_s in range(5):
        locator.on_odometry(now_s, 7, Pose(), 0)
    assert locator.doubt(4) == "odometry is stale"
