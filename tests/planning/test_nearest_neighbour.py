import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldcharge.model.random_field import Setting, random_field
from fieldcharge.planning.nearest_neighbour import NearestNeighbourTour
from fieldcharge.planning.problem import Problem

SMALL = Setting(sensors=8, chargers=3, side_m=40, deadline_s=1800)


@given(st.integers(0, 10**6), st.integers(0, 9))
def test_the_tour_with_one_more_stop_is_the_tour_made_from_scratch(seed, stops):
    rng = np.random.default_rng(seed)
    ground = Problem(random_field(SMALL, 0)).ground
    ends, points, extra = (rng.uniform(0, 50, (n, 2)) for n in (2, stops, 8))
    afresh = [NearestNeighbourTour(ground, ends, np.vstack([points, x])).length_m for x in extra]
    assert NearestNeighbourTour(ground, ends, points).lengths_with(extra) == pytest.approx(afresh)
