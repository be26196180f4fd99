import json
import math
import time

import pytest

msg = pytest.importorskip("fieldcharge_ros.msg")
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus

from fieldcharge import save_scenario
from fieldcharge.ros import conversion, topics
from gateway.broker import Broker
from gateway.payloads import DAY, SENSORS, chirpstack
from ros.stack import HandClock
from small_fields import field, sensor


@pytest.fixture
def broker(tmp_path):
    with Broker(tmp_path) as made:
        yield made


def test_reports_keep_their_age_on_a_simulated_clock_and_reach_a_late_subscriber(stack, broker):
    stack.use(field(SENSORS))
    clock, lines = HandClock(stack), stack.collect(DiagnosticArray, topics.DIAGNOSTICS)
    clock.now_s = 2 * DAY
    gateway = stack.start("gateway", broker=broker.url, format="json", use_sim_time=True)

    def figures():
        return {pair.key: pair.value for pair in lines[-1].status[0].values} if lines else {}

    stack.until(
        lambda: figures() and "no connection" in lines[-1].status[0].message, each=clock.run
    )
    assert lines[-1].status[0].level == DiagnosticStatus.ERROR
    broker.start()
    stack.until(lambda: "listening to" in gateway.said(), each=clock.run)
    broker.publish(
        ("s1", {"volts": 3.5, "time": time.time() - DAY}),
        ("s2", {"percent": 5, "time": time.time() - 9 * DAY}),
        ("s2", {}),
        ("elm", {}),
    )
    stack.until(lambda: figures()["unmatched devices"] == "'elm'", each=clock.run)
    assert (figures()["readings"], figures()["sensors heard"]) == ("2", "2")
    heard = stack.collect(msg.SensorReports, topics.SENSOR_REPORTS)
    stack.until(lambda: heard, each=clock.run)
    reading, life = heard[0].reports
    assert (reading.id, reading.energy_j, life.id) == ("s1", 500, "s2")
    assert math.isnan(life.energy_j)
    assert conversion.from_stamp(reading.stamp) == pytest.approx(DAY, rel=0.05)
    assert conversion.from_stamp(life.stamp) == pytest.approx(2 * DAY, rel=0.05)
    stack.interrupt(gateway)


def test_a_password_in_a_parameter_is_refused_and_not_repeated(stack):
    stack.use(field())
    gateway = stack.start("gateway", broker="mqtt://me:hunter2@127.0.0.1", format="json")
    assert gateway.wait(60) == 2
    assert ("holds a password" in gateway.said(), "hunter2" in gateway.said()) == (True, False)


class Sensors:
    """They gain what the charger radiates, speak through ChirpStack, and are silent when flat."""

    def __init__(self, stack, scenario):
        self.scenario = scenario
        self.energies_j = {each.id: each.energy_j for each in scenario.sensors}
        stack.node.create_subscription(msg.Emission, "c1/emission", self._gain, topics.BACKLOG)

    def uplinks(self):
        return [
            chirpstack(
                "status", time.time(), eui=each.device, batteryLevel=100 * j / each.capacity_j
            )
            for each in self.scenario.sensors
            if (j := self.energies_j[each.id]) > 0
        ]

    def _gain(self, emission):
        law = self.scenario.charging
        for each in self.scenario.sensors:
            away_m = math.dist((each.x, each.y), (emission.position.x, emission.position.y))
            gain_j = emission.radiated_j * float(law.share(away_m)) * (away_m <= law.range_m)
            self.energies_j[each.id] = min(each.capacity_j, self.energies_j[each.id] + gain_j)


@pytest.mark.slow
def test_a_mission_runs_from_a_broker_and_survives_its_restart(stack, broker):
    places = {"s1": (20, 0), "s2": (40, 0), "s3": (0, 30)}
    scenario = field([sensor(name, *at, device=name[1] * 16) for name, at in places.items()])
    stack.use(scenario)
    clock, sensors = HandClock(stack), Sensors(stack, scenario)
    # Only the broker can tell the planner that this one needs no visit.
    sensors.energies_j["s3"] = 1000.0
    routes = stack.collect(msg.Route, "c1/route", topics.LATEST)
    tallies = stack.collect(msg.Utility, "utility", topics.LATEST)
    broker.start()
    gateway = stack.start("gateway", broker=broker.url, format="chirpstack", use_sim_time=True)
    monitor = stack.start("monitor", use_sim_time=True, exit_when_done=True, live=False)
    stack.start("planner", use_sim_time=True, time_limit_s=2)

    def live():
        clock.run()
        if clock.now_s % 10 == 1:
            broker.publish(*sensors.uplinks())

    def planner_listens():
        return stack.node.count_subscribers(topics.SENSOR_REPORTS) == 2

    stack.until(lambda: "listening to" in gateway.said() and planner_listens(), each=clock.run)
    stack.until(lambda: tallies and tallies[-1].achieved > 0, each=live)
    stack.start("charger", "c1", use_sim_time=True)
    stack.until(lambda: stack.node.count_publishers("c1/emission"), each=clock.hold)
    stack.until(lambda: sensors.energies_j["s1"] + sensors.energies_j["s2"] > 300, each=live)
    broker.stop()
    back_s = clock.now_s + 40
    stack.until(lambda: clock.now_s > back_s and "no connection" in gateway.said(), each=clock.run)
    broker.start()
    stack.until(lambda: gateway.said().count("listening to") == 2, each=live)
    stack.until(lambda: monitor.poll() is not None, timeout_s=120, each=live)

    assert min(sensors.energies_j.values()) > 970
    assert all(route.waypoints[slot.waypoint].y < 10 for route in routes for slot in route.slots)
    summary = json.loads((stack.folder / "summary.json").read_text())
    truth = sum(sensors.energies_j.values()) / 1000 * math.pi * 2**2
    assert summary["achieved_utility"] == pytest.approx(truth, rel=0.03)
    stack.interrupt(gateway)


def test_a_sensor_that_is_applied_is_heard_without_a_restart(stack, broker):
    stack.use(field(SENSORS))
    save_scenario(field([*SENSORS, sensor("oak", 3, 9, device="a840")]), stack.folder / "more.yaml")
    broker.start()
    heard = stack.collect(msg.SensorReports, topics.SENSOR_REPORTS)
    gateway = stack.start("gateway", broker=broker.url, format="json")
    stack.start("planner")
    assert stack.command("apply", str(stack.folder / "more.yaml"), "--timeout", "60")[0] == 0
    stack.until(lambda: "took revision 2" in gateway.said() and "listening to" in gateway.said())
    stack.until(lambda: heard, each=lambda: broker.publish(("a840", {"percent": 50})))
    assert (heard[0].reports[0].id, heard[0].reports[0].energy_j) == ("oak", 500)
