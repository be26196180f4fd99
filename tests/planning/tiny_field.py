"""A random field that is small enough to search exhaustively."""

import numpy as np

from small_fields import IDEAL, field, sensor


def tiny_field(seed, side_m, count, **changes):
    rng = np.random.default_rng(seed)
    sensors = [
        sensor(
            f"s{i}",
            *rng.uniform(0, side_m, 2),
            sensing_radius_m=rng.uniform(2, 8),
            quality=rng.uniform(0.3, 1),
            energy_j=rng.choice([0, 400]),
        )
        for i in range(count)
    ]
    return field(sensors, **{**IDEAL, **changes})
