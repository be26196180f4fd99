"""What one sensor holds: predicted from its drain and its doses, and corrected by its readings."""

import math
from dataclasses import dataclass, field

from fieldcharge.mission.belief.efficiency import Reception
from fieldcharge.mission.belief.gauge import FINE, Gauge
from fieldcharge.mission.timing import LONGEST_DELAY_S, NEVER_S

UNSURE = 0.1
"""Of the scenario's energy. Less would take a wrong one for efficiency; more learns that late."""
_MODEL_ERROR = 0.15
"""Of each predicted gain or loss. Less trails behind a noisy gauge; more follows its noise."""
_DRIFT_PER_S = 0.1**2 / 86_400
"""Variance: a tenth of the capacity in a day, by causes that no scenario states."""
_TIMING_S = LONGEST_DELAY_S / 2
"""How far apart, usually, a sensor's and a charger's accounts of one moment are."""
_LOST = 0.15
"""A drop this far below the prediction is an event. Less would take a wrong drain for one."""
_NEARLY_FULL = 0.99
"""Above this a sensor may have been full for a while, so its gain says too little."""
_MOST_GAIN = 2.5
"""Times the dose. More came from elsewhere: the sun, or a start that was not as believed."""


@dataclass(slots=True)
class Charge:
    """A Kalman filter of the level, which also gathers the evidence on efficiency."""

    level: float
    error: float = UNSURE
    read_s: float = NEVER_S
    """When its latest reading was made."""
    gained: float = 0.0
    drained: float = 0.0
    """Both as predicted, since that reading."""
    timing: float = 0.0
    """How much of that gain may really have come before the reading."""
    drain_step: float = 0.0
    """The drain is booked in steps, so a reading may be off by one through no noise of its own."""
    dosed_s: float = NEVER_S
    rate: float = 0.0
    """The level gained in a second, at the latest dose."""
    assumed_s: float = 0.0
    """How much of that dose its charger has yet to confirm."""
    spilt: float = 0.0
    """The gain that found no room, since it was last short of full."""
    on_edge: bool = False
    """Whether the spell began as the gauge moved on a step."""
    stood_dose: float = 0.0
    """The dose since the gauge last moved."""
    gauge: Gauge = field(default_factory=Gauge)
    reception: Reception = field(default_factory=Reception)

    def is_charging(self, at_s: float) -> bool:
        """Whether it may be, given that the end of a dwell is heard of late."""
        return at_s < self.dosed_s + 2 * LONGEST_DELAY_S

    @property
    def is_in_doubt(self) -> bool:
        """Whether its last reading was not taken at its word, for noise or a dose after it."""
        may_be_off = self.is_charging(self.read_s) or self.gauge.noise > 0
        return may_be_off and self.level != self.gauge.last

    def drain(self, share: float, step: float = math.inf) -> None:
        """Book a loss. `step` is the most that may go unbooked before the next reading."""
        share = min(share, self.level)
        self.level -= share
        self.drained, self.drain_step = self.drained + share, min(share, step)
        self.error += _MODEL_ERROR * share
        self.reception.start -= share

    def dose(self, rate: float, efficiency: float, seconds: float, until_s: float) -> float:
        """Take a dwell's dose, and return the gain. What a reading has shown is not added again."""
        spell_dose = rate * _after(self.reception.start_s, seconds, until_s)
        self.reception.dose += spell_dose
        self.stood_dose += spell_dose
        self.rate, self.dosed_s = rate * efficiency, max(self.dosed_s, until_s)
        gain = self._absorb(self.rate * _after(self.read_s, seconds, until_s))
        self.level += gain
        self.gained += gain
        self.error += _MODEL_ERROR * abs(gain)
        return gain

    def read(self, now_s: float, age_s: float, reading: float, usual_step: float) -> bool:
        """Correct the level, and return whether it has lost much that was not foreseen."""
        at_s, gauge, last = now_s - age_s, self.gauge, self.gauge.last
        missed = min(max(0.0, self.gained), self.rate * max(0.0, self.dosed_s - at_s))
        expected = self.gained - missed - self.drained
        # A dwell that is known to be over can't explain a shortfall, though a next one may be on.
        is_short = at_s > self.dosed_s + LONGEST_DELAY_S and reading < self.level
        may_move = self.is_charging(at_s) and (self.assumed_s > 0 or not is_short)
        timing = self.rate * max(_TIMING_S, self.assumed_s) * may_move + missed
        gauge.take(reading, expected, max(timing, self.timing) + self.drain_step)
        step, noise = gauge.step(usual_step) * (reading < 1), gauge.noise
        of_time = timing**2 + _DRIFT_PER_S * max(0.0, age_s - LONGEST_DELAY_S)
        variance = noise**2 + of_time
        # An identical reading can't be noise, so allow only for timing.
        slack = step + 3 * math.sqrt(of_time if reading == last else variance)
        measured = min(1.0, reading + missed)
        lost = self.level - measured > _LOST + slack and (last is None or reading < last)
        # The gauge has moved, beyond its noise, and nothing that is known has moved it.
        jumped = not expected and (last is None or abs(reading - last) > 3 * noise)
        fell = last is not None and reading < last - self.drained - step - 4 * noise - FINE
        # A charger that has fallen silent may have died, or may be radiating still.
        is_blind = self.assumed_s > LONGEST_DELAY_S
        disturbed = jumped or lost or fell or is_blind
        self._learn_reception(
            at_s, reading, variance, step, moved=reading != last, disturbed=disturbed
        )

        prior = self.error**2 + _DRIFT_PER_S * max(0.0, at_s - self.read_s) * (last is not None)
        if last is not None and (jumped or (is_blind and reading != last)):
            prior += (measured - self.level) ** 2
        # A surprise that the gauge can't explain shows how far off the prediction was.
        prior = max(prior, max(0.0, abs(measured - self.level) - slack) ** 2)
        if reading == last and not step and not timing:
            variance = 0.0
        elif not jumped:
            variance += step**2 / 3
        # A coarse gauge that stands still says only that the level is within a step of it.
        if reading != last or not step:
            share = prior / (prior + variance) if variance else 1.0
            self.level += share * (measured - self.level)
            self.error = math.sqrt(prior * (1 - share))
        self.level = min(max(self.level, measured - slack, 0.0), measured + slack, 1.0)
        self.read_s, self.gained, self.timing, self.drained = at_s, missed, timing, 0.0
        return lost

    def _absorb(self, gain: float) -> float:
        """Return the part that moves the level. What is taken back comes first from the spill."""
        spilt, room = self.spilt * (self.level >= _NEARLY_FULL), 1 - self.level
        if gain < 0:
            self.spilt = max(0.0, spilt + gain)
            return max(min(0.0, spilt + gain), -self.level)
        self.spilt = spilt + max(0.0, gain - room)
        return min(gain, room)

    def _learn_reception(
        self,
        at_s: float,
        reading: float,
        variance: float,
        step: float,
        *,
        moved: bool,
        disturbed: bool,
    ) -> None:
        spell, error = self.reception, 3 * math.sqrt(variance + self.reception.start_variance)
        gain, coarse = reading - spell.start, step > 0
        variance += step**2 / 12
        unexplained = not -error - step <= gain <= _MOST_GAIN * spell.dose + error + step
        full = reading >= _NEARLY_FULL - 2 * self.gauge.noise
        # Whether a coarse gauge rounds down or up cancels out only from one move to another.
        edge = moved and spell.dose > 0 and self.read_s > NEVER_S
        if (
            disturbed
            or unexplained
            or full
            or spell.dose <= 0
            or (coarse and edge and not self.on_edge)
        ):
            spell.begin(at_s, reading, variance)
            self.on_edge = edge and not disturbed
        elif not coarse or edge:
            spell.measure(reading, variance)
        elif self.stood_dose > 1.5 * step:
            spell.measure(reading + step / 2, variance)
        if not coarse and variance < spell.start_variance / 10 and spell.start_s == NEVER_S:
            # A reading is a far better start than the scenario's word.
            spell.begin(at_s, reading, variance)
        if moved:
            self.stood_dose = 0.0


def _after(start_s: float, seconds: float, until_s: float) -> float:
    """Return how much of a dwell lies after a moment."""
    return math.copysign(min(abs(seconds), max(0.0, until_s - start_s)), seconds)
