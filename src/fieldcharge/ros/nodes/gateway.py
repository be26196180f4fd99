"""The gateway node: publishes what sensors say over MQTT as sensor reports."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from fieldcharge_ros import msg

from fieldcharge.gateway.receiver import LatestReports, Receiver
from fieldcharge.gateway.settings import BrokerSettings, PayloadSettings
from fieldcharge.mission.messages import SensorReport
from fieldcharge.mission.notices import listed
from fieldcharge.model.errors import InputError
from fieldcharge.ros import conversion, topics
from fieldcharge.ros.nodes.base import MissionNode
from fieldcharge.ros.nodes.diagnostics import Diagnosis
from fieldcharge.ros.nodes.lifetime import run
from fieldcharge.ros.nodes.parameters import declared
from fieldcharge.ros.nodes.site_follower import SiteFollower

# A subscriber may find us a moment after we find it, and would miss what was sent at once.
_DISCOVERY_WALL_S = 1.0
# About 50 kB. A larger message is split into fragments, and the loss of one delays it all.
_MOST_IN_A_MESSAGE = 500


class GatewayNode(MissionNode):
    period_s = 0.2

    def __init__(self) -> None:
        super().__init__("gateway")
        broker, payloads = declared(self, BrokerSettings), declared(self, PayloadSettings)
        self.open_site("gateway")
        self._receiver = Receiver(self.scenario.sensors, broker, payloads)
        self._out = self.offer(msg.SensorReports, topics.SENSOR_REPORTS, topics.BACKLOG)
        self._latest = LatestReports()
        self._subscribers = 0
        self._repeat_wall_s: float | None = None

    def start(self, now_s: float) -> None:
        self._revisions = SiteFollower(self)
        self._receiver.connection.open()

    def tick(self, now_s: float) -> None:
        revisions = self._revisions
        if (offer := revisions.wanted(revisions.is_of_own_kind)) and revisions.take(offer):
            try:
                self._receiver.revise(self.scenario.sensors)
            except InputError as error:
                self.notices.warn(f"it goes on listening for the sensors that it had: {error}")
        news = self._receiver.take()
        if news.connected:
            self.get_logger().info(news.connected)
        for text in news.warnings:
            self.notices.warn(text)
        # The node's clock may be simulated, so a report keeps its age, not its time.
        shift_s = self.stamp_s(self.now_s()) - time.time()
        reports = [replace(report, stamp_s=report.stamp_s + shift_s) for report in news.reports]
        # One from before that clock began has no stamp to go by, and would pass as fresh.
        reports = [report for report in reports if report.stamp_s > 0]
        self._repeat_for_newcomers()
        self._latest.add(reports)
        self._publish(reports)

    def close(self, now_s: float, spin: Callable[[], None]) -> None:
        self._receiver.connection.close()

    def diagnose(self) -> Diagnosis:
        receiver, connection = self._receiver, self._receiver.connection
        doing = f"{'listening' if connection.subscribed else 'connecting'} to {connection.address}"
        figures = {
            **receiver.figures(),
            "unmatched devices": listed(receiver.strangers()),
            "sensors that gave no battery": listed(receiver.sensors_unread()),
        }
        return Diagnosis(doing, connection.trouble, figures)

    def _repeat_for_newcomers(self) -> None:
        """A planner that starts after us would otherwise wait hours for a sensor's next word."""
        before, self._subscribers = self._subscribers, self._out.get_subscription_count()
        if self._subscribers > before:
            self._repeat_wall_s = time.monotonic() + _DISCOVERY_WALL_S
        elif self._repeat_wall_s is not None and time.monotonic() >= self._repeat_wall_s:
            self._repeat_wall_s = None
            self._publish(self._latest.oldest_first())

    def _publish(self, reports: Sequence[SensorReport]) -> None:
        for start in range(0, len(reports), _MOST_IN_A_MESSAGE):
            batch = map(conversion.to_sensor_report, reports[start : start + _MOST_IN_A_MESSAGE])
            self._out.publish(msg.SensorReports(reports=list(batch)))


def main(arguments: list[str]) -> int:
    return run(GatewayNode, arguments)
