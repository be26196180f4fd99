"""Our real nodes as processes, and a node of the test's own, in a DDS domain to themselves."""

import signal
import subprocess
import sys
import time

import pytest

rclpy = pytest.importorskip("rclpy")
pytest.importorskip("fieldcharge_ros.msg")
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock

from fieldcharge import save_scenario
from fieldcharge.ros import conversion, topics
from fieldcharge.ros.lineup import NodeSpec
from fieldcharge.ros.rehearsal.supervisor import command_of


class HandClock:
    """Simulated time that moves only when the test says, so a slow machine changes nothing."""

    def __init__(self, stack):
        self.now_s, self.stride_s = 1, 2
        self._out = stack.node.create_publisher(Clock, "/clock", 1)

    def hold(self):
        self._out.publish(Clock(clock=conversion.to_stamp(self.now_s)))

    def run(self):
        self.now_s += self.stride_s
        self.hold()


class Stack:
    def __init__(self, isolation, folder):
        self.environment, self.folder = isolation.environment, folder
        self.context = rclpy.Context()
        domain = int(self.environment["ROS_DOMAIN_ID"])
        rclpy.init(
            args=[],
            context=self.context,
            domain_id=domain,
            signal_handler_options=SignalHandlerOptions.NO,
        )
        self.node = rclpy.create_node("probe", context=self.context)
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.node)
        self.processes = []

    def use(self, scenario):
        save_scenario(scenario, self.folder / "field.yaml")

    def start(self, executable, namespace="", release=None, **parameters):
        """`release` is a checkout of an earlier release, whose node is then started instead."""
        shared = {"scenario": str(self.folder / "field.yaml"), "journals": str(self.folder)}
        shared |= {"out": str(self.folder)} if executable == "monitor" else {}
        spec = NodeSpec(executable, {**shared, **parameters}, namespace)
        command = command_of(spec, "")
        if release:
            words = command[command.index("--ros-args") :]
            words[words.index("--params-file") + 1] = str(release / "config" / "parameters.yaml")
            path = f"PYTHONPATH={release}/src:{self.environment['PYTHONPATH']}"
            program = ["fieldcharge", "node", executable]
            if (release / "src/fieldcharge/ros" / f"{executable}_node.py").exists():
                program = [f"fieldcharge.ros.{executable}_node"]
            command = ["env", path, sys.executable, "-m", *program, *words]
        return self.spawn(executable, command)

    def command(self, *words, each=lambda: None):
        """Run `fieldcharge` to its end, and return its exit code and what it said."""
        process = self.spawn(words[0], [sys.executable, "-m", "fieldcharge", *words])
        self.until(lambda: process.poll() is not None, timeout_s=120, each=each)
        return process.returncode, process.said()

    def spawn(self, name, command):
        log = self.folder / f"{name}{len(self.processes)}.log"
        with log.open("w") as output:
            process = subprocess.Popen(command, env=self.environment, stdout=output, stderr=output)
        process.said = log.read_text
        self.processes.append(process)
        return process

    def collect(self, kind, topic, qos=topics.RECENT):
        heard = []
        self.node.create_subscription(kind, topic, heard.append, qos)
        return heard

    def until(self, condition, timeout_s=60, each=lambda: None):
        """Spin until the condition holds. The timeout only ends a test that has failed."""
        end_s, next_s = time.monotonic() + timeout_s, 0.0
        while not (result := condition()):
            assert time.monotonic() < end_s, "\n".join(p.said() for p in self.processes)
            if time.monotonic() > next_s:
                next_s = time.monotonic() + 0.1
                each()
            self.executor.spin_once(timeout_sec=0.02)
        return result

    def take_what_has_come(self):
        for _ in self.node.subscriptions:
            self.executor.spin_once(timeout_sec=0)

    def interrupt(self, process):
        process.send_signal(signal.SIGINT)
        self.until(lambda: process.poll() is not None)
        assert (process.returncode, "Traceback" in process.said()) == (0, False), process.said()

    def close(self):
        for process in self.processes:
            process.terminate()
        # A charger waits for its robot to answer, and the robot may be on this executor.
        end_s = time.monotonic() + 10
        for process in self.processes:
            while process.poll() is None and time.monotonic() < end_s:
                self.executor.spin_once(timeout_sec=0.02)
            process.kill()
        self.executor.shutdown()
        self.node.destroy_node()
        self.context.shutdown()
