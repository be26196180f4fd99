"""ChirpStack's MQTT integration: v4, and v3 with either of its JSON marshalers."""

import base64
import re
from contextlib import suppress

from fieldcharge.gateway.formats.uplink import Format, Reading, Uplink
from fieldcharge.gateway.payload import (
    Malformed,
    names_at,
    number_at,
    parse_json,
    parse_object,
    time_at,
)

# Early releases of v3 call an uplink rx, and a downlink tx.
_FROM_DEVICE = ("up", "rx", "status", "join")
_FROM_SERVER = ("ack", "txack", "error", "log", "location", "integration", "down", "tx")
# These tell an uplink or a status where the topic, from a template of the user's, does not.
_ONLY_FROM_DEVICE = {"adr", "rxInfo", "batteryLevel", "batteryLevelUnavailable"}
_EUI_IN_BASE64 = re.compile(r"[A-Za-z0-9+/]{11}=")


class ChirpStack(Format):
    own_topics = ("application/#",)
    prompt = True
    decoded_at = "object"

    def read(self, topic: str, payload: bytes, retained: bool) -> Uplink | None:
        event = topic.rpartition("/")[2]
        if event in _FROM_SERVER:
            return None
        content = parse_object(payload)
        if event not in _FROM_DEVICE and not content.keys() & _ONLY_FROM_DEVICE:
            return None
        names = names_at(content, "deviceInfo.deviceName", "deviceName")
        euis = names_at(content, "deviceInfo.devEui", "devEUI")
        if not (names or euis):
            raise Malformed("names no device, as ChirpStack's do")
        if isinstance(decoded := content.get("objectJSON"), str):
            # A codec that failed leaves the rest of the uplink good.
            with suppress(Malformed):
                content["object"] = content["objectJSON"] = parse_json(decoded)
        # In both of these cases the level is given as 0.
        unknown = content.get("batteryLevelUnavailable") or content.get("externalPowerSource")
        level = None if unknown else number_at(content, "batteryLevel")
        # An event's own `time` is taken from a LoRa gateway, whenever one of them gave a time.
        radio_time_s = time_at(content, "time", "rxInfo.0.time")
        return Uplink(
            names=names,
            eui=_in_hex(euis[0]) if euis else None,
            time_s=time_at(content, "rxInfo.0.nsTime", "publishedAt") or radio_time_s,
            radio_time_s=radio_time_s,
            readings=(Reading("batteryLevel", "percent", level),),
            content=content,
        )


def _in_hex(eui: str) -> str:
    return base64.b64decode(eui).hex() if _EUI_IN_BASE64.fullmatch(eui) else eui
