import math

import pytest

msg = pytest.importorskip("fieldcharge_ros.msg")
from sensor_msgs.msg import BatteryState

from fieldcharge.ros import topics
from small_fields import field


def test_the_planner_plans_from_reports_and_outlives_malformed_ones(stack):
    stack.use(field())
    planner = stack.start("planner", gather_s=2)
    stack.start("charger", "c1")
    routes = stack.collect(msg.Route, "c1/route", topics.LATEST)
    sensors = stack.node.create_publisher(msg.SensorReports, "sensor_reports", 10)
    chargers = stack.node.create_publisher(msg.ChargerReport, "c1/report", 10)
    reports = [
        msg.SensorReport(id="s1", energy_j=1000.0),
        msg.SensorReport(id="s1", energy_j=math.nan),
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
    for words in ("from s2", "'stranger'", "'odd'", "nan J", "99", "NaN or negative"):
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
