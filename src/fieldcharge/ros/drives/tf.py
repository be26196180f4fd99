"""A robot's tf topics. tf2_msgs comes with every ROS installation, but not with the PyPI builds."""

from collections.abc import Callable
from functools import partial
from typing import Any

from geometry_msgs.msg import TransformStamped

from fieldcharge.mission.charger.driving.pose import Frame, Pose
from fieldcharge.mission.charger.driving.transforms import Transforms
from fieldcharge.model.errors import InputError
from fieldcharge.ros import conversion, topics
from fieldcharge.ros.nodes.base import MissionNode

try:
    from tf2_msgs.msg import TFMessage
except ImportError:
    TFMessage = None


class Tf:
    """Nav2 keeps a namespaced robot's tf in that namespace, and most other robots use /tf."""

    def __init__(self, node: MissionNode, robots_name: Callable[[str], str]) -> None:
        self.transforms = Transforms()
        self._node, self._own = node, robots_name(topics.TF)
        self._heard: set[str] = set()
        self._current = ""

    @staticmethod
    def require(why: str) -> None:
        if TFMessage is None:
            raise InputError(
                f"{why}, but tf2_msgs can't be imported; install it with "
                "`sudo apt install ros-jazzy-tf2-msgs` and source ROS again"
            )

    def is_published(self) -> bool:
        return bool(self._current and self._node.count_publishers(self._current))

    def listen(self) -> None:
        """Call it now and then, as the robot's own topic may come late."""
        if TFMessage is not None and (topic := self._topic()) not in self._heard:
            self._heard.add(topic)
            self.transforms, self._current = Transforms(), topic
            node, take = self._node, partial(self._take, topic)
            node.listen(TFMessage, topic, partial(take, False), topics.best_effort(100))
            node.listen(TFMessage, f"{topic}_static", partial(take, True), topics.LATEST_OF_MANY)

    def link(self, frame: Frame, name: str) -> None:
        """Publish where a frame of the robot's lies in the field. tf has no room for its scale."""
        pose = conversion.to_pose(frame.origin, frame.of(Pose()).heading_rad)
        link = TransformStamped(header=conversion.to_header(0), child_frame_id=name.lstrip("/"))
        link.transform.translation.x, link.transform.translation.y = map(float, frame.origin)
        link.transform.rotation = pose.orientation
        outlet = self._node.offer(TFMessage, f"{self._topic()}_static", topics.LATEST)
        outlet.publish(TFMessage(transforms=[link]))

    def _topic(self) -> str:
        own = self._own in self._heard or self._node.count_publishers(self._own)
        return self._own if own else f"/{topics.TF}"

    def _take(self, topic: str, is_static: bool, message: Any) -> None:
        heard_s = None if is_static else self._node.now_s()
        for each in message.transforms if topic == self._current else ():
            shift, turn = each.transform.translation, each.transform.rotation
            self.transforms.take(
                heard_s,
                conversion.from_stamp(each.header.stamp),
                each.header.frame_id,
                each.child_frame_id,
                Pose(shift.x, shift.y, conversion.heading_of(turn)),
            )
