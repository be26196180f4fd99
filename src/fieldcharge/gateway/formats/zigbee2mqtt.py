"""Zigbee2MQTT, which publishes a device's whole cached state under its friendly name."""

import re
from typing import Any

from fieldcharge.gateway.formats.uplink import Format, Reading, Uplink
from fieldcharge.gateway.payload import (
    Malformed,
    names_at,
    number_at,
    parse_json,
    parse_object,
    time_at,
)

# The list of devices describes each at length: this is room for about a thousand.
_MOST_LIST_BYTES = 16 * 2**20
# More devices than any Zigbee network has, so that only a flood of topics meets it.
_MOST_STATES = 20_000
_NOT_A_STATE = re.compile(r"/(availability|[gs]et(/[^/]*)?)$")
# A friendly name may have 'bridge' as a level too, so the bridge's own topics are spelt out.
# The list includes those of releases before 2.0.
_OF_THE_BRIDGE = re.compile(
    r"(?:^|/)bridge/(state|info|devices|groups|definitions|event|logging|health|extensions"
    r"|converters|log|configure|(?:request|response|config|device|group|bind|unbind|networkmap"
    r"|ota_update)(?:/.*)?)$"
)


class Zigbee2Mqtt(Format):
    own_topics = ("zigbee2mqtt/#",)
    caches = True

    def __init__(self, topic: str = "") -> None:
        super().__init__(topic)
        self._base = re.split(r"/?[+#]", self.topics[0])[0]
        if self._base and self._base != self.topics[0]:
            # First, so that addresses are known when the devices' retained states arrive.
            self.topics = (f"{self._base}/bridge/devices", *self.topics)
        self._addresses: dict[str, str] = {}
        self._states: dict[int, int] = {}
        self._before_restart: dict[int, int] = {}

    def read(self, topic: str, payload: bytes, retained: bool) -> Uplink | None:
        below_first = topic.partition("/")[2] or topic
        name = topic[len(self._base) + 1 :] if topic.startswith(f"{self._base}/") else below_first
        if name not in self._addresses:
            if bridge := _OF_THE_BRIDGE.search(topic):
                self._hear_bridge(bridge[1], payload, retained)
                return None
            if _NOT_A_STATE.search(topic) or self._is_part_of_state(topic, name, payload, retained):
                return None
        content = parse_object(payload)
        time_s = time_at(content, "last_seen")
        if self._is_resent(topic, content) and time_s is None:
            return None
        euis = names_at(content, "device.ieeeAddr")
        return Uplink(
            names=(name,) if name == below_first else (name, below_first),
            eui=euis[0] if euis else self._addresses.get(name),
            time_s=time_s,
            readings=(
                Reading("battery", "percent", number_at(content, "battery"), cached=True),
                Reading("voltage", "volts", number_at(content, "voltage"), cached=True),
            ),
            content=content,
        )

    def _is_part_of_state(self, topic: str, name: str, payload: bytes, retained: bool) -> bool:
        """After a state, the bridge may repeat an action, attribute or endpoint one level down."""
        device, _, level = name.rpartition("/")
        if not device:
            return False
        if payload.lstrip().startswith(b"{"):
            return device in self._addresses
        if level == "action" or hash(topic.rpartition("/")[0]) in self._states:
            return True
        # Retained messages come in any order, so the whole state may yet follow.
        if device in self._addresses and not retained:
            raise Malformed("holds a single attribute (set Zigbee2MQTT's output to json)")
        return device in self._addresses

    def _hear_bridge(self, subject: str, payload: bytes, retained: bool) -> None:
        if subject == "state" and b"online" in payload and not retained:
            self._before_restart = dict(self._states)
        elif subject == "devices":
            if not isinstance(devices := parse_json(payload, _MOST_LIST_BYTES), list):
                raise Malformed("is not a list of devices")
            pairs = (names_at(device, "friendly_name", "ieee_address") for device in devices)
            self._addresses = {pair[0]: pair[1] for pair in pairs if len(pair) == 2}

    def _is_resent(self, topic: str, content: dict[str, Any]) -> bool:
        """When it starts, the bridge sends each cached state again, even a dead device's."""
        content = {key: value for key, value in content.items() if key != "linkquality"}
        state = hash(frozenset(i for i in content.items() if not isinstance(i[1], dict | list)))
        if (key := hash(topic)) in self._states or len(self._states) < _MOST_STATES:
            self._states[key] = state
        return self._before_restart.pop(key, None) == state
