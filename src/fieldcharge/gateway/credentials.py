"""The password and the certificates that a broker asks for."""

import os
import ssl
from pathlib import Path

from fieldcharge.gateway.address import PASSWORD_VARIABLE
from fieldcharge.gateway.settings import BrokerSettings
from fieldcharge.model.errors import InputError

_LONGEST_IN_MQTT = 65535


def read_password(settings: BrokerSettings) -> bytes | None:
    password = os.fsencode(os.environ.get(PASSWORD_VARIABLE, ""))
    if settings.password_file:
        try:
            with Path(settings.password_file).expanduser().open("rb") as file:
                line = file.readline(2 * _LONGEST_IN_MQTT)
        except OSError as error:
            # The name is left out, as it may be the password itself.
            raise InputError(f"password_file can't be read: {error.strerror}") from None
        if not (password := line.removeprefix(b"\xef\xbb\xbf").rstrip(b"\r\n")):
            raise InputError("password_file has no password; put it on the first line")
    if len(password) > _LONGEST_IN_MQTT:
        raise InputError("the password is longer than MQTT allows; check where it comes from")
    return password or None


def tls_context(settings: BrokerSettings) -> ssl.SSLContext:
    """Return a context that checks the broker's certificate, and its name."""
    authority, certificate, key = (
        str(Path(name).expanduser()) if name else None
        for name in (settings.ca_file, settings.cert_file, settings.key_file)
    )
    try:
        context = ssl.create_default_context(cafile=authority)
    except OSError as error:
        raise InputError(
            f"ca_file {authority!r} can't be read ({error.strerror}); give a certificate in PEM"
        ) from None
    try:
        if certificate:
            # Without a password, OpenSSL would wait for one on the terminal.
            context.load_cert_chain(certificate, key, password="")
    except OSError as error:
        raise InputError(
            f"cert_file {certificate!r} or its key can't be read ({error.strerror}); give both in "
            "PEM, without a passphrase"
        ) from None
    return context
