"""How often each sensor speaks, and so what its silence means: asleep, dead, or nothing at all.

Reports are lost at random, so gaps are taken to be exponential, with a mean that is as unsure as
the number of gaps seen makes it. The odds against a silence then follow a Lomax distribution.
"""

from typing import NamedTuple

import numpy as np

from fieldcharge.mission.belief import kalman
from fieldcharge.mission.belief.priors import LARGE, MEMORY, SIGMAS, SURE, SUSPECT, TRIFLE
from fieldcharge.mission.belief.radiation import COASTING_S, Dwell
from fieldcharge.mission.belief.table import Life, Table
from fieldcharge.mission.timing import LONGEST_DELAY_S, NEVER_S
from fieldcharge.model.arrays import Bools, Floats


class Peers(NamedTuple):
    """What the field's sensors do, which stands in for what one has not yet shown."""

    gap_s: float = 0.0
    gaps: float = 0.0
    period_s: float = 0.0
    """The shortest among those that still speak by the clock, or zero if none does."""
    waking: float = LARGE
    """The level at which most radios work."""
    by_clock: bool = False
    """Whether they speak by the clock alone. One that speaks on a change also does so at a steady
    pace while it drains, but far more often while it is charged."""

    @classmethod
    def of(cls, table: Table) -> "Peers":
        (counts, gaps_s), is_steady = usual_gaps(table), has_clock(table)
        both = is_steady & (table.gaps > 0)
        pace = quantile(table.gap_s[both] / table.period_s[both], 1 / 2, 0.0)
        most_are_steady = bool(2 * is_steady.sum() > (counts > 0).sum())
        return cls(
            quantile(gaps_s[counts > 0], 1 - 1 / MEMORY, 0.0),
            float(counts.sum()),
            quantile(table.period_s[is_steady & (table.life == Life.AWAKE)], 0, 0.0),
            quantile(table.woke_at[table.has_woken > 0], 1 / 2, LARGE),
            pace > 1 / 2 if both.any() else most_are_steady,
        )


def usual_gaps(rows: Table) -> tuple[Floats, Floats]:
    """Return how many gaps have been seen of each sensor, and the longer of their two means."""
    return rows.gaps + rows.periods, np.maximum(rows.gap_s, rows.period_s * (rows.periods > 0))


def quantile(values: Floats, share: float, default: float) -> float:
    return float(np.sort(values)[int(share * len(values))]) if len(values) else default


def has_clock(rows: Table) -> Bools:
    """Whether it speaks when nothing happens. Repeats come in bursts that no clock has timed."""
    return np.asarray((rows.period_s * rows.periods > COASTING_S) | (rows.periods >= MEMORY))


def hear(rows: Table, at_s: Floats, heard_s: Floats, reading: Floats, *, broken: Bools) -> None:
    """Take a sign of life from each. `reading` is NaN where it came without one."""
    is_dosed, gap_s = rows.dosed_s > rows.spoke_s, at_s - rows.spoke_s
    woke = is_dosed & (rows.held <= 0) | is_dosed & (rows.life != Life.AWAKE)
    is_first = woke & (reading > 0) & ((rows.life != Life.AWAKE) | (rows.spoke_s == NEVER_S))
    rows.woke_at = np.where(is_first, np.minimum(LARGE, np.minimum(1, rows.level)), rows.woke_at)
    rows.has_woken[is_first] = 1
    # Messages that come together, such as an uplink and its status event, are one report.
    is_gap = ~woke & (rows.spoke_s > NEVER_S) & (gap_s > LONGEST_DELAY_S / MEMORY)
    # A gap that spans an outage of the whole network says nothing of the sensor.
    is_gap &= ~has_clock(rows) | (2 * (heard_s - rows.heard_s) > gap_s)
    is_charged = is_dosed & (rows.level - rows.held > rows.rate * gap_s / 2)
    is_rest = is_gap & (rows.dosed_s + LONGEST_DELAY_S < rows.spoke_s) & ~(reading > rows.shown)
    for mean_s, count, which in (
        (rows.gap_s, rows.gaps, is_gap & is_charged),
        (rows.period_s, rows.periods, is_rest),
    ):
        count[:] = np.minimum(MEMORY, count + which)
        mean_s[:] += np.where(which, gap_s - mean_s, 0) / np.maximum(1, count)
    # One that speaks again without having been charged was never flat.
    was_awake = (rows.life != Life.AWAKE) & ~is_dosed
    rows.level = np.where(was_awake, np.maximum(rows.level, rows.read_level), rows.level)
    stays_broken = (rows.life == Life.BROKEN) & np.isnan(reading)
    rows.life = np.where(broken | stays_broken, Life.BROKEN, Life.AWAKE)
    rows.spoke_s, rows.heard_s = np.maximum((at_s, heard_s), (rows.spoke_s, rows.heard_s))
    rows.held, rows.due_s = np.minimum(1, rows.level), NEVER_S
    rows.unanswered = rows.strikes = rows.may_have_answered = 0


def dose(rows: Table, dwell: Dwell, rates: Floats, *, would_be_heard: bool) -> None:
    """Call it before the dose is added to the levels."""
    rows.unanswered = np.maximum(0, rows.unanswered + rates * dwell.seconds)
    rows.may_have_answered = np.maximum(rows.may_have_answered, not would_be_heard)
    # Gaps in which a dose proves to have come were not timed by a clock.
    is_late = dwell.until_s - dwell.seconds + LONGEST_DELAY_S < rows.spoke_s
    rows.periods[is_late & (rows.periods * rows.period_s < dwell.seconds + COASTING_S)] = 0


def is_overdue(table: Table, now_s: float, listened_s: float, odds: float) -> Bools:
    """Whether it has stopped speaking by the clock. One that never did so can't be overdue."""
    silent_s = np.minimum(listened_s - table.heard_s, now_s - table.dosed_s) - LONGEST_DELAY_S
    is_late = silent_s > _patience_s(table.periods, table.period_s, odds)
    return np.asarray(is_late & has_clock(table) & (table.life == Life.AWAKE))


def review_clocks(table: Table, now_s: float, listened_s: float, peers: Peers) -> Bools:
    """Take the sensors that have fallen silent for flat, and return those that should not be."""
    lapsed = is_overdue(table, now_s, listened_s, SURE)
    had_charge = lapsed & (np.minimum(table.held, table.shown) > LARGE)
    if lapsed.any():
        lost = lapsed * np.maximum(0, table.held - peers.waking)
        table.level, table.held = np.minimum(1, table.level) - lost, table.held - lost
        table.life[lapsed], table.life[had_charge] = Life.ASLEEP, Life.MISSING
        kalman.restart_level(table, lapsed)
    return np.asarray(had_charge)


def review_answers(
    table: Table, listened_s: float, peers: Peers, efficiencies: Floats, least_s: float
) -> Bools:
    """Judge those that have been charged and say nothing, and return the newly given up."""
    # What a charger has yet to confirm is not held against a sensor.
    gain = table.unanswered * efficiencies - table.rate * table.assumed_s
    period_s = np.where(has_clock(table), table.period_s, peers.period_s)
    by_clock = (has_clock(table) | peers.by_clock) & (
        (table.gaps == 0) | (2 * table.gap_s > period_s)
    )
    by_clock &= peers.by_clock | (table.gaps > 0)
    waking = np.minimum(table.woke_at, peers.waking)
    enough = np.maximum(np.where(by_clock, TRIFLE, LARGE / 2), 2 * waking - table.held)
    is_due = np.minimum(gain, np.minimum(1, table.level) - table.held) >= enough
    is_due &= by_clock | (table.may_have_answered == 0)
    table.due_s[is_due & (table.due_s == NEVER_S)] = listened_s
    # By what has been learnt since, some were given too little to wake.
    try_again(table, (table.due_s > NEVER_S) & (table.held + gain < waking))
    silent_s = np.where(table.due_s > NEVER_S, listened_s - table.due_s, 0)
    counts, own_s = usual_gaps(table)
    pooled = (counts + peers.gaps, np.maximum(own_s, peers.gap_s))
    suspect_s, sure_s = (
        np.minimum(_patience_s(counts, own_s, odds), _patience_s(*pooled, odds))
        for odds in (SUSPECT, SURE)
    )
    given_up = (table.life < Life.GIVEN_UP) & (silent_s > suspect_s)
    table.life[given_up] = np.where(table.life == Life.MISSING, Life.DEAD, Life.GIVEN_UP)[given_up]
    # One that speaks only on a change may be well, and have been full already.
    is_telling = by_clock | ((table.held <= waking) & (gain > SIGMAS * LARGE))
    is_dead = (table.life == Life.GIVEN_UP) & is_telling & (silent_s > np.maximum(least_s, sure_s))
    table.life[is_dead] = Life.DEAD
    table.strikes += given_up
    return np.asarray(given_up)


def try_again(table: Table, which: Bools) -> None:
    """Forget the doses that went unanswered, so that these sensors are worth another visit."""
    if (which := which & (table.life != Life.BROKEN)).any():
        table.level = np.where(which, table.held, table.level)
        table.life[which & (table.life > Life.ASLEEP)] = Life.ASLEEP
        table.unanswered[which], table.due_s[which] = 0, NEVER_S
        kalman.restart_level(table, which)


def _patience_s(count: Floats, mean_s: Floats, odds: float) -> Floats:
    """Return the silence that has these odds against it. Few gaps seen make it long."""
    seen = np.minimum(np.maximum(1, count), MEMORY)
    return np.asarray(np.where(count > 0, mean_s * seen * (odds ** (1 / seen) - 1), np.inf))
