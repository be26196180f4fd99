"""Messages in the shape that each server gives them, and a field to hear them in."""

import math
from datetime import datetime, timezone

from fieldcharge.gateway.settings import PayloadSettings
from fieldcharge.gateway.translator import Translator
from fieldcharge.model.battery import BatteryCurve
from gateway.broker import as_bytes
from small_fields import sensor

NOW = 1_750_000_000.0
DAY = 86_400
EUI = "00a1b2c3d4e5f607"
CURVE = BatteryCurve((3.0, 4.0), (0, 1))
SENSORS = (sensor("s1", 20, 0, device=EUI, battery=CURVE), sensor("s2", 40, 0))


def iso(seconds):
    return f"{datetime.fromtimestamp(seconds, timezone.utc):%Y-%m-%dT%H:%M:%S.%f}000Z"


def chirpstack(event, at=NOW, name="oak", eui=EUI, **fields):
    content = {"time": iso(at), "deviceInfo": {"deviceName": name, "devEui": eui}, **fields}
    return f"application/7/device/{eui}/event/{event}", content


def things_stack(at=NOW, **uplink):
    ids = {"device_id": "oak", "dev_eui": EUI.upper()}
    content = {"end_device_ids": ids, "received_at": iso(at), "uplink_message": uplink}
    return "v3/farm@ttn/devices/oak/up", content


class Gateway:
    """Gives each report as its id, its energy or 'alive', and its age."""

    def __init__(self, kind, sensors=SENSORS, **settings):
        self.translator = Translator(sensors, PayloadSettings(format=kind, **settings))

    def hear(self, topic, payload, *, retained=False, now=NOW):
        return [
            (r.id, "alive" if math.isnan(r.energy_j) else round(r.energy_j), round(now - r.stamp_s))
            for r in self.translator.reports(topic, as_bytes(payload), retained, now)
        ]

    def warnings(self):
        return self.translator.notices.take()
