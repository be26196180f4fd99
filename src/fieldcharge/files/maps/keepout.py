"""A scenario's outside, obstacles and sensors as a mask for Nav2's keep-out filter."""

import io
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
import yaml
from PIL import Image

from fieldcharge.files.atomic import write_bytes, write_text
from fieldcharge.files.maps.image import MOST_CELLS
from fieldcharge.model.arrays import Bools, Floats, Point, as_points
from fieldcharge.model.narrows import edges_of
from fieldcharge.model.scenario import Scenario

_CELL_M = 0.05
"""That of Nav2's costmaps. Smaller cells are lost on them; larger ones cover more than is meant."""
_BORDER_M = 2.0
"""How much of the outside is drawn. A coarse costmap may miss less; more only fills the image."""


@dataclass(frozen=True, eq=False)
class Mask:
    kept_out: Bools
    """By row and column. Row 0 is at the origin."""
    resolution_m: float
    origin: Point

    def covers(self, points: Floats) -> Bools:
        cells = np.floor((points - self.origin) / self.resolution_m).astype(int)[:, ::-1]
        covered = np.asarray(((cells >= 0) & (cells < self.kept_out.shape)).all(axis=1))
        covered[covered] = self.kept_out[tuple(cells[covered].T)]
        return covered


def keepout_mask(scenario: Scenario, margin_m: float | None = None) -> Mask:
    """Draw everything that a plan avoids, grown by a margin.

    Nav2 does not inflate a mask, so the margin is all that keeps a robot's body off. By default
    it is as much of the clearance as leaves free a robot that parks its tolerance off a stop.
    """
    things = [o.polygon for o in scenario.obstacles] + list(shapely.points(scenario.sensor_points))
    ends = as_points([(charger.start, charger.base) for charger in scenario.chargers])
    shown = [*things, *shapely.points(ends)] if scenario.boundary is None else [scenario.boundary]
    bounds = shapely.total_bounds(shown).reshape(2, 2)
    cell_m = _CELL_M
    while True:
        border_m = _BORDER_M + 2 * cell_m + max(scenario.clearance_m, margin_m or 0)
        low = np.floor((bounds[0] - border_m) / cell_m) * cell_m
        size = np.ceil((bounds[1] + border_m - low) / cell_m)
        if size.prod() <= MOST_CELLS:
            break
        cell_m *= 2
    if scenario.boundary is not None:
        things.append(shapely.box(*low, *(low + size * cell_m)).difference(scenario.boundary))

    # A costmap reads the mask at its own cells' centres, so half a diagonal is lost twice.
    diagonal_m = cell_m * math.sqrt(2)
    parking_m = scenario.stop_tolerance_m + diagonal_m
    margin_m = scenario.clearance_m - parking_m if margin_m is None else margin_m
    # With less than half a diagonal, a thin wall or a post could slip between the centres.
    least_m = 0.52 * diagonal_m
    shapes = np.array(things, dtype=object)
    drawn = shapely.union_all(shapely.buffer(shapes, max(margin_m, least_m), quad_segs=4))
    # A base may lie within the clearance, and a robot must still get off it.
    docks = shapely.multipoints(ends).buffer(parking_m)
    if drawn.intersects(docks):
        bare = shapely.buffer(shapes[shapely.intersects(shapes, docks.buffer(least_m))], least_m)
        drawn = shapely.union_all([drawn.difference(docks), *bare])
    cells = _filled((edges_of(drawn) - low) / cell_m, int(size[1]), int(size[0]))
    return Mask(cells, cell_m, (round(float(low[0]), 6), round(float(low[1]), 6)))


def image_path(path: str | Path) -> Path:
    return Path(path).with_suffix(".pgm")


def save_mask(mask: Mask, path: str | Path) -> None:
    """Write the YAML at `path`, and the image beside it."""
    image = io.BytesIO()
    Image.fromarray(np.where(mask.kept_out[::-1], np.uint8(0), np.uint8(254))).save(image, "PPM")
    write_bytes(image_path(path), image.getvalue())
    keys = {
        "image": image_path(path).name,
        "mode": "trinary",
        "resolution": mask.resolution_m,
        "origin": [*mask.origin, 0.0],
        "negate": 0,
        "occupied_thresh": 0.65,
        "free_thresh": 0.25,
    }
    text = yaml.safe_dump(keys, default_flow_style=None, sort_keys=False, allow_unicode=True)
    write_text(path, text)


def _filled(edges: Floats, rows: int, columns: int) -> Bools:
    """Tell which cells have their centre inside: past an odd number of edges along their row."""
    low, high = np.clip(np.ceil(np.sort(edges[:, :, 1]) - 0.5), 0, rows).astype(int).T
    counts = high - low
    edge = np.repeat(np.arange(len(edges)), counts)
    row = np.arange(len(edge)) - (np.cumsum(counts) - high)[edge]
    (x, y), (dx, dy) = edges[edge, 0].T, (edges[edge, 1] - edges[edge, 0]).T
    column = np.clip(np.ceil(x + (row + 0.5 - y) * dx / dy - 0.5), 0, columns).astype(int)
    crossings = np.zeros((rows, columns + 1), dtype=bool)
    np.logical_xor.at(crossings, (row, column), True)
    return np.asarray(np.logical_xor.accumulate(crossings, axis=1)[:, :-1])
