"""Names for the array types, and the plane geometry that every layer needs."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Point: TypeAlias = tuple[float, float]
Path: TypeAlias = tuple[Point, ...]
Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]

FURTHEST_M = 1e8


def as_points(points: ArrayLike) -> Floats:
    """Return one point, many or none as an array of shape (n, 2)."""
    return np.asarray(points, dtype=float).reshape(-1, 2)


def as_path(points: ArrayLike) -> Path:
    return tuple((x, y) for x, y in as_points(points).tolist())


def norms(vectors: Floats) -> Floats:
    lengths: Floats = np.hypot(vectors[..., 0], vectors[..., 1])
    return lengths


def length_m(path: ArrayLike) -> float:
    return float(norms(np.diff(as_points(path), axis=0)).sum())


def directions(angles: Floats) -> Floats:
    return np.stack([np.cos(angles), np.sin(angles)], axis=-1)


def bearings(vectors: Floats) -> Floats:
    return np.asarray(np.arctan2(vectors[..., 1], vectors[..., 0]))


def angles_between(one_rad: Floats, other_rad: Floats | float) -> Floats:
    """Return the smaller angle between two directions, from 0 to π."""
    return np.asarray(np.abs((one_rad - other_rad + np.pi) % (2 * np.pi) - np.pi))


def compass(count: int) -> Floats:
    """Return `count` evenly spaced unit vectors, the first pointing east."""
    return directions(np.arange(count) * 2 * np.pi / count)


def spans(firsts: Ints, counts: Ints) -> Ints:
    """Return the ranges that start and run so, end to end."""
    ends = counts.cumsum()
    return np.asarray((firsts - ends + counts).repeat(counts) + np.arange(counts.sum()))
