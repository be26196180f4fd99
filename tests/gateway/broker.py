"""A real mosquitto on loopback."""

import getpass
import json
import os
import shutil
import socket
import subprocess
import time

import pytest
from paho.mqtt import publish


def program(name):
    found = shutil.which(name, path=os.pathsep.join([os.environ["PATH"], "/usr/sbin"]))
    if not found:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{name} is not installed")
    return found


def until(condition, timeout_s=30):
    """The timeout only ends a test that has failed."""
    end_s = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < end_s
        time.sleep(0.02)
    return result


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Broker:
    """Anyone may use `port`. `start` can add a second listener, on `guarded_port`."""

    def __init__(self, folder):
        self._folder, self._program, self._process = folder, program("mosquitto"), None
        self.port = self.guarded_port = free_port()
        while self.guarded_port == self.port:
            self.guarded_port = free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self, *guard):
        lines = [f"user {getpass.getuser()}", "per_listener_settings true", "max_queued_messages 0"]
        lines += [f"listener {self.guarded_port} 127.0.0.1", *guard] if guard else []
        lines += [f"listener {self.port} 127.0.0.1", "allow_anonymous true"]
        config, log = self._folder / "mosquitto.conf", self._folder / "mosquitto.log"
        config.write_text("\n".join(lines) + "\n")
        with log.open("w") as output:
            self._process = subprocess.Popen([self._program, "-c", config], stderr=output)
        until(lambda: self._process.poll() is not None or self._answers())
        assert self._process.poll() is None, log.read_text()

    def stop(self):
        if self._process:
            self._process.kill()
            self._process.wait()

    def publish(self, *messages, retain=False):
        """Send pairs of a topic and a payload, and return once the broker has them."""
        sent = [(topic, as_bytes(payload), 1, retain) for topic, payload in messages]
        publish.multiple(sent, hostname="127.0.0.1", port=self.port)

    def _answers(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


def as_bytes(payload):
    return payload if isinstance(payload, bytes) else json.dumps(payload).encode()
