import math

import pytest

from fieldcharge.model.battery import CURVES, BatteryCurve


def test_a_level_lies_on_straight_lines_and_stops_at_empty_and_full():
    curve = BatteryCurve((3.0, 3.7, 4.2), (0, 0.5, 1))
    assert [curve.level(v) for v in (2.6, 3.35, 3.95, 4.4)] == pytest.approx([0, 0.25, 0.75, 1])


@pytest.mark.parametrize("name", CURVES)
def test_a_voltage_that_the_battery_cannot_have_is_unknown(name):
    curve = CURVES[name]
    assert (curve.level(curve.volts[0]), curve.level(curve.volts[-1])) == (0, 1)
    impossible = (0, -3.7, math.nan, math.inf, 1000 * curve.volts[0], 2 * curve.volts[-1])
    assert {curve.level(volts) for volts in impossible} == {None}
