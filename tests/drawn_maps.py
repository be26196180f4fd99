"""Nav2 maps that tests draw, and distances to their pixels measured without our outlines."""

import numpy as np
import shapely
import yaml
from PIL import Image

KEYS = {
    "resolution": 0.05,
    "origin": [0, 0, 0],
    "negate": 0,
    "occupied_thresh": 0.65,
    "free_thresh": 0.196,
}


def save_map(folder, pixels, name="map", suffix=".pgm", **keys):
    """Save an array of shades or of free cells, an image or a file's bytes. None omits a key."""
    image = folder / f"{name}{suffix}"
    if isinstance(pixels, np.ndarray):
        pixels = Image.fromarray(pixels * np.uint8(254) if pixels.dtype == bool else pixels)
    if isinstance(pixels, bytes):
        image.write_bytes(pixels)
    else:
        pixels.save(image)
    keys = {k: v for k, v in {"image": image.name, **KEYS, **keys}.items() if v is not None}
    (folder / f"{name}.yaml").write_text(yaml.safe_dump(keys))
    return folder / f"{name}.yaml"


def save_field(folder, obstacles, sensors, chargers=1, **keys):
    hardware = {"capacity_j": 100_000, "travel_j_per_m": 40, "power_w": 60, "speed_mps": 0.5}
    top = {
        "deadline_s": 1800,
        "clearance_m": 0.3,
        "charging": {"alpha": 3, "beta": 3, "range_m": 2},
        "obstacles": obstacles,
        "sensors": [
            {"id": f"s{i}", "x": x, "y": y, "capacity_j": 1000, "sensing_radius_m": 3}
            for i, (x, y) in enumerate(np.asarray(sensors, dtype=float).tolist())
        ],
        "chargers": [{"id": f"c{z}", **hardware} for z in range(chargers)],
    }
    (folder / "field.yaml").write_text(yaml.safe_dump(top | keys))
    return folder / "field.yaml"


def cluttered(seed, side=160):
    """Free cells of a room with slanting walls, discs and specks."""
    rng = np.random.default_rng(seed)
    y, x = np.mgrid[:side, :side]
    free = rng.random((side, side)) > 0.0005
    for _ in range(side // 25):
        (cx, cy), turn = rng.uniform(0, side, 2), rng.uniform(0, np.pi)
        along = (x - cx) * np.cos(turn) + (y - cy) * np.sin(turn)
        across = (y - cy) * np.cos(turn) - (x - cx) * np.sin(turn)
        free &= (abs(along) > 25) | (abs(across) > rng.uniform(0.3, 2.5, free.shape))
        free &= np.hypot(x - cy, y - cx) > rng.uniform(1, 9)
    return free


class Pixels:
    """The cells of a trinary, grey map."""

    def __init__(self, path):
        keys = yaml.safe_load(path.read_text())
        shades = np.asarray(Image.open(path.parent / keys["image"]))[::-1]
        self.free = 1 - shades / 255 <= keys["free_thresh"]
        self._cell_m, (*self._origin, yaw) = keys["resolution"], keys["origin"]
        self._axes = np.array([[np.cos(yaw), np.sin(yaw)], [-np.sin(yaw), np.cos(yaw)]])

    def free_spots(self, count, seed=0):
        cells = np.random.default_rng(seed).choice(np.argwhere(self.free), count)[:, ::-1]
        return (cells + 0.5) * self._cell_m @ self._axes + self._origin

    def gap_m(self, paths):
        """Return how near the paths come to a cell that is not free, or to the map's edge."""
        free = np.pad(self.free, 1)
        beside = sum(np.roll(free, step, axis) for step in (-1, 1) for axis in (0, 1)) > 0
        y, x = np.nonzero(beside & ~free)
        cells = shapely.STRtree(shapely.box(x - 1, y - 1, x, y))
        paths = [(np.array(path) - self._origin) @ self._axes.T / self._cell_m for path in paths]
        assert all(self.free[int(path[0, 1]), int(path[0, 0])] for path in paths)
        legs = np.concatenate([np.stack([path[:-1], path[1:]], axis=1) for path in paths])
        gaps = cells.query_nearest(shapely.linestrings(legs), return_distance=True)[1]
        return gaps.min() * self._cell_m
