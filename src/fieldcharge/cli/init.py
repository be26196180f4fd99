"""`fieldcharge init`: a first scenario for a table of sensors."""

from __future__ import annotations

import argparse
import shlex
import sys
from pathlib import Path

from fieldcharge.cli.arguments import Subparsers, add_verb


def add_parser(subparsers: Subparsers) -> argparse.ArgumentParser:
    parser = add_verb(subparsers, "init", "write a commented starter scenario for a sensor table")
    parser.add_argument(
        "table",
        type=Path,
        metavar="TABLE",
        help="positions in degrees, UTM or metres, as a table, or a GPS or GIS file",
    )
    parser.add_argument(
        "--map", type=Path, metavar="MAP", help="a Nav2 map's YAML; TABLE is in the map's frame"
    )
    parser.add_argument(
        "--site", metavar="ID", help="of a table of several sites, that of this sensor"
    )
    parser.add_argument(
        "-o", "--out", metavar="SCENARIO", help="a new YAML file (default: standard output)"
    )
    return parser


def run(args: argparse.Namespace) -> int:
    from fieldcharge.cli.understood import understood_text
    from fieldcharge.files.atomic import require_writable, write_text
    from fieldcharge.files.starter import starter_scenario
    from fieldcharge.model.errors import InputError

    for source in (args.table, args.map):
        if source and source.is_fifo():
            raise InputError(f"{source}: is a pipe, which a scenario can't name; save it to a file")
    out = None if args.out is None else Path(args.out)
    if out:
        require_writable(args.out, inputs=[args.table])
        if out.is_file():
            raise InputError(f"{out}: already exists; choose another name, or delete it first")
    starter = starter_scenario(args.table, out, args.map, args.site)
    for warning in starter.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    if out:
        write_text(out, starter.text)
    else:
        print(starter.text, end="")
    print(understood_text(starter.scenario, starter.understood), file=sys.stderr)
    if out:
        # A map's own image is often called map.png.
        picture = "plan.png" if args.map else "map.png"
        print(
            f"wrote {out}; check the values marked ASSUMED, and try:\n"
            f"  fieldcharge plan {shlex.quote(str(out))} --map {picture}",
            file=sys.stderr,
        )
    return 0
