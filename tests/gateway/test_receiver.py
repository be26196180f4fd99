import subprocess
from contextlib import contextmanager

import pytest

from fieldcharge import InputError
from fieldcharge.gateway.address import PASSWORD_VARIABLE, Address, parse_address
from fieldcharge.gateway.receiver import Receiver
from fieldcharge.gateway.settings import BrokerSettings, PayloadSettings
from gateway.broker import program, until
from gateway.payloads import SENSORS

SECRET = "hunter2"


def receiver_of(url, **settings):
    return Receiver(SENSORS, BrokerSettings(broker=url, **settings), PayloadSettings(format="json"))


@contextmanager
def listening(url, **settings):
    receiver = receiver_of(url, **settings)
    receiver.connection.open()
    try:
        yield receiver
    finally:
        receiver.connection.close()


def assert_hears(receiver, broker):
    until(lambda: receiver.connection.subscribed)
    broker.publish(("s1", b"x" * 10**6), ("s1", {"percent": 30}))
    assert [report.energy_j for report in until(lambda: receiver.take().reports)] == [300]


def trouble_of(url, **settings):
    with listening(url, **settings) as receiver:
        return until(lambda: receiver.take().warnings)[0]


def test_it_waits_for_a_broker_and_outlives_its_restart(broker):
    with listening(broker.url) as receiver:
        for _ in range(2):
            assert broker.url in until(lambda: receiver.take().warnings)[0]
            broker.start()
            assert_hears(receiver, broker)
            broker.stop()
        assert receiver.figures()["connections"] == 2


def test_it_logs_in_with_a_password_from_a_file_or_the_environment(broker, tmp_path, monkeypatch):
    users, file = tmp_path / "users", tmp_path / "password"
    subprocess.run([program("mosquitto_passwd"), "-c", "-b", users, "farm@ttn", SECRET], check=True)
    broker.start(f"password_file {users}")
    place = f"127.0.0.1:{broker.guarded_port}"
    monkeypatch.setenv(PASSWORD_VARIABLE, SECRET)
    with listening(f"mqtt://farm@ttn@{place}") as receiver:
        assert_hears(receiver, broker)
    monkeypatch.setenv(PASSWORD_VARIABLE, f"not {SECRET}")
    trouble = trouble_of(place, username="farm@ttn")
    assert ("check username and password" in trouble, SECRET in trouble) == (True, False)
    file.write_bytes(f"{SECRET}\r\n".encode())
    with listening(place, username="farm@ttn", password_file=str(file)) as receiver:
        assert_hears(receiver, broker)


def test_tls_checks_the_brokers_certificate_and_name_and_shows_ours(broker, tmp_path):
    cert, key = str(tmp_path / "cert.pem"), str(tmp_path / "key.pem")
    words = "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -subj /CN=broker"
    names = ["-addext", "subjectAltName=IP:127.0.0.1", "-out", cert, "-keyout", key]
    subprocess.run([program("openssl"), *words.split(), *names], check=True, capture_output=True)
    files = (f"cafile {cert}", f"certfile {cert}", f"keyfile {key}")
    broker.start(*files, "require_certificate true", "allow_anonymous true")
    url, ours = f"mqtts://127.0.0.1:{broker.guarded_port}", {"cert_file": cert, "key_file": key}
    with listening(url, ca_file=cert, **ours) as receiver:
        assert_hears(receiver, broker)
    assert "certificate verify failed" in trouble_of(url, **ours)
    assert "mismatch" in trouble_of(url.replace("127.0.0.1", "localhost"), ca_file=cert, **ours)
    assert "no connection" in trouble_of(url.replace("mqtts", "mqtt"))


def test_a_flood_from_one_sensor_is_bounded_and_pushes_out_no_other(monkeypatch):
    monkeypatch.setattr("fieldcharge.gateway.receiver._MOST_WAITING", 50)
    receiver = receiver_of("127.0.0.1")
    receiver.hear("s2", b'{"energy_j": 7}', False)
    for number in range(1000):
        receiver.hear("s1", b'{"energy_j": %d}' % number, False)
    reports = receiver.take().reports
    assert len(reports) < 60
    assert {report.id: report.energy_j for report in reports} == {"s1": 999, "s2": 7}


@pytest.mark.parametrize(
    ("url", "address"),
    [
        ("base", Address("base", 1883, False, "")),
        ("tcp://base:1884/", Address("base", 1884, False, "")),
        ("mqtts://farm%40ttn@[::1]", Address("::1", 8883, True, "farm@ttn")),
    ],
)
def test_an_address_has_the_usual_defaults(url, address):
    assert parse_address(url) == address


@pytest.mark.parametrize(
    ("url", "settings", "words"),
    [
        (f"mqtt://me:{SECRET}@base", {}, PASSWORD_VARIABLE),
        (f"me:{SECRET}/#@base", {}, PASSWORD_VARIABLE),
        (f"mqtt://base?password={SECRET}", {}, "not an MQTT address"),
        (f"mqtt://me:{SECRET}", {}, "not an MQTT address"),
        ("http://base", {}, "not an MQTT address"),
        ("", {}, "broker is not set"),
        ("base", {"password_file": SECRET}, "password_file can't be read"),
        ("base", {"password_file": __file__}, "no username"),
        ("base", {"ca_file": __file__}, "mqtts://"),
        ("mqtts://base", {"ca_file": __file__}, "give a certificate in PEM"),
        ("mqtts://base", {"cert_file": "absent.pem"}, "absent.pem"),
    ],
)
def test_bad_settings_are_refused_without_repeating_a_password(url, settings, words):
    with pytest.raises(InputError, match=words) as refusal:
        receiver_of(url, **settings)
    assert SECRET not in str(refusal.value)
