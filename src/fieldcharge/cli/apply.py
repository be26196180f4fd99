"""`fieldcharge apply`: change a site while it runs."""

import argparse
import sys

from fieldcharge.cli.arguments import Subparsers, add_scenario, add_verb
from fieldcharge.cli.connection import add_connection, connect


def add_parser(subparsers: Subparsers) -> argparse.ArgumentParser:
    parser = add_verb(
        subparsers,
        "apply",
        "change a running site to an edited scenario",
        "The base station stores it and hands it on to the robots. "
        "The series, the operator's orders and what has been learnt all stay.",
    )
    add_scenario(parser)
    parser.add_argument(
        "--dry-run", action="store_true", help="say what would change, and change nothing"
    )
    add_connection(parser)
    return parser


def run(args: argparse.Namespace) -> int:
    with connect(args) as operator:
        from fieldcharge.files.edited_scenario import as_edit_of
        from fieldcharge.files.scenario import find_scenario, read_scenario_file
        from fieldcharge.files.scenario_text import scenario_json
        from fieldcharge.files.site import parse_site
        from fieldcharge.mission.edits import edits_between
        from fieldcharge.mission.identity import fingerprint_of
        from fieldcharge.mission.parking import with_parking
        from fieldcharge.mission.site import require_applicable

        source = read_scenario_file(find_scenario(args.scenario))
        held = operator.site()
        running, number = parse_site(held.scenario_json, "the site"), held.revision.number
        edited = as_edit_of(running, source)
        require_applicable(running, edited)
        if not (edits := edits_between(running, edited)):
            print(f"nothing changes: revision {number} of the site is the same")
            return 0
        print(f"Changes to revision {number}:", *edits, sep="\n  ", flush=True)
        if args.dry_run:
            print("nothing was applied")
            return 0
        print(operator.apply(scenario_json(edited), number), flush=True)
        names = [charger.id for charger in edited.chargers]
        for name, why in operator.not_holding(fingerprint_of(with_parking(edited)), names).items():
            print(f"warning: {name} {why}", file=sys.stderr)
    return 0
