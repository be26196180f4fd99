import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from fieldcharge.mission.charger.driving.pose import wrapped
from fieldcharge.mission.charger.driving.steering import Velocity
from fieldcharge.mission.charger.robot import Goal, Motion
from fieldcharge.model.arrays import length_m
from mission.charger.driving.wheels import STEP_S, Wheels, drive
from small_fields import charger, field, sensor, wall

FAR_OFF = [sensor("s1", 500, 500)]


def fleet(trips, obstacles=(), speeds=None, **settings):
    chargers = [
        charger(f"c{z}", base=start, speed_mps=speeds[z] if speeds else 1)
        for z, (start, _) in enumerate(trips)
    ]
    scenario = field(FAR_OFF, chargers, obstacles=tuple(obstacles))
    robots = [Wheels(scenario, each, **settings) for each in chargers]
    return [r.send_to(end) if end else r for r, (_, end) in zip(robots, trips, strict=True)]


def assert_all_get_there(robots, obstacles=()):
    _, gap_m = drive(robots)
    assert gap_m > 0.7
    for robot in robots:
        if robot.pilot.motion is not Motion.STILL:
            assert robot.pilot.motion is Motion.ARRIVED
            assert math.dist(robot.pose.point, robot.goal.path[-1]) < 0.125
        assert all(o.polygon.distance(shapely.LineString(robot.track)) > 0.4 for o in obstacles)


@given(st.floats(-3.14, 3.14), st.sampled_from([0.2, 1, 3]), st.integers(0, 4), st.floats(-6, 6))
def test_it_keeps_to_its_path_its_limits_and_the_time_that_plans_allow(heading, speed, late, y):
    trip, walls = ((0, 0), (12, y)), [wall(5, -4, 6, 4)]
    [robot] = fleet([trip], walls, [speed], heading_rad=heading, late_steps=late)
    took_s, _ = drive([robot])
    path = robot.goal.path
    assert math.dist(robot.pose.point, trip[1]) < 0.125
    assert shapely.distance(shapely.points(robot.track), shapely.LineString(path)).max() < 0.15
    assert (np.abs(robot.asked) <= (speed, 1)).all()
    assert (np.abs(np.diff(robot.asked[1:], axis=0)) <= np.array([0.5, 2]) * STEP_S + 1e-9).all()
    assert took_s < length_m(path) / speed + (len(path) - 1) * robot.pilot.steering.halt_s


def test_it_stops_at_once_without_a_pose_and_goes_on_with_one():
    [robot] = fleet([((0, 0), (10, 0))])
    drive([robot], most_s=4)
    assert robot.asked[-1].forward_mps > 0.5
    assert robot.pilot.step(4, None) == Velocity()
    robot.pilot.step(0, None)
    assert_all_get_there([robot])


@pytest.mark.parametrize("heading_rad", [0, 2])
def test_it_notices_when_it_is_stuck(heading_rad):
    [robot] = fleet([((0, 0), (10, 0))], heading_rad=heading_rad)
    robot.jammed = True
    assert drive([robot])[0] == pytest.approx(10, abs=1)
    assert (robot.pilot.motion, robot.asked[-1]) == (Motion.FAILED, Velocity())
    assert "stuck" in robot.pilot.trouble


CORRIDOR = [wall(4, 0.7, 12, 40, "north"), wall(4, -40, 12, -0.7, "south")]
SHUT_IN = [
    *CORRIDOR,
    wall(-9, 39, 5, 40, "n"),
    wall(-9, -40, 5, -39, "s"),
    wall(-9, -40, -8, 40, "w"),
]
MEETINGS = {
    "head on": ([((0, 0), (16, 0)), ((16, 0), (0, 0))], []),
    "crossing": ([((0, 0), (16, 0)), ((8, -8), (8, 8))], []),
    "one is parked": ([((8, 0), None), ((0, 0), (16, 0))], []),
    "stops side by side": ([((0, 0), (8, 0)), ((16, 0), (7, 0))], []),
    "four through one point": (
        [((x, y), (-x, -y)) for x, y in [(6, 0), (0, 6), (-6, 0), (0, -6)]],
        [],
    ),
    "round one corner": ([((0, 0), (10, 0)), ((10, 1), (0, 1))], [wall(5, -30, 6, 5)]),
    "in a corridor": ([((0, 0), (16, 0)), ((16, 0), (0, 0))], SHUT_IN),
    "two against one": ([((0, 0), (18, 0)), ((16, 0), (0, 3)), ((-2, 0), (18, 3))], SHUT_IN),
}


@pytest.mark.parametrize("meeting", MEETINGS)
def test_chargers_that_meet_all_get_there_untouched(meeting):
    trips, obstacles = MEETINGS[meeting]
    assert_all_get_there(fleet(trips, obstacles), obstacles)


def crowd(seed):
    rng = np.random.default_rng(seed)
    places = [(x, y) for x in (0, 1.5, 3, 8, 9.5, 11) for y in np.arange(-3, 4, 1.5).tolist()]
    chosen = [places[i] for i in rng.permutation(len(places))[:10]]
    walls = [wall(5, -30, 6, -1.2, "a"), wall(5, 1.2, 6, 30, "b")][: rng.integers(3)]
    speeds = rng.uniform(0.4, 2, 5).tolist()
    return fleet(list(zip(chosen[:5], chosen[5:], strict=True)), walls, speeds), walls


@pytest.mark.parametrize("seed", range(6))
def test_a_random_crowd_never_deadlocks(seed):
    assert_all_get_there(*crowd(seed))


def test_it_gives_up_a_stop_on_which_another_is_parked():
    robots = fleet([((8, 0), None), ((0, 0), (8.2, 0))], give_way_s=20)
    assert drive(robots)[1] > 1
    assert robots[1].pilot.trouble == "c0 stands in its way"


@given(st.floats(-3.14, 3.14), st.integers(0, 4))
def test_it_parks_facing_the_way_that_it_is_told_in_the_time_allowed(facing_rad, late):
    [robot] = fleet([((0, 0), None)], late_steps=late)
    robot.pilot.pursue(Goal(((0, 0), (3, 0))), facing_rad)
    took_s, _ = drive([robot])
    assert robot.pilot.motion is Motion.ARRIVED
    assert abs(wrapped(robot.pose.heading_rad - facing_rad)) < 0.01
    assert took_s < 3 + robot.pilot.steering.halt_s + robot.pilot.steering.parking_s
