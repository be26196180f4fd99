"""`fieldcharge report`: what a site did in any span of its records."""

import argparse
from pathlib import Path

from fieldcharge.cli.arguments import Subparsers, add_verb

_PAGE, _TABLE = "site-report.html", "site-report.csv"


def add_parser(subparsers: Subparsers) -> argparse.ArgumentParser:
    parser = add_verb(
        subparsers,
        "report",
        "sum up a span of a site's rounds, as a page and a CSV table",
        "The site may be running.",
        epilog="For one month: fieldcharge report out --from 2027-03 --to 2027-03",
    )
    parser.add_argument("records", type=Path, metavar="DIR", help="the monitor's folder, `out`")
    for flag, name in (("--from", "first"), ("--to", "last")):
        text = f"the {name} local day, month or round to include (default: the {name} on record)"
        parser.add_argument(flag, dest=name, default="", metavar="WHEN", help=text)
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help=f"the folder for {_PAGE} and {_TABLE} (default: DIR)",
    )
    return parser


def run(args: argparse.Namespace) -> int:
    from fieldcharge.files.atomic import write_text
    from fieldcharge.files.reading.notes import note
    from fieldcharge.files.records import Bound, totals_of
    from fieldcharge.files.summary import ROUNDS, stored_rounds
    from fieldcharge.model.errors import InputError
    from fieldcharge.model.words import counted
    from fieldcharge.views.span_report import span_csv, span_page

    folder = args.records.parent if args.records.is_file() else args.records
    bounds = Bound(args.first.strip()), Bound(args.last.strip())
    if next(stored_rounds(folder), None) is None:
        raise InputError(
            f"{folder / ROUNDS} is missing, or holds no round; give the folder to which the "
            "monitor of a series writes, once a round has ended"
        )
    try:
        totals = totals_of(stored_rounds(folder), *bounds)
        if not totals.rounds:
            raise InputError(
                f"no round in {folder / ROUNDS} started from --from to --to; widen them"
            )
        texts = {_PAGE: span_page(totals), _TABLE: span_csv(totals)}
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{folder / ROUNDS} is not as the monitor wrote it: {error!r}") from None
    if (lost := totals.last["round"] - totals.first["round"] + 1 - totals.rounds) > 0:
        note(
            str(folder / ROUNDS), f"has no readable line for {counted(lost, 'round')} of this span"
        )
    out = args.out or folder
    for name, text in texts.items():
        write_text(out / name, text)
    print(f"{counted(totals.rounds, 'round')} summed up in {out / _PAGE} and {_TABLE}")
    return 0
