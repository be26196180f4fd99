"""Plain JSON, as a sensor's own firmware or a small script would send it."""

from fieldcharge.gateway.formats.uplink import Format, Reading, Unit, Uplink
from fieldcharge.gateway.payload import names_at, number_at, parse_object, time_at

_FIELDS: dict[str, Unit] = {
    "energy_j": "joules",
    "percent": "percent",
    "battery_percent": "percent",
    "volts": "volts",
    "voltage": "volts",
}
# Up to a 12 V battery on charge, a bare 'battery' may be volts as well as a percentage.
_MOST_VOLTS = 15


class PlainJson(Format):
    own_topics = ("#",)
    one_clock = False

    def read(self, topic: str, payload: bytes, retained: bool) -> Uplink | None:
        content = parse_object(payload)
        readings = [Reading(path, unit, number_at(content, path)) for path, unit in _FIELDS.items()]
        bare = number_at(content, "battery")
        if bare is not None and (bare > _MOST_VOLTS or type(content["battery"]) is int):
            readings.append(Reading("battery", "percent", bare))
        return Uplink(
            names=names_at(content, "id", "device") or (topic.rpartition("/")[2],),
            time_s=time_at(content, "time", "timestamp"),
            readings=tuple(readings),
            content=content,
        )
