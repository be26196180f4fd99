"""How commands reach ROS, and a running mission."""

import argparse
import os
import re
import sys
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING

from fieldcharge.model.errors import InputError, require_range

if TYPE_CHECKING:
    from fieldcharge.ros.operator import Operator

_LONGEST_NAMESPACE = 200
_HIGHEST_DOMAIN = 232


def add_connection(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--namespace", default="/", metavar="NAME", help="the mission's ROS namespace (default: /)"
    )
    parser.add_argument(
        "--timeout",
        type=float,
        default=10.0,
        metavar="S",
        help="seconds to wait for answers (default: %(default)g)",
    )
    parser.epilog = "ROS_DOMAIN_ID must be the mission's. A rehearsal prints the line to use."


def connect(args: argparse.Namespace) -> "AbstractContextManager[Operator]":
    require_range("--timeout", args.timeout, above=0)
    namespace = "/" + args.namespace.strip("/")
    is_name = re.fullmatch(r"/|(/[A-Za-z_][A-Za-z0-9_]*)+", namespace)
    if not is_name or len(namespace) > _LONGEST_NAMESPACE:
        raise InputError(f"--namespace is {args.namespace!r}; give a ROS name such as /north_field")
    enter_domain()
    from fieldcharge.ros.operator import connected

    return connected(namespace, args.timeout)


def enter_domain() -> None:
    """Return once this process can use ROS. It may start its command afresh for that."""
    from fieldcharge.ros.bootstrap.environment import enter_ros

    domain = os.environ.get("ROS_DOMAIN_ID") or "0"
    if not re.fullmatch(r"[0-9]{1,3}", domain) or int(domain) > _HIGHEST_DOMAIN:
        raise InputError(f"ROS_DOMAIN_ID is {domain!r}; give a number from 0 to {_HIGHEST_DOMAIN}")
    enter_ros(lambda text: print(text, file=sys.stderr))
