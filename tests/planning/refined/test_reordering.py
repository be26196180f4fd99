import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from fieldcharge.model.arrays import length_m
from fieldcharge.planning.refined.reordering import Reordering


@given(st.integers(0, 10**6), st.integers(2, 30))
def test_it_keeps_the_nodes_and_the_ends_and_is_never_longer(seed, count):
    rng = np.random.default_rng(seed)
    points, nodes = rng.integers(0, 12, (40, 2)), rng.permutation(40)[:count].tolist()
    order = Reordering(cdist(points, points)).shortened(nodes, nodes, 1e-9)
    assert (order[0], order[-1], sorted(order)) == (nodes[0], nodes[-1], sorted(nodes))
    assert length_m(points[order]) <= length_m(points[nodes]) + 1e-9


def test_it_moves_a_stretch_to_where_it_belongs():
    points, nodes = np.array([(x, x % 2) for x in range(9)]), [0, 1, 5, 6, 2, 3, 4, 7, 8]
    assert Reordering(cdist(points, points)).shortened(nodes, nodes, 1e-9) == sorted(nodes)
