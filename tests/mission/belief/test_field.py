import json
import math
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldcharge.files.journal.codec import decoded, encoded
from fieldcharge.gateway.settings import PayloadSettings
from fieldcharge.gateway.translator import Translator
from fieldcharge.mission.belief.conditions import conditions_of, confirmed_levels
from fieldcharge.mission.belief.memory import SensorMemory
from fieldcharge.mission.belief.newcomers import MOST_NEWCOMERS
from fieldcharge.mission.messages import ChargerReport, Condition, SensorReport, State
from fieldcharge.mission.monitor.machine import MonitorMachine
from fieldcharge.mission.monitor.settings import TallySettings
from fieldcharge.mission.notices import Notices
from fieldcharge.mission.planner.machine import PlannerMachine
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.model.battery import BatteryCurve
from memory_in_use import bytes_in_use_after_each
from mission.belief.reports import listen, new_belief, radiate
from small_fields import charger, field, sensor


def conditions(belief):
    return conditions_of(belief).tolist()


@given(st.lists(st.integers(1, 30), min_size=1))
def test_the_latest_stamp_holds_in_any_order_and_through_repeats(stamps):
    belief = new_belief()
    for stamp_s in stamps:
        belief.take(40, [SensorReport("s1", stamp_s, 10 * stamp_s)])
    assert belief.energies_j()[0] == pytest.approx(10 * max(stamps), abs=1)


@pytest.mark.parametrize("energy_j", [math.inf, -1, 5000])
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


def test_an_outage_fails_nobody_and_a_silence_among_others_does():
    belief = new_belief()
    assert not listen(belief, [*range(10, 100, 10), 5000], {"s1": 500, "s2": 500})
    assert not listen(belief, range(5010, 5100, 10), {"s1": 500})
    listen(belief, range(5100, 5400, 10), {"s1": 500})
    assert conditions(belief) == [Condition.CONFIRMED, Condition.FAILED]
    assert belief.efficiencies()[1] > 0, "it may only be flat, and so is worth one visit"
    listen(belief, [5400], {"s2": 500})
    assert belief.energies_j().tolist() == [500, 500]


def test_a_sensor_that_runs_flat_is_asleep_and_worth_charging():
    belief = new_belief(scenario=field([sensor("s1", 20, 0), sensor("s2", 40, 0, drain_w=1)]))
    for now_s in range(10, 100, 10):
        listen(belief, [now_s], {"s1": 500, "s2": 100 - now_s})
    assert not listen(belief, range(100, 5000, 10), {"s1": 500})
    assert (conditions(belief)[1], belief.efficiencies()[1]) == (Condition.ASLEEP, 1)


@pytest.mark.parametrize("times_s", [[1], range(1, 20_000, 3600)])
def test_a_sensor_is_judged_by_its_own_habits_and_not_by_a_chatty_neighbours(times_s):
    belief = new_belief()
    for now_s in range(1, 20_000, 10):
        assert not listen(belief, [now_s], {"s1": 500} | ({"s2": 500} if now_s in times_s else {}))
    assert belief.energies_j()[1] == 500


def test_a_message_without_a_reading_is_a_sign_of_life():
    belief = new_belief(notices := Notices())
    listen(belief, range(10, 100, 10), {"s1": 500, "s2": 700})
    assert not listen(belief, range(100, 2000, 10), {"s1": 500, "s2": math.nan})
    assert (belief.energies_j()[1], notices.take()) == (700, [])


def test_an_old_reading_counts_for_less_than_a_fresh_one():
    def believed_j(age_s):
        belief = new_belief()
        belief.take(1e9, [SensorReport("s1", 1e9 - age_s, 800)])
        return belief.energies_j()[0]

    assert believed_j(0) == 800 > believed_j(3600) > believed_j(5 * 86_400) > 0


def test_a_clock_that_is_an_hour_slow_does_not_make_every_reading_old():
    belief = new_belief()
    for now_s, energy_j in [(9000, 800), (9010, 700), (9020, 600)]:
        belief.take(now_s, [SensorReport("s1", now_s - 3600, energy_j)])
    assert belief.energies_j()[0] == pytest.approx(600)


def test_radiation_is_estimated_and_only_a_reading_confirms_it():
    belief = new_belief()
    for now_s in range(0, 51, 5):
        radiate(belief, now_s, (20, 0), now_s, transmitting=now_s < 50)
    assert belief.energies_j()[0] == pytest.approx(450)
    assert (conditions(belief)[0], confirmed_levels(belief)[0]) == (Condition.ESTIMATED, 0)
    listen(belief, [100], {"s1": 437})
    assert (conditions(belief)[0], confirmed_levels(belief)[0]) == (Condition.CONFIRMED, 0.437)


def test_dwell_that_a_reading_has_shown_is_not_added_again_when_the_charger_is_heard():
    belief = new_belief()
    radiate(belief, 0, (20, 0), 0)
    listen(belief, [100], {"s1": 901})
    radiate(belief, 100, (20, 0), 100)
    assert belief.energies_j()[0] == pytest.approx(901)


@pytest.mark.parametrize("another_works", [False, True])
def test_a_charger_under_which_nothing_wakes_is_doubted_until_a_sensor_gains(another_works):
    sensors = [sensor(f"s{i}", 20 * i, 0) for i in range(7)]
    belief = new_belief(notices := Notices(), field(sensors, [charger(), charger("c2")]))
    listen(belief, range(-200, -100, 10), {"s0": 500})
    for done_s in range(0, 11 * another_works, 5):
        radiate(belief, done_s - 100, (0, 0), done_s, "c2", transmitting=done_s < 10)
    listen(belief, range(-80, 0, 10), {"s0": 500 + 90 * another_works})
    for now_s in range(0, 600, 5):
        stop, more = 1 + now_s // 100, {"slot_done_s": now_s % 100, "transmitting": now_s < 595}
        radiate(belief, now_s, (20 * stop, 0), now_s, slot=stop, **more)
        listen(belief, [now_s], {"s0": 500 + 90 * another_works})
    assert "check its transmitter" in notices.take()[0]
    assert not belief.failed().any()
    # A lone charger is not written off, as only its work can tell whether it is at fault.
    assert (belief.charger_factor("c1") < 0.5) == another_works
    assert (belief.efficiencies()[1] > 0) == another_works
    for done_s in (0, 5, 10):
        radiate(belief, 700 + done_s, (0, 0), 595 + done_s, slot=9, slot_done_s=done_s)
    listen(belief, [710], {"s0": 590 + 90 * another_works})
    assert belief.charger_factor("c1") == pytest.approx(1, abs=0.05)
    assert belief.failed()[1] == (not another_works)


def test_habits_outlive_a_restart_through_the_journal():
    belief = new_belief()
    listen(belief, range(1800, 20_000, 1800), {"s1": 500, "s2": 500})
    text = json.dumps(encoded(belief.memory()), allow_nan=False)
    again = new_belief()
    again.restore(decoded(SensorMemory, json.loads(text)))
    assert not listen(again, range(20_100, 30_000, 10), {"s1": 500})
    assert listen(again, range(30_000, 60_000, 10), {"s1": 500})


@given(
    st.lists(
        st.tuples(
            st.floats(0, 3000),
            st.floats(),
            st.one_of(st.floats(), st.floats(0, 1000), st.sampled_from([0.0, 1000.0])),
            st.floats(0, 100),
        )
    )
)
def test_whatever_is_reported_the_belief_stays_possible(events):
    belief, now_s, done_s = new_belief(), 0, 0
    for wait_s, stamp_s, energy_j, dwell_s in events:
        now_s, done_s = now_s + wait_s, done_s + min(wait_s, dwell_s)
        radiate(belief, now_s, (20, 0), done_s, transmitting=dwell_s > 50)
        belief.take(now_s, [SensorReport("s1", stamp_s, energy_j)])
        belief.update(now_s, now_s)
        assert 0 <= confirmed_levels(belief)[0] <= belief.levels()[0] <= 1
        assert 0 <= belief.efficiencies()[0] < math.inf
    json.dumps(encoded(belief.memory()), allow_nan=False)


@pytest.mark.parametrize(
    ("name", "radius_m", "cause"),
    [
        ("a\x1b[2Jb", 2, "control codes"),
        ("a\nb", 2, "control codes"),
        ("a", 1e6, "sensing_radius_m"),
    ],
)
def test_a_sensor_that_no_field_could_have_does_not_join(name, radius_m, cause):
    belief = new_belief(notices=(notices := Notices()))
    belief.take(
        1, [SensorReport(name, 1, 0, newcomer=sensor(name, 5, 9, sensing_radius_m=radius_m))]
    )
    [warning] = notices.take()
    assert (len(belief.scenario.sensors), cause in warning, warning.isprintable()) == (
        2,
        True,
        True,
    )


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
    settings = PlannerSettings() if kind is PlannerMachine else TallySettings()
    machine = kind(field(), settings, *arguments)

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
    (grown_bytes,) = bytes_in_use_after_each(flood, range(300, 1500))
    assert grown_bytes < 60_000


def test_a_report_that_a_gateway_repeats_an_hour_later_is_no_news():
    belief, report = new_belief(), SensorReport("s1", 1e9, 800)
    assert (belief.take(1e9, [report]), belief.take(1e9 + 3600, [report])) == ([0], [])


def test_real_lorawan_sensors_are_never_failed_or_empty(shared_data):
    curve = BatteryCurve((3.0, 3.6), (0, 1))
    sensors = [sensor(f"s{n}", n, 0, device=f"d1d1e800000000{n}", battery=curve) for n in (32, 33)]
    translator = Translator(sensors, PayloadSettings(format="chirpstack", volts="object.battery"))
    belief, volts, seen = new_belief(scenario=field(sensors)), {}, ([], [])
    for line in (shared_data / "lorawan/saint_eynard.ndjson").read_bytes().splitlines():
        message = json.loads(line)
        now_s = message["_timestamp"] / 1000
        # The time that passes before a message is what could make a sensor seem overdue.
        for reports in ([], translator.reports(message["_topic"], line, False, now_s)):
            belief.take(now_s, reports)
            belief.update(now_s, 0, at_once=True)
            assert not belief.failed().any()
            assert all(conditions(belief)[index] != Condition.ASLEEP for index in volts)
        if "battery" in message.get("object", {}):
            volts[int(message["devEUI"][-1]) - 2] = message["object"]["battery"]
        for index, latest in volts.items():
            seen[index].append(curve.level(latest))
            # The cells swing with the day's heat, so the level need not be the latest reading.
            assert min(seen[index]) - 0.01 <= belief.levels()[index] <= max(seen[index]) + 0.01
    assert len(volts) == 2
    assert all(0.6 < level < 0.95 for level in belief.levels())


@pytest.mark.parametrize("clock_s", [0, 3600, -3600])
@pytest.mark.parametrize("stall_s", [15, 25, 45, 80])
def test_reports_that_come_in_a_rush_after_each_stall_teach_no_false_efficiency(stall_s, clock_s):
    belief, queued = new_belief(scenario=field([sensor("s1", 20, 0, capacity_j=4000)])), []
    for now_s in range(5000, 5400, 5):
        if now_s % 10 == 0:
            belief.take(now_s, [SensorReport("s1", now_s, 9 * (now_s - 5000))])
        queued.append(now_s)
        if (now_s - 5000) % stall_s == 0:
            for made_s in queued[-10:]:
                radiate(belief, now_s, (20, 0), made_s - 5000, stamp_s=made_s + clock_s)
            queued.clear()
            # Readings count for less while a charger is silent, so the estimate may trail.
            assert -150 < belief.energies_j()[0] - 9 * (now_s - 5000) < 30
        belief.update(now_s, now_s - 5000)
        assert belief.efficiency.field == pytest.approx(1, abs=0.05)


def test_a_gauge_that_stays_at_zero_beats_a_dwell_that_was_only_assumed():
    belief, energies_j = new_belief(), {"s1": 0, "s2": 700}
    listen(belief, range(10, 200, 10), energies_j)
    # The charger dies as it begins, so half a minute of dwell is assumed that never was.
    radiate(belief, 200, (20, 0), 0)
    listen(belief, range(240, 400, 10), energies_j)
    assert belief.levels()[0] == 0


def test_a_sensor_that_babbles_costs_no_more_passes_than_a_backlog_does():
    passes = []
    for count in (100, 5000):
        belief = new_belief()
        belief.take(10, [SensorReport("s1", 0, 100)] * count + [SensorReport("s1", 0, 700)] * 3)
        with patch.object(belief, "_enter", wraps=belief._enter) as enter:
            assert belief.energies_j()[0] == pytest.approx(700, abs=20)
        passes.append(enter.call_count)
    assert passes[0] == passes[1]
