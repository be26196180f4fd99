"""Drain as learnt from voltages that follow the day's heat."""

import csv
from datetime import datetime

import numpy as np
import pytest

from fieldcharge import Rounds
from fieldcharge.mission.messages import SensorReport
from fieldcharge.model.battery import CURVES
from mission.belief.reports import new_belief
from small_fields import field, sensor

DAY_S = 86_400


def drains_by_day(times_s, levels, stated_per_day):
    probe = sensor("s1", 20, 0, drain_w=1000 * stated_per_day / DAY_S)
    belief = new_belief(scenario=field([probe], rounds=Rounds(every_s=DAY_S)))
    by_day = {}
    for at_s, level in zip(times_s, levels, strict=True):
        belief.take(at_s, [SensorReport("s1", at_s, 1000 * level)])
        belief.update(at_s, at_s - times_s[0], at_once=True)
        by_day[(at_s - times_s[0]) // DAY_S] = belief.rates.drain[0] * DAY_S
    return np.array(list(by_day.values()))


def is_near(drains, trend):
    return bool(np.all((drains < 0.005) | ((drains > trend / 2) & (drains < 2 * trend))))


@pytest.mark.parametrize("stated_per_day", [0, 0.002])
@pytest.mark.parametrize("name", ["node32", "node33"])
def test_real_cells_teach_their_long_trend(shared_data, name, stated_per_day):
    with (shared_data / "batteries/saint_eynard_volts.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["sensor"] == name]
    times_s = [datetime.fromisoformat(r["time"].replace("Z", "+00:00")).timestamp() for r in rows]
    levels = [CURVES["li-ion"].level(float(row["volts"])) for row in rows]
    trend = -np.polyfit(times_s, levels, 1)[0] * DAY_S
    assert is_near(drains_by_day(times_s, levels, stated_per_day)[7:], trend)


@pytest.mark.parametrize("trend", [0.0003, 0.02])
@pytest.mark.parametrize("seed", range(2))
def test_a_swing_with_the_heat_hides_no_trend_and_fakes_none(seed, trend):
    rng = np.random.default_rng(seed)
    times_s = np.arange(1e9, 1e9 + 30 * DAY_S, 7200)
    days = (times_s - 1e9) / DAY_S
    heat = rng.uniform(0.02, 0.12, 30)[days.astype(int)] * np.maximum(0, np.sin(2 * np.pi * days))
    levels = 0.8 - trend * days + heat + rng.normal(0, 0.005, len(days))
    drains = drains_by_day(times_s.tolist(), levels.tolist(), 0)
    assert is_near(drains[7:], trend)
    assert drains[-1] == pytest.approx(trend, abs=0.003)
