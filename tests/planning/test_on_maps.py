"""Plans on Nav2 maps, measured against the pixels."""

import numpy as np
import pytest

from drawn_maps import Pixels, cluttered, save_field, save_map
from fieldcharge import evaluate, load_scenario, plan
from fieldcharge.model.arrays import as_path, as_points, length_m
from fieldcharge.planning.ground import Ground, posts
from fieldcharge.planning.visibility import VisibilityGraph


def assert_clear_of_the_pixels(folder, path, clearance_m, sensors):
    pixels = Pixels(path)
    spots = pixels.free_spots(sensors)
    scenario = load_scenario(
        save_field(folder, {"map": str(path)}, spots, chargers=2, clearance_m=clearance_m)
    )
    made = plan(scenario)
    assert evaluate(scenario, made).violations == ()
    paths = [route.path for route in made.routes if route.stops]
    assert paths
    # Corners that no plan happened to round are tried too.
    ground = Ground(scenario)
    ends = ground.nearest_free(pixels.free_spots(20, seed=1))
    ends = as_path(ends[ground.is_free(ends)])
    paths += filter(None, map(ground.path, ends, ends[1:]))
    assert pixels.gap_m(paths) >= clearance_m


@pytest.mark.parametrize(
    ("name", "clearance_m"),
    [("depot", 0.35), ("depot_keepout", 0.5), ("tb3_sandbox", 0.2), ("warehouse", 0.5)],
)
def test_paths_keep_their_clearance_on_real_maps(tmp_path, shared_data, name, clearance_m):
    assert_clear_of_the_pixels(tmp_path, shared_data / "maps" / f"{name}.yaml", clearance_m, 8)


@pytest.mark.parametrize("seed", range(4))
def test_paths_keep_their_clearance_on_drawn_maps(tmp_path, seed):
    path = save_map(tmp_path, cluttered(seed), origin=[-3, 2, 0.4 * seed])
    assert_clear_of_the_pixels(tmp_path, path, 0.1 + 0.07 * seed, 4)


def two_rooms(door):
    """A wall runs down the middle, with a door whose width in cells is returned too."""
    y, x = np.mgrid[:100, :100]
    if door == "square":
        # The bump tempts an outline to slope across the door.
        jambs = (y < 44) | (y >= 56) | ((x == 21) & (y == 44))
        return ~((abs(x - 50) < 30) & jambs), 11
    if door == "corner to corner":
        return ~(((x < 46) & (x > 30) & (y < 46)) | ((x >= 54) & (x < 70) & (y >= 54))), 8 * 2**0.5
    return ~((abs(x - 50) < 20) & (abs(x - y) > 9)), 9 * 2**0.5


@pytest.mark.parametrize("door", ["square", "corner to corner", "slanting"])
def test_a_door_is_open_to_the_clearance_that_fits_and_no_other(tmp_path, door):
    free, cells = two_rooms(door)
    pixels = Pixels(save_map(tmp_path, free))
    for share in (0.97, 1.03):
        clearance_m = float(share * cells * 0.05 / 2)
        path = save_field(
            tmp_path, {"map": "map.yaml"}, [(0.1, 0.1)], clearance_m=clearance_m, base=[0.5, 2.5]
        )
        way = Ground(load_scenario(path)).path((0.5, 2.5), (4.5, 2.5))
        assert (way is not None) == (share < 1)
        assert way is None or pixels.gap_m([way]) >= clearance_m


def test_a_thinned_graph_joins_far_parts_by_ways_that_are_nearly_shortest(monkeypatch):
    rng = np.random.default_rng(0)
    grove = 4.0 * np.mgrid[:6, :6].reshape(2, -1).T + rng.uniform(-0.8, 0.8, (36, 2))
    trees = posts(np.concatenate([grove, grove + np.array([200, 30])]), 1.0)
    starts = as_points([(-3, y) for y in range(0, 20, 3)])
    ends = starts[::-1] + np.array([226, 30])
    shortest_m = VisibilityGraph(trees).distances_m(starts, ends)
    monkeypatch.setattr("fieldcharge.planning.corners._ALL_UP_TO", 100)
    thinned = VisibilityGraph(trees)
    excess = thinned.distances_m(starts, ends) / shortest_m - 1
    assert -1e-9 <= excess.min() <= excess.max() < 0.05
    way = thinned.path(as_path(starts)[0], as_path(ends)[0])
    assert shortest_m[0, 0] - 1e-6 <= length_m(way) < 1.02 * shortest_m[0, 0]
