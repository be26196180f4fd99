import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldcharge.model.arrays import directions
from fieldcharge.planning.ground import Ground
from fieldcharge.planning.nearest_neighbour import NearestNeighbourTour
from small_fields import IDEAL, field

GROUND = Ground(field(**IDEAL))


def tour_through(ends, points):
    tour = NearestNeighbourTour(GROUND, ends)
    for point in points:
        tour.lengths_with(points)
        tour.add(point)
    return tour


def plain_length_m(ends, points):
    here, left, metres = ends[0], list(points), 0.0
    while left:
        away_m = [np.hypot(*(point - here)) for point in left]
        here, metres = left.pop(np.argmin(away_m)), metres + min(away_m)
    return metres + np.hypot(*(ends[1] - here))


@given(st.integers(0, 10**6), st.integers(0, 12))
def test_the_tour_with_one_more_stop_is_the_tour_made_from_scratch(seed, stops):
    rng = np.random.default_rng(seed)
    ends, points, extra = (rng.uniform(0, 50, (n, 2)) for n in (2, stops, 8))
    afresh = [plain_length_m(ends, np.vstack([points, x])) for x in extra]
    assert tour_through(ends, points).lengths_with(extra) == pytest.approx(afresh)


@given(st.integers(0, 10**6), st.integers(0, 12))
def test_no_point_of_a_disk_makes_a_shorter_tour_than_its_bound(seed, stops):
    rng = np.random.default_rng(seed)
    ends, points, centres = (rng.uniform(0, 50, (n, 2)) for n in (2, stops, 6))
    tour, radii_m = tour_through(ends, points), rng.uniform(0, 6, 6)
    least_m = tour.least_lengths_with(centres, radii_m)
    for _ in range(20):
        aside = directions(rng.uniform(0, 7, 6)) * (radii_m * rng.random(6) ** 0.3)[:, None]
        assert (tour.lengths_with(centres + aside) >= least_m - 1e-9).all()
