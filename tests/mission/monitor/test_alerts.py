"""Each fault that needs a person gives one alert, and nothing else gives any."""

from dataclasses import replace

import pytest

from fieldcharge.sim.faults import Fault
from sim.needy_sites import EVERY_S, NAMES, SOON_S, alerts_of, healthy_site, wrongs

pytestmark = pytest.mark.slow


def named(alerts):
    return [(alert.kind, alert.subject, alert.cleared_s is not None) for alert in alerts]


@pytest.mark.parametrize(("seed", "name"), list(enumerate(NAMES)))
def test_a_fault_raises_one_alert_in_time_which_outlives_a_restart_and_clears(seed, name):
    assert not wrongs(seed, name)


def test_an_alert_is_raised_when_its_hold_is_over_and_not_at_the_next_look():
    assert not wrongs(101, "dies")


def test_work_that_is_heard_of_after_the_sensors_showed_it_blames_no_transmitter():
    assert not wrongs(105, "link")


def test_a_gauge_that_an_unheard_robot_keeps_full_is_not_called_stuck():
    assert not wrongs(209, "link")


def test_lossy_links_coarse_gauges_and_short_hitches_raise_nothing():
    site, faults = healthy_site(1, 8)
    hitches = (
        Fault(at_s=EVERY_S + 40, kind="emergency_stop", charger="c1", for_s=100),
        Fault(at_s=2 * EVERY_S + 40, kind="planner_restarts", for_s=100),
        Fault(at_s=3 * EVERY_S + 40, kind="charger_restarts", charger="c1", for_s=100),
        Fault(at_s=4 * EVERY_S + 40, kind="monitor_restarts", for_s=2000),
    )
    coarse = replace(faults.reporting, step=0.25)
    assert not alerts_of(site, replace(faults, report_loss=0.3, reporting=coarse, events=hitches))


def test_a_robots_coarse_gauge_does_not_make_a_dock_of_many_short_refills_look_weak():
    site, faults = healthy_site(18, 5)
    assert faults.robot_gauge.step == 0.05
    assert not alerts_of(site, faults)


def test_a_fleet_that_is_not_enough_is_one_alert_and_not_one_for_each_flat_sensor():
    assert named(alerts_of(*healthy_site(3, 8, load=5))) == [("fleet_not_enough", "planner", False)]


def test_a_robot_that_is_paused_in_the_field_calls_while_it_can_still_get_home():
    site, faults = healthy_site(4, 2)
    site = replace(site, chargers=(replace(site.chargers[0], idle_w=8),))
    alerts = alerts_of(site, replace(faults, events=(Fault(at_s=60, kind="pause"),)))
    assert (alerts[0].kind, alerts[0].subject) == ("robot_running_down", "c1")
    assert alerts[0].raised_s < 15_000 / 8
    assert "fieldcharge resume" in alerts[0].text
    standing = [alert for alert in alerts if alert.subject == "c1" and alert.cleared_s is None]
    assert len(standing) == 1


def test_sensors_that_a_long_recall_leaves_to_run_flat_are_named_before_they_do():
    site, faults = healthy_site(5, 9)
    alerts = alerts_of(site, replace(faults, events=(Fault(at_s=EVERY_S - 100, kind="recall"),)))
    assert {(a.kind, a.subject) for a in alerts} == {("sensor_low", s.id) for s in site.sensors}
    lasts_s = site.sensors[0].capacity_j / site.sensors[0].drain_w
    assert min(alert.raised_s for alert in alerts) < lasts_s + EVERY_S / 3 + SOON_S
