"""The simulated sun: a half sine from 06:00 to 18:00, local time. The day's heat follows it."""

from datetime import datetime, tzinfo
from typing import Any

import numpy as np
from numpy.typing import NDArray

_DAY_S = 86_400


def brightness(at_s: NDArray[Any] | float, zone: tzinfo | None) -> NDArray[Any]:
    """Return the share of noon's sunshine at Unix times that are near each other."""
    first_s = np.ravel(at_s)[:1].tolist() if zone else []
    offset = datetime.fromtimestamp(first_s[0], zone).utcoffset() if first_s else None
    local_s = at_s + (offset.total_seconds() if offset else 0)
    return np.asarray(np.maximum(0, -np.cos(2 * np.pi * local_s / _DAY_S)))
