"""Whether a robot is making headway, judged by the length of the path that it has left."""

import math

from fieldcharge.mission.charger.driving.attempts import HEADWAY_M
from fieldcharge.model.arrays import Path, length_m
from fieldcharge.model.energy import drive_cost
from fieldcharge.model.scenario import Charger

_STALL_S = 6.0
"""How long a robot may get no nearer. It is longer than a turn on the spot takes."""


class ProgressChecker:
    """Headway means that the remaining path is `HEADWAY_M` shorter than at the last headway."""

    def __init__(self, charger: Charger, timeout_s: float) -> None:
        """A drive may take `timeout_s` beyond three times its planned time."""
        self._charger, self._timeout_s = charger, timeout_s
        self._least_left_m = math.inf
        self._stalled_s = self._overdue_s = math.inf

    def begin_path(self) -> None:
        self._least_left_m = math.inf

    def restart_timers(self, now_s: float, remaining: Path) -> None:
        self._stalled_s = now_s + _STALL_S + HEADWAY_M / self._charger.speed_mps
        self._overdue_s = now_s + 3 * drive_cost(self._charger, remaining)[0] + self._timeout_s

    def update(self, now_s: float, remaining: Path) -> bool:
        """Return whether the robot has just made headway. A path's first update never has."""
        left_m, before_m = length_m(remaining), self._least_left_m
        if left_m >= before_m - HEADWAY_M:
            return False
        self._least_left_m = left_m
        self.restart_timers(now_s, remaining)
        return before_m < math.inf

    def is_stalled(self, now_s: float) -> bool:
        """Whether the robot has made no headway for some seconds, as when it waits or circles."""
        return now_s > self._stalled_s

    def is_overdue(self, now_s: float) -> bool:
        """Whether it has made no headway for much longer than the remaining path should take."""
        return now_s > self._overdue_s
