"""The simulated sun: a half sine from 06:00 to 18:00 UTC. The day's heat follows it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_DAY_S = 86_400


def brightness(at_s: NDArray[Any] | float) -> NDArray[Any]:
    """Return the share of noon's sunshine at a Unix time."""
    return np.asarray(np.maximum(0, -np.cos(2 * np.pi * at_s / _DAY_S)))
