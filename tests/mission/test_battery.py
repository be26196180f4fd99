import math

import pytest

from fieldcharge.mission.battery import BatteryReading, RobotBattery, level_of
from fieldcharge.mission.notices import Notices
from fieldcharge.model.battery import BatteryCurve


@pytest.mark.parametrize(
    ("reading", "scale", "level"),
    [
        (BatteryReading(0.87), 1, 0.87),
        (BatteryReading(87.0), 100, 0.87),
        (BatteryReading(0.0), 1, 0),
        (BatteryReading(-0.01), 1, None),
        (BatteryReading(math.nan), 1, None),
        (BatteryReading(math.nan, 1, 4), 1, 0.25),
        (BatteryReading(0.0, 1, 4), 1, 0.25),
    ],
)
def test_a_battery_state_is_a_level_or_unknown(reading, scale, level):
    assert level_of(reading, scale, "s1", Notices()) == level


def test_a_percentage_on_the_wrong_scale_is_ignored_and_names_the_parameter_once():
    notices = Notices()
    assert [level_of(BatteryReading(87.0), 1, name, notices) for name in "ab"] == [None, None]
    [warning] = notices.take()
    assert "percentage_scale" in warning


@pytest.mark.parametrize("percentage", [0.0, math.nan])
def test_a_voltage_alone_is_read_through_the_curve_and_is_otherwise_unknown(percentage):
    reading, curve = BatteryReading(percentage, 0, 0, 3.7), BatteryCurve((3, 3.7, 4.2), (0, 0.5, 1))
    assert level_of(reading, 1, "s1", Notices(), curve) == 0.5
    assert level_of(reading, 1, "s1", Notices()) is None


def test_a_message_of_zeros_is_unknown_and_not_empty():
    assert level_of(BatteryReading(0, 0, 0, 0), 1, "s1", Notices()) is None


def test_a_robots_battery_is_unknown_while_its_driver_boots_and_once_it_is_taken_out():
    battery, seen = RobotBattery(1, Notices()), []
    for percentage, present in ((0, False), (0.8, False), (0.7, True), (0.7, False), (0.9, True)):
        battery.take(BatteryReading(percentage, 0, 0, 0), present=present)
        seen.append((battery.level, battery.is_unknown))
    assert seen == [(None, True), (0.8, False), (0.7, False), (None, True), (0.9, False)]


@pytest.mark.parametrize(
    ("reading", "level", "is_unknown"),
    [
        (BatteryReading(1.06), 1, False),
        (BatteryReading(87.0), None, False),
        (BatteryReading(0, 0, 0, 12.1), None, True),
        (BatteryReading(0, volts=12.1), None, True),
        (BatteryReading(0, 0, 2.0, 12.1), 0, False),
        (BatteryReading(math.nan, volts=12.1), None, False),
    ],
)
def test_a_robots_gauge_may_be_overfull_and_its_zero_needs_a_capacity(reading, level, is_unknown):
    battery = RobotBattery(1, Notices())
    battery.take(reading, present=True)
    assert (battery.level, battery.is_unknown) == (level, is_unknown)


@pytest.mark.parametrize(
    ("status", "current_a", "charging"),
    [
        *((1, -1, True), (2, 1, False), (3, 0, False), (4, 0, True)),
        *((0, 0.9, True), (0, -0.7, False), (0, 0, None), (0, math.nan, None)),
    ],
)
def test_charging_is_told_by_the_status_or_else_by_the_current(status, current_a, charging):
    battery = RobotBattery(1, Notices())
    battery.take(BatteryReading(0.5, current_a=current_a, status=status), present=True)
    assert battery.charging is charging
    battery.forget()
    assert (battery.level, battery.charging, battery.is_unknown) == (None, None, False)
