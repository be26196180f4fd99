"""A broker's URL. No error repeats it, since a mistaken one may hold a password."""

from dataclasses import dataclass
from urllib.parse import unquote, urlsplit

from fieldcharge.model.errors import InputError

PASSWORD_VARIABLE = "FIELDCHARGE_MQTT_PASSWORD"
WHERE_PASSWORDS_GO = f"put it in {PASSWORD_VARIABLE}, or in a file that password_file names"
# ChirpStack's own configuration says tcp and ssl.
_USES_TLS = {"mqtt": False, "tcp": False, "mqtts": True, "ssl": True}


@dataclass(frozen=True)
class Address:
    host: str
    port: int
    tls: bool
    username: str

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'mqtts' if self.tls else 'mqtt'}://{host}:{self.port}"


def parse_address(url: str) -> Address:
    scheme, _, rest = url.strip().partition("://") if "://" in url else ("mqtt", "", url.strip())
    # The Things Stack's user names hold an @ of their own.
    username, _, place = rest.rpartition("@")
    if ":" in username:
        raise InputError(f"broker holds a password, which others could read; {WHERE_PASSWORDS_GO}")
    try:
        parts = urlsplit(f"//{place}")
        host, port, tls = parts.hostname, parts.port, _USES_TLS[scheme.lower()]
        if host and host.encode("idna") and port != 0 and parts.netloc == place.rstrip("/"):
            return Address(host, port or (8883 if tls else 1883), tls, unquote(username))
    except (KeyError, ValueError):
        pass
    raise InputError("broker is not an MQTT address; give mqtt://HOST:PORT, or mqtts:// for TLS")
