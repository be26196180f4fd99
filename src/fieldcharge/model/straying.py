"""How far routes stray from the zones: the only hint of a field's edge, without a boundary."""

from collections.abc import Sequence
from itertools import pairwise

import shapely

from fieldcharge.model.arrays import Path
from fieldcharge.model.plan import Route
from fieldcharge.model.scenario import Scenario

_ON_THE_EDGE_M = 0.01
"""Less counts a path along a zone's edge as outside; more misses one that rounds a hedge's end."""


def outside_zones_m(scenario: Scenario, routes: Sequence[Route]) -> float:
    """Return the metres driven outside the zones, less the ways from and to a base out there."""
    if not scenario.zones:
        return 0.0
    zones = shapely.union_all([zone.polygon for zone in scenario.zones]).buffer(_ON_THE_EDGE_M)
    shapely.prepare(zones)
    total_m = 0.0
    for route in routes:
        path = _from_first_entry(_from_first_entry(route.path, zones)[::-1], zones)
        # Straight by straight, since an overlay counts a way that is driven twice only once.
        total_m += sum(shapely.LineString(ends).difference(zones).length for ends in pairwise(path))
    return total_m


def _from_first_entry(path: Path, zones: shapely.Geometry) -> Path:
    for index, (start, end) in enumerate(pairwise(path)):
        within = shapely.LineString([start, end]).intersection(zones)
        if not within.is_empty:
            x, y = shapely.shortest_line(within, shapely.Point(start)).coords[0]
            return ((x, y), *path[index + 1 :])
    return ()
