"""Everything outside the boundary is a wall, however far away."""

import numpy as np
import pytest
import shapely

import fieldcharge as fc
from fieldcharge.planning.ground import Ground

U = shapely.box(0, 0, 60, 40) - shapely.box(20, 10, 40, 40) - shapely.box(4, 4, 8, 8)
OUTSIDE = [(30.0, 30.0), (6.0, 6.0), (-0.2, 20.0), (-3.0, 20.0), (5e6, 20.0), (-4e6, -3e6)]


def ground_in(boundary, clearance_m=0.5):
    charger = fc.Charger(
        id="c", capacity_j=1, energy_j=1, travel_j_per_m=1, power_w=1, speed_mps=1, base=(2, 2)
    )
    scenario = fc.Scenario(
        deadline_s=1,
        charging=fc.ChargingLaw(alpha=1, beta=1, range_m=3),
        sensors=(fc.Sensor(id="s", x=70, y=20, capacity_j=1, sensing_radius_m=1),),
        chargers=(charger,),
        boundary=boundary,
        clearance_m=clearance_m,
    )
    return Ground(scenario)


def test_a_path_goes_round_a_bay_with_its_clearance():
    ground = ground_in(U)
    path = shapely.LineString(ground.path((10, 35), (50, 35)))
    assert U.contains(path)
    assert U.boundary.distance(path) >= 0.5
    apart_m = ground.distances_m(np.array([(10.0, 35)]), np.array([(50.0, 35)]))
    assert apart_m[0, 0] == pytest.approx(path.length)


@pytest.mark.parametrize("clearance_m", [0, 0.5])
@pytest.mark.parametrize("point", OUTSIDE)
def test_from_outside_a_way_leads_straight_in_and_none_leads_back(point, clearance_m):
    ground, home = ground_in(U, clearance_m), (2.0, 2.0)
    points = np.array([point, home])
    assert ground.is_free(points).tolist() == [False, True]
    assert len(set(ground.regions(points))) == 2
    assert ground.is_free(ground.nearest_free(points)).all()
    assert np.isinf(ground.distances_m(points[:1], points)).all()
    path = ground.path(point, home)
    assert path[1] == ground.entry_point(point)
    assert shapely.LineString(path[:2]).length < U.distance(shapely.Point(point)) + 0.8
    assert U.contains(shapely.LineString(path[1:]))
    assert ground.path(home, point) is None


def test_a_way_round_another_robot_stays_inside():
    ground = ground_in(U)
    assert ground.path_avoiding((10, 35), (50, 35), [shapely.box(28, -1, 32, 11)]) is None
    path = ground.path_avoiding((10, 35), (50, 35), [shapely.box(28, 3, 32, 11)])
    assert U.contains(shapely.LineString(path))


def test_no_way_joins_two_plots():
    ground = ground_in(shapely.box(0, 0, 10, 10) | shapely.box(10.1, 0, 20, 10))
    assert ground.path((2, 2), (15, 5)) is None
    assert len(set(ground.regions(np.array([(2.0, 2), (15, 5)])))) == 2


def test_a_plot_narrower_than_the_clearance_has_no_way_at_all():
    ground = ground_in(shapely.box(1.7, 0, 2.3, 10))
    assert ground.path((2, 2), (2, 8)) is None
    assert ground.entry_point((2.0, 2.0)) == (2, 2)
