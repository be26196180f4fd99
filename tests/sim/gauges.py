"""Series with faulty gauges and dead sensors, for the tests and benchmarks/sensor_gauges.py."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fieldcharge import ChargingLaw, Rounds
from fieldcharge.sim.faults import Fault, Faults
from fieldcharge.sim.reporting import Reporting
from sim.series import Series
from small_fields import charger, field, sensor

HALF_HOURLY = Reporting(period_s=1800)
PLACES = [(20, 5), (40, 8), (60, 4), (58, 28), (38, 30), (16, 27)]
FAULTY = ("s0", "s2", "s4")


def orchard(rounds, every_s=86_400, loss=0.18):
    """Six sensors that lose `loss` of their capacity from round to round, and one robot."""
    battery = {"capacity_j": 3000, "energy_j": 1500, "drain_w": 3000 * loss / every_s}
    return field(
        [sensor(f"s{i}", *at, sensing_radius_m=8, **battery) for i, at in enumerate(PLACES)],
        [charger(capacity_j=90_000, travel_j_per_m=50, power_w=40, refill_w=20)],
        charging=ChargingLaw(alpha=3, beta=3, range_m=6),
        deadline_s=1800,
        rounds=Rounds(every_s=every_s, count=rounds),
    )


def gauge_faults(site):
    """Return each faulty gauge by name. Those that stick do so before the second round."""

    def sticks(**how):
        at_s = 0.7 * site.rounds.every_s
        events = (Fault(at_s=at_s, kind="gauge_sticks", sensors=FAULTY, **how),)
        return Faults(reporting=HALF_HOURLY, events=events)

    def habit(**how):
        return Faults(reporting=replace(HALF_HOURLY, **how))

    return {
        "honest": habit(),
        "four bars": habit(step=0.25),
        "steps of 1%": habit(step=0.01),
        "noise of 2%": habit(error=0.02),
        "top of 93%": habit(top=0.93),
        "top of 97%": habit(top=0.97),
        "daily swing of 10%": habit(daily_swing=0.1),
        "stuck at 100%": sticks(reads=1),
        "stuck at 60%": sticks(reads=0.6),
        "stuck at 4%": sticks(reads=0.04),
        "flips to 100%": sticks(reads=1, share=0.5),
        "100% until 30%": sticks(reads=1, above=0.3),
    }


class Outcome(NamedTuple):
    radiated_j: float
    flat_s: float
    drains: np.ndarray
    """What is believed at the end, as a multiple of the truth."""
    replans: int
    named: set[str]
    utility: float
    warnings: list[str]


def outcome_of(site, faults):
    series = Series(site, faults)
    batteries, rounds = series.rehearsal.simulator.field.batteries, series.summaries
    return Outcome(
        sum(robot.radiated_j for each in rounds for robot in each.chargers.values()),
        float(batteries.flat_s[batteries.working].sum()),
        np.array(list(rounds[-1].drain_w.values())) / batteries.drain_w,
        sum(each.replans for each in rounds),
        {name for each in rounds for name in each.distrusted_gauges},
        series.utility,
        series.warnings,
    )
