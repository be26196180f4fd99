"""Say in one line why SROS2 keeps a process out. It imports without ROS, and enforces nothing."""

import os
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, timezone
from itertools import pairwise
from pathlib import Path

from fieldcharge.model.errors import InputError

_ENABLE, _STRATEGY = "ROS_SECURITY_ENABLE", "ROS_SECURITY_STRATEGY"
_KEYSTORE, _ENCLAVE = "ROS_SECURITY_KEYSTORE", "ROS_SECURITY_ENCLAVE_OVERRIDE"
_FILES = (
    "cert.pem",
    "governance.p7s",
    "identity_ca.cert.pem",
    "permissions.p7s",
    "permissions_ca.cert.pem",
)
# The cause that rclpy adds is no guide: for a subscription it is "invalid allocator".
_NAME_REFUSED = re.compile(
    r"failed to create (publisher|subscription|service|client)|create .*data ?(reader|writer)",
    re.IGNORECASE,
)


def require_keys(arguments: Sequence[str] = ()) -> None:
    """Raise an `InputError` if the keys can't work. Call it before ROS starts with `arguments`."""
    if not (_is_set(_ENABLE, "true", "false") and _is_set(_STRATEGY, "Enforce", "Permissive")):
        return
    if not (keystore := os.environ.get(_KEYSTORE)):
        raise InputError(f"security is on, but {_KEYSTORE} is not set; give this role's folder")
    given = [value for flag, value in pairwise(arguments) if flag in ("-e", "--enclave")]
    enclave = os.environ.get(_ENCLAVE) or (given[-1] if given else "/")
    root = Path(keystore, "enclaves")
    folder = root / enclave.lstrip("/")
    # A key in a hardware token has a .p11 file in place of its .pem.
    key = "key.p11" if os.access(folder / "key.p11", os.R_OK) else "key.pem"
    lacking = [name for name in (key, *_FILES) if not os.access(folder / name, os.R_OK)]
    if len(lacking) > len(_FILES):
        held = sorted(f"/{each.parent.relative_to(root)}" for each in root.glob("**/cert.pem"))
        remedy = f"set {_ENCLAVE} to {' or '.join(held)}" if held else f"check {_KEYSTORE}"
        raise InputError(f"{keystore} has no keys for enclave {enclave} that can be read; {remedy}")
    if lacking:
        raise InputError(
            f"{folder} has no {', '.join(lacking)} that can be read; copy the enclave with "
            "cp -rL, and give it to this user"
        )
    _require_grant(folder / "permissions.p7s")


@contextmanager
def refusals_explained() -> Iterator[None]:
    """Raise an `InputError` if a secured DDS refuses a node, or a name, within the block."""
    if os.environ.get(_ENABLE) != "true":
        yield
        return
    # rclpy says this of a node that it could not make.
    warnings.filterwarnings("ignore", "Failed to fini rosout publisher")
    try:
        yield
    except RuntimeError as error:
        if text := _explanation(str(error)):
            raise InputError(text) from None
        raise


def _is_set(name: str, on: str, off: str) -> bool:
    """ROS takes any other spelling of `on` for `off`, and would run unsecured without a word."""
    value = os.environ.get(name) or off
    if value != on and value.lower() != off.lower():
        raise InputError(f"{name} is {value!r}, which ROS reads as {off}; give {on} or {off}")
    return value == on


def _require_grant(path: Path) -> None:
    """The file is signed, not encrypted. What can't be made out is left for DDS to judge."""
    text = path.read_text(errors="replace")
    domain = os.environ.get("ROS_DOMAIN_ID", "").lstrip("0") or "0"
    domains = sorted(set(re.findall(r"<id>(\d+)</id>", text)))
    if domains and domain not in domains and "<id_range>" not in text:
        raise InputError(
            f"the keys in {path.parent} are for domain {' or '.join(domains)}, not {domain}; "
            "set ROS_DOMAIN_ID to that, or make a new keystore"
        )
    # Whole days, as a DDS may read these times in either UTC or the local zone.
    days = re.findall(r"<not_(?:before|after)>(\d{4}-\d\d-\d\d)", text)
    today = datetime.now(timezone.utc).date().isoformat()
    if len(days) == 2 and not days[0] <= today <= days[1]:
        raise InputError(
            f"the keys in {path.parent} hold from {days[0]} to {days[1]}, and this computer's "
            f"date is {today}; set its clock, or make a new keystore"
        )


def _explanation(error: str) -> str | None:
    enclave = f"enclave {name}" if (name := os.environ.get(_ENCLAVE)) else "this enclave"
    if "doesn't have the security libraries" in error:
        return (
            f"{_ENABLE} is true, but this DDS was built without security, as the one in "
            "fieldcharge[ros] is; use a ROS installation whose DDS has it"
        )
    if "failed to create participant" in error:
        return (
            f"DDS refused the keys of {enclave}; copy its whole folder again, from the keystore "
            "that was made for this domain"
        )
    if _NAME_REFUSED.search(error):
        return (
            f"{enclave} may not use a name that this node needs, which DDS has logged; check the "
            "role and the namespace, or add the name to the policy and make the keys again"
        )
    return None
