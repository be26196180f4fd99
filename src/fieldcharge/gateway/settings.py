"""The gateway's parameters, which are also the flags of `fieldcharge listen`."""

from dataclasses import dataclass

from fieldcharge.gateway.address import PASSWORD_VARIABLE, parse_address
from fieldcharge.gateway.formats import FORMATS
from fieldcharge.mission.fields import setting
from fieldcharge.model.errors import InputError, require_choice


@dataclass(frozen=True, kw_only=True)
class PayloadSettings:
    format: str = setting("", f"What the broker carries: {', '.join(FORMATS)}. Required.")
    topic: str = setting("", "The MQTT topics to subscribe to, if not the format's own.")
    volts: str = setting(
        "",
        "The field that holds the battery's voltage, as in object.battery, for sensors "
        "without a battery_field.",
    )
    percent: str = setting("", "The field that holds its charge from 0 to 100, instead.")

    def __post_init__(self) -> None:
        require_choice("format", self.format, tuple(FORMATS))
        if self.volts and self.percent:
            raise InputError("volts and percent are both set; keep one")
        *levels, last = self.topic.split("/")
        plain = [level for level in (*levels, last.replace("#", "+")) if level != "+"]
        if not self.topic.isprintable() or any("+" in level or "#" in level for level in plain):
            raise InputError(
                f"topic is {self.topic!r}; + must be a whole level, and # the last, as in field/+/#"
            )


@dataclass(frozen=True, kw_only=True)
class BrokerSettings:
    broker: str = setting("", "The MQTT broker: mqtt://HOST:PORT, or mqtts:// for TLS. Required.")
    username: str = setting("", "Who to log in as, unless the address says: mqtt://USER@HOST.")
    password_file: str = setting("", f"A file with the password, if not in {PASSWORD_VARIABLE}.")
    ca_file: str = setting("", "TLS: the authority to trust, in place of the system's.")
    cert_file: str = setting("", "TLS: a client certificate, for a broker that asks for one.")
    key_file: str = setting("", "TLS: its key, if that is in another file.")

    def __post_init__(self) -> None:
        if not self.broker:
            raise InputError("broker is not set; give one, as in mqtt://localhost:1883")
        if not parse_address(self.broker).tls and (self.ca_file or self.cert_file):
            raise InputError(
                "broker has no TLS, so no use for certificates; start it with mqtts://"
            )
        if self.key_file and not self.cert_file:
            raise InputError("key_file is set without cert_file; give the certificate too")
