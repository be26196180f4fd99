"""The topic on which a robot's battery reports, and what to say when nothing comes on it."""

from sensor_msgs.msg import BatteryState

from fieldcharge.mission.battery import RobotBattery
from fieldcharge.mission.notices import listed
from fieldcharge.ros import conversion, topics
from fieldcharge.ros.nodes.base import MissionNode

_SILENCE_S = 60.0
"""Many times a driver's usual period, and too short for a battery to change by much."""


class Gauge:
    def __init__(self, node: MissionNode, topic: str | None, percentage_scale: float) -> None:
        """`topic` is None for a robot that is to go by the model alone."""
        self.battery = RobotBattery(percentage_scale, node.notices)
        self._node, self._topic, self._was_heard = node, topic, False
        self._has_news = True
        """Whether a message has come since the last poll. The start counts as one."""
        self._heard_s: float | None = None
        """When the last message came. It is None once the silence has been noticed."""
        if topic:
            node.listen(BatteryState, topic, self._on_battery, topics.best_effort(1))

    def missing(self) -> list[str]:
        text = (
            f"the battery's driver does not know its charge yet, on {self._topic} (to ignore a "
            "gauge that only ever says 0%, set battery_topic:=none)"
        )
        return [text] if self.battery.is_unknown else []

    def remark(self) -> str:
        """Say so if it was never heard. That is no fault, since a robot need not have a gauge."""
        if self._was_heard or not self._topic:
            return ""
        text = f"no gauge is heard on {self._topic}; until one is, it goes by the model"
        if others := self._other_topics():
            text += f"; if its battery is on {listed(others)}, set battery_topic to that"
        return text

    def poll(self, now_s: float) -> None:
        if self._has_news:
            self._has_news, self._heard_s = False, now_s
        elif self._heard_s is not None and now_s > self._heard_s + _SILENCE_S:
            self._heard_s = None
            self.battery.forget()
            if self._was_heard:
                self._node.notices.warn(
                    f"nothing has come on {self._topic} for {_SILENCE_S:.0f} s; "
                    "its energy comes from the model until the gauge is back"
                )

    def _other_topics(self) -> list[str]:
        return sorted(
            name
            for name, kinds in self._node.get_topic_names_and_types()
            if "sensor_msgs/msg/BatteryState" in kinds
            and name != self._topic
            and not name.endswith(f"/{topics.SENSOR_BATTERY}")
            and self._node.count_publishers(name)
        )

    def _on_battery(self, message: BatteryState) -> None:
        self._has_news = self._was_heard = True
        self.battery.take(conversion.from_battery_state(message), present=message.present)
