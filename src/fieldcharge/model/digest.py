"""Short digests, by which two computers find that they hold the same field."""

import hashlib
import json

import numpy as np
from numpy.typing import ArrayLike


def places_of(points: ArrayLike) -> list[list[int]]:
    """In centimetres and in order, as projections differ by less from computer to computer."""
    places: list[list[int]] = np.unique(
        np.round(np.multiply(points, 100)).astype(int), axis=0
    ).tolist()
    return places


def digest_of(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:12]
