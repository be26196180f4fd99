"""Worth that a plan earns beside utility, by bringing certain sensors to a level."""

from typing import NamedTuple

import numpy as np

from fieldcharge.model.arrays import Floats, Ints


class Prizes(NamedTuple):
    """Each is earned in proportion to its sensor's level, and in full from `levels` up."""

    sensors: Ints = np.empty(0, dtype=int)
    levels: Floats = np.empty(0)
    worth: Floats = np.empty(0)

    @classmethod
    def joined(cls, *kinds: tuple[Floats, Floats]) -> "Prizes":
        """Take, for each kind of prize, the levels wanted and the worth of a level up to them."""
        levels, slopes = (np.concatenate(each) for each in zip(*kinds, strict=True))
        levels, given = np.minimum(1, levels), np.flatnonzero((slopes > 0) & (levels > 0))
        return cls(given % len(kinds[0][0]), levels[given], (slopes * levels)[given])

    def beyond(self, levels: Floats) -> "Prizes":
        """Return those that these levels have not yet earned in full."""
        is_open = levels[self.sensors] < self.levels
        return Prizes(self.sensors[is_open], self.levels[is_open], self.worth[is_open])

    def earned(self, levels: Floats) -> float:
        return float(self.worth @ np.minimum(1, levels[self.sensors] / self.levels))


NO_PRIZES = Prizes()
