"""The belief about one sensor: what it holds, how it speaks, and what its silence means."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import median_high
from typing import NamedTuple

from fieldcharge.mission.belief.charge import UNSURE, Charge
from fieldcharge.mission.belief.drain import Drain
from fieldcharge.mission.belief.efficiency import Reception
from fieldcharge.mission.belief.gauge import COARSEST
from fieldcharge.mission.belief.habits import SURE, SUSPECT, Gaps, Habits, nearly_most
from fieldcharge.mission.belief.stamps import Stamps
from fieldcharge.mission.messages import Condition
from fieldcharge.mission.timing import LONGEST_DELAY_S, NEVER_S
from fieldcharge.model.arrays import Point

_LOW = 0.2
"""Radios brown out below about this level, so a silence there is sleep and no failure."""
_LEAST_TO_WAKE = 0.02
"""The charge that should wake any sensor. Less gives up on weak ones; more is lost on the dead."""
_CONFIRMED = 0.02
"""An estimate this near to the last reading adds nothing to it that a user would act on."""


class Peers(NamedTuple):
    """What the field's sensors do, which stands in for what one has not yet shown."""

    gaps: Gaps
    resting: Gaps
    change: float
    step: float
    waking: float
    """The level at which most radios work. One that can speak when flat proves little of others."""
    quickest_s: float
    """The shortest period among those that still speak by the clock, or zero if none does."""

    @classmethod
    def of(cls, sensors: Sequence[SensorBelief]) -> Peers:
        heard = [sensor for sensor in sensors if sensor.is_heard]
        habits, gauges = [s.habits for s in heard], [s.charge.gauge for s in heard]
        woken = [sensor.lowest for sensor in heard if sensor.has_woken]
        clocks = [sensor.habits.resting for sensor in heard if not sensor.lapsed]
        # Until a gauge has moved, the scale that its readings fit is all that is known of steps.
        telling = [g for g in gauges if g.least_move] or [g for g in gauges if g.divisions > 1]
        return cls(
            Gaps.slowest(each.gaps for each in habits),
            Gaps.slowest(each.resting for each in habits),
            nearly_most([each.change for each in habits if each.gaps.count], 0.0),
            nearly_most([g.step(COARSEST) for g in telling], COARSEST),
            min(median_high(levels or [_LOW]) for levels in (woken, [s.lowest for s in sensors])),
            min((each.mean_s for each in clocks if each.count), default=0.0),
        )


@dataclass(slots=True)
class SensorBelief:
    """Silences are measured in *listening time*, which stops while no sensor at all is heard."""

    charge: Charge
    habits: Habits = field(default_factory=Habits)
    readings: Stamps = field(default_factory=Stamps)
    signs: Stamps = field(default_factory=Stamps)
    """Of its messages without a reading."""
    said_j: float | None = None
    reading_gap_s: float = 0.0
    lowest: float = _LOW
    """The lowest level at which it has spoken."""
    has_woken: bool = False
    """It has been flat and silent, and has spoken on being charged."""
    rose_s: float = NEVER_S
    full_s: float | None = None
    """When it read full, while that waits to see whether a charger was the cause."""
    heard_at_s: float | None = None
    """In listening time, as is `answer_due_at_s`."""
    unanswered: float = 0.0
    """The gain that is predicted since it last spoke."""
    answer_due: float = 0.0
    """The part of that to which an answer would have been heard."""
    answer_due_at_s: float | None = None
    counted_on: float = 1.0
    """The efficiency with which that gain was predicted."""
    spot: Point | None = None
    """From where it was last charged."""
    may_be_full: bool = False
    """Since it last spoke, a charger has radiated in a place that is not known."""
    broken: bool = False
    """By its own word, or the scenario's."""
    lapsed: bool = False
    """It has stopped speaking, and is taken to be flat."""
    had_charge: bool = False
    """It lapsed when it should have had the energy to speak."""
    given_up: bool = False
    """It has been charged, and says nothing."""
    failed: bool = False
    drain: Drain = field(default_factory=Drain)
    dose: float = 0.0
    """The level that the law says it was sent in this round."""

    @classmethod
    def stated(cls, level: float, *, broken: bool = False) -> SensorBelief:
        reception = Reception(start=level, start_variance=UNSURE**2)
        return cls(Charge(level, reception=reception), broken=broken, failed=broken)

    @property
    def is_heard(self) -> bool:
        return self.heard_at_s is not None

    @property
    def level(self) -> float:
        """What it is counted on to hold."""
        if self.failed:
            return 0.0
        return max(0.0, self.charge.level - self.unanswered * self.given_up)

    @property
    def confirmed(self) -> float:
        """What its own last reading vouches for."""
        return 0.0 if self.lapsed else min(self.level, self.charge.gauge.last or 0.0)

    @property
    def condition(self) -> Condition:
        last = self.charge.gauge.last
        if self.failed:
            return Condition.FAILED
        if self.lapsed or (self.level <= 0 and (last or not self.is_heard)):
            return Condition.ASLEEP
        if last is None or abs(self.level - last) > _CONFIRMED + 2 * self.charge.gauge.noise:
            return Condition.ESTIMATED
        return Condition.CONFIRMED

    def hear(self, at_s: float, listened_s: float, *, broken: bool) -> None:
        """Take a sign of life."""
        last_gain_s = max(self.charge.dosed_s, self.rose_s)
        was_flat = self.lapsed or self.charge.level - self.unanswered <= 0
        self.habits.hear(at_s, last_gain_s, self.unanswered, woke=was_flat and self.unanswered > 0)
        self.has_woken |= was_flat and self.unanswered > 0 and (self.lapsed or not self.is_heard)
        if self.lapsed and not self.unanswered:
            # It was never flat, so what it last read still stands.
            self.charge.level = max(self.charge.level, self.charge.gauge.last or 0.0)
        self.heard_at_s = listened_s
        self.unanswered, self.answer_due, self.answer_due_at_s = 0.0, 0.0, None
        self.lapsed = self.had_charge = self.given_up = self.may_be_full = False
        self.broken = self.failed = broken

    def read(
        self, now_s: float, age_s: float, level: float, peers: Peers, *, may_be_charging: bool
    ) -> bool:
        """Take a reading, and return whether it shows a great loss.

        A gauge may read full for as long as it is being charged. `may_be_charging` is whether
        a transmitter may be on that has not been heard of yet.
        """
        charge, at_s, last = self.charge, now_s - age_s, self.charge.gauge.last
        if level >= 1 and charge.is_charging(at_s):
            return False
        if level >= 1 and may_be_charging and last != 1:
            self.full_s = at_s if self.full_s is None else self.full_s
            return False
        if last is not None:
            self.reading_gap_s = at_s - charge.read_s
        was_dosed = charge.is_charging(min(at_s, charge.read_s))
        lost = charge.read(now_s, age_s, level, peers.step)
        # A rise may come before its charger is heard. A great loss is an event, and no drain,
        # unless the drain is only now being found out.
        rose = last is not None and level > last + 4 * charge.gauge.noise
        if was_dosed or rose or (lost and self.drain.weight) or not 0 < level < 1:
            self.drain.interrupt()
        if not (rose or charge.is_charging(at_s)) and level > 0:
            variance = charge.gauge.noise**2 + charge.gauge.step(peers.step) ** 2 / 12
            self.drain.take(at_s, level, variance)
        # A coarse gauge may read a whole step below the level at which its radio works.
        spoke_at = max(level, charge.level) + charge.gauge.step(peers.step)
        self.full_s, self.lowest = None, min(self.lowest, spoke_at)
        return lost

    def is_overdue(self, listened_s: float, odds: float, peers: Peers) -> bool:
        """Whether it has stopped speaking by the clock. One that never did so can't be overdue."""
        resting = self.habits.resting
        if self.heard_at_s is None or not resting.count:
            return False
        silent_s = listened_s - self.heard_at_s - LONGEST_DELAY_S
        if silent_s < resting.mean_s:
            return False
        return any(
            silent_s > resting.patience_s(odds, g) for g in (peers.resting, self.habits.gaps)
        )

    def review(
        self, now_s: float, listened_s: float, peers: Peers, silence_s: float, efficiency: float
    ) -> None:
        """Draw the conclusions from its silence. None has failed in less than `silence_s`."""
        charge = self.charge
        if self.full_s is not None and now_s > self.full_s + 2 * LONGEST_DELAY_S:
            age_s, self.full_s = now_s - self.full_s, None
            if not charge.is_charging(now_s - age_s):
                self.read(now_s, 0.0, 1.0, peers, may_be_charging=False)
        self.unanswered = min(self.unanswered, charge.level)
        if not self.lapsed and self.is_overdue(listened_s, SURE, peers):
            held = charge.level - self.unanswered
            # The estimate may lie above a coarse reading, by a dose that was never given.
            last = charge.gauge.last
            vouched = held if last is None else min(held, last + charge.gained)
            self.lapsed, self.had_charge = True, vouched > _LOW
            charge.level, charge.error = min(held, self._waking(peers)) + self.unanswered, UNSURE
            charge.reception.begin(now_s, charge.level, UNSURE**2)
        self.failed = self.broken or (
            self.had_charge and listened_s - (self.heard_at_s or 0.0) > silence_s
        )
        if self.answer_due:
            self._review_answer(listened_s, peers, silence_s, efficiency)

    def forgive(self) -> None:
        """Its charger was to blame for its silence."""
        self.charge.level -= self.unanswered
        self.unanswered, self.answer_due, self.answer_due_at_s, self.given_up = (
            0.0,
            0.0,
            None,
            False,
        )
        self.charge.reception.dose = 0.0

    def try_again(self) -> None:
        """It may have been mended, so it is worth one more visit."""
        self.forgive()
        self.had_charge, self.failed = False, self.broken
        self.charge.reception = Reception(start=self.charge.level, start_variance=UNSURE**2)

    def _waking(self, peers: Peers) -> float:
        return min(self.lowest, peers.waking)

    def _review_answer(
        self, listened_s: float, peers: Peers, silence_s: float, efficiency: float
    ) -> None:
        habits, held = self.habits, self.charge.level - self.unanswered
        change = habits.change if habits.gaps.count else peers.change
        answer_due = self.answer_due - self.charge.rate * self.charge.assumed_s
        answer_due *= min(1.0, efficiency / self.counted_on)
        waking = self._waking(peers)
        if self.answer_due_at_s is None and answer_due >= max(
            _LEAST_TO_WAKE, 3 * change, 2 * waking - held
        ):
            self.answer_due_at_s = listened_s
        elif held + answer_due < waking:
            # By what has been learnt since, it was given too little to wake.
            self.answer_due_at_s, self.given_up = None, False
        if self.answer_due_at_s is not None:
            silent_s = listened_s - self.answer_due_at_s
            self.given_up = silent_s > habits.gaps.patience_s(SUSPECT, peers.gaps)
            # One that speaks only on a change may be well, and just receive nothing.
            telling = habits.gaps.count and answer_due >= (
                5 * change if peers.resting.count else COARSEST
            )
            was_flat = held <= waking and (peers.resting.count > 0 or not self.may_be_full)
            telling = telling or was_flat
            if telling and silent_s > max(silence_s, habits.gaps.patience_s(SURE, peers.gaps)):
                self.failed = True
