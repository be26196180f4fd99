"""What a robot says of its pose: odometry, and a localiser's topic or tf."""

import math
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy

from fieldcharge.mission.charger.driving.locator import Locator
from fieldcharge.ros import conversion, topics
from fieldcharge.ros.drives.tf import Tf
from fieldcharge.ros.nodes.base import MissionNode
from fieldcharge.ros.settings import RobotSettings

_AT_REST_MPS, _AT_REST_RADPS = 0.04, 0.1
_KINDS = {kind.__name__: kind for kind in (PoseWithCovarianceStamped, Odometry, PoseStamped)}
_NONE = "none"
_LOOK_S = 0.5
"""Between looks at the ROS graph, which are slow. Less often would delay each start."""


class PoseSources:
    """Feeds a locator. Nav2 goes by tf, so under it, tf and AMCL are heard unasked."""

    def __init__(
        self,
        node: MissionNode,
        settings: RobotSettings,
        locator: Locator,
        robots_name: Callable[[str], str],
        *,
        under_nav2: bool,
    ) -> None:
        self.rolling = False
        self._node, self._settings, self._locator = node, settings, locator
        self._has_map = under_nav2 or settings.pose_topic not in ("", _NONE)
        under_nav2 &= settings.pose_topic != _NONE
        chosen = settings.pose_topic * (settings.pose_topic != _NONE)
        if chosen == topics.TF:
            Tf.require("pose_topic is 'tf'")
        if settings.publish_frame:
            Tf.require("publish_frame is true")
        self._tf, self._hears_tf = Tf(node, robots_name), under_nav2 or chosen == topics.TF
        name = (chosen or topics.AMCL_POSE * under_nav2) if chosen != topics.TF else ""
        self._topic = name and robots_name(name)
        self._subscribed, self._to_link = False, settings.publish_frame
        self._odom_frame = self._base_frame = ""
        self._looked_s, self._tf_stamp_s = -math.inf, -1.0
        locator.expects_fixes = bool(chosen)
        self._odom_topic = robots_name(settings.odom_topic)
        node.listen(Odometry, self._odom_topic, self._on_odometry, topics.best_effort(1))

    def poll(self, now_s: float) -> None:
        if now_s > self._looked_s + _LOOK_S:
            self._looked_s = now_s
            self._look()
        if self._hears_tf and (
            found := self._tf.transforms.look_up(now_s, self._settings.map_frame, self._base_frame)
        ):
            stamp_s, pose = found
            if stamp_s != self._tf_stamp_s:
                self._tf_stamp_s = stamp_s
                self._locator.on_fix(now_s, stamp_s, pose)

    def missing(self, now_s: float) -> list[str]:
        self._look()
        self.poll(now_s)
        locator, frame, missing = self._locator, self._settings.map_frame, []
        if not locator.is_heard(now_s):
            missing.append(f"no odometry is heard on {self._odom_topic}")
        if not locator.hears_fixes:
            sources = (topics.TF * self._hears_tf, self._topic)
            missing.append(
                f"no pose in frame {frame!r} is heard on {' or '.join(filter(None, sources))}; "
                "give the localiser its initial pose"
            )
        return missing or list(filter(None, [locator.doubt(now_s)]))

    def on_fix(self, header: Any, pose: Any, spread_m: float | None = None) -> None:
        frame, wanted = header.frame_id.lstrip("/"), self._settings.map_frame
        if frame == wanted.lstrip("/"):
            stamp_s, now_s = conversion.from_stamp(header.stamp), self._node.now_s()
            self._locator.on_fix(now_s, stamp_s, conversion.from_pose(pose), spread_m)
        elif frame:
            text = f"ignoring poses in frame {frame[:80]!r}, as map_frame is {wanted!r}"
            self._node.notices.warn_once("frame", frame, text)

    def _look(self) -> None:
        if self._hears_tf:
            self._tf.listen()
            self._locator.expects_fixes |= self._tf.is_published()
        if self._to_link and self._odom_frame:
            self._to_link = False
            name = self._settings.map_frame if self._has_map else self._odom_frame
            self._tf.link(self._locator.frame, name)
        if self._topic and not self._subscribed:
            for publisher in self._node.get_publishers_info_by_topic(self._topic)[:1]:
                self._subscribe(publisher)

    def _subscribe(self, publisher: Any) -> None:
        self._locator.expects_fixes = True
        if kind := _KINDS.get(name := publisher.topic_type.rpartition("/")[2]):
            # AMCL keeps its last pose for those who come later, and is silent at rest.
            latched = publisher.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL
            qos = topics.LATEST if latched else topics.best_effort(1)
            self._node.listen(kind, self._topic, self._on_localiser, qos)
            self._subscribed = True
        else:
            text = f"{self._topic} carries {name}; give a pose_topic of {', '.join(_KINDS)}"
            self._node.notices.warn_once("pose_topic", "", text)

    def _on_localiser(self, message: Any) -> None:
        if isinstance(message, PoseStamped):
            self.on_fix(message.header, message.pose)
        else:
            variance = max(0.0, message.pose.covariance[0], message.pose.covariance[7])
            self.on_fix(message.header, message.pose.pose, math.sqrt(variance))

    def _on_odometry(self, message: Odometry) -> None:
        stamp_s, twist = conversion.from_stamp(message.header.stamp), message.twist.twist
        speed_mps = math.hypot(twist.linear.x, twist.linear.y)
        pose = conversion.from_pose(message.pose.pose)
        self._locator.on_odometry(self._node.now_s(), stamp_s, pose, speed_mps)
        self.rolling = speed_mps > _AT_REST_MPS or abs(twist.angular.z) > _AT_REST_RADPS
        self._odom_frame = message.header.frame_id or topics.ODOM
        self._base_frame = message.child_frame_id or "base_link"
