"""How each sensor's gauge reads: its steps, noise, daily swing and top, and any false value.

The `learn_` functions take the rows of some sensors and a new reading of each. They leave
`rows.shown` at the reading before.
"""

import numpy as np

from fieldcharge.mission.belief import kalman
from fieldcharge.mission.belief.priors import (
    COARSEST,
    LARGE,
    LOWEST_TOP,
    MEMORY,
    SIGMAS,
    SWING,
    TRIFLE,
)
from fieldcharge.mission.belief.table import Table
from fieldcharge.mission.timing import NEVER_S
from fieldcharge.model.arrays import Bools, Floats
from fieldcharge.model.sun import DAY_S

_DIVISIONS = 600
"""Halves of a percent, thirds, fifths and eighths are all whole multiples of one part in this."""


def steps(rows: Table, usual: float = COARSEST) -> Floats:
    """Return each gauge's step. One that has not moved is taken to be no coarser than `usual`."""
    fitting = np.where(rows.divisions > 0, 1 / np.maximum(1, rows.divisions), rows.has_stepped)
    return np.asarray(np.minimum(fitting, np.where(rows.has_moved, rows.least_move, usual)))


def noises(rows: Table) -> Floats:
    """Less noise than a tenth of a trifle is more likely to be the prediction's own."""
    return np.asarray(rows.noise * (rows.noise > TRIFLE / MEMORY))


def learn_steps(rows: Table, reading: Floats, change: Floats, timing: Floats) -> None:
    """`change` is predicted since the last reading, and may be off by `timing`."""
    moved, parts = (reading != rows.shown) & (rows.shown >= 0), reading * _DIVISIONS
    fits = (np.abs(parts - parts.round()) < 1e-3) & (rows.divisions > 0)
    known = _DIVISIONS // np.maximum(1, rows.divisions).astype(int)
    rows.divisions = fits * _DIVISIONS // np.gcd(known, parts.round().astype(int))
    # Any gauge stands still at either end of its scale.
    stood = (np.abs(rows.unshown) > 2 * timing + TRIFLE / 2) & (rows.shown > 0) & (rows.shown < 1)
    rows.has_stepped[moved & stood] = rows.has_moved[moved] = 1
    rows.least_move = np.minimum(rows.least_move, np.where(moved, abs(reading - rows.shown), 1))
    is_repeat = reading == rows.shown
    rows.unshown = is_repeat * (rows.unshown + change)
    rows.sunk = is_repeat * np.maximum(0, rows.sunk - change)
    # A gauge that goes on showing full while the battery drains does not round down.
    stays_full = (reading >= 1) * rows.sunk / np.maximum(TRIFLE, steps(rows))
    rows.rounding = np.maximum(rows.rounding, np.minimum(1, stays_full))


def learn_false_value(rows: Table, reading: Floats, step: Floats, *, is_calm: Bools) -> Bools:
    """Return the gauges whose last value has just proved false. `is_calm`: no charger is at work.

    A value is false if the drain should have moved the gauge by now, or if the gauge returns from
    it to the level that was predicted without it. It was true if the gauge goes on from it.
    """
    plain = SWING + 2 * step + SIGMAS * rows.noise + rows.swing
    from_shown = np.abs(reading - rows.shown)
    from_fallback = np.abs(reading / rows.top - np.minimum(1, rows.fallback))
    was_false = rows.shown == rows.false_value
    returned = is_calm & (rows.shown >= 0) & (np.abs(rows.level - rows.fallback) > plain)
    returned &= 2 * from_fallback < from_shown
    cleared = was_false & (from_shown > 0) & (from_fallback > from_shown + plain)
    caught = ~was_false & (returned | (rows.sunk > plain))
    rows.false_value = np.where(caught, rows.shown, np.where(cleared, -1, rows.false_value))
    rows.false_s[cleared] = NEVER_S
    return np.asarray(caught)


def learn_noise(rows: Table, surprise: Floats, which: Bools) -> None:
    """Noise makes a surprise undo the one before. A real jump, or a wrong rate, does not."""
    undone = (surprise * rows.surprise < 0) * np.minimum(abs(surprise), abs(rows.surprise))
    rows.moves = np.minimum(MEMORY, rows.moves + which)
    # For Gaussian noise, the mean of `undone` is about half of the standard deviation.
    rows.noise += which * (2 * np.minimum(undone, LARGE / 2) - rows.noise) / (rows.moves + 1)
    rows.surprise = np.where(which, surprise, rows.surprise)


def learn_swing(rows: Table, rise: Floats, gap_s: Floats) -> None:
    """Take each rise that nothing explains. Heat lifts a reading slowly, over several reports."""
    is_run = (rise > 0) & (rows.climb > 0)
    rows.climb = (rise > 0) * (rows.climb + np.minimum(rise, LARGE * gap_s / 3600))
    seen = np.minimum(LARGE, rows.climb) * (is_run & (rows.climb > TRIFLE))
    rows.swing = np.maximum(rows.swing * np.exp(-gap_s / DAY_S / MEMORY), seen)


def learn_top(
    rows: Table, reading: Floats, after_dose: Floats, timing: Floats, *, was_dosed: Bools
) -> None:
    """A gauge's top is a high reading to which charging returns, and which more does not lift.

    `after_dose` is what it would have read when its latest dose ended.
    """
    slack = TRIFLE / 2 + SIGMAS * noises(rows)
    at_peak = was_dosed & (np.abs(after_dose - rows.peak) <= slack) & (after_dose >= LOWEST_TOP)
    is_new = was_dosed & ~at_peak & (after_dose > rows.shown)
    is_new &= (after_dose > rows.peak) | (rows.level > 1 - TRIFLE)
    short = rows.level * rows.top - reading
    rows.excess = ~is_new * (rows.excess + at_peak * short)
    rows.peak = np.where(is_new, np.minimum(1, after_dose), rows.peak)
    found = (
        at_peak
        & (rows.excess > TRIFLE + slack + 2 * timing)
        & (rows.peak < rows.top - slack - rows.swing)
    )
    rows.top, rows.excess = np.where(found, rows.peak, rows.top), rows.excess * ~found
    # What was taken for poor reception was only a full battery.
    kalman.restart_efficiency(rows, found)
    rows.unread_variance += found
