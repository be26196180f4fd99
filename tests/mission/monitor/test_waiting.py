from dataclasses import replace

import pytest

from fieldcharge.mission.messages import ChargerReport, Phase, SensorReport, State
from fieldcharge.mission.monitor.machine import MonitorMachine
from fieldcharge.mission.monitor.settings import TallySettings
from fieldcharge.mission.planner.machine import PlannerMachine
from fieldcharge.mission.planner.settings import PlannerSettings
from small_fields import field, sensor

AWAY = ChargerReport(
    charger="c1",
    sequence=1,
    stamp_s=990,
    state=State.DRIVING,
    position=(5, 0),
    energy_j=100,
    mission_id="m",
)
HOME = replace(AWAY, sequence=9, state=State.HOME, position=(0, 0), spare_s=1.0)


@pytest.fixture
def monitor():
    """The mission ended at 1,000 s, and the charger's word that it is home has been lost."""
    monitor = MonitorMachine(field(), TallySettings(), 0)
    status = PlannerMachine(field(), PlannerSettings(), "m", 0).status(0)
    monitor.on_charger_report(990, AWAY)
    monitor.on_status(1000, replace(status, phase=Phase.FINISHED))
    assert monitor.is_over(1000)
    return monitor


def test_the_write_up_waits_for_a_chargers_last_word(monitor):
    assert not monitor.is_done(1100)
    monitor.on_charger_report(1100, replace(HOME, stamp_s=1100))
    assert monitor.is_done(1100)
    assert monitor.account(1100).summary.chargers["c1"].home


@pytest.mark.parametrize("still_speaks", [False, True])
def test_but_not_for_ever(monitor, still_speaks):
    if still_speaks:
        monitor.on_charger_report(1490, replace(AWAY, sequence=9, stamp_s=1490))
    assert monitor.is_done(1500)


@pytest.mark.parametrize("was_heard", [False, True])
@pytest.mark.parametrize("missed_s", [0, 100])
def test_a_flat_sensor_is_waited_for_if_a_dwell_was_missed(monitor, missed_s, was_heard):
    monitor.on_sensor_reports(1001, [SensorReport("s2", 1001, 0)] * was_heard)
    monitor.on_charger_report(1010, replace(HOME, stamp_s=1010, slot=3, dwell_done_s=missed_s))
    monitor.on_sensor_reports(1100, [SensorReport("s1", 1100, 500)])
    assert monitor.is_done(2000) == (not missed_s)
    monitor.on_sensor_reports(2500, [SensorReport("s2", 2500, 900)])
    assert monitor.is_done(2500)


@pytest.mark.parametrize("has_network", [False, True])
def test_sensors_that_have_never_spoken_are_waited_for_only_if_they_have_a_network(has_network):
    scenario = field([sensor("s1", 20, 0, energy_j=500)])
    monitor = MonitorMachine(scenario, TallySettings(report_wait_s=3600), 0)
    monitor.has_sensor_network = has_network
    status = PlannerMachine(scenario, PlannerSettings(), "m", 0).status(0)
    monitor.on_status(1000, replace(status, phase=Phase.FINISHED))
    assert monitor.is_over(1000)
    assert monitor.is_done(2800) == (not has_network)
    assert monitor.is_done(4700)


def test_a_slow_sensor_is_waited_for_if_a_charger_was_lost_at_work(monitor):
    monitor.on_sensor_reports(1001, [SensorReport("s1", 1001, 500), SensorReport("s2", 1001, 0)])
    assert not monitor.is_done(2000)
    monitor.on_sensor_reports(2500, [SensorReport("s1", 2500, 900), SensorReport("s2", 2500, 0)])
    assert monitor.is_done(2500)
