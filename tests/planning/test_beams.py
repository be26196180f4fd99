"""Plans and bounds with a beam, against arithmetic that shares nothing with them."""

import dataclasses
import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from fieldcharge import ChargingLaw, Curve, plan
from fieldcharge.model.limits import broken_limits
from fieldcharge.sim.faults import Faults
from fieldcharge.sim.field import Field
from planning.refined.test_bound import best_utility_of_gains
from planning.tiny_field import tiny_field
from small_fields import IDEAL, charger, field, rough_field, sensor

FORMULA = ChargingLaw(alpha=90, beta=10, range_m=5, beam_deg=60)
CURVE = ChargingLaw(curve=Curve((1, 1.5, 4, 5), (0.9, 0.5, 0.45, 0)), range_m=5, beam_deg=60)


def gains_everywhere(scenario):
    """Return each sensor's gain from each place of a grid, at every fifth degree."""
    law = scenario.charging
    offsets = scenario.sensor_points - np.mgrid[-5:15:0.2, -5:15:0.2].reshape(2, -1).T[:, None]
    away_m = np.hypot(offsets[..., 0], offsets[..., 1])
    if law.curve:
        shares = np.interp(away_m, law.curve.distance_m, law.curve.share)
    else:
        shares = law.alpha / (away_m + law.beta) ** 2
    shares *= (away_m <= law.range_m) * (away_m.min(axis=1) >= scenario.clearance_m)[:, None]
    bearings_deg = np.degrees(np.arctan2(offsets[..., 1], offsets[..., 0]))
    off_deg = (bearings_deg - np.arange(0, 360, 5)[:, None, None] + 180) % 360 - 180
    gains = shares * 10 ** (-1.2 * (off_deg / law.beam_deg) ** 2) / scenario.capacities_j
    return gains.reshape(-1, len(scenario.sensors))


def best_by_brute_force(scenario, radiated_j):
    """The best plan mixes only stops that are the best for some weighting of the sensors."""
    gains = gains_everywhere(scenario)
    gains = gains[gains.max(axis=1) > gains.max() / 4]
    weights = np.random.default_rng(0).dirichlet(np.full(gains.shape[1], 0.7), 300)
    best = {int(np.argmax(gains @ each)) for each in weights}
    return best_utility_of_gains(scenario, gains[sorted(best)], radiated_j)


@settings(max_examples=10)
@given(
    st.integers(0, 10**6),
    st.floats(20, 250),
    st.sampled_from([FORMULA, CURVE]),
    st.sampled_from([20, 60, 150]),
    st.sampled_from([0, 0.5]),
)
def test_no_plan_over_a_grid_of_places_and_headings_beats_the_bound(
    seed, deadline_s, law, beam_deg, clearance_m
):
    rules = {"deadline_s": deadline_s, "clearance_m": clearance_m}
    law = dataclasses.replace(law, beam_deg=beam_deg)
    scenario = tiny_field(seed, 10, 4, chargers=[charger(travel_j_per_m=0)], charging=law, **rules)
    best, result = best_by_brute_force(scenario, 10 * deadline_s), plan(scenario)
    assert best * (1 - 1e-7) <= result.upper_bound
    assert 0.97 * best <= result.utility <= result.upper_bound


@pytest.mark.parametrize("planner", ["refined", "hmtsa", "njnp", "edf"])
@pytest.mark.parametrize(("seed", "law"), [(0, FORMULA), (1, CURVE), (2, CURVE)])
def test_every_planners_stops_are_aimed_lawful_and_worth_what_the_world_says(planner, seed, law):
    scenario = rough_field(seed, charging=law)
    result, world = plan(scenario, planner=planner), Field(scenario, Faults())
    for route, robot in zip(result.routes, scenario.chargers, strict=True):
        for stop in route.stops:
            world.radiate(stop.point, robot.power_w * stop.dwell_s, float(stop.heading_deg))
    assert not list(broken_limits(scenario, result.routes))
    assert world.batteries.held_j.sum() > scenario.energies_j.sum()
    assert result.utility == pytest.approx(world.utility(), rel=1e-6)


def test_a_robot_in_a_narrow_aisle_turns_on_the_spot_to_charge_either_side():
    sensors = [sensor("north", 20, 4.9), sensor("south", 20, -4.9)]
    aisle = shapely.box(-1, -0.01, 30, 0.01)
    result = plan(field(sensors, boundary=aisle, charging=FORMULA, **IDEAL))
    headings = sorted(math.remainder(stop.heading_deg, 360) for stop in result.routes[0].stops)
    assert (headings[0], headings[-1]) == pytest.approx((-90, 90), abs=15)
    assert result.utility == pytest.approx(8 * math.pi, rel=1e-3)


def test_a_stop_without_a_heading_is_not_lawful_under_a_beam():
    scenario = field(charging=FORMULA)
    (route,) = plan(scenario).routes
    stops = tuple(dataclasses.replace(stop, heading_deg=None) for stop in route.stops)
    (fault,) = broken_limits(scenario, [dataclasses.replace(route, stops=stops)])
    assert "heading" in fault
