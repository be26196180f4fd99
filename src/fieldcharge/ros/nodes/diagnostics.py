"""A node's line on `/diagnostics`."""

import math
import socket
import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from fieldcharge.ros import conversion

_PERIOD_WALL_S = 1.0
_WARNED_WALL_S = 30.0


class Diagnosis(NamedTuple):
    doing: str
    trouble: str = ""
    figures: Mapping[str, object] = {}


class Diagnostics:
    """ERROR while something is wrong; WARN while a warning stands, and for a while after any."""

    def __init__(self, publisher: Any, name: str, stamp_s: Callable[[float], float]) -> None:
        self._publisher, self._name, self._stamp_s = publisher, name, stamp_s
        self._sent_s = -math.inf
        self._warning = (-math.inf, "")
        self.standing = ""
        """A warning that holds until it is taken back."""

    def warned(self, text: str) -> None:
        self._warning = (time.monotonic(), text)

    def publish_if_due(self, now_s: float, diagnose: Callable[[], Diagnosis]) -> None:
        if (wall_s := time.monotonic()) < self._sent_s + _PERIOD_WALL_S:
            return
        self._sent_s, (doing, trouble, figures) = wall_s, diagnose()
        level, message = DiagnosticStatus.OK, doing
        if trouble:
            level, message = DiagnosticStatus.ERROR, trouble
        elif self.standing:
            level, message = DiagnosticStatus.WARN, self.standing
        elif wall_s < self._warning[0] + _WARNED_WALL_S:
            level, message = DiagnosticStatus.WARN, self._warning[1]
        values = [
            KeyValue(key=key, value=f"{value:.6g}" if isinstance(value, float) else str(value))
            for key, value in figures.items()
        ]
        status = DiagnosticStatus(
            level=level,
            name=self._name,
            message=message,
            hardware_id=socket.gethostname(),
            values=values,
        )
        self._publisher.publish(
            DiagnosticArray(header=conversion.to_header(self._stamp_s(now_s)), status=[status])
        )
