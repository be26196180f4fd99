"""What the monitor shows while a mission runs: the live page, and topics for RViz."""

import math
import time
from typing import Any

from nav_msgs.msg import Path
from visualization_msgs.msg import MarkerArray

from fieldcharge.mission.legs import flaw_of
from fieldcharge.mission.messages import RouteMessage
from fieldcharge.mission.monitor.machine import MonitorMachine
from fieldcharge.mission.monitor.summary import Account
from fieldcharge.model.errors import InputError
from fieldcharge.ros import topics
from fieldcharge.ros.nodes import markers
from fieldcharge.ros.nodes.base import MissionNode
from fieldcharge.ros.settings import LIVE_NOTICE, MonitorSettings
from fieldcharge.views.live import LiveServer

_REFRESH_WALL_S = 0.5


class Display:
    def __init__(self, node: MissionNode, settings: MonitorSettings) -> None:
        self._markers = node.offer(MarkerArray, topics.MARKERS, topics.LATEST)
        self._node = node
        self._paths: dict[str, Any] = {}
        self._drawn: dict[str, object] = {}
        self._shown_s = -math.inf
        self._server = _serve(node, settings) if settings.live else None

    def add_charger(self, name: str) -> None:
        self._paths[name] = self._node.offer(Path, f"{name}/{topics.PATH}", topics.LATEST)

    def show(self, now_s: float, machine: MonitorMachine) -> None:
        """Eyes set the pace, however fast the mission's clock runs."""
        if time.monotonic() > self._shown_s + _REFRESH_WALL_S:
            self._shown_s, account = time.monotonic(), machine.account(now_s)
            if self._server:
                self._server.show(account)
            if self._markers.get_subscription_count():
                self._markers.publish(markers.markers_of(account))

    def show_last(self, account: Account) -> None:
        if self._server:
            self._server.show_last(account)

    def show_route(self, charger: str, route: RouteMessage) -> None:
        if route.waypoints != self._drawn.get(charger) and not flaw_of(route):
            self._drawn[charger] = route.waypoints
            self._paths[charger].publish(markers.path_of(route))

    def close(self) -> None:
        if self._server:
            self._server.close()


def _serve(node: MissionNode, settings: MonitorSettings) -> LiveServer:
    """If the port is taken, as by another rehearsal, any other will do."""
    for port in (settings.live_port, 0):
        try:
            server = LiveServer(settings.live_address, port)
        except OSError as error:
            cause = error.strerror
        else:
            node.get_logger().info(f"{LIVE_NOTICE} {server.url}")
            return server
    raise InputError(
        f"parameter live_address is {settings.live_address!r} ({cause}); give an address of "
        "this computer, or set live to false"
    )
