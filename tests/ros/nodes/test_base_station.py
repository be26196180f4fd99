import json
import math
from dataclasses import replace

import pytest

msg = pytest.importorskip("fieldcharge_ros.msg")
from sensor_msgs.msg import BatteryState

from fieldcharge.mission.messages import Phase
from fieldcharge.mission.planner.machine import PlannerMachine
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.model.battery import BatteryCurve
from fieldcharge.ros import conversion, topics
from ros.stack import HandClock
from small_fields import field, sensor


def test_the_planner_plans_from_reports_and_outlives_malformed_ones(stack):
    near, far = field().sensors
    stack.use(field([near, replace(far, energy_j=1)]))
    planner = stack.start("planner", gather_s=2)
    stack.start("charger", "c1")
    routes = stack.collect(msg.Route, "c1/route", topics.LATEST)
    sensors = stack.node.create_publisher(msg.SensorReports, "sensor_reports", 10)
    chargers = stack.node.create_publisher(msg.ChargerReport, "c1/report", 10)
    reports = [
        msg.SensorReport(id="s1", energy_j=1000.0),
        msg.SensorReport(id="s1", energy_j=1e9),
        msg.SensorReport(id="stranger", energy_j=1.0),
        msg.SensorReport(id="odd", capacity_j=-1.0),
    ]

    def send():
        sensors.publish(msg.SensorReports(reports=reports))
        chargers.publish(msg.ChargerReport(charger="c1", state=99))
        chargers.publish(msg.ChargerReport(charger="c1", sequence=10**9, energy_j=math.nan))

    route = stack.until(lambda: routes, each=send)[0]
    assert route.slots
    assert all(route.waypoints[slot.waypoint].x > 35 for slot in route.slots)
    stack.interrupt(planner)
    for words in ("from s2", "'stranger'", "'odd'", "1e+09 J", "99", "NaN or negative"):
        assert words in planner.said()


def test_the_monitor_hears_stock_battery_drivers_that_publish_best_effort(stack):
    stack.use(field())
    monitor = stack.start("monitor", percentage_scale=100)
    tallies = stack.collect(msg.Utility, "utility", topics.LATEST)
    batteries = stack.node.create_publisher(BatteryState, "sensor_battery", topics.best_effort())

    def send():
        batteries.publish(BatteryState(serial_number="s1", percentage=50.0))
        batteries.publish(BatteryState(location="s2", percentage=25.0))
        batteries.publish(BatteryState(location="s2", percentage=math.nan, charge=math.nan))

    three_quarters_of_a_disk = pytest.approx(0.75 * math.pi * 2**2)
    stack.until(lambda: tallies and tallies[-1].achieved == three_quarters_of_a_disk, each=send)
    stack.interrupt(monitor)
    assert (stack.folder / "summary.json").exists()


def test_a_voltage_is_read_through_the_curve_and_without_one_is_not_empty(stack):
    curve = BatteryCurve((3.0, 4.0), (0, 1))
    stack.use(field([sensor("s1", 20, 0, battery=curve), sensor("s2", 40, 0, energy_j=500)]))
    monitor = stack.start("monitor")
    tallies = stack.collect(msg.Utility, "utility", topics.LATEST)
    batteries = stack.node.create_publisher(BatteryState, "sensor_battery", 10)

    def send():
        for name in ("s2", "s1"):
            batteries.publish(BatteryState(location=name, voltage=3.25))

    three_quarters_of_a_disk = pytest.approx(0.75 * math.pi * 2**2)
    stack.until(lambda: tallies and tallies[-1].achieved == three_quarters_of_a_disk, each=send)
    stack.until(lambda: "the key battery" in monitor.said(), each=send)
    assert "'s2'" in monitor.said()


@pytest.mark.parametrize(
    ("kind", "topic"),
    [(msg.SensorReports, "sensor_reports"), (BatteryState, "sensor_battery"), (BatteryState, "x")],
)
def test_the_monitor_waits_for_slow_sensors_if_anything_offers_their_reports(stack, kind, topic):
    stack.use(scenario := field([sensor("s1", 20, 0, energy_j=500)]))
    stack.node.create_publisher(kind, topic, 10)
    stack.start("monitor", use_sim_time=True)
    tallies, clock = stack.collect(msg.Utility, "utility", topics.LATEST), HandClock(stack)
    status = PlannerMachine(scenario, PlannerSettings(), "m", 0).status(0)
    statuses = stack.node.create_publisher(msg.MissionStatus, "status", topics.LATEST)
    statuses.publish(conversion.to_status(replace(status, phase=Phase.FINISHED)))
    stack.until(lambda: tallies and tallies[-1].mission_id == "m", each=clock.run)
    # The tally after next shows that what the leap brought has been written.
    for _ in range(2):
        clock.now_s += 1000
        stack.until(lambda: tallies[-1].header.stamp.sec == clock.now_s, each=clock.hold)
    summary = json.loads((stack.folder / "summary.json").read_text())
    assert summary["complete"] == (topic == "x")
