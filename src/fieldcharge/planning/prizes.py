"""Worth that a plan earns beside utility, by bringing certain sensors to a level."""

from typing import NamedTuple

import numpy as np

from fieldcharge.model.arrays import Floats, Ints


class Prizes(NamedTuple):
    """Each is earned in proportion to its sensor's level, and in full from `levels` up."""

    sensors: Ints = np.empty(0, dtype=int)
    levels: Floats = np.empty(0)
    worth: Floats = np.empty(0)

    def earned(self, levels: Floats) -> float:
        return float(self.worth @ np.minimum(1, levels[self.sensors] / self.levels))


NO_PRIZES = Prizes()
