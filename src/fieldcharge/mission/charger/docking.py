"""Going on to the dock at home, seeing that it charges, and leaving it before a drive.

The rest of the charger's logic knows nothing of docks. From when docking begins until the robot
has left again, it is told that the robot stands at its base.
"""

import math
from enum import Enum, auto

from fieldcharge.mission.charger.charge_check import ChargeCheck
from fieldcharge.mission.charger.robot import Dock, Motion, Reading
from fieldcharge.mission.messages import CANNOT_DOCK, NOT_CHARGING
from fieldcharge.mission.retry import Backoff, Retry
from fieldcharge.model.scenario import Charger

NEAR_DOCK_M = 2.5
"""From the base. A robot that is further off is neither on its dock nor on its way there."""
_CANNOT_UNDOCK = "it can't undock"
_BACKOFF = Backoff(first_s=10.0, longest_s=1800.0)
"""Bad contact is mended by the next try. A dock without power is not, and each try costs energy."""


class Wish(Enum):
    """What the charger's logic wants of its wheels."""

    STAND = auto()
    LEAVE = auto()
    DOCK = auto()


class Stage(Enum):
    AWAY = auto()
    APPROACHING = auto()
    """It is home and off its dock: it docks, or waits to try that again."""
    INTERRUPTED = auto()
    """A docking was cancelled or timed out, so it may be touching its dock without power."""
    DOCKED = auto()
    RESEATING = auto()
    """It is docked and gets no power, so it will back off and dock again."""


class Docking:
    def __init__(self, charger: Charger, *, expects_power: bool) -> None:
        self.stage, self.trouble = Stage.AWAY, ""
        self._base, self._check = charger.base, ChargeCheck(charger, expects_power=expects_power)
        self._docking, self._leaving = Retry(_BACKOFF), Retry(_BACKOFF)
        self._asked: bool | None = None
        self.wake_s = math.inf

    @property
    def cannot_leave(self) -> bool:
        """Whether undocking has failed more than once, and is not yet due to be tried again."""
        return self._leaving.failures > 1 and self.wake_s == self._leaving.due_s

    def masked(self, reading: Reading) -> Reading:
        """Return the reading as the rest of the logic is to see it."""
        if reading.position is None or reading.dock is Dock.ABSENT:
            return reading
        if math.dist(reading.position, self._base) > NEAR_DOCK_M:
            self.stage = Stage.AWAY
        elif self.stage is not Stage.AWAY or reading.dock is not Dock.OFF:
            is_moving = reading.dock is Dock.MOVING
            return reading._replace(position=self._base, motion=Motion.STILL, hindered=is_moving)
        return reading

    def step(self, now_s: float, reading: Reading, wish: Wish, step_j: float) -> bool | None:
        """Return whether to be on the dock, or None to stay as it is. `step_j` is the gauge's."""
        if reading.dock is Dock.MOVING:
            if wish is Wish.STAND and self._asked is not None:
                self._asked, self.stage = None, Stage.INTERRUPTED
            return self._asked
        self._note_outcome(now_s, reading)
        if wish is Wish.LEAVE:
            self._asked = self._leave(now_s, reading)
        elif wish is Wish.DOCK or self.stage is Stage.DOCKED:
            asked = self._dock(now_s, reading, step_j)
            self._asked = asked if wish is Wish.DOCK else None
        times_s = (self._docking.due_s, self._leaving.due_s, self._check.wake_s)
        self.wake_s = min((at_s for at_s in times_s if at_s > now_s), default=math.inf)
        return self._asked

    def _note_outcome(self, now_s: float, reading: Reading) -> None:
        asked, self._asked = self._asked, None
        if asked is None:
            return
        is_on = reading.dock is Dock.ON
        if asked and is_on and reading.dock_failure:
            self.stage = Stage.INTERRUPTED
        if asked != is_on or (asked and reading.dock_failure):
            (self._docking if asked else self._leaving).fail(now_s)
            self.trouble = f"{CANNOT_DOCK if asked else _CANNOT_UNDOCK}: {reading.dock_failure}"
        elif not asked:
            self._leaving.reset()

    def _leave(self, now_s: float, reading: Reading) -> bool | None:
        self._check.restart()
        if reading.dock is Dock.ON:
            return False if self._leaving.is_due(now_s) else None
        self.stage, self.trouble = Stage.AWAY, ""
        self._docking.reset()
        return None

    def _dock(self, now_s: float, reading: Reading, step_j: float) -> bool | None:
        if reading.dock is Dock.OFF:
            self.stage = Stage.APPROACHING
            self._check.restart()
            return True if self._docking.is_due(now_s) else None
        may_back_off = self._docking.is_due(now_s) and self._leaving.is_due(now_s)
        if self.stage is Stage.INTERRUPTED and not reading.charging:
            return False if may_back_off else None
        is_charging = self._check.is_charging(now_s, reading, step_j)
        if is_charging is False:
            if self.stage is not Stage.RESEATING:
                self._docking.fail(now_s)
            self.stage, self.trouble = Stage.RESEATING, NOT_CHARGING
            is_due = may_back_off and self._docking.is_due(now_s)
            return False if is_due and reading.dock is Dock.ON else None
        self.stage = Stage.DOCKED
        # Until power is seen to flow again, the warning of its lack stands.
        if is_charging or self.trouble != NOT_CHARGING:
            self.trouble = self.trouble if self.cannot_leave else ""
            self._docking.reset()
        return None
