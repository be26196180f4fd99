"""Whether a charger's robot can work, by what it has lately done with its commands."""

import math

from fieldcharge.mission.charger.robot import Command, Reading

_SWITCH_S = 20.0
"""Several tries at a transmitter. Sooner gives up on a hiccup; later is dwell lost at a stop."""
_LOST_S = 60.0
"""Without a pose. Sooner moves work about at each gap in odometry; later leaves it undone."""
_BATTERY_S = 10.0
"""A driver may miss a few readings. For longer, the way home can't be counted on."""
_FIRST_RETRY_S, _LAST_RETRY_S = 300.0, 3600.0
"""A transmitter can only be tried at a stop, as people stand at the base. Each try costs a drive,
so the wait doubles."""


class Fitness:
    def __init__(self) -> None:
        self.unfit = ""
        """Why it can't work. Empty if it can."""
        self._since_s: dict[str, float] = {}
        self._dead, self._had_battery = False, False
        self._wait_s, self._retry_s = _FIRST_RETRY_S, math.inf

    def step(
        self, now_s: float, command: Command, reading: Reading, stray: str, *, is_home: bool
    ) -> None:
        """`stray` is what is wrong with where it stands, if anything is."""
        if self._lasts("on", now_s, _SWITCH_S, command.transmit and not reading.transmitting):
            self._dead = True
        elif self._dead and is_home and self._retry_s == math.inf:
            self._retry_s = now_s + self._wait_s
            self._wait_s = min(2 * self._wait_s, _LAST_RETRY_S)
        if now_s >= self._retry_s:
            self.try_again()
        if command.transmit and reading.transmitting:
            self._wait_s = _FIRST_RETRY_S
        self._had_battery |= reading.energy_j is not None
        stays_on = not command.transmit and reading.transmitting is not False
        faults = {
            "its battery's charge is unknown": self._lasts(
                "battery", now_s, _BATTERY_S * self._had_battery, reading.battery_unknown
            ),
            "its transmitter won't switch on": self._dead,
            "its transmitter may be on": self._lasts("off", now_s, _SWITCH_S, stays_on),
            "it does not know where it is": self._lasts(
                "pose", now_s, _LOST_S, not reading.position
            ),
            "it is outside the boundary, or too far from home": bool(stray),
            f"it can't navigate: {reading.unable}": bool(reading.unable),
        }
        self.unfit = "; ".join(fault for fault, holds in faults.items() if holds)

    def try_again(self) -> None:
        self._dead, self._retry_s = False, math.inf

    def _lasts(self, what: str, now_s: float, seconds: float, holds: bool) -> bool:
        if not holds:
            self._since_s.pop(what, None)
        return holds and now_s >= self._since_s.setdefault(what, now_s) + seconds
