"""Curves and beams, against hand arithmetic."""

import math

import pytest

from fieldcharge import ChargingLaw, Curve, InputError
from fieldcharge.model.charging import Charging, Source
from fieldcharge.sim.faults import Faults
from fieldcharge.sim.field import Field
from small_fields import field, sensor

CURVE = Curve((0.2, 0.5, 1.5), (0.039, 0.008, 0.001))


@pytest.mark.parametrize(
    ("x", "y", "heading_deg", "share"),
    [
        (0.1, 0, 0, 0.039),
        (1, 0, 0, 0.0045),
        (0, 1, 90, 0.0045),
        (0, 1, 60, 0.0045 * 10**-0.3),
        (0, -1, 210, 0.0045 * 10**-1.2),
        (-1, 0, -170, 0.0045 * 10 ** (-1.2 / 36)),
        (1.6, 0, 0, 0),
    ],
)
def test_the_model_and_the_world_each_give_what_hand_arithmetic_gives(x, y, heading_deg, share):
    law = ChargingLaw(curve=CURVE, range_m=1.5, beam_deg=60)
    scenario = field([sensor("s1", x, y)], charging=law, clearance_m=0, stop_tolerance_m=0)
    charging, world = Charging(scenario, 1.5), Field(scenario, Faults())
    assert charging.shares(Source((0, 0), heading_deg))[1].sum() == pytest.approx(share)
    assert charging.gains([0, 0, math.radians(heading_deg)]).sum() == pytest.approx(share / 1000)
    world.radiate((0, 0), 100, heading_deg)
    assert world.batteries.held_j[0] == pytest.approx(100 * share)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Curve((1, 2), (0.1, 0.2)), "never rises"),
        (lambda: Curve((2, 1), (0.2, 0.1)), "nearest first"),
        (lambda: Curve((1, 2), (0.2,)), "a share for each"),
        (lambda: ChargingLaw(alpha=1, beta=1, curve=CURVE, range_m=1), "beside curve"),
        (lambda: ChargingLaw(alpha=1, range_m=1), "beta is missing"),
        (lambda: ChargingLaw(curve=CURVE, range_m=2), "curve ends at 1.5"),
        (lambda: ChargingLaw(curve=CURVE, range_m=1, beam_deg=0), "beam_deg"),
    ],
)
def test_a_law_that_cannot_be_is_refused_with_its_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
