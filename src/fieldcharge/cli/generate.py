"""`fieldcharge generate`: a random field, drawn as in the paper."""

import argparse
import sys

from fieldcharge.cli.arguments import Subparsers, add_seed, add_verb, whole_number

_OPTIONS = (
    ("--sensors", "sensors", whole_number, "N", "number of sensors (default: 100)"),
    ("--chargers", "chargers", whole_number, "N", "number of chargers (default: 5)"),
    ("--side", "side_m", float, "M", "side of the square field in metres (default: 100)"),
    ("--deadline", "deadline_s", float, "S", "deadline in seconds (default: 5500)"),
)


def add_parser(subparsers: Subparsers) -> argparse.ArgumentParser:
    parser = add_verb(subparsers, "generate", "draw a random field, as in the paper's experiments")
    parser.add_argument(
        "-o", "--out", metavar="FILE", help="write the scenario here (default: standard output)"
    )
    for flag, key, kind, metavar, meaning in _OPTIONS:
        parser.add_argument(flag, dest=key, type=kind, metavar=metavar, help=meaning)
    parser.add_argument(
        "--spread-bases", action="store_true", help="give each charger a random base of its own"
    )
    add_seed(parser)
    return parser


def run(args: argparse.Namespace) -> int:
    from fieldcharge.files.atomic import require_writable
    from fieldcharge.files.scenario import save_scenario
    from fieldcharge.files.scenario_text import scenario_yaml
    from fieldcharge.model.arrays import FURTHEST_M
    from fieldcharge.model.errors import InputError, require_range
    from fieldcharge.model.random_field import Setting, random_field
    from fieldcharge.model.size import require_plannable_size

    if args.out is not None:
        require_writable(args.out)
    if args.side_m is not None:
        require_range("--side", args.side_m, at_least=0.001, at_most=FURTHEST_M)
    given = {key: value for _, key, *_ in _OPTIONS if (value := getattr(args, key)) is not None}
    scenario = random_field(Setting(**given, spread_bases=args.spread_bases), args.seed)
    try:
        require_plannable_size(scenario)
    except InputError:
        raise InputError(
            f"{len(scenario.sensors):,} sensors are too crowded to plan in a field of this size; "
            "give fewer --sensors or a longer --side"
        ) from None
    if args.out is None:
        print(scenario_yaml(scenario), end="")
    else:
        save_scenario(scenario, args.out)
        print(f"wrote {args.out}", file=sys.stderr)
    return 0
