import json

import pytest

msg = pytest.importorskip("fieldcharge_ros.msg")
from fieldcharge.ros import topics
from ros.stack import HandClock
from small_fields import field


@pytest.mark.slow
def test_nodes_start_against_the_flow_of_messages_and_a_full_disk_only_brings_warnings(stack):
    stack.use(field())
    for name in ("planner", "monitor", "charger_c1"):
        # A journal's first record goes to this file, and so does each retry.
        (stack.folder / f"{name}.new").symlink_to("/dev/full")
    own = {
        "field": {"speed": 1000, "use_sim_time": False},
        "monitor": {"exit_when_done": True},
        "charger": {"namespace": "c1"},
    }
    nodes = {}
    for name in ("monitor", "charger", "planner", "field"):
        nodes[name] = stack.start(name, **{"use_sim_time": True, **own.get(name, {})})
        stack.until(lambda name=name: name in stack.node.get_node_names())
    stack.until(lambda: nodes["monitor"].poll() is not None, timeout_s=200)
    summary = json.loads((stack.folder / "summary.json").read_text())
    assert summary["achieved_utility"] >= 0.98 * summary["planned_utility"] > 0
    for name in ("planner", "monitor", "charger"):
        assert nodes[name].said().count("]: can't write") == 1
    for name in ("planner", "charger", "field"):
        stack.interrupt(nodes[name])


def test_a_node_that_is_not_on_simulated_time_with_the_others_is_reported(stack):
    stack.use(field())
    clock = HandClock(stack)
    monitor = stack.start("monitor", use_sim_time=True)
    robot = stack.start("charger", "c1")
    stack.until(lambda: "give all nodes the same use_sim_time" in monitor.said(), each=clock.run)
    assert "from c1" in monitor.said()
    stack.until(lambda: "use_sim_time is false" in robot.said(), each=clock.run)


def test_best_effort_and_reliable_gateways_are_heard_side_by_side(stack):
    stack.use(field())
    monitor = stack.start("monitor")
    tallies = stack.collect(msg.Utility, "utility", topics.LATEST)
    gateways = {
        name: stack.node.create_publisher(msg.SensorReports, "sensor_reports", qos)
        for name, qos in (("s1", topics.best_effort()), ("s2", topics.RECENT))
    }

    def send():
        for name, gateway in gateways.items():
            gateway.publish(msg.SensorReports(reports=[msg.SensorReport(id=name, energy_j=400.0)]))

    stack.until(lambda: tallies and tallies[-1].coverage and tallies[-1].achieved > 10, each=send)
    stack.interrupt(monitor)
    sensors = json.loads((stack.folder / "summary.json").read_text())["sensors"]
    assert [each["energy_j"] for each in sensors.values()] == [400, 400]
