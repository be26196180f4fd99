"""The topics, such as an emergency stop or a person detector, that hold a robot while true."""

from collections.abc import Iterable
from functools import partial

from std_msgs.msg import Bool

from fieldcharge.ros import topics
from fieldcharge.ros.nodes.base import MissionNode


class StopInputs:
    """The last value of each topic holds, since many publishers speak only when it changes."""

    def __init__(self, node: MissionNode, names: Iterable[str]) -> None:
        self._node = node
        self._values: dict[str, bool | None] = dict.fromkeys(names)
        for name in self._values:
            # The first gets a latched value. The second hears reliably those who don't latch.
            for qos in (topics.LATEST, topics.RECENT):
                node.listen(Bool, name, partial(self._on_value, name), qos)

    @property
    def stopped_by(self) -> str:
        return " and ".join(name for name, value in self._values.items() if value)

    def missing(self) -> list[str]:
        return [
            f"nobody publishes the stop topic {name} as std_msgs/Bool"
            for name, value in self._values.items()
            if value is None and not self._is_published(name)
        ]

    def _is_published(self, name: str) -> bool:
        publishers = self._node.get_publishers_info_by_topic(name)
        return any(each.topic_type == "std_msgs/msg/Bool" for each in publishers)

    def _on_value(self, name: str, message: Bool) -> None:
        self._values[name] = message.data
