"""A DDS domain on localhost that belongs to one rehearsal alone. It imports without ROS."""

import random
import secrets
import socket
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

from fieldcharge.ros.bootstrap.environment import RosUnavailable

# Higher domains have ports that the system hands out to other programs.
_DOMAINS = range(1, 102)
_FIRST_PORT, _PORTS_PER_DOMAIN = 7400, 250
WAYS_OUT = (
    "ROS_STATIC_PEERS",
    "ROS_LOCALHOST_ONLY",
    "ROS_DISCOVERY_SERVER",
    "ROS_SUPER_CLIENT",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTDDS_ENVIRONMENT_FILE",
    "CYCLONEDDS_URI",
)
_FAMILIES = ("ROS_SECURITY_", "ZENOH_", "RMW_ZENOH_")
"""The fleet's keys, which also fit only the fleet's domain, and the routers that lead to it."""


def is_way_out(variable: str) -> bool:
    """Whether this environment variable could lead a rehearsal to real robots."""
    return variable in WAYS_OUT or variable.startswith(_FAMILIES)


@dataclass(frozen=True)
class Isolation:
    environment: dict[str, str]
    namespace: str
    """Unique, in case a robot on this computer joins the domain later."""


@contextmanager
def isolated(environment: Mapping[str, str]) -> Iterator[Isolation]:
    """Claim a domain that nothing on this computer uses, for as long as the block runs."""
    for domain in random.sample(_DOMAINS, len(_DOMAINS)):
        first = _FIRST_PORT + domain * _PORTS_PER_DOMAIN
        if str(domain) == environment.get("ROS_DOMAIN_ID") or not all(
            map(_is_free, range(first, first + 20))
        ):
            continue
        # DDS leaves this port of a domain unused, so holding it warns other rehearsals off.
        with socket.socket(type=socket.SOCK_DGRAM) as claim:
            try:
                claim.bind(("127.0.0.1", first + 5))
            except OSError:
                continue
            own = {name: value for name, value in environment.items() if not is_way_out(name)}
            own |= {"ROS_DOMAIN_ID": str(domain), "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
            yield Isolation(own, f"/rehearsal_{secrets.token_hex(3)}")
            return
    raise RosUnavailable("no DDS domain is free on localhost; is the loopback interface up?")


def _is_free(port: int) -> bool:
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        try:
            probe.bind(("127.0.0.1", port))
        except OSError:
            return False
    return True
