"""A new reading from each of some sensors, set beside what was predicted of it."""

import numpy as np

from fieldcharge.mission.belief.radiation import COASTING_S
from fieldcharge.mission.belief.table import DRAIN, Table
from fieldcharge.mission.timing import LONGEST_DELAY_S
from fieldcharge.model.arrays import Bools, Floats


def is_charging(rows: Table, at_s: Floats | float) -> Bools:
    """Whether it may be, given that the end of a dwell is heard of late."""
    return np.asarray(at_s < rows.dosed_s + COASTING_S)


class Readings:
    def __init__(
        self,
        rows: Table,
        shown: Floats,
        at_s: Floats,
        age_s: Floats,
        drift: Floats,
        is_under_way: Bools,
    ) -> None:
        """`drift` is what drain and sun have done since the reading was made, and `age_s` how old
        it was when it arrived. `is_under_way` is whether any charger was at work.
        """
        self.shown, self.at_s, self.age_s, self.is_under_way = shown, at_s, age_s, is_under_way
        self.is_first, self.moved = rows.shown < 0, shown != rows.shown
        self.gap_s = np.maximum(0, at_s - rows.read_s) * ~self.is_first
        self.is_charging, self.was_dosed = is_charging(rows, at_s), rows.unread_dose > 0
        self.is_calm = ~(is_under_way | self.was_dosed | self.is_charging)
        self.timing = rows.rate * np.maximum(LONGEST_DELAY_S / 2, rows.assumed_s) * self.is_charging
        """How far off the prediction may be, because the charger's reports are late."""
        gained = np.maximum(0, rows.level - rows.read_level)
        self.since = drift + np.minimum(gained, rows.rate * np.maximum(0, rows.dosed_s - at_s))
        """The predicted change from the moment of the reading until now."""
        self.change = np.minimum(1, rows.level) - self.since - rows.read_level
        """The predicted change from the reading before to this one."""
        since_dose_s = np.minimum(np.maximum(0, at_s - rows.dosed_s), rows.unread_s)
        self.drained = rows.mean[:, DRAIN] * since_dose_s * self.was_dosed
        """What has been used since a dose that came after the reading before."""

    def rise(self, rows: Table) -> Floats:
        return (self.shown - rows.shown) / rows.top
