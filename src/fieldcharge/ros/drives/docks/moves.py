"""Whether a robot is on its dock, and the one docking or undocking that may be under way.

Where that can't be known, a robot near its base is taken to be docked. A needless undocking costs
a few seconds, but a drive that begins on the dock may damage it.
"""

import math
from dataclasses import dataclass

from fieldcharge.mission.charger.docking import NEAR_DOCK_M
from fieldcharge.mission.charger.robot import Dock
from fieldcharge.mission.notices import Notices
from fieldcharge.model.arrays import Point
from fieldcharge.ros.drives.docks.server import DockServer, Ending

_LONGEST_MOVE_S = 180.0
"""Nav2's docking server takes about a minute to use up its own retries."""
_CANCELLING_S = 5.0
"""The wait for a server to end a move that has taken too long."""


@dataclass
class _Move:
    docks: bool
    overdue_s: float
    is_cancelled: bool = False
    backs_off: bool = False
    """Whether this is the undocking that clears the dock after a docking has failed on it."""


class DockMoves:
    def __init__(self, server: DockServer | None, base: Point, notices: Notices) -> None:
        """`server` is None for a robot without a dock."""
        self.failure = ""
        self._server, self.base, self._notices = server, base, notices
        self._may_be_docked = True
        self._move: _Move | None = None

    @property
    def state(self) -> Dock:
        if self._server is None:
            return Dock.ABSENT
        if self._move:
            return Dock.MOVING
        sensed = self._server.is_docked
        return Dock.ON if (self._may_be_docked if sensed is None else sensed) else Dock.OFF

    def missing(self) -> list[str]:
        return self._server.missing() if self._server else []

    def ask(self, now_s: float, *, docks: bool | None) -> None:
        """Carry out `Command.dock`."""
        if self._move:
            self._move.is_cancelled |= docks is None
        elif self._server and docks is not None and docks != (self.state is Dock.ON):
            self.failure = "; ".join(self._server.missing())
            if not self.failure:
                self._server.start(docks=docks)
                self._move = _Move(docks, now_s + _LONGEST_MOVE_S)
        if self._server and self._move and self._move.is_cancelled:
            self._server.cancel()

    def poll(self, now_s: float, position: Point | None) -> None:
        if self._server and self._move:
            if ending := self._ending(now_s, self._server, self._move):
                self._end(now_s, self._server, self._move, ending)
        elif position and math.dist(position, self.base) > NEAR_DOCK_M:
            self._may_be_docked = False

    def _ending(self, now_s: float, server: DockServer, move: _Move) -> Ending | None:
        ending = server.poll()
        if now_s >= move.overdue_s and (ending is None or ending.failure):
            move.is_cancelled = True
            server.cancel()
            if ending or now_s >= move.overdue_s + _CANCELLING_S:
                return Ending(f"it took more than {_LONGEST_MOVE_S:.0f} s", is_midway=True)
        if ending is None and (missing := server.missing()):
            server.cancel()
            return Ending("; ".join(missing), is_midway=True)
        return ending

    def _end(self, now_s: float, server: DockServer, move: _Move, ending: Ending) -> None:
        self._move = None
        self._may_be_docked = ending.is_midway or move.docks != bool(ending.failure)
        if not move.backs_off:
            self.failure = ending.failure
        if not (self.failure and self.state is Dock.ON and (move.docks or move.backs_off)):
            return
        if move.docks and not (move.is_cancelled or server.missing()):
            server.start(docks=False)
            self._move = _Move(False, now_s + _LONGEST_MOVE_S, backs_off=True)
        else:
            # The charger's logic sees a robot on its dock, and so has no failure to report.
            self._notices.warn(f"docking did not finish: {self.failure}; it may not be charging")
