"""What goes wrong on a real network: many makes, wrong clocks, odd names and replaced devices."""

from pathlib import Path

import pytest

from fieldcharge.model.battery import CURVES, BatteryField
from gateway.payloads import DAY, EUI, NOW, Gateway, chirpstack, iso, things_stack
from small_fields import sensor

HOUR = 3600
NEW_EUI = "00a1b2c3d4e5f6ff"


def make(name, **field):
    own = BatteryField(*field.popitem()) if field else None
    return sensor(name, 0, 0, battery=CURVES["li-ion"], battery_field=own)


def up(name, **decoded):
    return chirpstack("up", name=name, eui=name.encode().hex().zfill(16), object=decoded)


@pytest.mark.parametrize("flags", [{}, {"volts": "object.battery"}, {"percent": "object.BatV"}])
def test_each_make_is_read_by_its_own_field(flags):
    fleet = [make("a", percent="object.battery"), make("b", volts="object.BatV")]
    gateway = Gateway("chirpstack", fleet, **flags)
    assert gateway.hear(*up("a", battery=4)) == [("a", 40, 0)]
    assert gateway.hear(*up("b", BatV=4)) == [("b", 833, 0)]
    assert gateway.warnings() == []


@pytest.mark.parametrize("values", [[4], [6.0, 5.0, 4.0]])
def test_a_percentage_in_the_gateways_field_of_volts_is_not_read_as_volts(values):
    gateway = Gateway("chirpstack", [make("a")], volts="object.battery")
    for value in values:
        assert gateway.hear(*up("a", battery=value)) == [("a", "alive", 0)]
    assert "battery_field" in gateway.warnings()[0]


def test_whole_volts_are_read_from_a_sensor_that_has_shown_that_it_sends_volts():
    fleet = [make("a"), make("b", percent="object.battery")]
    gateway = Gateway("chirpstack", fleet, volts="object.battery")
    heard = [gateway.hear(*up("a", battery=value))[0][1] for value in (4.0, 3.7, 4)]
    assert heard == ["alive", 500, 833]


@pytest.mark.parametrize(
    ("decoded", "words"), [({"BatV": 3.7}, "object.BatV"), ({"battery": "3.7 V"}, "no number")]
)
def test_a_battery_that_is_not_read_is_named_at_once(decoded, words):
    gateway = Gateway("chirpstack", [make("a"), make("b")], volts="object.battery")
    gateway.hear(*up("a", battery=3.7))
    gateway.hear(*up("b", **decoded))
    (warning,) = gateway.warnings()
    assert ("'b'" in warning, words in warning) == (True, True)
    assert gateway.translator.sensors_unread == ["b"]


def test_one_makes_readings_do_not_hide_that_another_has_none():
    gateway = Gateway("chirpstack", [make("a"), make("b")], volts="object.battery")
    for _ in range(200):
        gateway.hear(*up("a", battery=3.7))
        gateway.hear(*up("b", supply=3.7))
    assert ["sensor 'b'" in text for text in gateway.warnings()] == [True]


def via(radio_off_s, now, event="up", *, server_time=True):
    """An event as ChirpStack v4 sends it, timed by a LoRa gateway. A status has no `rxInfo`."""
    if event == "status":
        return chirpstack(event, now + radio_off_s, batteryLevel=50)
    heard_by = {"gwTime": iso(now + radio_off_s)} | ({"nsTime": iso(now)} if server_time else {})
    return chirpstack(event, now + radio_off_s, rxInfo=[heard_by])


@pytest.mark.parametrize("off_s", [-HOUR, HOUR])
@pytest.mark.parametrize("gap_s", [5, 600, DAY])
def test_one_lora_gateways_wrong_clock_ages_no_live_message(off_s, gap_s):
    gateway = Gateway("chirpstack")
    events = [(0, "up"), (off_s, "up"), (0, "status"), (off_s, "status"), (off_s, "status")]
    for number, (radio_off_s, event) in enumerate(events * 2):
        now = NOW + number * gap_s
        assert [age_s for *_, age_s in gateway.hear(*via(radio_off_s, now, event), now=now)] == [0]


@pytest.mark.parametrize("event", ["up", "status", "join"])
@pytest.mark.parametrize("offsets_s", [(0, -HOUR), (-HOUR, 0), (HOUR, HOUR, 0, -HOUR)])
def test_nor_does_it_where_the_server_gives_no_time_of_its_own(event, offsets_s):
    gateway = Gateway("chirpstack")
    for number, off_s in enumerate(offsets_s * 3):
        now = NOW + number * 600
        heard = gateway.hear(*via(off_s, now, event, server_time=False), now=now)
        assert [age_s for *_, age_s in heard] == [0]


def test_a_retained_uplink_is_as_old_as_the_server_says():
    heard = Gateway("chirpstack").hear(*via(-HOUR, NOW - 600), retained=True)
    assert heard == [("s1", "alive", 600)]


def test_a_voltage_that_moves_beside_a_cached_percentage_is_read():
    gateway = Gateway("zigbee2mqtt")
    states = [(100, 3900), (100, 3900), (100, 3600), (100, 3600), (90, 3500), (80, 3500)]
    heard = [gateway.hear("zigbee2mqtt/s1", {"battery": b, "voltage": v})[0][1] for b, v in states]
    assert heard == [1000, "alive", 600, "alive", 500, 800]


def test_a_voltage_that_moves_and_has_no_curve_is_pointed_out():
    gateway = Gateway("zigbee2mqtt")
    for millivolts, warnings in ((3900, []), (3900, []), (3600, [True])):
        gateway.hear("zigbee2mqtt/s2", {"battery": 100, "voltage": millivolts})
        assert ["'battery' key" in text for text in gateway.warnings()] == warnings


@pytest.mark.parametrize("base", ["zigbee2mqtt", "farm/bridge/z2m"])
@pytest.mark.parametrize("name", ["river/bridge/north", "bridge/north", "door/action"])
def test_a_friendly_name_may_look_like_a_topic_of_the_bridge(base, name):
    gateway = Gateway("zigbee2mqtt", [sensor("s1", 0, 0, device=name)], topic=f"{base}/#")
    assert gateway.hear(f"{base}/{name}", {"battery": 40}) == [("s1", 400, 0)]


@pytest.mark.parametrize("name", ["river/bridge/state", "tv/set", "s2/north"])
def test_any_name_that_the_bridge_lists_is_a_device(name):
    gateway = Gateway("zigbee2mqtt")
    devices = [(name, f"0x{EUI}"), ("s2", f"0x{NEW_EUI}")]
    listed = [{"friendly_name": each, "ieee_address": address} for each, address in devices]
    gateway.hear("zigbee2mqtt/bridge/devices", listed)
    assert gateway.hear(f"zigbee2mqtt/{name}", {"battery": 40}) == [("s1", 400, 0)]


def test_copies_of_a_state_below_its_topic_are_ignored():
    gateway = Gateway("zigbee2mqtt")
    assert gateway.hear("zigbee2mqtt/s1/action", b"single") == []
    gateway.hear("zigbee2mqtt/bridge/devices", [{"friendly_name": "s2", "ieee_address": "0x1"}])
    gateway.hear("zigbee2mqtt/s2", {"battery": 40, "last_seen": iso(NOW)})
    for level, payload in (("battery", b"40"), ("contact", b"open"), ("l1", {"state": "ON"})):
        assert gateway.hear(f"zigbee2mqtt/s2/{level}", payload) == []
    assert gateway.warnings() == []


def test_a_bridge_that_sends_only_single_attributes_is_pointed_out():
    gateway = Gateway("zigbee2mqtt")
    gateway.hear("zigbee2mqtt/bridge/devices", [{"friendly_name": "s2", "ieee_address": "0x1"}])
    assert gateway.hear("zigbee2mqtt/s2/battery", b"40") == []
    assert "output" in gateway.warnings()[0]


def from_device(kind, name, eui):
    if kind == "ttn":
        topic, content = things_stack()
        return topic, content | {"end_device_ids": {"device_id": name, "dev_eui": eui}}
    if kind == "zigbee2mqtt":
        return f"zigbee2mqtt/{name}", {"device": {"ieeeAddr": f"0x{eui}"}}
    return chirpstack("up", name=name, eui=eui)


@pytest.mark.parametrize("kind", ["chirpstack", "ttn", "zigbee2mqtt"])
@pytest.mark.parametrize("name", ["s1", "oak"])
def test_a_replaced_device_is_said_to_have_a_new_eui(kind, name):
    gateway = Gateway(kind)
    if name == "oak":
        gateway.hear(*from_device(kind, name, EUI))
    for number in range(20):
        gateway.hear(*from_device(kind, f"stranger{number}", f"{number:016x}"))
    gateway.warnings()
    assert gateway.hear(*from_device(kind, name, NEW_EUI)) == []
    (warning,) = gateway.warnings()
    assert all(words in warning for words in ("EUI has changed", "sensor 's1'", EUI, NEW_EUI))
    assert "give that sensor a 'device' key" not in warning


@pytest.mark.parametrize(("user", "form"), [("farm", ""), ("farm@ttn", "@TENANT")])
def test_the_things_stack_works_with_and_without_a_tenant_as_the_manual_says(user, form):
    _, content = things_stack(last_battery_percentage={"value": 48})
    assert Gateway("ttn").hear(f"v3/{user}/devices/oak/up", content) == [("s1", 480, 0)]
    manual = Path(__file__).parents[2] / "docs/sensor-networks.md"
    assert f"`APPLICATION{form}`" in manual.read_text()
