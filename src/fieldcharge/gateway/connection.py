"""A subscription to a broker, which a thread keeps up for ever. It suits paho-mqtt 1.6 and 2."""

import secrets
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from paho.mqtt import client as mqtt

from fieldcharge.gateway.address import PASSWORD_VARIABLE, parse_address
from fieldcharge.gateway.credentials import read_password, tls_context
from fieldcharge.gateway.settings import BrokerSettings
from fieldcharge.mission.retry import Backoff
from fieldcharge.model.errors import InputError

# What is published between two tries is lost, but a public broker bans clients that hammer it.
_BACKOFF = Backoff(first_s=0.25, longest_s=8.0)
# A link that died without a word is noticed within twice this. Less is needless traffic.
_KEEPALIVE_S = 30
# How long `close` may take; less only wakes the thread more often.
_POLL_S = 0.2
_FIRST_REFUSAL_CODE = 0x80


class Connection:
    """Calls `on_message` with topic, payload and whether it was retained, on its own thread."""

    def __init__(
        self,
        settings: BrokerSettings,
        topics: Sequence[str],
        on_message: Callable[[str, bytes, bool], None],
    ) -> None:
        self.address = parse_address(settings.broker)
        self.subscribed = False
        self.trouble = ""
        """Why the last try ended, until one succeeds."""
        self.connections = 0
        self._topics, self._deliver = topics, on_message
        self._username = settings.username or self.address.username
        self._password = read_password(settings)
        if self._password and not self._username:
            source = "password_file" if settings.password_file else PASSWORD_VARIABLE
            raise InputError(f"{source} gives a password, but there is no username; give one")
        self._tls = tls_context(settings) if self.address.tls else None
        self._refusal = ""
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_up, name="mqtt", daemon=True)

    def open(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        # One that is waiting for an unreachable host is left to end by itself.
        self._thread.join(5 * _POLL_S)

    def _keep_up(self) -> None:
        failures = 0
        while not self._closing.is_set():
            try:
                cause = self._stay_connected()
            except Exception as error:  # noqa: BLE001 - paho raises nearly anything at bad packets
                cause = getattr(error, "strerror", None) or str(error) or type(error).__name__
            failures = 0 if self.subscribed else failures + 1
            self.subscribed, self.trouble = False, f"no connection to {self.address}: {cause}"
            self._closing.wait(_BACKOFF.wait_s(failures))

    def _stay_connected(self) -> str:
        """Return why the connection ended."""
        client, self._refusal = self._client(), ""
        try:
            client.connect(self.address.host, self.address.port, _KEEPALIVE_S)
            while not (self._closing.is_set() or self._refusal or client.loop(_POLL_S)):
                pass
        finally:
            with suppress(OSError):
                client.disconnect()
        hint = "" if self.subscribed else "; check the port, and whether it wants TLS"
        return self._refusal or f"the link was closed{hint}"

    def _client(self) -> Any:
        versions = getattr(mqtt, "CallbackAPIVersion", None)
        options = {"callback_api_version": versions.VERSION2} if versions else {}
        # A broker drops the earlier of two clients with one id, such as the gateway and `listen`.
        client = mqtt.Client(client_id=f"fieldcharge{secrets.token_hex(6)}", **options)
        if self._username:
            client.username_pw_set(self._username, self._password)
        if self._tls:
            client.tls_set_context(self._tls)
        client.on_connect, client.on_subscribe = self._on_connect, self._on_subscribe
        client.on_message = self._on_message
        return client

    def _on_connect(self, client: Any, _data: Any, _flags: Any, code: Any, *_: Any) -> None:
        if code == 0:
            # The Things Stack has only QoS 0, and a clean session would gain little from more.
            client.subscribe([(topic, 0) for topic in self._topics])
        else:
            reason = mqtt.connack_string(code) if isinstance(code, int) else str(code)
            self._refusal = f"it refused us ({reason.rstrip('.')}); check username and password"

    def _on_subscribe(self, _client: Any, _data: Any, _id: int, codes: Any, *_: Any) -> None:
        if all(getattr(code, "value", code) >= _FIRST_REFUSAL_CODE for code in codes):
            self._refusal = f"it refused a subscription to {', '.join(self._topics)}"
        else:
            self.connections += 1
            self.trouble, self.subscribed = "", True

    def _on_message(self, _client: Any, _data: Any, message: Any) -> None:
        try:
            topic = message.topic
        except UnicodeDecodeError:
            return
        self._deliver(topic, message.payload, bool(message.retain))
