"""What the sensors hold: predicted from drain, sun and doses, and corrected by their readings."""

import numpy as np

from fieldcharge.mission.belief import gauge, kalman
from fieldcharge.mission.belief.priors import LARGE, SIGMAS, SWING, TRIFLE, UNSURE
from fieldcharge.mission.belief.radiation import COASTING_S, Dwell
from fieldcharge.mission.belief.readings import Readings, is_charging
from fieldcharge.mission.belief.table import DRAIN, LEVEL, Table
from fieldcharge.mission.timing import LONGEST_DELAY_S, NEVER_S
from fieldcharge.model.arrays import Bools, Floats
from fieldcharge.model.sun import DAY_S


def run(table: Table, now_s: float, seconds: float, sun_s: float, change: Floats) -> None:
    """Let running time pass, in which drain and sun change each level by `change`."""
    table.unread_s += seconds
    table.unread_sun_s += sun_s
    # A dose that was assumed may yet be taken back, and then comes first out of the surplus.
    highest = np.where(is_charging(table, now_s), np.inf, 1)
    for level, most in ((table.level, highest), (table.fallback, highest), (table.held, 1)):
        np.minimum(np.maximum(level + change, 0), most, out=level)


def dose(rows: Table, dwell: Dwell, rates: Floats, efficiencies: Floats) -> None:
    """Take a dwell that the law says raises these sensors' levels by `rates` in a second."""
    # A flat battery stops draining, which the linear filter does not know.
    kalman.restart_level(rows, (rows.level <= 0) & (dwell.seconds > 0))
    # A sensor that is charged blind gets a margin, as a shortfall would add up unseen.
    is_blind = (rows.shown == rows.false_value) & (rows.shown >= 0)
    rows.rate = rates * efficiencies * (1 - UNSURE * is_blind)
    # A reading has already shown the part of the dwell that came before it.
    unread_s = np.minimum(abs(dwell.seconds), np.maximum(0, dwell.until_s - rows.read_s))
    gain = rows.rate * np.copysign(unread_s, dwell.seconds)
    rows.level, rows.fallback = np.maximum(0, (rows.level + gain, rows.fallback + gain))
    rows.unread_dose += rates * dwell.seconds
    rows.round_dose += rates * dwell.seconds
    # The filter can't tell how much of a dwell that is heard of this late it has already seen.
    began_s = min(dwell.earliest_s, dwell.until_s - abs(dwell.seconds))
    rows.unread_variance += began_s + LONGEST_DELAY_S < rows.read_s
    rows.dosed_s, rows.assumed_s = np.maximum(rows.dosed_s, dwell.until_s), dwell.assumed_s


def read(rows: Table, new: Readings, usual_step: float) -> Bools:
    """Correct the levels, and return which sensors have lost much that was not foreseen."""
    # A charger that fell silent may have died, or may have radiated for as long as was assumed.
    rows.unread_variance += (rows.rate * rows.assumed_s * ~new.is_charging) ** 2
    rows.assumed_s *= new.is_charging
    step = gauge.learn(rows, new, usual_step)
    # A reading allows any level from `low` to `high`.
    low = new.shown / rows.top - rows.rounding * step
    low, high = np.maximum(0, low), np.minimum(1, low + step)
    predicted = np.minimum(1, rows.level) - new.since
    estimate = np.where(_teach_filter(rows, new, low, high, step), _filtered(rows), predicted)
    slack = SIGMAS * gauge.noises(rows) * new.moved + rows.swing * (rows.swing > TRIFLE)
    is_literal = _is_literal(rows, new, step, slack, is_refuted=predicted > high - TRIFLE)
    estimate = np.where(is_literal, new.shown / rows.top, estimate)
    estimate = np.minimum(np.maximum(estimate, low - slack), np.minimum(1, high + slack))
    # An old reading counts for less, as anything may have happened since.
    is_true, age_s = new.shown != rows.false_value, np.maximum(0, new.age_s - LONGEST_DELAY_S)
    correction = is_true * (estimate - predicted) / (1 + age_s / DAY_S)
    has_fallen = new.is_first | (new.shown < rows.shown)
    rows.fallback = np.where(new.moved | ~is_true, rows.level, rows.fallback)
    rows.level = np.where(is_true, np.clip(predicted + correction + new.since, 0, 1), rows.level)
    rows.held = np.minimum(1, rows.level)
    rows.read_level, rows.shown = rows.held - new.since, new.shown
    rows.read_s, rows.full_s = new.at_s, NEVER_S
    return np.asarray(has_fallen & (correction < -LARGE - SIGMAS * new.timing))


def _filtered(rows: Table) -> Floats:
    """The filter's offset is left out of the level only for a gauge that is seen to swing."""
    return np.where(rows.swing > TRIFLE, rows.mean[:, LEVEL], kalman.expected(rows)[0])


def _is_literal(
    rows: Table, new: Readings, step: Floats, slack: Floats, *, is_refuted: Bools
) -> Bools:
    """Whether the reading itself is the best estimate, as the prediction adds nothing to it."""
    is_exact = (step < TRIFLE) & (slack == 0)
    is_unforeseen = (new.change == 0) | (np.abs(new.rise(rows) - new.change) > 2 * step)
    is_unforeseen = (is_unforeseen | (new.is_first & ~new.was_dosed)) & new.moved & (step >= TRIFLE)
    # Without a drain, an exact gauge that has never moved looks just like one with steps.
    is_unproven = (rows.has_moved == 0) & is_refuted & ~new.is_charging & (rows.mean[:, DRAIN] <= 0)
    return np.asarray(is_exact | is_unforeseen | is_unproven)


def _teach_filter(rows: Table, new: Readings, low: Floats, high: Floats, step: Floats) -> Bools:
    """Return the filters that have taken in a new value."""
    is_true, rise = new.shown != rows.false_value, new.rise(rows)
    noise = np.hypot(gauge.noises(rows), TRIFLE / np.sqrt(1 + rows.moves)) * new.moved
    kalman.predict(rows, new.gap_s)
    # What finds no room is lost, so a battery that may have been full says nothing of its gain.
    ceiling, level = 1 - new.drained, rows.mean[:, LEVEL]
    was_full = new.was_dosed & (high + SIGMAS * noise + rows.swing > ceiling - TRIFLE / 2)
    np.minimum(level, ceiling, out=level, where=was_full | ~is_true | (new.shown >= 1))
    # A coarse gauge can't say where in its top step the level is, so the prediction has to do.
    spread = np.where(step < SWING, 1, np.minimum(ceiling - level, step) / 2)
    kalman.restart(rows, is_true & (was_full | (high <= 0)), LEVEL, level.copy(), spread**2)
    # A gauge that has moved on by one step has only just crossed the edge of its span.
    is_edge = new.moved & ~new.is_first & (np.abs(rise) < 1.5 * step)
    width = np.minimum(high - low, np.where(is_edge, np.abs(new.change) + step * UNSURE, 1))
    middle = np.where(rise > 0, low + width / 2, high - width / 2)
    expected, doubt = kalman.expected(rows)
    surprise = np.where(new.moved, middle, np.minimum(np.maximum(expected, low), high)) - expected
    # A first reading may be at the very edge of its span. The time until the gauge first moves is
    # then short whatever the drain, so a whole half span must count as less than one deviation.
    variance = noise**2 + width**2 / np.where(new.is_first, 3, 12) + new.timing**2 + 1e-8
    # A sensor's report of its gain may come before the charger's report of the dose.
    is_early = new.is_under_way & ~new.was_dosed & (surprise > SIGMAS * np.sqrt(doubt + variance))
    # A gauge that stands still tells only against a dose. Taken in again and again at rest, it
    # would pin the level to the edge of its span, and the next step would look like a sudden fall.
    is_telling = new.moved | (step == 0) | ((surprise < 0) & new.was_dosed)
    used = is_true & is_telling & ~is_early & (new.age_s < COASTING_S)
    jumped = kalman.update(rows, surprise, variance, used=used, moved=new.moved & ~new.is_first)
    kalman.restart_efficiency(rows, jumped & new.was_dosed)
    return np.asarray(used & new.moved)
