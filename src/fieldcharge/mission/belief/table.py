"""All that is believed about the sensors, as one array with a named column for each quantity.

A *level* is a share of a sensor's capacity, and a *dose* is the level that the stated law says
it was sent. Times are on the node's clock unless they are said to be *listening time*, which
stops while no sensor at all is heard. Journals store the columns by name, so none can be renamed
without a migration.
"""

from __future__ import annotations

from collections.abc import Mapping
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from fieldcharge.mission.belief.priors import COARSEST, LARGE
from fieldcharge.mission.timing import NEVER_S
from fieldcharge.model.arrays import Floats, Ints

LEVEL, DRAIN, HARVEST, EFFICIENCY, OFFSET = STATES = range(5)
"""The states of each sensor's Kalman filter. `DRAIN` and `HARVEST` are levels in a second."""
_FILTER_SIZE = len(STATES) * (1 + len(STATES))
COLUMNS: dict[str, Column] = {}


class Life(IntEnum):
    AWAKE = 0
    """It speaks as it should, or has given no reason for doubt."""
    ASLEEP = 1
    """It has fallen silent, and is taken to be flat."""
    MISSING = 2
    """It fell silent when it should have had energy. It is worth one visit."""
    GIVEN_UP = 3
    """It has been charged, and has not answered in the usual time."""
    DEAD = 4
    """It has been charged, and has been silent for too long to be alive."""
    BROKEN = 5
    """It says so itself, or the scenario does."""


class Column:
    def __init__(self, default: float = 0.0) -> None:
        self.default, self._index = default, len(COLUMNS)

    def __set_name__(self, _: type, name: str) -> None:
        self._index, COLUMNS[name] = len(COLUMNS), self

    def __get__(self, table: Table, _: type) -> Floats:
        column: Floats = table.values[self._index]
        return column

    def __set__(self, table: Table, values: ArrayLike) -> None:
        table.values[self._index] = values


class Table:
    level = Column()
    """The best estimate. While it is being charged, this may pass 1 by what has found no room."""
    fallback = Column()
    """The level if the value that its gauge now shows is false."""
    held = Column()
    """The level if it has received nothing since it last spoke."""
    read_level = Column()
    read_s = Column(NEVER_S)
    """The level just after its last reading, and when that was made."""
    full_s = Column(NEVER_S)
    """When it read full, while that waits to see whether a charger was the cause."""

    charger = Column(-1)
    dosed_s = Column(NEVER_S)
    rate = Column()
    assumed_s = Column()
    """Of its latest dose: the charger's index, its end, the level gained in a second, and how much
    of it the charger has yet to confirm."""
    round_dose = Column()

    unread_s = Column()
    unread_sun_s = Column()
    unread_dose = Column()
    unread_variance = Column()
    """The running time, sunshine, dose and doubt that the filter has yet to take in."""

    shown = Column(-1)
    """Its last reading, or -1."""
    divisions = Column(1)
    """The fewest equal steps that all its readings fit, or 0 if they fit none."""
    least_move = Column(COARSEST)
    has_moved = Column()
    has_stepped = Column()
    """Whether it has stood still while the charge changed, and then moved on."""
    rounding = Column()
    """0 for a gauge that rounds down, and 1 for one that rounds up."""
    unshown = Column()
    sunk = Column()
    """The predicted change since the gauge last moved, and the predicted fall from its height. Once
    a gauge with fine steps has missed a fall, `sunk` also adds up the rises that it misses."""
    false_value = Column(-1)
    false_s = Column(NEVER_S)
    """A value that the gauge shows whatever the charge, and when it last did so wrongly."""
    noise = Column()
    surprise = Column()
    moves = Column()
    climb = Column()
    swing = Column()
    """Its present run of rises that nothing explains, and the highest of late."""
    top = Column(1)
    peak = Column()
    excess = Column()
    """What it reads when full; what it read after its last charge; and the predicted gain that has
    failed to lift it above that."""

    life = Column(Life.AWAKE)
    spoke_s = Column(NEVER_S)
    heard_s = Column(NEVER_S)
    """When it last spoke, on the node's clock and in listening time."""
    gap_s = Column()
    gaps = Column()
    period_s = Column()
    periods = Column()
    """The mean and number of its gaps between reports: those under a charger, and those of rest."""
    woke_at = Column(LARGE)
    has_woken = Column()
    """The level at which it first spoke after being flat, if it has."""
    unanswered = Column()
    due_s = Column(NEVER_S)
    """The dose since it last spoke, and the listening time from which that calls for an answer."""
    may_have_answered = Column()
    """Whether some of that dose came while no sensor was heard, as in an outage."""
    strikes = Column()
    """How often it has been given up since it last spoke."""

    def __init__(self, values: Floats) -> None:
        """`values` has the columns, and then the filters: as they are, and as they were earlier."""
        self.values, self._count = values, values.shape[1]
        self.filters, self.earlier_filters = values[len(COLUMNS) :].reshape(
            2, _FILTER_SIZE, self._count
        )
        """The second is as it was before the gauge last moved, in case that move proves false."""
        self.mean, self.covariance = self.unpacked(self.filters)

    def unpacked(self, filters: Floats) -> tuple[Floats, Floats]:
        """Return views of the filters' means and covariances, by sensor."""
        states = len(STATES)
        covariance = filters[states:].reshape(states, states, self._count)
        return filters[:states].T, covariance.transpose(2, 0, 1)

    @classmethod
    def blank(cls, count: int) -> Table:
        defaults = [*(column.default for column in COLUMNS.values()), *[0.0] * 2 * _FILTER_SIZE]
        return cls(np.tile(np.array(defaults)[:, None], count))

    def __len__(self) -> int:
        return len(self.mean)

    def __getitem__(self, sensors: Ints) -> Table:
        """Return a copy of some sensors' rows, to be changed and then assigned back."""
        return Table(self.values.take(sensors, axis=1))

    def __setitem__(self, sensors: Ints, rows: Table) -> None:
        self.values[:, sensors] = rows.values

    def joined(self, rows: Table) -> Table:
        return Table(np.hstack([self.values, rows.values]))

    def record(self, index: int) -> dict[str, float]:
        """Return those of one sensor's columns that are not at their defaults."""
        pairs = zip(COLUMNS.items(), self.values[:, index].tolist(), strict=False)
        return {name: value for (name, column), value in pairs if value != column.default}

    def fill(self, index: int, record: Mapping[str, float]) -> None:
        self.values[: len(COLUMNS), index] = [
            record.get(name, c.default) for name, c in COLUMNS.items()
        ]
