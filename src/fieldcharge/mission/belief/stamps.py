"""The order and the age of one sensor's reports, though its clock may be wrong."""

from dataclasses import dataclass

from fieldcharge.mission.timing import LONGEST_DELAY_S, NEVER_S, RESET_S

_OLDEST_S = 365 * 86_400.0
"""A broker may keep a message for months. An older stamp is from a clock that was never set."""


@dataclass(slots=True)
class Stamps:
    stamp_s: float = NEVER_S
    arrived_s: float = NEVER_S
    refused_s: float | None = None
    """The stamp of the last report that was refused as stale, since one was accepted."""
    slow_s: float = 0.0
    """How far the sensor's clock is behind ours."""

    def age_s(self, now_s: float, stamp_s: float, *, differs: bool) -> float | None:
        """Take a report's stamp and return its age, or None if the report is stale or a repeat."""
        if not 0 < stamp_s < -NEVER_S:
            self.stamp_s, self.arrived_s, self.refused_s = NEVER_S, now_s, None
            return 0.0
        if not self._is_news(now_s, stamp_s, differs):
            return None
        lag_s, stamped_s = max(0.0, now_s - stamp_s), stamp_s - self.stamp_s
        waited_s = now_s - self.arrived_s
        # A backlog comes in a rush. Reports that keep their pace, but late, have a slow clock.
        steady = waited_s > stamped_s / 2 and abs(waited_s - stamped_s) < LONGEST_DELAY_S
        steady &= self.arrived_s > NEVER_S
        wrong = steady or stamped_s <= 0 or lag_s > _OLDEST_S
        self.slow_s = lag_s if wrong else min(lag_s, self.slow_s)
        self.stamp_s, self.arrived_s, self.refused_s = stamp_s, now_s, None
        return lag_s - self.slow_s

    def _is_news(self, now_s: float, stamp_s: float, differs: bool) -> bool:
        """Order reports by their stamps, without ever being locked out by a wrong one."""
        if stamp_s > self.stamp_s:
            return True
        if stamp_s == self.stamp_s:
            # A repeat, unless the sensor's clock has stopped, or was never started.
            return differs or (now_s - stamp_s > _OLDEST_S and now_s - self.arrived_s > RESET_S)
        was_ahead = self.stamp_s > self.arrived_s + LONGEST_DELAY_S
        if was_ahead and stamp_s <= now_s + LONGEST_DELAY_S:
            return True
        # Only old stamps for a long time, and rising: the sensor's clock was set back.
        rising = self.refused_s is not None and stamp_s > self.refused_s
        self.refused_s = stamp_s
        return rising and now_s - self.arrived_s > RESET_S
