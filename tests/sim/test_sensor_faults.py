"""Series with faulty gauges, dead sensors and solar panels, judged by the simulated world."""

from dataclasses import replace

import numpy as np
import pytest

from fieldcharge import Rounds, load_scenario, save_scenario
from fieldcharge.files.faults import load_faults
from fieldcharge.sim.faults import Fault, Faults
from fieldcharge.sim.reporting import Reporting
from sim.gauges import FAULTY, HALF_HOURLY, gauge_faults, orchard, outcome_of
from sim.series import Series
from small_fields import sensor

pytestmark = pytest.mark.slow

SITE = orchard(rounds=20)
CASES = gauge_faults(SITE)
LYING = [name for name, faults in CASES.items() if faults.events]


@pytest.fixture(scope="module")
def honest():
    return outcome_of(SITE, CASES["honest"])


@pytest.mark.slow
@pytest.mark.parametrize("name", [*LYING, "four bars", "top of 93%", "daily swing of 10%"])
def test_a_faulty_gauge_costs_little_and_one_that_lies_is_named(honest, name):
    outcome = outcome_of(SITE, CASES[name])
    assert outcome.radiated_j <= 1.3 * honest.radiated_j
    assert (outcome.flat_s, outcome.utility >= 0.98 * honest.utility) == (0, True)
    assert 1 / 1.5 <= outcome.drains.min() <= outcome.drains.max() <= 1.5
    assert outcome.named == set(FAULTY if name in LYING else ())
    assert not [text for text in outcome.warnings if "alpha" in text]
    told = [text for text in outcome.warnings if "does not follow its charge" in text]
    alerts = [text for text in told if "alert:" in text]
    assert (len(alerts), len(told)) == (len(outcome.named), 2 * len(outcome.named))


@pytest.mark.parametrize("name", ["honest", "four bars"])
def test_a_drain_of_twice_the_stated_one_is_learnt(name):
    site = orchard(rounds=7)
    twice = {each.id: 2 * each.drain_w for each in site.sensors}
    outcome = outcome_of(site, replace(CASES[name], drain_w=twice))
    assert outcome.drains == pytest.approx(1, abs=0.02 if name == "honest" else 0.25)


@pytest.mark.parametrize("step", [0, 0.25])
def test_a_gauge_that_sticks_before_the_drain_is_known_teaches_no_drain_of_zero(step):
    site = orchard(rounds=4, every_s=5400, loss=0.3)
    sticks = Fault(at_s=2000, kind="gauge_sticks", sensors=FAULTY, reads=1)
    outcome = outcome_of(
        site, Faults(reporting=Reporting(period_s=600, step=step), events=(sticks,))
    )
    assert (outcome.drains.min() > 1 / 1.5, outcome.flat_s) == (True, 0)
    assert step or outcome.named == set(FAULTY)


def test_a_gauge_that_comes_unstuck_is_trusted_again():
    site = orchard(rounds=5, loss=0.5)
    sticks = Fault(at_s=60_000, kind="gauge_sticks", sensors=("s0",), reads=1, for_s=50_000)
    series = Series(site, Faults(reporting=HALF_HOURLY, events=(sticks,)))
    named = [each.distrusted_gauges for each in series.summaries]
    assert (named[1], named[-1]) == (("s0",), ())


@pytest.mark.parametrize("period_s", [300, 1800])
def test_dead_sensors_nearest_the_base_are_named_and_cost_the_living_nothing(period_s):
    living = orchard(rounds=6, every_s=7200, loss=0.1)
    full = tuple(replace(each, energy_j=each.capacity_j) for each in living.sensors)
    living = replace(living, sensors=full, deadline_s=1250)
    places = [(-8, 12), (-8, 31), (-27, 31), (-27, 12)]
    dead = [replace(full[0], id=f"d{x}{y}", x=x, y=y, energy_j=0) for x, y in places]
    names, habits = tuple(each.id for each in dead), Reporting(period_s=period_s)
    flood = Faults(reporting=habits, events=(Fault(at_s=0, kind="sensors_fail", sensors=names),))
    mixed = Series(replace(living, sensors=(*full, *dead)), flood)
    alone = Series(living, Faults(reporting=habits))
    assert mixed.utility >= 0.97 * alone.utility
    summary, truth = mixed.account.summary, mixed.rehearsal.simulator.field.utility()
    assert summary.achieved_utility == pytest.approx(truth, rel=0.05)
    assert summary.failed_sensors == names


@pytest.mark.parametrize("is_stated", [True, False])
def test_a_solar_sensor_is_visited_only_if_the_sun_is_not_enough(is_stated):
    site = orchard(rounds=10, every_s=43_200, loss=0.1)
    drain_w = site.sensors[0].drain_w
    # Over a day, a panel gives 1 / π of its power at noon.
    panels_w = {"s0": 1.5 * np.pi * drain_w, "s3": 0.3 * np.pi * drain_w}
    sensors = (replace(s, harvest_w=panels_w.get(s.id, 0) * is_stated) for s in site.sensors)
    visits = {"s0": set(), "s3": set()}

    def watch(run):
        for index, name in ((0, "s0"), (3, "s3")):
            if run.planner.sensors._table.dosed_s[index] == run.now_s:
                visits[name].add(run.now_s // 43_200)

    faults = Faults(reporting=HALF_HOURLY, harvest_w=panels_w)
    series = Series(replace(site, sensors=tuple(sensors)), faults, watch)
    assert max(visits["s0"], default=0) <= (0 if is_stated else 3)
    assert max(visits["s3"]) >= 7
    assert series.rehearsal.simulator.field.batteries.flat_s.sum() == 0
    assert not any(each.distrusted_gauges for each in series.summaries[4:])


def test_the_world_gives_a_panel_and_a_gauge_what_hand_arithmetic_gives(tmp_path):
    site = orchard(rounds=2)
    solar = sensor("s0", 500, 500, capacity_j=3000, energy_j=1000, drain_w=0.001)
    # The robot can't drive that far, so the sensor has only the sun.
    chargers = (replace(site.chargers[0], travel_j_per_m=1000),)
    site = replace(
        site, sensors=(solar,), chargers=chargers, rounds=Rounds(every_s=86_400, count=2)
    )
    save_scenario(site, tmp_path / "site.yaml")
    (tmp_path / "faults.yaml").write_text(
        "truth: {harvest_w: {s0: 0.02}}\n"
        "sensor_reports: {period_s: 1800, top: 0.9, daily_swing: 0.1}\n"
        "events: [{at_s: 9000, fault: gauge_sticks, charger: c1, reads: 0.5}]"
    )
    faults = load_faults(tmp_path / "faults.yaml", load_scenario(tmp_path / "site.yaml"))
    run = Series(site, faults).rehearsal
    held_j = 1000 + 86_400 * (0.02 / np.pi - 0.001)
    assert run.simulator.field.batteries.held_j[0] == pytest.approx(held_j, abs=3)
    assert run.planner.sensors.table.shown[0] == pytest.approx(
        0.9 * held_j / 3000 - 0.05, abs=0.002
    )
    assert run.robots["c1"].sense(run.now_s).energy_j == pytest.approx(45_000)
