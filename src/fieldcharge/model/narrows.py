"""The narrowest places between outlines: doors, gates and gaps."""

import numpy as np
import shapely

from fieldcharge.model.arrays import Floats, norms

_CORNERS_AT_ONCE = 500
"""More take memory where outlines are dense; fewer take time."""


def edges_of(shape: shapely.Geometry) -> Floats:
    """Return the two ends of every edge of some polygons."""
    rings = shapely.get_rings(shapely.get_parts(shape))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    return np.asarray(np.stack([points[:-1], points[1:]], axis=1)[ring[:-1] == ring[1:]])


def narrows(edges: Floats, least_m: float, most_m: float) -> Floats:
    """Return the middle of each gap of such a width, from a corner straight across to an edge."""
    tree = shapely.STRtree(shapely.linestrings(edges))
    found = [np.empty((0, 2))]
    for first in range(0, len(edges), _CORNERS_AT_ONCE):
        corners = edges[first : first + _CORNERS_AT_ONCE, 0]
        corner, edge = tree.query(shapely.box(*(corners - most_m).T, *(corners + most_m).T))
        across = _to_edges(corners[corner], edges[edge])
        middles, half_m = corners[corner] + across / 2, norms(across) / 2
        fits = (least_m <= 2 * half_m) & (2 * half_m <= most_m)
        # Most are ruled out, cheaply, by the edge that leaves the corner itself.
        fits &= norms(_to_edges(middles, edges[first + corner])) > 0.999 * half_m
        middles, half_m = middles[fits], half_m[fits]
        (which, _), room_m = tree.query_nearest(
            shapely.points(middles), return_distance=True, all_matches=False
        )
        found.append(middles[which[room_m > 0.999 * half_m[which]]])
    return np.concatenate(found)


def _to_edges(points: Floats, edges: Floats) -> Floats:
    offset, along = points - edges[:, 0], edges[:, 1] - edges[:, 0]
    share = (offset * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-300)
    return np.asarray(np.clip(share, 0, 1)[:, None] * along - offset)
