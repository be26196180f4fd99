import base64

import pytest

from gateway.payloads import DAY, EUI, NOW, Gateway, chirpstack, iso, things_stack

ALIVE = [("s1", "alive", 0)]


@pytest.mark.parametrize(
    ("fields", "heard"),
    [
        ({"batteryLevel": 75.5}, [("s1", 755, 0)]),
        ({"batteryLevel": 0, "batteryLevelUnavailable": True}, ALIVE),
        ({"batteryLevel": 0, "externalPowerSource": True}, ALIVE),
        ({"margin": 7}, ALIVE),
    ],
)
@pytest.mark.parametrize("percent", ["", "batteryLevel"])
def test_a_chirpstack_status_is_a_reading_unless_it_says_otherwise(fields, heard, percent):
    assert Gateway("chirpstack", percent=percent).hear(*chirpstack("status", **fields)) == heard


@pytest.mark.parametrize(
    ("topic", "content"),
    [
        chirpstack("up", object={"battery": 3.25}),
        (f"application/1/device/{EUI}/rx", {"devEUI": EUI, "object": {"battery": "3.25"}}),
        ("own/template", {"devEUI": EUI, "adr": True, "object": {"battery": 3250}}),
        (
            f"application/1/device/{EUI}/event/up",
            {
                "devEUI": base64.b64encode(bytes.fromhex(EUI)).decode(),
                "objectJSON": '{"battery": 3.25}',
                "publishedAt": iso(NOW),
            },
        ),
    ],
)
def test_each_release_and_marshaler_of_chirpstack_gives_the_same_reading(topic, content):
    assert Gateway("chirpstack", volts="object.battery").hear(topic, content) == [("s1", 250, 0)]


def test_only_chirpstack_events_that_a_device_caused_are_signs_of_life():
    gateway = Gateway("chirpstack")
    for event in ("up", "join"):
        assert gateway.hear(*chirpstack(event, objectJSON="")) == ALIVE
    for event in ("ack", "txack", "log", "error", "location", "integration", "novel"):
        assert gateway.hear(*chirpstack(event)) == []
    assert gateway.hear(f"application/7/device/{EUI}/command/down", {"devEui": EUI}) == []
    assert gateway.warnings() == []


@pytest.mark.parametrize("percent", ["", "uplink_message.last_battery_percentage.value"])
def test_the_things_stacks_repeated_battery_is_read_once_and_at_its_own_time(percent):
    gateway = Gateway("ttn", percent=percent)
    old = {"f_cnt": 3, "value": 90, "received_at": iso(NOW - DAY)}
    uplink = things_stack(f_cnt=50, last_battery_percentage=old)
    assert gateway.hear(*uplink) == [("s1", 900, DAY), *ALIVE]
    uplink = things_stack(NOW + 600, f_cnt=51, last_battery_percentage=old)
    assert gateway.hear(*uplink, now=NOW + 600) == ALIVE
    new = {"f_cnt": 52, "value": 90, "received_at": iso(NOW + 1199.8)}
    uplink = things_stack(NOW + 1200, f_cnt=52, last_battery_percentage=new)
    assert gateway.hear(*uplink, now=NOW + 1200) == [("s1", 900, 0)]


def test_a_battery_from_an_earlier_frame_with_no_time_is_no_reading():
    uplink = things_stack(f_cnt=50, last_battery_percentage={"f_cnt": 3, "value": 90})
    assert Gateway("ttn").hear(*uplink) == ALIVE


def test_the_things_stacks_own_messages_prove_nothing():
    gateway = Gateway("ttn", volts="uplink_message.decoded_payload.BatV")
    topic, uplink = things_stack(decoded_payload={"BatV": 3.5})
    ids = {"end_device_ids": uplink["end_device_ids"]}
    assert gateway.hear(topic, uplink) == [("s1", 500, 0)]
    assert gateway.hear("v3/farm/devices/oak/join", {**ids, "join_accept": {}}) == ALIVE
    assert gateway.hear(topic, {**uplink, "simulated": True}) == []
    assert gateway.hear("v3/farm/devices/oak/down/push", {"downlinks": []}) == []
    assert gateway.hear("v3/farm/devices/oak/location/solved", {**ids, "location_solved": {}}) == []
    assert gateway.warnings() == []


@pytest.mark.parametrize(("base", "topic"), [("zigbee2mqtt", ""), ("farm/z2m", "farm/z2m/#")])
def test_zigbee2mqtt_matches_by_friendly_name_or_by_the_address_that_the_bridge_lists(base, topic):
    gateway = Gateway("zigbee2mqtt", topic=topic)
    assert gateway.translator.topics == (f"{base}/bridge/devices", f"{base}/#")
    assert gateway.hear(f"{base}/S2", {"battery": 40}) == [("s2", 400, 0)]
    assert gateway.hear(f"{base}/0x{EUI}", {"voltage": 3100}) == [("s1", 100, 0)]
    listed = [{"friendly_name": "north/oak", "ieee_address": f"0x{EUI}", "more": "x" * 10**6}]
    assert gateway.hear(f"{base}/bridge/devices", listed, retained=True) == []
    assert gateway.hear(f"{base}/north/oak", {"battery": 20, "voltage": 3900}) == [("s1", 200, 0)]
    assert gateway.hear(f"{base}/elm", {"device": {"ieeeAddr": f"0x{EUI}"}}) == ALIVE


def test_zigbee2mqtts_notices_and_commands_prove_nothing():
    gateway = Gateway("zigbee2mqtt")
    for rest in ("s1/availability", "s1/set", "s1/set/state", "s1/l1/get", "bridge/logging"):
        assert gateway.hear(f"zigbee2mqtt/{rest}", {"state": "online"}) == []
        assert gateway.hear(f"zigbee2mqtt/{rest}", b"online") == []
    assert gateway.warnings() == []


def test_zigbee2mqtts_cache_gives_no_new_reading_and_revives_nobody():
    gateway, state = Gateway("zigbee2mqtt"), {"battery": 40, "temperature": 9}
    assert gateway.hear("zigbee2mqtt/s1", {**state, "temperature": 8}) == [("s1", 400, 0)]
    assert gateway.hear("zigbee2mqtt/s1", {**state, "linkquality": 80}) == ALIVE
    gateway.hear("zigbee2mqtt/bridge/state", {"state": "online"})
    assert gateway.hear("zigbee2mqtt/s1", state) == []
    assert gateway.hear("zigbee2mqtt/s1", state) == ALIVE


@pytest.mark.parametrize(
    "seen", [iso(NOW - DAY), (NOW - DAY) * 1000, "2025-06-14T17:06:40.000+02:00"]
)
def test_zigbee2mqtts_last_seen_dates_a_cached_state(seen):
    state = {"battery": 40, "last_seen": seen}
    assert Gateway("zigbee2mqtt").hear("zigbee2mqtt/s1", state) == [("s1", 400, DAY)]


@pytest.mark.parametrize(
    ("content", "energy"),
    [
        ({"energy_j": 480}, 480),
        ({"energy_j": 0}, 0),
        ({"percent": 48}, 480),
        ({"percent": 102}, 1000),
        ({"battery": 48.5}, 485),
        ({"battery": 7}, 70),
        ({"volts": 3.48}, 480),
        *(({"percent": odd}, "alive") for odd in (255, -1, None, True, "low", [], float("nan"))),
        ({"battery": 3.48}, "alive"),
        ({"volts": 0}, "alive"),
        ({"energy_j": 10**400}, "alive"),
    ],
)
def test_plain_json_gives_joules_percent_or_volts_and_unknown_is_never_empty(content, energy):
    assert Gateway("json").hear("field/s1", content) == [("s1", energy, 0)]
    assert Gateway("json").hear("field/s2", {"id": "s1", **content}) == [("s1", energy, 0)]
