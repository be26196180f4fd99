import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fieldcharge.gateway.formats import FORMATS
from gateway.broker import as_bytes
from gateway.payloads import CURVE, DAY, EUI, NOW, Gateway, chirpstack, iso, things_stack
from memory_in_use import bytes_in_use_after_each
from small_fields import sensor


def status(at=NOW, **names):
    return chirpstack("status", at, batteryLevel=50, **names)


def test_a_retained_message_keeps_its_age_and_is_reported_once():
    gateway = Gateway("chirpstack")
    assert gateway.hear(*chirpstack("up", NOW - DAY), retained=True) == [("s1", "alive", DAY)]
    assert gateway.hear(*status(NOW - 3 * DAY), retained=True) == [("s1", 500, 3 * DAY)]
    assert gateway.hear(*chirpstack("up", NOW - DAY), retained=True) == []
    assert gateway.hear(*status(NOW - 3 * DAY), retained=True) == []


@pytest.mark.parametrize("time", [{}, {"time": 86}, {"time": "2025-06-15 15:06:40"}])
def test_a_retained_message_with_no_sure_time_is_dropped(time):
    gateway = Gateway("json")
    assert gateway.hear("s1", {"percent": 50, **time}, retained=True) == []
    assert "retained" in gateway.warnings()[0]
    assert gateway.hear("s1", {"percent": 50, **time}) == [("s1", 500, 0)]


@pytest.mark.parametrize("off_s", [-3600, 3600])
def test_a_servers_wrong_clock_is_allowed_for(off_s):
    gateway = Gateway("chirpstack")
    for now in (NOW, NOW + 600):
        assert gateway.hear(*status(now + off_s), now=now) == [("s1", 500, 0)]
    kept = status(NOW + off_s, name="s2", eui="1" * 16)
    assert gateway.hear(*kept, retained=True, now=NOW + 700) == [("s2", 500, 700)]
    assert [f"{off_s:+,} s" in text for text in gateway.warnings()] == [True]


def test_a_backlog_is_not_taken_for_a_wrong_clock():
    gateway = Gateway("chirpstack")
    gateway.hear(*status())
    for sent_s in range(600, 7200, 600):
        assert gateway.hear(*status(NOW + sent_s), now=NOW + 7200) == [("s1", 500, 7200 - sent_s)]


def test_a_devices_own_wrong_clock_is_learnt_for_that_device_alone():
    gateway = Gateway("json")
    for now, age_s in ((NOW, 3600), (NOW + 600, 0)):
        assert gateway.hear("s1", {"time": now - 3600}, now=now) == [("s1", "alive", age_s)]
    assert gateway.hear("s2", {"time": NOW}, now=NOW + 600) == [("s2", "alive", 600)]


@pytest.mark.parametrize("device", [EUI.upper(), f"0x{EUI}", "00-A1-B2-C3-D4-E5-F6-07", "OAK"])
def test_a_device_is_matched_by_name_or_eui_however_it_is_written(device):
    gateway = Gateway("chirpstack", [sensor("s1", 0, 0, device=device)])
    assert gateway.hear(*status()) == [("s1", 500, 0)]


def test_a_renamed_device_is_still_known_and_a_namesake_is_not():
    gateway = Gateway("chirpstack")
    for name in ("s2", "renamed"):
        assert gateway.hear(*status(name=name, eui="1" * 16)) == [("s2", 500, 0)]
    assert gateway.hear(*status(name="s1", eui="2" * 16)) == []
    assert "'s1', EUI '2222222222222222' matches no sensor" in gateway.warnings()[0]


def test_a_device_that_is_shared_or_rounded_is_named():
    devices = {"a": "oak", "b": "OAK", "c": "1.23457E+15"}
    gateway = Gateway("json", [sensor(name, 0, 0, device=d) for name, d in devices.items()])
    shared, rounded = gateway.warnings()
    assert ("of a, b" in shared, "spreadsheet" in rounded) == (True, True)
    assert (gateway.hear("oak", {}), gateway.hear("b", {})) == ([], [("b", "alive", 0)])


def test_volts_without_a_curve_are_unknown_and_the_warning_names_the_key():
    gateway = Gateway("json")
    assert gateway.hear("s2", {"volts": 3.5}) == [("s2", "alive", 0)]
    assert "'battery' key" in gateway.warnings()[0]


def test_a_path_that_is_never_there_is_pointed_out():
    gateway = Gateway("json", volts="misspelt")
    for _ in range(200):
        gateway.hear("s1", {"volts": 3.5})
    assert ["none has told its battery" in text for text in gateway.warnings()] == [True]


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize(
    "payload",
    [b"{", b"\xff\xfe\x08", b"[1]", b"[" * 200_000, b"{}" + b" " * 10**6, b'{"a": 1}'],
    ids=["cut", "binary", "list", "deep", "huge", "unknown"],
)
def test_a_useless_message_is_dropped_with_one_warning(kind, payload):
    gateway = Gateway(kind)
    assert [gateway.hear("some/up", payload) for _ in range(3)] == [[]] * 3
    assert len(gateway.warnings()) == 1


@pytest.mark.parametrize("kind", FORMATS)
def test_a_flood_of_strangers_takes_no_more_memory(kind, monkeypatch):
    monkeypatch.setattr("fieldcharge.gateway.formats.zigbee2mqtt._MOST_STATES", 100)
    gateway = Gateway(kind)

    def flood(numbers):
        for n in numbers:
            ids = {"end_device_ids": {"device_id": f"d{n}"}, "uplink_message": {}}
            gateway.hear(f"a/{n}/up", {"id": n, "deviceName": "s2", "devEUI": f"{n:016x}", **ids})

    first, second = bytes_in_use_after_each(flood, range(1000), range(1000, 2000))
    assert second - first < 20_000
    assert len(gateway.warnings()) <= 11


BATTERY = {"f_cnt": 1, "value": 5, "received_at": iso(NOW)}
SOUND = {
    "chirpstack": [
        chirpstack("status", batteryLevel=5, batteryLevelUnavailable=False),
        ("application/rx", {"devEUI": EUI, "objectJSON": "{}", "rxInfo": [{"time": iso(NOW)}]}),
    ],
    "ttn": [things_stack(f_cnt=1, last_battery_percentage=BATTERY)],
    "zigbee2mqtt": [
        ("zigbee2mqtt/s1", {"battery": 5, "voltage": 3, "device": {"ieeeAddr": EUI}}),
        ("zigbee2mqtt/s1", {"voltage": 3, "last_seen": NOW}),
        ("zigbee2mqtt/bridge/devices", [{"friendly_name": "s1", "ieee_address": EUI}]),
    ],
    "json": [("s1", {"id": "s1", "time": NOW, key: 3}) for key in ("energy_j", "volts", "battery")],
}
ODD_TIMES = st.from_regex(
    r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)", fullmatch=True
)
ANYTHING = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=12) | ODD_TIMES,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=3,
)


def damaged(value):
    if isinstance(value, dict):
        kept = st.fixed_dictionaries({key: damaged(item) for key, item in value.items()})
    else:
        kept = st.tuples(*map(damaged, value)) if isinstance(value, list) else st.just(value)
    return st.integers(0, 4).flatmap(lambda draw: ANYTHING if draw == 4 else kept)


@pytest.mark.parametrize("kind", FORMATS)
@settings(max_examples=2 * settings().max_examples)
@given(data=st.data())
def test_no_payload_breaks_a_parser_or_gives_an_impossible_report(kind, data):
    translator = Gateway(kind).translator
    for topic, content in SOUND[kind] * 2:
        payload = data.draw(damaged(content).map(as_bytes) | st.binary(max_size=20))
        for report in translator.reports(topic, payload, data.draw(st.booleans()), NOW):
            assert math.isnan(report.energy_j) or 0 <= report.energy_j <= 1000
            assert -math.inf < report.stamp_s <= NOW


def test_real_lorawan_traffic_gives_the_right_energies(shared_data):
    sensors = [
        sensor("door", 0, 0, device="D1D1E80000000032", battery=CURVE),
        sensor("station", 9, 0, device="WYRES_33_SAINTEYNARD_STATION", battery=CURVE),
    ]
    by_volts = Gateway("chirpstack", sensors, volts="object.battery")
    by_status = Gateway("chirpstack", sensors)
    lines = (shared_data / "lorawan/saint_eynard.ndjson").read_bytes().splitlines()
    for line in lines:
        sent = json.loads(line)
        arrival = (sent["_topic"], line, False, sent["_timestamp"] / 1000)
        (report,) = by_volts.translator.reports(*arrival)
        assert report.id == ("door" if sent["devEUI"].endswith("32") else "station")
        assert report.stamp_s == arrival[-1]
        volts = sent.get("object", {}).get("battery", math.nan)
        np.testing.assert_allclose(report.energy_j, (volts - 3) * 1000)
        assert [math.isnan(r.energy_j) for r in by_status.translator.reports(*arrival)] == [True]
    assert by_volts.translator.counts == {"messages": 3528, "readings": 553, "signs of life": 2975}
    assert by_volts.warnings() == []
