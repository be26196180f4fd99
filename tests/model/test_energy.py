from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fieldcharge
from fieldcharge.model import energy
from small_fields import charger

ROBOT = charger(travel_j_per_m=7, power_w=3, speed_mps=0.5, halt_s=2)
PATH = ((0, 0), (3, 4), (3, 4), (3, 0))


def test_work_costs_its_metres_its_halts_and_its_dwell():
    assert energy.work_cost(ROBOT, PATH, 10) == (9 / 0.5 + 2 * 2 + 10, 9 * 7 + 10 * 3)
    assert energy.range_s(ROBOT, 70) == 20


@given(st.floats(0.02, 2), st.floats(0, 1000))
def test_a_weak_transmitter_changes_no_share_of_the_battery(factor, dwell_s):
    weak = energy.with_weaker_transmitter(ROBOT, factor)
    shares = [energy.work_cost(c, PATH, dwell_s).joules / c.capacity_j for c in (ROBOT, weak)]
    assert shares[0] == pytest.approx(shares[1])
    assert energy.affordable_dwell_s(weak, energy.dwelling_j(weak, dwell_s)) == pytest.approx(
        dwell_s
    )


@pytest.mark.parametrize(
    ("figure", "homes"),
    [
        (".travel_j_per_m", {"model/energy.py"}),
        (".power_w", {"model/energy.py", "model/charging.py"}),
        (".refill_w", {"model/energy.py"}),
        (".every_s", {"model/timetable.py"}),
    ],
)
def test_each_figure_is_reckoned_with_in_one_place(figure, homes):
    source = Path(fieldcharge.__file__).parent
    users = {
        path.relative_to(source).as_posix()
        for package in ("model", "planning", "mission", "views", "cli")
        for path in (source / package).rglob("*.py")
        if figure in path.read_text()
    }
    # These three only check, draw or fingerprint the figures.
    assert users - {"model/scenario.py", "model/random_field.py", "mission/identity.py"} == homes
