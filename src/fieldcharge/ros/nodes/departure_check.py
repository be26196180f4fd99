"""The check before departure: what keeps a robot from setting out."""

import time

from fieldcharge.model.errors import InputError
from fieldcharge.ros.drives.robot import RobotDrive
from fieldcharge.ros.drives.simulated import SimulatedDrive
from fieldcharge.ros.nodes.base import MissionNode
from fieldcharge.ros.settings import ChargerSettings

_GAUGE_WALL_S = 6.0
"""How long `check_only` listens for a gauge, since some publish only every few seconds."""


class DepartureCheck:
    """Says what is missing whenever that changes. With `check_only`, its verdict ends the node."""

    def __init__(
        self, node: MissionNode, drive: SimulatedDrive | RobotDrive, settings: ChargerSettings
    ) -> None:
        self._node, self._drive, self._settings = node, drive, settings
        self._missing = ["unchecked"]
        self._ends_s = time.monotonic() + settings.check_timeout_s
        self._gauge_due_s = time.monotonic() + min(settings.check_timeout_s, _GAUGE_WALL_S)
        self.is_open = settings.check_only or settings.drive != "simulated"

    @property
    def trouble(self) -> str:
        return f"not ready: {'; '.join(self._missing)}"

    def look(self) -> None:
        node, settings, before = self._node, self._settings, self._missing
        self._missing = [*filter(None, [node.clock_trouble()]), *self._drive.missing(node.now_s())]
        if not self._missing:
            remark = self._drive.gauge.remark() if isinstance(self._drive, RobotDrive) else ""
            if remark and settings.check_only and time.monotonic() < self._gauge_due_s:
                return
            drive = settings.drive or "simulated"
            said = (f"ready to set out, with the {drive} drive", self._drive.place(node.now_s()))
            node.get_logger().info("; ".join(filter(None, [*said, remark])))
            self.is_open, node.done = False, settings.check_only
        elif settings.check_only and time.monotonic() >= self._ends_s:
            raise InputError(f"{self._drive.charger.id} is {self.trouble}")
        elif self._missing != before:
            node.notices.warn(self.trouble)
