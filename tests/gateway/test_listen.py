import json
import subprocess
import sys
import time
from dataclasses import replace

import pytest

from fieldcharge import save_scenario
from fieldcharge.cli.main import main
from fieldcharge.model.battery import BatteryField
from gateway.payloads import DAY, SENSORS, chirpstack, things_stack
from small_fields import field

WITHOUT_ROS = (
    "import sys; sys.modules['rclpy'] = None; from fieldcharge.cli.main import main; "
    "sys.exit(main())"
)


def listen(broker, folder, flags, *messages, sensors=SENSORS):
    save_scenario(field(sensors), folder / "field.yaml")
    words = ["listen", folder / "field.yaml", "--broker", broker.url, *flags.split()]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", WITHOUT_ROS, *words], **pipes) as process:
        try:
            assert "listening to" in process.stderr.readline()
            broker.publish(*messages)
            assert process.wait(30) == 0
        finally:
            process.kill()
        return process.stdout.read().splitlines(), process.stderr.read()


@pytest.mark.parametrize(
    ("kind", "message"),
    [
        ("chirpstack", chirpstack("status", batteryLevel=48)),
        ("ttn", things_stack(last_battery_percentage={"value": 48})),
        ("zigbee2mqtt", ("zigbee2mqtt/s1", {"battery": 48})),
        ("json", ("any/topic", {"id": "s1", "energy_j": 480})),
    ],
)
def test_each_format_is_heard_on_its_servers_own_topics(broker, tmp_path, kind, message):
    broker.start()
    lines, _ = listen(broker, tmp_path, f"--format {kind} --json --count 1", message)
    assert lines == ['{"id": "s1", "energy_j": 480.0}']


def test_it_shows_signs_of_life_and_names_strangers(broker, tmp_path):
    broker.start()
    sent = [("s1", {"volts": 3.1}), ("f/elm", {}), ("f/s2", {}), ("f/s1", {"volts": 3.5})]
    lines, said = listen(broker, tmp_path, "--format json --topic f/+ --count 1", *sent)
    assert [line[21:] for line in lines] == ["s2  alive, with no new reading", "s1  500 J, 50%"]
    assert said.endswith("gave no battery:\n  s2\ndevices that match no sensor:\n  'elm'\n")


def test_it_reads_each_sensor_by_its_own_field(broker, tmp_path):
    broker.start()
    own = [BatteryField("volts", "object.BatV"), BatteryField("percent", "object.battery")]
    fleet = [replace(each, battery_field=f) for each, f in zip(SENSORS, own, strict=True)]
    sent = [
        chirpstack("up", object={"BatV": 3.5}),
        chirpstack("up", name="s2", eui="1" * 16, object={"battery": 4}),
    ]
    lines, _ = listen(broker, tmp_path, "--format chirpstack --count 2", *sent, sensors=fleet)
    assert [line[21:] for line in lines] == ["s1  500 J, 50%", "s2  40 J, 4%"]


def test_a_retained_reading_shows_its_age(broker, tmp_path):
    broker.start()
    old = {"percent": 9, "time": time.time() - DAY}
    broker.publish(("s1", old), ("s2", {"percent": 9}), retain=True)
    lines, _ = listen(broker, tmp_path, "--format json --json --count 2", ("s2", {"percent": 50}))
    kept, fresh = map(json.loads, lines)
    assert (kept["age_s"] >= DAY, fresh) == (True, {"id": "s2", "energy_j": 500})


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--format lora", "choose one of chirpstack"),
        ("--format json --volts a --percent b", "keep one"),
        ("--format json --topic a/#/b", "# the last"),
        ("--format json --count 0", "--count is 0"),
        ("--format json --password hunter2", "FIELDCHARGE_MQTT_PASSWORD"),
    ],
)
def test_bad_flags_exit_2(flags, words, capsys):
    assert main(["listen", "example", "--broker", "127.0.0.1", *flags.split()]) == 2
    said = capsys.readouterr().err
    assert (words in said, "hunter2" in said) == (True, False)


def test_its_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "fieldcharge", "listen", "--help"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert not [name for name in ("numpy", "paho", "rclpy") if name in imports]
