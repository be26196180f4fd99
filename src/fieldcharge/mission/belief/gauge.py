"""How each sensor's gauge reads: its steps, noise, daily swing and top, and any false value."""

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
from fieldcharge.mission.belief.readings import Readings
from fieldcharge.mission.belief.table import DRAIN, Table
from fieldcharge.mission.timing import LONGEST_DELAY_S, NEVER_S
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


def is_in_doubt(rows: Table) -> Bools:
    """Whether what looks like poor reception may yet prove to be a low top, or a stuck gauge."""
    may_be_top = (rows.peak >= LOWEST_TOP) & (rows.peak < rows.top - TRIFLE)
    return np.asarray(may_be_top | ((rows.sunk > 0) & (steps(rows) < TRIFLE)))


def learn(rows: Table, new: Readings, usual_step: float) -> Floats:
    """Learn from readings that are not yet in `rows.shown`, and return each gauge's step."""
    _learn_steps(rows, new)
    step = steps(rows, usual_step)
    _learn_false_value(rows, new, step)
    is_true = new.shown != rows.false_value
    is_fine = is_true & ~new.is_first & (rows.shown != rows.false_value) & (step < SWING)
    _learn_top(rows, new, is_fine & new.was_dosed)
    rows.top = np.maximum(rows.top, is_true * (new.shown - SIGMAS * noises(rows)))
    _learn_noise(rows, new, is_fine)
    _learn_swing(rows, new, is_fine & new.is_calm)
    return step


def _learn_steps(rows: Table, new: Readings) -> None:
    moved, parts = new.moved & ~new.is_first, new.shown * _DIVISIONS
    fits = (np.abs(parts - parts.round()) < 1e-3) & (rows.divisions > 0)
    known = _DIVISIONS // np.maximum(1, rows.divisions).astype(int)
    rows.divisions = fits * _DIVISIONS // np.gcd(known, parts.round().astype(int))
    # Any gauge stands still at either end of its scale.
    stood = (np.abs(rows.unshown) > 2 * new.timing + TRIFLE / 2) & (rows.shown % 1 > 0)
    rows.has_stepped[moved & stood] = rows.has_moved[moved] = 1
    rows.least_move = np.minimum(rows.least_move, np.where(moved, abs(new.shown - rows.shown), 1))
    rows.unshown = ~new.moved * (rows.unshown + new.change)
    # A gauge with fine steps that has stood still through a plain fall may be stuck. A predicted
    # charge then adds to the evidence for that, whereas for any other gauge it undoes the fall.
    has_missed = (rows.sunk > 2 * TRIFLE) & (steps(rows) < TRIFLE)
    missed = np.where(has_missed, np.abs(new.change), -new.change)
    rows.sunk = ~new.moved * np.maximum(0, rows.sunk + missed)
    # A gauge that goes on showing full while the battery drains does not round down.
    stays_full = (new.shown >= 1) * rows.sunk / np.maximum(TRIFLE, steps(rows))
    rows.rounding = np.maximum(rows.rounding, np.minimum(1, stays_full))


def _learn_false_value(rows: Table, new: Readings, step: Floats) -> None:
    """A value is false if the drain should have moved the gauge by now, or if the gauge returns
    from it to the level that was predicted without it. It was true if the gauge goes on from it.
    """
    plain = SWING + 2 * step + SIGMAS * rows.noise + rows.swing
    from_shown = np.abs(new.shown - rows.shown)
    from_fallback = np.abs(new.shown / rows.top - np.minimum(1, rows.fallback))
    was_false = rows.shown == rows.false_value
    returned = new.is_calm & ~new.is_first & (np.abs(rows.level - rows.fallback) > plain)
    caught = ~was_false & ((returned & (2 * from_fallback < from_shown)) | (rows.sunk > plain))
    cleared = was_false & new.moved & (from_fallback > from_shown + plain)
    rows.false_value[cleared], rows.false_s[cleared] = -1, NEVER_S
    if caught.any():
        # Take back all that the false value has taught.
        rows.false_value[caught], rows.level[caught] = rows.shown[caught], rows.fallback[caught]
        rows.filters[:, caught] = rows.earlier_filters[:, caught]
        kalman.restart_level(rows, caught)
        rows.noise[caught] = rows.climb[caught] = 0
    np.copyto(rows.earlier_filters, rows.filters, where=new.moved)
    is_far = np.abs(new.shown / rows.top - rows.level) > SWING + step
    rows.false_s = np.where(is_far & (new.shown == rows.false_value), new.at_s, rows.false_s)


def _learn_top(rows: Table, new: Readings, which: Bools) -> None:
    """A gauge's top is a high reading to which charging returns, and which more does not lift."""
    if not which.any():
        return
    slack, after_dose = TRIFLE / 2 + SIGMAS * noises(rows), new.shown + new.drained
    at_peak = which & (np.abs(after_dose - rows.peak) <= slack) & (after_dose >= LOWEST_TOP)
    is_new = which & ~at_peak & (after_dose > rows.shown)
    is_new &= (after_dose > rows.peak) | (rows.level > 1 - TRIFLE)
    rows.excess = ~is_new * (rows.excess + at_peak * (rows.level * rows.top - new.shown))
    rows.peak = np.where(is_new, np.minimum(1, after_dose), rows.peak)
    found = at_peak & (rows.excess > TRIFLE + slack + 2 * new.timing)
    found &= rows.peak < rows.top - slack - rows.swing
    rows.top[found], rows.excess[found] = rows.peak[found], 0
    # What was taken for poor reception was only a full battery.
    kalman.restart_efficiency(rows, found)
    rows.unread_variance += found


def _learn_noise(rows: Table, new: Readings, which: Bools) -> None:
    """Noise makes a surprise undo the one before. A real jump, or a wrong rate, does not."""
    rise, late = new.rise(rows), np.abs(rows.mean[:, DRAIN]) * LONGEST_DELAY_S
    at_rest = rise - np.minimum(np.maximum(rise, new.change - late), new.change + late)
    # Under a charger, timing makes the prediction waver, so only a waver of the reading counts.
    wavered = np.minimum(np.maximum(rise - new.change, np.minimum(0, rise)), np.maximum(0, rise))
    surprise = np.where(new.was_dosed | new.is_charging, wavered, at_rest) * new.moved
    undone = (surprise * rows.surprise < 0) * np.minimum(abs(surprise), abs(rows.surprise))
    rows.moves = np.minimum(MEMORY, rows.moves + which)
    # For Gaussian noise, the mean of `undone` is about half of the standard deviation.
    rows.noise += which * (np.minimum(2 * undone, LARGE) - rows.noise) / (rows.moves + 1)
    rows.surprise = np.where(which, surprise, rows.surprise)


def _learn_swing(rows: Table, new: Readings, which: Bools) -> None:
    """Heat lifts a reading slowly, over several reports, where nothing else explains a rise."""
    rise = which * (new.rise(rows) - np.maximum(0, new.change))
    is_run = (rise > 0) & (rows.climb > 0)
    rows.climb = (rise > 0) * (rows.climb + np.minimum(rise, LARGE * new.gap_s / 3600))
    seen = np.minimum(LARGE, rows.climb) * (is_run & (rows.climb > TRIFLE))
    rows.swing = np.maximum(rows.swing * np.exp(-new.gap_s / DAY_S / MEMORY), seen)
