"""Figures in words, alike in a terminal and on a map."""

import math
from datetime import tzinfo

from fieldcharge.mission.messages import SeriesStatus
from fieldcharge.mission.monitor.summary import Summary
from fieldcharge.model.local_time import FIRST_YEAR, in_words, local_time
from fieldcharge.model.words import amount


def share_of_bound(utility: float, upper_bound: float) -> str:
    """Say how near the best a plan is, rounding down so that the claim stays true."""
    share = min(1.0, utility / upper_bound) if upper_bound > 0 else 1.0
    return f"at least {math.floor(round(share * 1000, 6)) / 10:g}% of the best possible"


def is_dated(summary: Summary) -> bool:
    """A simulated clock that was given no date counts from 1970, which would only puzzle."""
    return (summary.started_at or "") >= str(FIRST_YEAR)


def next_round_line(series: SeriesStatus, unix_s: float, zone: tzinfo | None) -> str:
    """Say when the next round starts, if one is to be waited for. `unix_s` is the present."""
    if (series.is_last and series.elapsed_s) or series.next_in_s < 1:
        return ""
    when = in_words(local_time(unix_s + series.next_in_s, zone))
    return f"round {series.round + bool(series.elapsed_s)} starts {when}"


def round_line(summary: Summary) -> str:
    """Say how a round has ended."""
    how = "was skipped" if summary.skipped else "has ended"
    when = f" on {summary.ended_at[:10]} at {summary.ended_at[11:16]}" if summary.ended_at else ""
    return (
        f"round {summary.round} {how}{when * is_dated(summary)}: "
        f"utility {amount(summary.achieved_utility)}, coverage {summary.coverage:.0%}"
    )
