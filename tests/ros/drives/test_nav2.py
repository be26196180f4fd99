"""The real charger node, driving through a stand-in for Nav2 over DDS."""

import math
import signal

import pytest

msg = pytest.importorskip("fieldcharge_ros.msg")
from action_msgs.srv import CancelGoal

from fieldcharge.mission.messages import Order, State
from fieldcharge.planning.ground import Ground
from fieldcharge.ros import topics
from ros.drives import twins
from ros.drives.robots import Lockstep
from small_fields import field, sensor

HOME = (0, 0)
EAST, NORTH = [HOME, (15, 0), HOME], [HOME, (0, 6), HOME]


@pytest.fixture
def make_robot(stack):
    twins.provide(stack.environment)
    from ros.drives.nav2_server import Nav2Robot

    stack.use(field())
    return lambda **how: Nav2Robot(stack, **how)


def started(robot, **parameters):
    robot.start("nav2", **parameters)
    time = Lockstep(robot.stack, robot)
    time.until_ready()
    return time


def test_a_route_is_driven_in_a_turned_map_though_odometry_drifts(stack, make_robot):
    robot = make_robot(at=(0, 0, 1), map_frame=(3, -2, math.pi / 2), frame_id="c1/map")
    robot.slip, robot.active = 0.2, False
    localise = robot.add_localiser()
    localise()
    time = started(robot, frame_x_m=3, frame_y_m=-2, frame_heading_deg=90, map_frame="c1/map")
    assert (*robot.report.position, robot.report.heading_rad) == pytest.approx((0, 0, 1), abs=1e-6)

    time.send(robot, [HOME, (5, 0), (5, -4), HOME], {1: 4, 2: 6})
    time.until(lambda: len(robot.requests) == 3)
    assert "rejects goals" in robot.report.trouble
    robot.active = True
    time.until(lambda: robot.report.state is State.HOME)

    assert [robot.radiated_s((5, 0)), robot.radiated_s((5, -4))] == pytest.approx([4, 6], abs=1.5)
    assert math.dist(robot.pose.point, HOME) <= 0.25
    assert set(robot.endings) == {"succeed"}
    assert (robot.radiated_moving, robot.report.trouble, robot.report.blocked) == (False, "", ())


def test_a_new_route_or_a_pause_cancels_the_goal_even_before_it_is_accepted(stack, make_robot):
    robot = make_robot()
    time = started(robot)
    robot.hold_answers()
    time.send(robot, EAST, {1: 3})
    time.until(lambda: robot.requests)
    time.send(robot, EAST, {1: 3}, Order.PAUSE)
    time.run(1)
    robot.answer.set_result(None)
    time.until(lambda: robot.endings)
    time.run(3)
    assert (robot.endings, len(robot.requests), robot.goal) == (["canceled"], 1, None)

    time.send(robot, EAST, {1: 3})
    time.until(lambda: robot.pose.x > 2)
    robot.slow_to_cancel = True
    time.send(robot, NORTH, {1: 3})
    time.run(5)
    assert robot.goal.is_cancel_requested
    assert len(robot.requests) == 2

    robot.slow_to_cancel = False
    time.until(lambda: robot.radiated_s((0, 6)))
    assert (robot.endings, robot.preemptions) == (["canceled", "canceled", "succeed"], 0)


def test_it_outlasts_a_cancel_by_someone_else_and_a_server_that_vanishes(stack, make_robot):
    robot = make_robot()
    cancel = stack.node.create_client(CancelGoal, "c1/navigate_to_pose/_action/cancel_goal")
    time = started(robot, nav2_patience_s=3000)
    time.send(robot, EAST, {1: 3})
    time.until(lambda: robot.pose.x > 1)
    cancel.call_async(CancelGoal.Request())
    time.until(lambda: "someone else cancelled" in robot.report.trouble)

    time.until(lambda: robot.pose.x > 5)
    robot.vanish()
    stack.until(lambda: "absent" in robot.report.trouble, each=time.tick)
    robot.serve()
    stack.until(lambda: robot.goal, each=time.tick)
    time.until(lambda: robot.radiated_s((15, 0)))
    assert not robot.report.blocked


def test_stops_are_given_up_on_a_timeout_and_on_a_false_success(stack, make_robot):
    robot = make_robot()
    time = started(robot, goal_timeout_s=0)
    robot.stalled = True
    time.send(robot, [HOME, (1, 0), (0, 3), (0, 6), HOME], {1: 3, 2: 3, 3: 3})
    time.until(lambda: robot.report.blocked)
    assert (robot.endings, robot.report.trouble) == (["canceled"], "Nav2 took too long")

    robot.stalled, robot.tolerance_m = False, 1.0
    time.until(lambda: len(robot.report.blocked) == 2)
    assert robot.endings.count("succeed") == 3
    assert "xy_goal_tolerance" in robot.report.trouble

    robot.tolerance_m = 0.35
    time.until(lambda: robot.radiated)
    assert robot.radiated_s((0, 6))
    assert robot.report.blocked == ((1, 0), (0, 3))


def test_a_long_leg_goes_as_goals_within_a_rolling_costmap_and_clear_of_a_post(stack, make_robot):
    robot = make_robot()
    robot.costmap_m = 24
    time, track = started(robot), []
    path = Ground(field()).path(HOME, (30, 0))
    time.send(robot, [*path, HOME], {len(path) - 1: 3})
    time.until(lambda: track.append(robot.pose.point) or robot.radiated_s((30, 0)))
    assert min(math.dist(point, (20, 0)) for point in track) > 0.4
    assert (robot.endings.count("succeed"), robot.report.blocked) == (1, ())


@pytest.mark.parametrize("error_code", [103, 205, 208])
def test_a_robot_that_gets_nowhere_bans_no_stop_and_says_why(stack, make_robot, error_code):
    robot = make_robot()
    readiness = stack.collect(msg.Readiness, "c1/readiness", topics.LATEST)
    time = started(robot, nav2_patience_s=10)
    time.send(robot, EAST, {1: 3})
    time.until(lambda: robot.pose.x > 3)
    robot.error_code = error_code
    time.until(
        lambda: (
            readiness
            and f"can't navigate: Nav2 aborted with error {error_code}" in readiness[-1].unfit
        )
    )
    robot.error_code = None
    time.until(lambda: robot.radiated_s((15, 0)))
    assert (robot.report.blocked, readiness[-1].unfit) == ((), "")


def test_a_controller_that_drives_on_after_an_abort_is_stopped(stack, make_robot):
    robot = make_robot()
    time = started(robot)
    time.send(robot, EAST, {1: 3})
    for x in (2, 4, 6, 8):
        time.until(lambda x=x: robot.goal and robot.pose.x > x)
        robot.time_out()
        time.until(lambda: not robot.runs_away, within_s=3)
    time.until(lambda: robot.radiated_s((15, 0)))
    assert "default_server_timeout" in robot.node.said()


def test_a_pause_stops_the_controller_of_a_navigator_that_was_killed(stack, make_robot):
    robot = make_robot()
    time = started(robot)
    time.send(robot, EAST, {1: 3})
    time.until(lambda: robot.pose.x > 2)
    robot.kill_navigator()
    time.run(2)
    paused_at_m = robot.pose.x
    time.send(robot, EAST, {1: 3}, Order.PAUSE)
    time.run(6)
    assert robot.pose.x - paused_at_m <= 0.75

    # The transmitter is switched on only if the drive no longer reads as moving.
    here, cancels = robot.pose.point, robot.controller_cancels
    time.send(robot, [here, here, HOME], {1: 30})
    time.until(lambda: robot.radiated_s(here), within_s=2)

    # Someone else drives the robot away, and is left to do so.
    time.send(robot, EAST, {1: 3}, Order.PAUSE)
    time.run(1)
    robot.runs_away = True
    time.run(5)
    assert (robot.controller_cancels, robot.radiated_moving) == (cancels, False)


def test_ctrl_c_stops_the_controller_of_a_navigator_that_was_just_killed(stack, make_robot):
    robot = make_robot()
    time = started(robot)
    time.send(robot, EAST, {1: 3})
    time.until(lambda: robot.pose.x > 2)
    robot.kill_navigator()
    robot.node.send_signal(signal.SIGINT)
    stack.until(lambda: robot.node.poll() is not None, each=time.tick)
    assert (robot.runs_away, robot.node.returncode) == (False, 0)
    assert "did not confirm that it has stopped" not in robot.node.said()


def test_someone_elses_navigate_through_poses_is_not_cancelled(stack, make_robot):
    robot = make_robot()
    time = started(robot)
    robot.follows_poses = True
    time.send(robot, EAST, {1: 3})
    time.until(lambda: robot.endings)
    time.run(5)
    assert (robot.endings[0], robot.controller_cancels) == ("abort", 0)


def test_it_dwells_short_of_a_stop_that_something_stands_on(stack, make_robot):
    robot = make_robot()
    robot.tolerance_m = 0.75
    time = started(robot)
    time.send(robot, [HOME, (19, 0), HOME], {1: 5})
    time.until(lambda: robot.report.blocked)
    assert robot.radiated_s((18.3, 0)) == pytest.approx(5, abs=1.5)
    assert "xy_goal_tolerance" not in robot.node.said()


def test_no_goal_is_left_driving_after_a_kill_or_ctrl_c(stack, make_robot):
    robot = make_robot()
    time = started(robot)
    time.send(robot, EAST, {1: 3})
    time.until(lambda: robot.pose.x > 1)
    robot.node.kill()
    robot.node.wait()

    # Without odometry it sends no goal that would preempt the old one.
    robot.stalled, robot.has_odometry = True, False
    robot.start("nav2")
    stack.until(lambda: robot.endings, each=time.tick)
    assert (robot.endings, len(robot.requests)) == (["canceled"], 1)

    robot.stalled, robot.has_odometry = False, True
    time.until_ready()
    time.until(lambda: robot.pose.x > 3)
    robot.stalled = True
    robot.node.send_signal(signal.SIGINT)
    stack.until(lambda: robot.goal is None and robot.node.poll() is not None, each=time.tick)
    assert robot.endings[-1] == "canceled"
    assert (robot.node.returncode, "Traceback" in robot.node.said()) == (0, False)


def test_the_planner_works_round_a_stop_that_nav2_cannot_reach(stack, make_robot):
    stack.use(field([sensor("s1", 8, 0, capacity_j=50)], deadline_s=3000))
    robot = make_robot()
    robot.is_blocked = lambda point: math.dist(point, robot.target_of(robot.requests[0])) < 0.3
    statuses = stack.collect(msg.MissionStatus, "status", topics.LATEST)
    quick = {"gather_s": 0, "settle_s": 0, "replan_interval_s": 0, "time_limit_s": 1}
    planner = stack.start("planner", use_sim_time=True, sensor_silence_s=9000, **quick)
    time = started(robot)

    # Plans take real time, so the clock is not hurried.
    stack.until(lambda: robot.radiated, timeout_s=180, each=time.tick)
    (blocked,) = robot.report.blocked
    assert blocked == pytest.approx(robot.target_of(robot.requests[0]))
    assert robot.endings[0] == "abort"
    assert robot.report.revision > 1
    assert math.dist(robot.radiated[0], (8, 0)) < 5
    assert "Nav2 aborted with error 208: there is no path" in planner.said()
    stack.until(lambda: statuses and statuses[-1].replan_reasons, each=time.tick)
    assert "stop blocked" in statuses[-1].replan_reasons[0]


def test_a_missing_nav2_msgs_says_what_to_install(stack, tmp_path):
    (tmp_path / "hidden" / "nav2_msgs").mkdir(parents=True)
    (tmp_path / "hidden" / "nav2_msgs" / "__init__.py").touch()
    paths = [str(tmp_path / "hidden"), stack.environment.get("PYTHONPATH", "")]
    stack.environment["PYTHONPATH"] = ":".join(paths)
    stack.use(field())
    node = stack.start("charger", "c1", drive="nav2")
    assert node.wait(120) == 2
    assert "apt install ros-jazzy-nav2-msgs" in node.said()
    assert "Traceback" not in node.said()


def test_a_robot_with_tf_waits_until_that_reaches_its_map(stack, make_robot):
    from tf2_msgs.msg import TFMessage

    stack.node.create_publisher(TFMessage, "/tf", 1)
    robot = make_robot()
    node, time = robot.start("nav2"), Lockstep(stack, robot)
    stack.until(lambda: "no pose in frame 'map' is heard on tf" in node.said(), each=time.tick)
    assert not robot.reports


def test_nav2s_own_faults_are_no_obstacle(make_robot):
    robot = make_robot()
    time = started(robot, nav2_patience_s=3000)
    time.send(robot, NORTH, {1: 1})
    for code in (100, 200, 9001, 9002, 1, 2):
        robot.error_code = code
        time.until(lambda code=code: f"error {code}:" in robot.report.trouble)
    robot.error_code = None
    time.until(lambda: robot.radiated_s((0, 6)))
    # An obstacle would have had it try a short drive elsewhere, and then give the stop up.
    assert {robot.target_of(request) for request in robot.requests} == {(0, 6)}
    assert not robot.report.blocked
