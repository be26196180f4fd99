import itertools

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import KDTree

from fieldcharge.model.arrays import length_m
from fieldcharge.planning.refined.moats import Moats


@given(st.integers(0, 10**6), st.floats(0.01, 3))
def test_moats_never_ask_more_travel_than_the_shortest_tour(seed, toll):
    rng = np.random.default_rng(seed)
    points, prizes = rng.uniform(-50, 50, (5, 2)), rng.uniform(0, 100, 5)
    moats = Moats(points, np.ones(5, dtype=bool), 0.0, KDTree([(0, 0)]))
    tours = (list(t) for size in range(6) for t in itertools.permutations(range(5), size))
    best = max(prizes[t].sum() - toll * length_m([(0, 0), *points[t], (0, 0)]) for t in tours)
    assert moats.best_profit(prizes[:, None], np.array([toll]))[0] >= best - 1e-9
