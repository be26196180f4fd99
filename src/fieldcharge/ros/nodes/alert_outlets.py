"""The monitor's ways in and out for alerts: other nodes' disks, a topic, the log and a webhook."""

import os
import time

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from fieldcharge_ros import msg

from fieldcharge.mission.messages import DISK_FULL
from fieldcharge.mission.monitor.alerts.book import AlertBook
from fieldcharge.ros import conversion, topics
from fieldcharge.ros.nodes.base import MissionNode
from fieldcharge.views.webhook import VARIABLE, Webhook

_PUBLISH_WALL_S = 1.0
_LAST_WORDS_WALL_S = 3.0
"""For what is unsent when the node stops. A launch kills a node that takes more than 5 s."""


class AlertOutlets:
    def __init__(self, node: MissionNode, url: str) -> None:
        url = url or os.environ.get(VARIABLE, "").strip()
        self._webhook = Webhook(url, "Rehearsal: " * node.is_rehearsal) if url else None
        self._node, self._trouble, self._published_wall_s = node, "", 0.0
        self._topic = node.offer(msg.Alerts, topics.ALERTS, topics.LATEST)
        self._peers = {node.resolve_topic_name(name): name for name in ("planner", "gateway")}
        self.disks: dict[str, str] = {}
        """By node: why it can't write, as its line on `/diagnostics` says."""
        node.listen(DiagnosticArray, topics.DIAGNOSTICS, self._on_lines, topics.best_effort(50))

    def tell(self, now_s: float, book: AlertBook, wait_s: float = 0.0) -> None:
        """Call it after the journal is written, so that a restart can't raise an alert again."""
        if time.monotonic() > self._published_wall_s + _PUBLISH_WALL_S:
            self._published_wall_s, stamp_s = time.monotonic(), self._node.stamp_s(now_s)
            self._topic.publish(conversion.to_alerts(stamp_s, book.record.standing))
        end_s, webhook = time.monotonic() + wait_s, self._webhook
        for alert in book.record.unsent:
            if webhook and not webhook.has_sent(alert, max(0.0, end_s - time.monotonic())):
                break
            book.sent(alert)
        if webhook and (trouble := webhook.trouble) != self._trouble:
            self._trouble = trouble
            self._node.notices.warn(trouble or "the webhook takes alerts again")

    def close(self, now_s: float, book: AlertBook) -> None:
        self.tell(now_s, book, _LAST_WORDS_WALL_S)
        if self._webhook:
            self._webhook.close()

    def _on_lines(self, message: DiagnosticArray) -> None:
        for line in message.status:
            # A worse trouble hides the state of the disk.
            if line.name in self._peers and line.level != DiagnosticStatus.ERROR:
                self.disks[self._peers[line.name]] = line.message * line.message.startswith(
                    DISK_FULL
                )
