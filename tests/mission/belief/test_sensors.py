import math
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldcharge.mission.battery import BatteryReading, level_of
from fieldcharge.mission.belief.sensors import MOST_NEWCOMERS, SensorBelief
from fieldcharge.mission.messages import ChargerReport, SensorReport, State
from fieldcharge.mission.monitor.machine import MonitorMachine
from fieldcharge.mission.notices import Notices
from fieldcharge.mission.planner.machine import PlannerMachine
from fieldcharge.mission.planner.settings import PlannerSettings
from small_fields import field, sensor


def new_belief(notices=None):
    return SensorBelief(field(), notices or Notices(), silence_s=300)


@given(st.lists(st.integers(1, 30), min_size=1))
def test_the_latest_stamp_holds_in_any_order_and_through_repeats(stamps):
    belief = new_belief()
    for stamp_s in stamps:
        belief.take(40, [SensorReport("s1", stamp_s, 10 * stamp_s)])
    assert belief.energies_j()[0] == 10 * max(stamps)


@pytest.mark.parametrize("energy_j", [math.nan, math.inf, -1, 5000])
def test_an_impossible_energy_is_dropped_with_one_warning(energy_j):
    belief = new_belief(notices := Notices())
    belief.take(1, [SensorReport("s1", 1, 400)])
    belief.take(3, [SensorReport("s1", 2, energy_j), SensorReport("s1", 3, energy_j)])
    assert belief.energies_j()[0] == 400
    [warning] = notices.take()
    assert "'s1'" in warning


def test_a_gauge_that_reads_a_little_high_is_full():
    belief = new_belief()
    belief.take(1, [SensorReport("s1", 1, 1030)])
    assert belief.energies_j()[0] == 1000


@pytest.mark.parametrize("wrong_s", [4e9, 0, math.nan, math.inf, -5])
def test_one_wrong_stamp_does_not_lock_a_sensor_out(wrong_s):
    belief = new_belief()
    for now_s, stamp_s in [(10, 10), (20, wrong_s), (30, 30)]:
        belief.take(now_s, [SensorReport("s1", stamp_s, now_s)])
    assert belief.energies_j()[0] == 30


def test_a_sensor_whose_clock_is_set_back_is_soon_heard_again():
    belief = new_belief()
    belief.take(9000, [SensorReport("s1", 9000, 1)])
    for since_s in range(10, 70, 10):
        belief.take(9000 + since_s, [SensorReport("s1", since_s, since_s)])
    assert belief.energies_j()[0] == 60


def test_a_sensor_fails_by_silence_only_while_others_are_heard():
    belief = new_belief()
    for now_s in (10, 20, 5000):
        belief.take(
            now_s, [SensorReport(name, now_s, 5) for name in ("s1", "s2")[: 1 + (now_s < 30)]]
        )
    assert not belief.failed().any()
    for now_s in range(5010, 5400, 10):
        belief.take(now_s, [SensorReport("s1", now_s, 5)])
    assert belief.failed().tolist() == [False, True]


def test_a_sensor_that_was_heard_only_once_can_fail_too():
    belief = new_belief()
    belief.take(1, [SensorReport("s2", 1, 5)])
    for now_s in range(10, 400, 10):
        belief.take(now_s, [SensorReport("s1", now_s, 5)])
    assert belief.failed().tolist() == [False, True]


def test_only_so_many_sensors_may_join():
    belief = new_belief()
    names = [f"new{i}" for i in range(MOST_NEWCOMERS + 5)]
    belief.take(
        1, [SensorReport(n, 1, 0, newcomer=sensor(n, 5 * i, 9)) for i, n in enumerate(names)]
    )
    assert len(belief.scenario.sensors) == 2 + MOST_NEWCOMERS


@pytest.mark.parametrize("kind", [PlannerMachine, MonitorMachine])
def test_a_flood_does_not_grow_memory(kind):
    arguments = ("m", 0) if kind is PlannerMachine else (0,)
    machine = kind(field(), PlannerSettings(), *arguments)

    def flood(numbers):
        for n in numbers:
            strange = [SensorReport(f"x{n}", n, 1), SensorReport("s2", n, math.nan)]
            machine.on_sensor_reports(n, [SensorReport("s1", n, n % 900), *strange])
            for name in ("c1", f"x{n}"):
                report = ChargerReport(
                    charger=name,
                    sequence=n,
                    stamp_s=n,
                    state=State.DWELLING,
                    position=(20, n / 1e4),
                    energy_j=1,
                    transmitting=True,
                    dwell_done_s=n,
                    trouble=f"trouble {n}",
                )
                machine.on_charger_report(n, report)

    flood(range(1, 300))
    tracemalloc.start()
    flood(range(300, 1500))
    grown_bytes, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert grown_bytes < 60_000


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
