"""Whether a charger's robot can work, by what it has lately done with its commands."""

import math
from enum import Enum, auto

from fieldcharge.mission.charger.robot import Command, Reading
from fieldcharge.mission.messages import NO_TRANSMITTER
from fieldcharge.mission.retry import Backoff, Retry

_SWITCH_S = 20.0
"""Several tries at a transmitter. Sooner gives up on a hiccup; later is dwell lost at a stop."""
_LOST_S = 60.0
"""Without a pose, or under a stop input. Sooner moves work about at each gap in odometry and for
each passer-by; later leaves it undone."""
_BATTERY_S = 10.0
"""A driver may miss a few readings. For longer, the way home can't be counted on."""
_BACKOFF = Backoff(first_s=300.0, longest_s=3600.0)
"""A transmitter can only be tried at a stop, as people stand at the base. Each try costs a drive,
so the wait doubles."""


class _Transmitter(Enum):
    TRUSTED = auto()
    FAILED = auto()
    """It would not switch on, and the robot is on its way home."""
    AWAITING_RETRY = auto()


class Fitness:
    def __init__(self) -> None:
        self.unfit = ""
        """Why it can't work. Empty if it can."""
        self._since_s: dict[str, float] = {}
        self._had_battery = False
        self._transmitter, self._retry = _Transmitter.TRUSTED, Retry(_BACKOFF)

    @property
    def wake_s(self) -> float:
        """When a transmitter that has failed is given another chance."""
        return self._retry.due_s if self._transmitter is _Transmitter.AWAITING_RETRY else math.inf

    def step(
        self, now_s: float, command: Command, reading: Reading, stray: str, *, is_home: bool
    ) -> None:
        """`stray` is what is wrong with where it stands, if anything is."""
        if self._lasts("on", now_s, _SWITCH_S, command.transmit and not reading.transmitting):
            self._transmitter = _Transmitter.FAILED
        elif self._transmitter is _Transmitter.FAILED and is_home:
            self._transmitter = _Transmitter.AWAITING_RETRY
            self._retry.fail(now_s)
        if now_s >= self.wake_s:
            self.try_again()
        if command.transmit and reading.transmitting:
            self._retry.reset()
        self._had_battery |= reading.energy_j is not None
        stays_on = not command.transmit and reading.transmitting is not False
        faults = {
            "its battery's charge is unknown": self._lasts(
                "battery", now_s, _BATTERY_S * self._had_battery, reading.battery_unknown
            ),
            NO_TRANSMITTER: self._transmitter is not _Transmitter.TRUSTED,
            "its transmitter may be on": self._lasts("off", now_s, _SWITCH_S, stays_on),
            "it does not know where it is": self._lasts(
                "pose", now_s, _LOST_S, not reading.position
            ),
            "a stop input holds it": self._lasts("stop", now_s, _LOST_S, bool(reading.stopped_by)),
            "it is outside the boundary, or too far from home": bool(stray),
            f"it can't navigate: {reading.unable}": bool(reading.unable),
        }
        self.unfit = "; ".join(fault for fault, holds in faults.items() if holds)

    def try_again(self) -> None:
        self._transmitter = _Transmitter.TRUSTED

    def _lasts(self, what: str, now_s: float, seconds: float, holds: bool) -> bool:
        if not holds:
            self._since_s.pop(what, None)
        return holds and now_s >= self._since_s.setdefault(what, now_s) + seconds
