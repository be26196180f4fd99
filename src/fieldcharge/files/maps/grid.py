"""A map's YAML and image as a grid of free cells, by the rules of Nav2's map_server."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from shapely import affinity

from fieldcharge.files.maps.image import read_shades
from fieldcharge.files.reading.document import Record, Value
from fieldcharge.files.reading.text import is_input, read_text
from fieldcharge.files.reading.yaml_tree import parse_tree
from fieldcharge.model.arrays import FURTHEST_M, Bools, Point
from fieldcharge.model.errors import InputError, require_range

_KEYS = ("image", "resolution", "origin", "negate", "occupied_thresh", "free_thresh")
_MODES = ("trinary", "scale", "raw")
_IMAGES = (".pgm", ".png", ".bmp")


@dataclass(frozen=True, eq=False)
class Grid:
    free: Bools
    """By row and column. Row 0 is at the origin, and so is the image's last."""
    resolution_m: float
    origin: Point
    yaw_rad: float
    files: tuple[Path, Path]
    """The YAML and the image."""

    @property
    def extent(self) -> shapely.Polygon:
        return self.placed(shapely.box(0, 0, *self.free.shape[::-1]))

    def placed(self, shape: shapely.Geometry) -> shapely.Geometry:
        """Return in metres a shape that is given in columns and rows."""
        cos, sin = self.resolution_m * np.array([np.cos(self.yaw_rad), np.sin(self.yaw_rad)])
        moved = affinity.affine_transform(shape, [cos, -sin, sin, cos, *self.origin])
        # Machines differ in a cosine's last digit, and must agree on the field.
        return shapely.transform(moved, lambda points: points.round(9))


def read_grid(path: Path) -> Grid:
    if path.suffix.lower() in _IMAGES:
        raise InputError(f"{path}: is a map's image; name the YAML file that goes with it")
    top = Value(parse_tree(read_text(path), str(path)), str(path))
    record = top.record(_KEYS, ignore_unknown=True)
    resolution_m = record["resolution"].number()
    if not record["origin"].is_list or len(record["origin"].items()) != 3:
        raise record["origin"].refuse("give [x, y, yaw], in metres and radians")
    x, y, yaw_rad = (item.number() for item in record["origin"].items())
    with record.checking():
        require_range("resolution", resolution_m, at_least=1e-4, at_most=1e3)
        for axis in (x, y):
            require_range("origin", axis, at_least=-FURTHEST_M, at_most=FURTHEST_M)
    mode, image = _mode(record), _image_file(record["image"])
    free_shades = _free_shades(record, mode)
    shades, opaque = read_shades(image)
    free = free_shades[shades]
    if mode != "raw":
        free &= opaque
    if not free.any():
        raise InputError(f"{path}: no cell of {image} is free; check negate, mode and free_thresh")
    return Grid(free[::-1], resolution_m, (x, y), yaw_rad, (path, image))


def _mode(record: Record) -> str:
    mode = record.get("mode")
    return "trinary" if mode is None else mode.respelt(mode.text().lower()).choice(_MODES)


def _image_file(name: Value) -> Path:
    path = Path(name.file).parent / name.text()
    if not is_input(path):
        raise name.refuse(f"there is no file {path}; give a path relative to the map's YAML")
    return path


def _negated(negate: Value) -> bool:
    spelt = str(negate.node.content).lower()
    if spelt in ("y", "n"):
        return spelt == "y"
    return negate.flag() if spelt.isalpha() else negate.integer() != 0


def _free_shades(record: Record, mode: str) -> Bools:
    """Tell which of the 256 shades mean an occupancy of 0."""
    negated = _negated(record["negate"])
    free, occupied = (record[key].number() for key in ("free_thresh", "occupied_thresh"))
    if mode == "raw":
        return np.asarray(np.arange(256) == 0)
    with record.checking():
        # A percentage here would make every wall free.
        require_range("free_thresh", free, at_least=0, below=1)
        require_range("occupied_thresh", occupied, at_least=0, at_most=100)
    # In single precision, as map_server works: it decides a shade that lies on a threshold.
    lightness = np.arange(256, dtype=np.float32) / np.float32(255)
    occupancy = lightness if negated else np.float32(1) - lightness
    above = occupancy - np.float32(free)
    if mode == "scale" and occupied > free:
        return np.asarray(above / np.float32(occupied - free) * np.float32(100) < 0.5)
    return np.asarray(above <= 0)
