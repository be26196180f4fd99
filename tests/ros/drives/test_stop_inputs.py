"""Topics that hold a robot's wheels and transmitter."""

import pytest

pytest.importorskip("fieldcharge_ros.msg")
from std_msgs.msg import Bool

from fieldcharge.mission.messages import State
from fieldcharge.ros import topics
from ros.drives.robots import STEP_S, Lockstep, Robot
from small_fields import field


def test_any_stop_topic_holds_wheels_and_transmitter_and_no_stop_is_blamed(stack):
    stack.use(field())
    robot = Robot(stack)
    button = stack.node.create_publisher(Bool, "/estop", topics.LATEST)
    button.publish(Bool(data=True))
    node, time = robot.start("cmd_vel", stop_topics=["/estop", "person"]), Lockstep(stack, robot)
    stack.until(lambda: "nobody publishes the stop topic /c1/person" in node.said(), each=time.tick)
    detector = stack.node.create_publisher(Bool, "c1/person", topics.best_effort())
    stack.until(lambda: robot.reports and "by /estop" in robot.report.trouble, each=time.tick)
    time.send(robot, [(0, 0), (4, 0), (0, 0)], {1: 6})
    time.run(2)
    assert robot.pose.point == (0, 0)

    def detect(is_seen):
        def repeat():
            detector.publish(Bool(data=is_seen))
            time.tick()

        stack.until(lambda: ("by /c1/person" in robot.report.trouble) is is_seen, each=repeat)

    button.publish(Bool(data=False))
    time.until(lambda: robot.velocity[0] > 0.8)
    detect(True)
    time.run(STEP_S)
    assert robot.velocity == (0, 0)
    # The topic is now silent, for longer than it takes to give a stop up as unreachable.
    held_at = robot.pose
    time.run(15)
    assert robot.pose == held_at
    detect(False)
    time.until(lambda: robot.transmitting)
    detect(True)
    stack.until(lambda: not robot.transmitting)
    detect(False)
    time.until(lambda: robot.report.state is State.HOME)
    assert robot.radiated_s((4, 0)) == pytest.approx(6, abs=1.5)
    assert not any(report.blocked for report in robot.reports)


@pytest.mark.parametrize(
    ("given", "words"),
    [("a, b", "topic /c1/b as"), ([], "ready"), ([1, 2], "give a name, or a list of names")],
)
def test_stop_topics_are_text_or_a_list_of_names(stack, given, words):
    stack.use(field())
    hasty = {"check_only": True, "check_timeout_s": 0}
    node = stack.start("charger", "c1", drive="cmd_vel", stop_topics=given, **hasty)
    assert node.wait(60) == 2
    assert words in node.said()
