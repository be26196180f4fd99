"""How often a sensor speaks, and so how long a silence of it means something."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from fieldcharge.mission.timing import LONGEST_DELAY_S, NEVER_S

SUSPECT = 20.0
"""Odds against a silence, at which charge is no longer spent on it: 3.5 usual gaps. A mistake
costs little, as the next report undoes it; longer odds waste that much more on each dead sensor."""
SURE = 10_000.0
"""The same for calling it flat or failed: 15 usual gaps. Healthy LoRaWAN sensors have missed 9."""
_MEMORY = 10
"""Gaps that are averaged over. More would take long to follow a period that was changed."""
_BURST_S = 2.0
"""Messages this close together, such as an uplink and its status event, are one report."""


@dataclass(slots=True)
class Gaps:
    """The times between reports, taken to be exponential, since reports are lost at random."""

    count: int = 0
    mean_s: float = 0.0

    def add(self, gap_s: float) -> None:
        self.count = min(self.count + 1, _MEMORY)
        self.mean_s += (gap_s - self.mean_s) / self.count

    def patience_s(self, odds: float, peers: Gaps) -> float:
        """Return the silence that has these odds against it. Few gaps seen make it long."""
        pooled_s = _lomax_s(self.count + peers.count, max(self.mean_s, peers.mean_s), odds)
        return min(pooled_s, _lomax_s(self.count, self.mean_s, odds))

    @classmethod
    def slowest(cls, every: Iterable[Gaps]) -> Gaps:
        known = [gaps for gaps in every if gaps.count]
        return cls(sum(g.count for g in known), nearly_most([g.mean_s for g in known], 0.0))


@dataclass(slots=True)
class Habits:
    """A sensor may speak by the clock, or when its charge moves, or both."""

    gaps: Gaps = field(default_factory=Gaps)
    resting: Gaps = field(default_factory=Gaps)
    """Those in which nothing happened to it. A sensor that has none may be silent for ever."""
    gain: float = 0.0
    """The level that it is predicted to gain, as a rule, before it speaks again."""
    spoke_s: float = NEVER_S
    began_s: float | None = None
    """The start of the gap that ended at `spoke_s`, if that may yet prove to be one of rest."""
    rested_s: float = 0.0
    """How long its latest gaps of rest have lasted together."""

    def hear(self, at_s: float, last_gain_s: float, gain: float, *, woke: bool) -> None:
        """`last_gain_s` is when it last may have gained charge. A gap spent flat says nothing."""
        if at_s < self.spoke_s + _BURST_S:
            return
        # A charger's report can come after the sensor's, so rest is only known one report later.
        if self.began_s is not None and last_gain_s < self.began_s:
            self.rested_s += self.spoke_s - self.began_s
            # Repeats and late reports come in bursts, which no clock has timed.
            if self.resting.count or self.rested_s > LONGEST_DELAY_S:
                self.resting.add(self.spoke_s - self.began_s)
        else:
            self.rested_s = 0.0
        self.began_s = None if woke or self.spoke_s == NEVER_S else self.spoke_s
        if self.began_s is not None:
            self.gaps.add(at_s - self.spoke_s)
        if gain > 0:
            self.gain = max(gain, self.gain + (gain - self.gain) / _MEMORY)
        self.spoke_s = at_s

    @property
    def change(self) -> float:
        """The gain that it takes to make it speak: none, if it speaks by the clock."""
        return 0.0 if self.resting.count else self.gain


def nearly_most(values: list[float], default: float) -> float:
    """Return what nine in ten stay within, so that one odd sensor does not rule a field."""
    return sorted(values)[len(values) * 9 // 10] if values else default


def _lomax_s(count: int, mean_s: float, odds: float) -> float:
    count = min(count, _MEMORY)
    return mean_s * count * (math.pow(odds, 1 / count) - 1) if count else math.inf
