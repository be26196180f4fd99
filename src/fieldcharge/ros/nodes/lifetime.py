"""A node's life: from ROS's start, through its loop, to a tidy end."""

import os
import pwd
import signal
import time
from collections.abc import Callable
from contextlib import suppress

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from fieldcharge.files.uptime import uptime_s
from fieldcharge.model.errors import InputError
from fieldcharge.ros import security
from fieldcharge.ros.launching import launcher
from fieldcharge.ros.nodes import console
from fieldcharge.ros.nodes.base import MissionNode
from fieldcharge.ros.nodes.parameters import misspelt, unused_files

_CLOCK_CHECK_S = 5.0
_STALL_WALL_S = 5.0
"""A turn of the loop that takes longer was held up. The longest honest one takes about a second."""
_CATCHING_UP_WALL_S = 2.0
"""After a stall, for the messages of the time between, those on `/clock` included, to arrive."""


def run(make: Callable[[], MissionNode], arguments: list[str]) -> int:
    """Run a node with these ROS arguments, until it is done or told to stop."""
    # rclpy's own handler would shut the context down before the robot could be stopped.
    signals: list[int] = []
    for number in launcher.ending_signals():
        signal.signal(number, lambda received, _: signals.append(received))
    launcher.when_launcher_ends(lambda: signals.append(signal.SIGTERM))
    security.require_keys(arguments)
    with console.never_blocking():
        _start_ros(arguments)
        try:
            with security.refusals_explained():
                _live(make(), arguments, lambda: bool(signals))
        finally:
            rclpy.try_shutdown()
    return 0


def _start_ros(arguments: list[str]) -> None:
    # A service manager may set no HOME, under which ROS keeps its logs.
    with suppress(KeyError):
        os.environ["HOME"] = os.environ.get("HOME") or pwd.getpwuid(os.getuid()).pw_dir
    try:
        rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        cause = str(error).partition(", at ")[0].removeprefix("failed to initialize rcl: ")
        if cause.startswith("failed to initialize logging"):
            name = next((n for n in ("ROS_LOG_DIR", "ROS_HOME") if os.environ.get(n)), "HOME")
            raise InputError(
                f"ROS can't write its log, as {name} is {os.environ.get(name, '')!r}; set "
                "ROS_LOG_DIR to a folder that this user may write to"
            ) from None
        raise InputError(
            f"ROS can't start: {cause}; give arguments as in --ros-args -p scenario:=field.yaml"
        ) from None


class _Stalls:
    """Finds the time for which a node was stopped, swapped out or asleep, and heard nothing."""

    def __init__(self) -> None:
        self._now_s, self._wall_s, self._deaf_until_wall_s = 0.0, uptime_s(), 0.0

    def missed_s(self, now_s: float) -> float:
        """Return how much of the node's time since the last call it was not listening."""
        if (wall_s := uptime_s()) > self._wall_s + _STALL_WALL_S:
            self._deaf_until_wall_s = wall_s + _CATCHING_UP_WALL_S
        seconds, self._now_s, self._wall_s = now_s - self._now_s, now_s, wall_s
        return seconds if wall_s < self._deaf_until_wall_s else 0.0


def _live(node: MissionNode, arguments: list[str], told_to_stop: Callable[[], bool]) -> None:
    executor = SingleThreadedExecutor()
    executor.add_node(node)

    def spin(wait_s: float) -> None:
        executor.spin_once(timeout_sec=wait_s)
        node.inbox.read()

    for text in (*unused_files(node, arguments), *misspelt(node)):
        node.notices.warn(text)
    started, due_s, check_s = False, 0.0, time.monotonic() + _CLOCK_CHECK_S
    stalls = _Stalls()
    try:
        while not (node.done or told_to_stop()):
            timed = node.may_start and not node.on_sim_time
            spin(min(0.1, max(0.0, due_s - node.now_s())) if timed else 0.1)
            if (missed_s := stalls.missed_s(now_s := node.now_s())) and started:
                node.on_deafness(now_s, missed_s)
            if now_s > 0 and (now_s >= due_s or node.awaits_real_time) and node.may_start:
                if not started:
                    node.start(now_s)
                    started = True
                due_s = now_s + node.period_s
                node.tick(now_s)
            if time.monotonic() > check_s:
                check_s = time.monotonic() + _CLOCK_CHECK_S
                node.check()
            node.watch_disk()
            node.diagnostics.publish_if_due(
                now_s, node.diagnose if started else node.diagnose_start
            )
            node.log(node.notices)
    finally:
        if started:
            node.close(node.now_s(), lambda: spin(0.02))
        node.log(node.notices)
        # Left to the garbage collector, it may outlive its handles and print a traceback.
        executor.shutdown()
        node.destroy_node()
