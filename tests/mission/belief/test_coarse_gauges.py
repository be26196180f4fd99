"""A gauge with few steps must not replace a drain that is stated rightly."""

import pytest

from fieldcharge import Rounds
from fieldcharge.sim.faults import Faults
from fieldcharge.sim.reporting import Reporting
from sim.series import Series
from small_fields import charger, field, sensor


@pytest.mark.parametrize("step", [0.1, 0.25])
def test_a_charge_that_starts_at_the_edge_of_a_step_teaches_no_false_drain(step):
    levels = (0.503, 0.52, 0.592, 0.76, 0.9)
    sensors = [
        sensor(f"s{i}", 10 + 12 * i, 0, energy_j=1000 * level, drain_w=0.002 * (1 + i))
        for i, level in enumerate(levels)
    ]
    rounds, seen = Rounds(every_s=20_000, count=4), []
    site = field(sensors, [charger(capacity_j=2500, travel_j_per_m=1)], rounds=rounds)
    Series(
        site,
        Faults(reporting=Reporting(period_s=1800, step=step)),
        lambda run: seen.append(max(run.monitor.sensors.drains_w() / [s.drain_w for s in sensors])),
    )
    assert max(seen) < 1.3
