"""`fieldcharge confirm`: the operator vouches for a robot's pose."""

import argparse

from fieldcharge.cli.arguments import Subparsers, add_verb
from fieldcharge.cli.connection import add_connection, connect
from fieldcharge.model.errors import InputError


def add_parser(subparsers: Subparsers) -> argparse.ArgumentParser:
    parser = add_verb(
        subparsers,
        "confirm",
        "tell a charger that its pose is right, after a jump",
        "Unless it is paused, it then drives on.",
    )
    parser.add_argument("charger", metavar="CHARGER", help="its id in the scenario")
    add_connection(parser)
    return parser


def run(args: argparse.Namespace) -> int:
    from fieldcharge.model.scenario import ROS_NAME

    if not ROS_NAME.fullmatch(args.charger):
        raise InputError(f"CHARGER is {args.charger!r}; give a charger's id, such as c1")
    with connect(args) as operator:
        print(operator.confirm_pose(args.charger))
    return 0
