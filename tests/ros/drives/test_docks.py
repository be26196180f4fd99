"""Robots that live on a dock, against stand-ins of each kind of dock."""

import signal

import pytest

msg = pytest.importorskip("fieldcharge_ros.msg")
from fieldcharge import Rounds
from fieldcharge.mission.messages import Order, State
from fieldcharge.ros import topics
from ros.drives import twins
from ros.drives.docks import DockService
from ros.drives.robots import Lockstep, Robot
from small_fields import field, sensor

TOUR = [(0, 0), (3, 0), (0, 0)]


def test_a_service_undocks_it_first_and_docks_it_at_the_second_try(stack):
    stack.use(field())
    robot = Robot(stack)
    node, time = robot.start("cmd_vel", dock="service"), Lockstep(stack, robot)
    stack.until(lambda: "the dock's service /c1/dock is absent" in node.said(), each=time.tick)
    dock = DockService(robot)
    dock.failures = ["a leaf is on the contacts"]
    time.until_ready()
    time.send(robot, TOUR, {1: 2})
    time.until(lambda: "can't dock: a leaf is on the contacts" in robot.report.trouble)
    time.until(lambda: dock.is_docked and not robot.report.trouble)
    assert (dock.asked, dock.was_driven_against) == ([False, True, True], False)
    assert robot.radiated_s((3, 0)) >= 2


@pytest.fixture
def nav2(stack):
    """A robot under Nav2 that is on its dock, that dock, and the clock."""
    twins.provide(stack.environment)
    from ros.drives.dock_actions import Nav2Docking
    from ros.drives.nav2_server import Nav2Robot

    stack.use(field())
    robot = Nav2Robot(stack)
    dock, time = Nav2Docking(robot), Lockstep(stack, robot)
    # Some tests skip time, which is not to make the odometry stale.
    robot.start("nav2", dock="nav2", dock_id="shed", odom_timeout_s=300)
    time.until_ready()
    return robot, dock, time


def test_an_undocking_that_nav2_finds_needless_is_judged_by_the_battery(nav2):
    robot, dock, time = nav2
    # These are Nav2's default, and a full battery on its dock.
    dock.charging_threshold = 0.5
    robot.percentage, robot.battery = 1.0, {"current": 0.05, "power_supply_status": 4}
    time.run(2)
    time.send(robot, TOUR, {1: 2})
    time.until(lambda: "charging_threshold of -0.1" in robot.report.trouble)
    assert not robot.requests

    dock.place(docked=False)
    robot.battery = {"current": -0.7}
    time.until(lambda: robot.transmitting)
    assert not dock.asked


def test_each_of_nav2s_failures_is_named_and_it_backs_off_a_dock_without_power(stack, nav2):
    robot, dock, time = nav2
    causes = {901: "dock_id", 902: "type", 904: "detect", 906: "does not charge"}
    dock.failures = list(causes)
    time.send(robot, TOUR, {1: 1})
    for code, words in causes.items():
        while f"error {code}" not in robot.report.trouble:
            assert time.now_s < 600, robot.node.said()
            time.run(1)
            time.now_s += 4 * (robot.report.state is State.HOME and not dock.is_moving)
        assert words in robot.report.trouble
    assert (dock.asked, dock.is_docked) == ([False, True, True, True, True, False], False)


def test_the_docking_servers_own_goal_is_expected_and_closing_cancels_the_move(stack, nav2):
    robot, dock, time = nav2
    dock.staging, robot.tolerance_m = (0, 2), 0.05
    time.send(robot, TOUR, {1: 1})
    # Nav2 aborts the last goal within reach of home, which has the charger cancel the controller.
    time.until(lambda: robot.radiated and robot.pose.x < 0.2)
    robot.error_code = 105
    time.until(lambda: "abort" in robot.endings)
    robot.error_code = None
    time.until(lambda: robot.pose.y > 0.2)
    cancels, dock.is_stuck = robot.controller_cancels, True
    time.until(lambda: dock.asked == [False, True])
    time.run(1)
    assert (robot.controller_cancels, robot.endings[-1]) == (cancels, "succeed")
    assert "someone else" not in robot.node.said()

    robot.node.send_signal(signal.SIGINT)
    stack.until(lambda: robot.node.poll() is not None, each=time.tick)
    assert (robot.node.returncode, dock.cancels) == (0, 1)
    assert "did not confirm" not in robot.node.said()


def test_after_a_move_that_is_cancelled_or_takes_too_long_it_undocks_before_it_drives(nav2):
    robot, dock, time = nav2
    dock.is_stuck = True
    time.send(robot, TOUR, {1: 1})
    time.until(lambda: dock.asked)
    time.send(robot, TOUR, {1: 1}, Order.PAUSE)
    time.until(lambda: robot.report.state is State.PAUSED)
    assert dock.cancels == 1

    time.send(robot, TOUR, {1: 1})
    time.until(lambda: len(dock.asked) == 2)
    time.now_s += 180
    time.until(lambda: "can't undock: it took more than 180 s" in robot.report.trouble)
    assert (dock.cancels, robot.requests) == (2, [])

    dock.is_stuck = False
    time.until(lambda: robot.transmitting)
    assert (dock.asked, dock.was_driven_against) == ([False] * 3, False)


def test_a_create_3_is_believed_about_being_docked(stack):
    twins.provide(stack.environment, twins.PACKAGES)
    from ros.drives.dock_actions import Create3Docking

    stack.use(field())
    robot = Robot(stack)
    node, time = robot.start("cmd_vel", dock="create3"), Lockstep(stack, robot)
    stack.until(lambda: "action server /c1/undock is absent" in node.said(), each=time.tick)
    assert "nothing is heard on /c1/dock_status" in node.said()
    dock = Create3Docking(robot)
    dock.failures = ["gives up"]
    time.until_ready()
    time.send(robot, TOUR, {1: 1})
    time.until(lambda: "can't dock: the Create 3 gave up" in robot.report.trouble)
    time.until(lambda: dock.is_docked and not robot.report.trouble)
    assert (dock.asked, dock.was_driven_against) == ([False, True, True], False)

    # Someone lifts it off its dock.
    dock.place(docked=False)
    time.until(lambda: dock.is_docked, within_s=10)


def test_a_dock_that_lacks_its_messages_or_its_name_is_refused_with_the_remedy(stack):
    stack.use(field())
    shadow = stack.folder / "shadow" / "irobot_create_msgs"
    shadow.mkdir(parents=True)
    (shadow / "__init__.py").touch()
    stack.environment["PYTHONPATH"] = f"{shadow.parent}:{stack.environment['PYTHONPATH']}"
    remedies = {"create3": "apt install ros-jazzy-irobot-create-msgs", "nav2": "dock_id is empty"}
    nodes = {dock: stack.start("charger", "c1", drive="cmd_vel", dock=dock) for dock in remedies}
    for dock, node in nodes.items():
        assert (node.wait(60), remedies[dock] in node.said()) == (2, True), node.said()


@pytest.mark.slow
def test_three_rounds_run_from_a_dock_that_fails_once(stack):
    sensors = [sensor("s1", 7, 0, capacity_j=100, drain_w=0.1)]
    stack.use(field(sensors, deadline_s=120, rounds=Rounds(every_s=170, count=3)))
    series = stack.collect(msg.SeriesStatus, "series", topics.LATEST)
    robot = Robot(stack)
    dock, time = DockService(robot), Lockstep(stack, robot)
    dock.failures = ["it missed the contacts"]
    node = robot.start("cmd_vel", dock="service")
    time.until_ready()
    stack.start("planner", use_sim_time=True, gather_s=2, settle_s=1, replan_interval_s=1)
    for number in (1, 2, 3):
        if number > 1:
            time.until(lambda number=number: series[-1].round == number)
        # The planner is not in lockstep, so time passes slowly while it is awaited.
        stack.until(lambda: not dock.is_docked, timeout_s=120, each=time.tick)
        robot.radiated.clear()
        time.until(lambda: dock.is_docked, within_s=150)
        assert (series[-1].round, robot.radiated_s((7, 0), within_m=5) > 0) == (number, True)
    assert (dock.asked[:4], dock.was_driven_against) == ([False, True, True, False], False)
    assert "can't dock: it missed the contacts" in node.said()
