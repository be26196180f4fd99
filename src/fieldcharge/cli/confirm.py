"""`fieldcharge confirm`: the operator vouches for a robot's pose."""

import argparse

from fieldcharge.cli.arguments import Subparsers
from fieldcharge.cli.connection import add_connection, connect
from fieldcharge.model.errors import InputError


def add_parser(subparsers: Subparsers) -> argparse.ArgumentParser:
    summary = "tell a charger that its pose is right, after a jump"
    description = f"{summary.capitalize()}. Unless it is paused, it then drives on."
    parser = subparsers.add_parser("confirm", help=summary, description=description)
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
