"""A node that was held up reads what came meanwhile before it takes anyone for silent."""

import signal

import pytest

pytest.importorskip("fieldcharge_ros.msg")
import rclpy
from std_srvs.srv import Trigger

from fieldcharge.ros.nodes.inbox import Inbox
from ros.drives.robots import Lockstep, Robot
from small_fields import field


def test_a_charger_that_was_held_up_does_not_call_its_odometry_stale(stack):
    stack.use(field())
    robot = Robot(stack)
    node, time = robot.start("cmd_vel"), Lockstep(stack, robot)
    time.until_ready()
    time.run(1)
    before = len(robot.reports)
    for _ in range(10):
        node.send_signal(signal.SIGSTOP)
        for _ in range(6):
            time.tick()
        node.send_signal(signal.SIGCONT)
        time.run(1)
    assert {report.trouble for report in robot.reports[before:]} == {""}


def test_a_request_is_answered_though_the_executor_never_comes_to_it(stack):
    """Under a flood, the executor finds a topic ready each time that it looks."""
    server = rclpy.create_node("flooded", context=stack.context)
    server.create_service(Trigger, "pause", lambda *_: Trigger.Response(success=True))
    inbox, client, calls = Inbox(server), stack.node.create_client(Trigger, "pause"), []

    def ask_and_read():
        calls.append(client.call_async(Trigger.Request()))
        inbox.read()

    stack.until(lambda: any(call.done() for call in calls), timeout_s=20, each=ask_and_read)
    assert next(call for call in calls if call.done()).result().success
    server.destroy_node()
