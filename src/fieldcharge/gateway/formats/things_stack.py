"""The MQTT server of The Things Stack, which also runs The Things Network."""

from typing import Any

from fieldcharge.gateway.formats.uplink import Format, Reading, Uplink
from fieldcharge.gateway.payload import (
    Malformed,
    names_at,
    number_at,
    parse_object,
    time_at,
    value_at,
)

_BATTERY = "uplink_message.last_battery_percentage"


class ThingsStack(Format):
    own_topics = ("v3/+/devices/+/up", "v3/+/devices/+/join")
    prompt = True
    decoded_at = "uplink_message.decoded_payload"

    def read(self, topic: str, payload: bytes, retained: bool) -> Uplink | None:
        if "down" in topic.split("/")[4:]:
            return None
        content = parse_object(payload)
        names = names_at(content, "end_device_ids.device_id")
        euis = names_at(content, "end_device_ids.dev_eui")
        if not (names or euis):
            raise Malformed("names no device, as The Things Stack's do")
        if content.get("simulated") or not content.keys() & {"uplink_message", "join_accept"}:
            return None
        return Uplink(
            names=names,
            eui=euis[0] if euis else None,
            time_s=time_at(content, "received_at", "uplink_message.received_at"),
            readings=(_last_battery(content),),
            content=content,
        )


def _last_battery(content: dict[str, Any]) -> Reading:
    """The device's last answer about its status, which may be a day old, is in every uplink."""
    battery, path = value_at(content, _BATTERY), f"{_BATTERY}.value"
    time_s, frame = time_at(battery, "received_at"), number_at(battery, "f_cnt")
    earlier = frame is not None and frame != number_at(content, "uplink_message.f_cnt")
    value = None if earlier and time_s is None else number_at(content, path)
    return Reading(path, "percent", value, time_s, cached=True)
