"""When planner and monitor write their journals.

What must survive a restart is written as soon as it changes. What is merely learnt from reports
changes all the time, and fresh reports soon replace it, so that is saved only now and then: a
base station's SD card wears out with every write.
"""

import math

_PER_MISSION = 24
"""While chargers are at work. After a restart, their next reports say what they did meanwhile."""
_SHORTEST_S = 60.0
_IDLE_S = 7200.0


class Checkpoints:
    def __init__(self, deadline_s: float) -> None:
        self._busy_s = min(max(_SHORTEST_S, deadline_s / _PER_MISSION), _IDLE_S)
        self._written_s = -math.inf
        self._essentials: object = None

    def take(self, now_s: float, essentials: object, *, is_idle: bool, at_once: bool) -> bool:
        """Return whether to write now. `essentials` stands for all that must survive."""
        period_s = _IDLE_S if is_idle else self._busy_s
        if at_once or essentials != self._essentials or now_s >= self._written_s + period_s:
            self._written_s, self._essentials = now_s, essentials
            return True
        return False
