"""Figures in words, alike in a terminal and on a map."""

import math

from fieldcharge.mission.monitor.summary import Summary


def amount(value: float) -> str:
    """Write a quantity so that kilojoules and millijoules are both legible."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def share_of_bound(utility: float, upper_bound: float) -> str:
    """Say how near the best a plan is, rounding down so that the claim stays true."""
    share = min(1.0, utility / upper_bound) if upper_bound > 0 else 1.0
    return f"at least {math.floor(round(share * 1000, 6)) / 10:g}% of the best possible"


def round_line(summary: Summary) -> str:
    """Say how a round has ended."""
    how = "was skipped" if summary.skipped else "has ended"
    return (
        f"round {summary.round} {how}: utility {amount(summary.achieved_utility)}, "
        f"coverage {summary.coverage:.0%}"
    )


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def power(watts: float) -> str:
    """Write an estimate of power, to no more digits than it deserves."""
    scale, unit = (1, "W") if watts >= 0.1 else (1e3, "mW")
    return f"{amount(float(f'{watts * scale:.2g}'))} {unit}"
