import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import KDTree

from fieldcharge import ChargingLaw
from fieldcharge.model.arrays import compass
from fieldcharge.model.charging import Charging
from fieldcharge.planning.refined.peaks import PeakSearch
from planning.tiny_field import tiny_field


@given(st.integers(0, 10**6), st.sampled_from([0, 0.5]), st.sampled_from([0.05, 10]))
def test_no_lawful_point_earns_more_than_the_ceiling_of_a_sensor_in_reach(seed, clearance_m, beta):
    law = ChargingLaw(alpha=1, beta=beta, range_m=5)
    scenario = tiny_field(seed, 12, 6, clearance_m=clearance_m, charging=law)
    rng, charging = np.random.default_rng(seed), Charging(scenario, 5)
    prices = rng.uniform(0.1, 1, 6)
    ceilings = PeakSearch(scenario, charging.level_per_j).search(prices, 0).ceilings
    rims = [scenario.sensor_points[:, None] + m * compass(400) for m in (clearance_m + 1e-9, 5)]
    points = np.vstack([rng.uniform(-5, 17, (5000, 2)), np.reshape(rims, (-1, 2))])
    gains = charging.gains(points[KDTree(scenario.sensor_points).query(points)[0] >= clearance_m])
    point, near = gains.nonzero()
    assert ((gains @ prices)[point] <= ceilings[near] * (1 + 1e-9)).all()
