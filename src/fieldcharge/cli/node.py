"""`fieldcharge node`: run one ROS node, with or without a ROS installation."""

import argparse
import sys
from importlib import import_module

from fieldcharge.cli.arguments import Subparsers
from fieldcharge.ros.nodes import EXECUTABLES

_EPILOG = """examples:
  fieldcharge node planner --ros-args -p scenario:=field.yaml
  fieldcharge node charger --ros-args -r __ns:=/c1 -p scenario:=field.yaml -p drive:=nav2

config/parameters.yaml lists every node's parameters."""


def add_parser(subparsers: Subparsers) -> argparse.ArgumentParser:
    summary = "run one ROS node"
    nodes = "".join(f"\n  {name:9}{each.summary}" for name, each in EXECUTABLES.items())
    parser = subparsers.add_parser(
        "node",
        help=summary,
        usage="%(prog)s [-h] NAME --ros-args ...",
        description=f"Run one ROS node, as `ros2 run` would.\n{nodes}",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("name", choices=EXECUTABLES, metavar="NAME", help="one of the nodes above")
    parser.add_argument(
        "ros_args",
        nargs=argparse.REMAINDER,
        metavar="--ros-args ...",
        help="ROS's own arguments: -p NAME:=VALUE, -r FROM:=TO and --params-file FILE",
    )
    parser.set_defaults(print_help=parser.print_help)
    return parser


def run(args: argparse.Namespace) -> int:
    from fieldcharge.cli.connection import enter_domain

    if {"-h", "--help"} & set(args.ros_args):
        args.print_help()
        return 0
    enter_domain()
    if args.ros_args and args.ros_args[0] != "--ros-args":
        print(f"warning: {args.ros_args[0]} does not come after --ros-args", file=sys.stderr)
    return int(import_module(EXECUTABLES[args.name].module).main([args.name, *args.ros_args]))
