"""What the sensors hold: predicted from drain, sun and doses, and corrected by their readings."""

from typing import NamedTuple

import numpy as np

from fieldcharge.mission.belief import gauge, kalman
from fieldcharge.mission.belief.priors import LARGE, SIGMAS, SWING, TRIFLE, UNSURE
from fieldcharge.mission.belief.radiation import COASTING_S, Dwell
from fieldcharge.mission.belief.table import DRAIN, LEVEL, Table
from fieldcharge.mission.timing import LONGEST_DELAY_S, NEVER_S
from fieldcharge.model.arrays import Bools, Floats
from fieldcharge.model.sun import DAY_S


class Readings(NamedTuple):
    """One for each of some sensors."""

    level: Floats
    at_s: Floats
    age_s: Floats
    """How old it was when it arrived."""
    change_since: Floats
    """What drain and sun have done between the reading and the present estimate."""
    is_under_way: Bools
    """Whether some charger was at work, whose dose may not have been heard of yet."""


def is_charging(rows: Table, at_s: Floats | float) -> Bools:
    """Whether it may be, given that the end of a dwell is heard of late."""
    return np.asarray(at_s < rows.dosed_s + COASTING_S)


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
    rows.rate = (
        rates
        * efficiencies
        * np.where(rows.shown == rows.false_value, 1 - UNSURE * (rows.shown >= 0), 1)
    )
    # A reading has already shown the part of the dwell that came before it.
    unread_s = np.minimum(abs(dwell.seconds), np.maximum(0, dwell.until_s - rows.read_s))
    gain = rows.rate * np.copysign(unread_s, dwell.seconds)
    rows.level, rows.fallback = np.maximum(0, (rows.level + gain, rows.fallback + gain))
    rows.unread_dose += rates * dwell.seconds
    rows.round_dose += rates * dwell.seconds
    # The filter can't tell how much of a dwell that is heard of this late it has already seen.
    rows.unread_variance += dwell.until_s - abs(dwell.seconds) + LONGEST_DELAY_S < rows.read_s
    rows.dosed_s, rows.assumed_s = np.maximum(rows.dosed_s, dwell.until_s), dwell.assumed_s


def read(rows: Table, new: Readings, usual_step: float) -> Bools:
    """Correct the levels, and return which sensors have lost much that was not foreseen."""
    reading, charging = new.level, is_charging(rows, new.at_s)
    # A charger that fell silent may have died, or may have radiated for as long as was assumed.
    rows.unread_variance += (rows.rate * rows.assumed_s * ~charging) ** 2
    rows.assumed_s *= charging
    timing = rows.rate * np.maximum(LONGEST_DELAY_S / 2, rows.assumed_s) * charging
    gained = np.maximum(0, rows.level - rows.read_level)
    since = (
        np.minimum(gained, rows.rate * np.maximum(0, rows.dosed_s - new.at_s)) + new.change_since
    )
    before, was_dosed = rows.shown.copy(), rows.unread_dose > 0
    change = np.minimum(1, rows.level) - since - rows.read_level
    gauge.learn_steps(rows, reading, change * (before >= 0), timing)
    step, is_calm = gauge.steps(rows, usual_step), ~(new.is_under_way | was_dosed | charging)
    caught = gauge.learn_false_value(rows, reading, step, is_calm=is_calm)
    rows.level = np.where(caught, rows.fallback, rows.level)
    np.copyto(rows.filters, rows.earlier_filters, where=caught)
    kalman.restart_level(rows, caught)
    rows.noise[caught] = rows.climb[caught] = 0
    is_true, moved = reading != rows.false_value, reading != before
    np.copyto(rows.earlier_filters, rows.filters, where=moved)
    is_wrong = ~is_true & (np.abs(reading / rows.top - rows.level) > SWING + step)
    rows.false_s = np.where(is_wrong, new.at_s, rows.false_s)

    gap_s, follows = new.at_s - rows.read_s, is_true & (before >= 0) & (before != rows.false_value)
    gap_s = np.maximum(0, gap_s) * (before >= 0)
    drained = rows.mean[:, DRAIN] * np.clip(new.at_s - rows.dosed_s, 0, rows.unread_s) * was_dosed
    is_fine = follows & (step < SWING)
    gauge.learn_top(rows, reading, reading + drained, timing, was_dosed=was_dosed & is_fine)
    rows.top = np.maximum(rows.top, is_true * (reading - SIGMAS * gauge.noises(rows)))
    rise = (reading - before) / rows.top
    # Under a charger, timing makes the prediction waver, so only a waver of the reading counts.
    wavered = np.clip(rise - change, np.minimum(0, rise), np.maximum(0, rise))
    late = np.abs(rows.mean[:, DRAIN]) * LONGEST_DELAY_S
    at_rest = rise - np.clip(rise, change - late, change + late)
    gauge.learn_noise(rows, np.where(was_dosed | charging, wavered, at_rest) * moved, is_fine)
    gauge.learn_swing(rows, np.minimum(rise, rise - change) * (is_fine & is_calm), gap_s)

    low = reading / rows.top - rows.rounding * step
    span = Span(np.maximum(0, low), np.minimum(1, low + step), step)
    estimate = _filter(rows, new, span, rise, np.abs(change), timing, drained, gap_s)
    slack = (SIGMAS * gauge.noises(rows)) * moved + rows.swing * (rows.swing > TRIFLE)
    predicted = np.minimum(1, rows.level) - since
    estimate = np.where(np.isnan(estimate), predicted, estimate)
    # A move that was not foreseen at all is taken at the gauge's word.
    is_news = (before < 0) & ~was_dosed | (change == 0) | (np.abs(rise - change) > 2 * step)
    is_exact = (step < TRIFLE) & (slack == 0)
    # A gauge that has never moved, though it should have by now, is not known to have steps.
    is_exact |= (rows.has_moved == 0) & (predicted > span.high - TRIFLE) & ~charging & (change >= 0)
    estimate = np.where(
        is_exact | (moved & is_news & (step >= TRIFLE)), reading / rows.top, estimate
    )
    estimate = np.minimum(np.maximum(estimate, span.low - slack), span.high + slack)
    # An old reading counts for less, as anything may have happened since.
    weight = is_true / (1 + np.maximum(0, new.age_s - LONGEST_DELAY_S) / DAY_S)
    correction = weight * (np.minimum(1, estimate) - predicted)
    rows.fallback = np.where(moved | ~is_true, rows.level, rows.fallback)
    rows.level = np.where(is_true, np.clip(predicted + correction + since, 0, 1), rows.level)
    rows.held, rows.read_level = np.minimum(1, rows.level), np.minimum(1, rows.level) - since
    rows.shown, rows.read_s, rows.full_s = reading, new.at_s, NEVER_S
    return np.asarray((correction < -LARGE - SIGMAS * timing) & ((rise < 0) | (before < 0)))


class Span(NamedTuple):
    """The levels that a reading allows."""

    low: Floats
    high: Floats
    step: Floats


def _filter(
    rows: Table,
    new: Readings,
    span: Span,
    rise: Floats,
    pace: Floats,
    timing: Floats,
    drained: Floats,
    gap_s: Floats,
) -> Floats:
    """Teach the filters, and return each one's level, or NaN where it has not used the reading."""
    moved, is_true = new.level != rows.shown, new.level != rows.false_value
    was_dosed, noise = rows.unread_dose > 0, gauge.noises(rows)
    kalman.predict(rows, gap_s)
    # What finds no room is lost, so a battery that may have been full says nothing of its gain.
    unknown_noise = TRIFLE / np.sqrt(1 + rows.moves) * moved
    highest = span.high + SIGMAS * np.hypot(noise, unknown_noise) + rows.swing
    is_at_end = was_dosed & (highest + drained > 1 - TRIFLE / 2)
    room = np.maximum(0, 1 - drained - rows.mean[:, LEVEL])
    rows.mean[:, LEVEL] = np.where(
        is_at_end | ~is_true | (new.level >= 1), 1 - drained - room, rows.mean[:, LEVEL]
    )
    # A coarse gauge can't say where in its top step the level is, so the prediction has to do.
    spread = np.where(span.step < SWING, 1, np.minimum(room, span.step) / 2)
    is_reset = is_true & (is_at_end | (span.high <= 0))
    kalman.restart(rows, is_reset, LEVEL, rows.mean[:, LEVEL].copy(), spread**2)
    # A gauge that has moved on by one step has only just crossed the edge of its span.
    is_edge = moved & (np.abs(rise) < 1.5 * span.step) & (rows.shown >= 0)
    width = np.where(
        is_edge,
        np.minimum(pace + span.step / SIGMAS**2, span.high - span.low),
        span.high - span.low,
    )
    middle = np.where(rise > 0, span.low + width / 2, span.high - width / 2)
    expected, doubt = kalman.expected(rows)
    surprise = (
        np.where(moved, middle, np.minimum(np.maximum(expected, span.low), span.high)) - expected
    )
    variance = (noise * moved) ** 2 + unknown_noise**2 + width**2 / 12 + timing**2 + 1e-8
    is_early = new.is_under_way & ~was_dosed & (surprise > SIGMAS * np.sqrt(doubt + variance))
    used = (
        is_true & ~is_early & (new.age_s < COASTING_S) & (moved | (span.step == 0) | (surprise < 0))
    )
    jumped = kalman.update(rows, surprise, variance, used=used, moved=moved)
    kalman.restart_efficiency(rows, jumped & was_dosed)
    level = np.where(rows.swing > TRIFLE, rows.mean[:, LEVEL], kalman.expected(rows)[0])
    return np.asarray(np.where(used & moved, level, np.nan))
