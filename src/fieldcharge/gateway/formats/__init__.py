"""One file for each kind of server: its topics, and what its messages say."""

from fieldcharge.gateway.formats.chirpstack import ChirpStack
from fieldcharge.gateway.formats.plain import PlainJson
from fieldcharge.gateway.formats.things_stack import ThingsStack
from fieldcharge.gateway.formats.uplink import Format
from fieldcharge.gateway.formats.zigbee2mqtt import Zigbee2Mqtt

FORMATS: dict[str, type[Format]] = {
    "chirpstack": ChirpStack,
    "ttn": ThingsStack,
    "zigbee2mqtt": Zigbee2Mqtt,
    "json": PlainJson,
}
