"""Nav2 maps as obstacles."""

import numpy as np
import pytest
import shapely
from PIL import Image

from drawn_maps import cluttered, save_field, save_map
from fieldcharge import InputError, load_scenario, save_scenario
from fieldcharge.files.maps.grid import read_grid
from fieldcharge.files.maps.outlines import outline_of
from fieldcharge.files.scenario import read_scenario_file

SHADES = np.array([[0, 1, 100, 204, 205, 206, 255]], dtype=np.uint8)
ROOM = np.ones((100, 200), dtype=bool)
ROOM[:60, 100:104] = False


def free_row(*arguments, **keys):
    return "".join(".F"[int(cell)] for cell in read_grid(save_map(*arguments, **keys)).free[0])


@pytest.mark.parametrize(
    ("keys", "free"),
    [
        ({}, ".....FF"),
        ({"free_thresh": 0.25}, "...FFFF"),
        ({"free_thresh": 0.2}, "...FFFF"),
        ({"negate": 1}, "FF....."),
        ({"negate": True}, "FF....."),
        ({"mode": "Scale"}, "....FFF"),
        ({"mode": "raw", "negate": 1}, "F......"),
        ({"saved_by": "another tool", "format": 7}, ".....FF"),
    ],
)
def test_shades_are_read_by_map_servers_rules(tmp_path, keys, free):
    assert free_row(tmp_path, SHADES, **keys) == free


@pytest.mark.parametrize(
    ("pixels", "suffix"),
    [
        (b"P2\n# plain\n7 1\n255\n0 1 100 204 205 206 255\n", ".pgm"),
        (b"P5 7 1 65535\n" + (SHADES * np.uint16(257)).astype(">u2").tobytes(), ".pgm"),
        (SHADES * np.uint16(257), ".png"),
        (Image.fromarray(SHADES).convert("P"), ".png"),
        (Image.fromarray(SHADES).convert("RGB"), ".bmp"),
    ],
    ids=["plain", "16-bit PGM", "16-bit PNG", "palette", "BMP"],
)
def test_every_kind_of_image_gives_the_same_cells(tmp_path, pixels, suffix):
    assert free_row(tmp_path, pixels, suffix=suffix) == ".....FF"


@pytest.mark.parametrize("suffix", [".png", ".bmp"])
def test_colour_counts_by_its_luma_and_what_is_not_opaque_is_unknown(tmp_path, suffix):
    pixels = np.uint8([[(255, 255, 0, 255), (255, 0, 255, 255), (255,) * 3 + (254,), (0,) * 4]])
    assert free_row(tmp_path, pixels, suffix=suffix) == "F..."
    assert free_row(tmp_path, pixels, suffix=suffix, mode="raw") == "...F"


def test_the_origin_is_the_lower_left_corner_and_the_map_turns_about_it(tmp_path):
    save_map(tmp_path, ROOM, origin=[10, 20, np.pi / 2])
    scenario = load_scenario(save_field(tmp_path, {"map": "map.yaml"}, [(8, 22)]))
    assert scenario.boundary.bounds == (5, 20, 10, 30)
    assert scenario.obstacles[0].polygon.bounds == (5, 25, 8, 25.2)


def test_a_mask_confines_nobody_and_a_map_narrows_the_boundary(tmp_path):
    save_map(tmp_path, ROOM)
    save_map(tmp_path, np.eye(10, dtype=bool), "mask")
    mask = {"map": "mask.yaml", "keepout": True}
    assert load_scenario(save_field(tmp_path, mask, [(8, 2)])).boundary is None
    crate = {"id": "crate", "polygon": [[1, 1], [2, 1], [2, 2]]}
    plot = [[-5, 0], [9, 0], [9, 9], [-5, 9]]
    path = save_field(tmp_path, [{"map": "map.yaml"}, mask, crate], [(8, 2)], boundary=plot)
    source = read_scenario_file(path)
    assert [obstacle.id for obstacle in source.scenario.obstacles] == ["map", "mask", "crate"]
    assert source.scenario.boundary.bounds == (0, 0, 9, 5)
    assert {"map.yaml", "map.pgm", "mask.yaml", "mask.pgm"} < {p.name for p in source.inputs}


def test_a_map_with_nothing_on_it_only_confines(tmp_path):
    save_map(tmp_path, np.ones_like(ROOM))
    scenario = load_scenario(save_field(tmp_path, {"map": "map.yaml"}, [(8, 2)]))
    assert (scenario.obstacles, scenario.boundary.area) == ((), 50)


@pytest.mark.parametrize("name", ["saved.yaml", "saved.json"])
def test_a_saved_scenario_loads_to_the_same_ground(tmp_path, name):
    save_map(tmp_path, cluttered(0), origin=[-1, -2, 0.3])
    scenario = load_scenario(save_field(tmp_path, {"map": "map.yaml"}, [(2, 2)]))
    save_scenario(scenario, tmp_path / name)
    assert load_scenario(tmp_path / name) == scenario


@pytest.mark.parametrize("seed", range(8))
def test_outlines_cover_every_cell_and_stand_out_by_about_one_at_most(seed):
    free = cluttered(seed, 80) if seed % 2 else np.random.default_rng(seed).random((30, 30)) > 0.4
    y, x = np.nonzero(~free)
    cells = shapely.union_all(shapely.box(x, y, x + 1, y + 1))
    outline = outline_of(free, 6 * (seed % 2))
    assert outline.is_valid
    assert cells.difference(outline).area < 1e-9
    assert seed % 2 or cells.buffer(1.05).covers(outline)


@pytest.mark.parametrize(
    ("pixels", "keys", "message"),
    [
        (ROOM, {"resolution": None}, "map.yaml, line 1: resolution is missing"),
        (ROOM, {"resolution": 0}, "resolution is 0"),
        (ROOM, {"origin": [0, 0]}, r"origin is a list of 2; give \[x, y, yaw\]"),
        (ROOM, {"mode": "trinery"}, "did you mean 'trinary'"),
        (ROOM, {"negate": "maybe"}, "negate is 'maybe'"),
        (ROOM, {"free_thresh": 25}, "free_thresh is 25"),
        (ROOM, {"image": "gone.pgm"}, "there is no file .*gone.pgm"),
        (ROOM & False, {}, "no cell of .* is free"),
        (b"", {}, "map.pgm: is not a map's image"),
        (b"P5 100 100 255\nshort", {}, "map.pgm: .*cut short"),
        (b"P2 2 2 255\n1 2 x", {}, "map.pgm: .*damaged"),
        (b"P5 9000 9000 255\n", {}, "limit of 64,000,000 cells"),
        (b"P5 90000 90000 255\n", {}, "limit of 64,000,000 cells"),
        (np.indices((1400, 1400)).prod(axis=0) % 2 == 0, {}, "map.pgm: .* limit of 400,000"),
        (ROOM, {"origin": [50, 50, 0]}, "beyond the edge of .*'keepout: true'"),
    ],
)
def test_a_broken_map_gets_a_clear_error(tmp_path, pixels, keys, message):
    save_map(tmp_path, pixels, **keys)
    with pytest.raises(InputError, match=message):
        load_scenario(save_field(tmp_path, {"map": "map.yaml"}, [(8, 2)], base=[1, 1]))


def test_a_tight_room_still_gets_a_default_base(tmp_path):
    save_map(tmp_path, np.ones((20, 100), dtype=bool))
    scenario = load_scenario(save_field(tmp_path, {"map": "map.yaml"}, [(0.1, 0.1)]))
    assert scenario.boundary.boundary.distance(shapely.Point(scenario.chargers[0].base)) > 0.3
