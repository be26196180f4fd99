"""A planner and simulated chargers on real DDS, on a clock that the test moves."""

import pytest

msg = pytest.importorskip("fieldcharge_ros.msg")
from fieldcharge.ros import conversion, topics
from ros.stack import HandClock

REPORT, STATUS = msg.ChargerReport, msg.MissionStatus


class Fleet:
    """Watches c1. No charger is given up as silent, however slow the machine."""

    def __init__(self, stack, scenario):
        stack.use(scenario)
        self.stack, self.clock = stack, HandClock(stack)
        self.reports = stack.collect(REPORT, "c1/report")
        self.truth = stack.collect(msg.Emission, "c1/emission", topics.BACKLOG)
        self.statuses = stack.collect(STATUS, "status", topics.LATEST_OF_EACH)

    def planner(self, **parameters):
        usual = {"use_sim_time": True, "gather_s": 0, "charger_silence_s": 1e6}
        return self.stack.start("planner", **usual | parameters)

    def charger(self, name="c1", **parameters):
        return self.stack.start("charger", name, use_sim_time=True, **parameters)

    def kill(self, *processes):
        for process in processes:
            process.kill()
            process.wait()

    def operate(self, verb, timeout_s=100):
        return self.stack.command(verb, "--timeout", str(timeout_s), each=self.clock.hold)

    def until(self, condition):
        return self.stack.until(condition, timeout_s=120, each=self.clock.run)

    def until_it_is(self, state):
        self.until(lambda: self.reports and self.reports[-1].state == state)

    def until_phase(self, phase):
        self.until(lambda: self.statuses and self.statuses[-1].phase == phase)

    def where_it_rests(self):
        """Watch the simulated robot itself for 20 s, rather than what its logic reports."""
        since_s = self.clock.now_s + 1

        def since():
            return [e for e in self.truth if conversion.from_stamp(e.header.stamp) > since_s]

        self.until(lambda: len(since()) >= 10)
        assert not any(emission.radiated_j for emission in since())
        (place,) = {(emission.position.x, emission.position.y) for emission in since()}
        return place
