"""Keep-out masks written from a scenario."""

import numpy as np
import pytest
import shapely

from drawn_maps import Pixels
from fieldcharge import plan
from fieldcharge.files.maps.keepout import keepout_mask, save_mask
from fieldcharge.model.arrays import as_points, compass
from small_fields import charger, field, wall

PLOT = field(obstacles=(wall(10, -2, 10.01, 6),), boundary=shapely.box(-3, -5, 45, 6))


def test_the_mask_covers_the_outside_the_obstacles_and_the_posts_with_a_margin():
    mask = keepout_mask(PLOT)
    assert mask.covers(as_points([(-4, 0), (0, 5.9), (10.1, 3), (20, 0), (40, 0.1)])).all()
    assert not mask.covers(as_points([(0, 0), (10, -3), (20, 0.25)])).any()
    assert keepout_mask(PLOT, 0.4).covers(as_points((20, 0.3))).all()


def test_a_robot_that_parks_its_tolerance_off_the_saved_masks_stops_is_on_free_cells(tmp_path):
    save_mask(keepout_mask(PLOT), tmp_path / "mask.yaml")
    paths = [route.path for route in plan(PLOT).routes]
    assert PLOT.stop_tolerance_m < Pixels(tmp_path / "mask.yaml").gap_m(paths) < PLOT.clearance_m


@pytest.mark.parametrize("clearance_m", [0, 0.5])
def test_a_thin_slanting_wall_has_no_gap(clearance_m):
    fence = shapely.LineString([(3, 1), (9, 5.3)])
    thin = type(PLOT.obstacles[0])(id="fence", polygon=fence.buffer(0.001))
    mask = keepout_mask(field(obstacles=(thin,), clearance_m=clearance_m))
    assert mask.covers(shapely.get_coordinates(fence.segmentize(0.003))).all()


def test_a_base_beside_a_wall_stays_free():
    mask = keepout_mask(field(obstacles=(wall(0.15, -2, 1, 2),)))
    assert not mask.covers(0.05 * compass(8)).any()
    assert mask.covers(as_points((0.2, 0))).all()


def test_a_large_field_gets_larger_cells(monkeypatch):
    monkeypatch.setattr("fieldcharge.files.maps.keepout.MOST_CELLS", 10_000)
    mask = keepout_mask(field(chargers=[charger(base=(0, 90))]))
    assert np.size(mask.kept_out) <= 10_000
    assert mask.covers(as_points((20, 0))).all()
