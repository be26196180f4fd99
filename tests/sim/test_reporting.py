import pytest

from fieldcharge.sim.faults import Faults
from fieldcharge.sim.field import Field
from fieldcharge.sim.reporters import Reporters
from fieldcharge.sim.reporting import Reporting
from small_fields import field, sensor


def heard(habits, energy_j=0, efficiency=None, until_s=200):
    """Return when s1 spoke and what it read, as it is sent 9 W from 100 s to 150 s."""
    truth = Field(
        field([sensor("s1", 0, 0, energy_j=energy_j)]), Faults(efficiency=efficiency or {})
    )
    reporters, said = Reporters(truth, habits, seed=0), {}
    for now_s in range(until_s):
        if 100 <= now_s < 150:
            truth.radiate((0, 0), 10)
        for report in reporters.reports(now_s):
            said[now_s] = report.energy_j
    return said


def test_a_flat_sensor_is_silent_until_it_is_charged():
    assert 100 <= min(heard(Reporting())) < 110
    assert 133 <= min(heard(Reporting(silent_below=0.3))) < 144
    assert min(heard(Reporting(silent_below=-1))) <= 10


def test_each_sensor_receives_by_its_own_efficiency():
    assert max(heard(Reporting(), efficiency={"s1": 0.5}).values()) == pytest.approx(225)
    assert not heard(Reporting(), efficiency={"s1": 0})


def test_one_that_speaks_on_a_change_is_otherwise_silent():
    assert list(heard(Reporting(period_s=1e9, on_change=0.1), 50)) == [111, 123, 135, 147]


def test_a_coarse_gauge_rounds_down():
    assert sorted(set(heard(Reporting(step=0.2)).values())) == pytest.approx([0, 200, 400])


def test_a_gauge_may_read_full_only_while_it_is_charged():
    said = heard(Reporting(full_while_charging=True))
    assert {j for at_s, j in said.items() if at_s < 150} == {1000}
    assert said[max(said)] == pytest.approx(450)


def test_sensors_have_phases_of_their_own():
    truth = Field(field([sensor(f"s{i}", i, 0, energy_j=1) for i in range(40)]), Faults())
    reporters = Reporters(truth, Reporting(period_s=1800), seed=0)
    counts = [len(reporters.reports(now_s)) for now_s in range(0, 1801, 180)]
    assert (sum(counts), max(counts) < 12) == (40, True)
