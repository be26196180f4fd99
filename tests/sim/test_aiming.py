"""Whole missions with a beam, judged by the simulated world."""

from dataclasses import replace
from pathlib import Path

from fieldcharge import ChargingLaw, Rounds, load_scenario
from fieldcharge.sim.faults import Faults
from fieldcharge.sim.reporting import Reporting
from sim.series import Series
from small_fields import charger, field, sensor

LAW = ChargingLaw(alpha=90, beta=10, range_m=5, beam_deg=60)


def knots(**changes):
    """Two knots of three sensors, and a robot whose antenna points to its left."""
    places = [(x + dx, dy) for x in (8, 16) for dx, dy in ((-1, 2), (1, 2.5), (0, -2))]
    sensors = [sensor(f"s{i}", *place, capacity_j=150) for i, place in enumerate(places)]
    return field(
        sensors, [charger(antenna_deg=90)], **{"charging": LAW, "deadline_s": 150} | changes
    )


def test_a_series_whose_true_beam_is_a_fifth_narrower_does_95_percent_as_well_as_one_that_knew():
    bay = load_scenario(Path(__file__).parents[2] / "config/powercast.yaml")
    sensors = tuple(replace(each, drain_w=each.capacity_j / 4 / 7200) for each in bay.sensors)
    site = replace(bay, sensors=sensors, deadline_s=900, rounds=Rounds(every_s=7200, count=4))
    faults = Faults(reporting=Reporting(period_s=300))
    misled = Series(site, replace(faults, charging={"beam_deg": 48}))
    knew = Series(replace(site, charging=replace(site.charging, beam_deg=48)), faults)
    assert knew.levels.mean() < 0.95, "time must be short, or any aim would do"
    assert misled.utility >= 0.95 * knew.utility > 0
    assert not [each for each in misled.warnings + knew.warnings if "aim" in each]
