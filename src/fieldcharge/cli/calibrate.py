"""`fieldcharge calibrate`: from a table of bench readings to a scenario's `charging` block."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from fieldcharge.cli.arguments import Subparsers, add_verb
from fieldcharge.model.errors import InputError, require_range

if TYPE_CHECKING:
    from fieldcharge.model.calibration import Fit

_POOR_FIT = 0.25


def add_parser(subparsers: Subparsers) -> argparse.ArgumentParser:
    parser = add_verb(
        subparsers,
        "calibrate",
        "fit a charging law to readings from a bench, and print it for a scenario",
    )
    parser.add_argument(
        "table",
        type=Path,
        metavar="TABLE",
        help="CSV or Excel, with columns such as distance_m, angle_deg (optional) and received_mw",
    )
    parser.add_argument(
        "--power-w",
        type=float,
        required=True,
        dest="radiated_w",
        metavar="W",
        help="what the transmitter radiated, as you give it for power_w in the scenario",
    )
    parser.add_argument(
        "--json", action="store_true", help="print only the block's content, as JSON"
    )
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the fit, as .png or .svg")
    return parser


def run(args: argparse.Namespace) -> int:
    import yaml

    from fieldcharge.files.atomic import require_writable
    from fieldcharge.files.law import law_entries
    from fieldcharge.files.tables.bench import read_bench_table
    from fieldcharge.model.calibration import calibrate

    require_range("--power-w", args.radiated_w, above=0)
    if args.plot and args.plot.suffix.lower() not in (".png", ".svg"):
        raise InputError(f"--plot is {str(args.plot)!r}; give a name that ends in .png or .svg")
    if args.plot:
        require_writable(args.plot, inputs=[args.table])
    readings = read_bench_table(args.table, args.radiated_w)
    try:
        fit = calibrate(readings)
    except InputError as error:
        raise InputError(f"{args.table}: {error}") from None
    if args.plot:
        _plot(fit, args)
    entries = json.dumps(law_entries(fit.law))
    if args.json:
        print(*_findings(fit), sep="\n", file=sys.stderr)
        print(entries)
    else:
        print(*(f"# {line}" for line in _findings(fit)), sep="\n")
        block = {"charging": json.loads(entries)}
        print(yaml.safe_dump(block, default_flow_style=None, sort_keys=False, width=999), end="")
    return 0


def _plot(fit: Fit, args: argparse.Namespace) -> None:
    from fieldcharge.files.atomic import write_bytes
    from fieldcharge.views.fit_picture import fit_picture

    write_bytes(args.plot, fit_picture(fit, args.radiated_w, args.plot.suffix.lower()))


def _findings(fit: Fit) -> Iterator[str]:
    law, readings = fit.law, fit.readings
    yield (
        f"{len(readings.share)} readings are typically {fit.typical_error:.0%} off this "
        f"{'curve' if law.curve else 'formula'}, and {fit.worst_error:.0%} at the worst place."
    )
    if law.curve:
        yield f"It is a curve because the best formula is up to {fit.formula_error:.0%} off."
    if fit.worst_error > _POOR_FIT:
        yield "That is a poor fit: look for a mistyped reading with --plot, or repeat the readings."
    if law.beam_deg:
        yield f"The beam's width is good to about {max(1, fit.beam_error_deg):.0f} degrees."
    elif readings.angle_deg.any():
        yield "Every direction received about the same, so there is no beam."
    else:
        yield "No angles were measured. If the transmitter has a beam, do so, or add beam_deg."
    if fit.nothing_at_m is None:
        yield f"Power still arrived at {law.range_m:g} m, so the true range may be longer."
    elif fit.nothing_at_m > 1.1 * law.range_m:
        yield f"The true range is between {law.range_m:g} and {fit.nothing_at_m:g} m."
    if nearest_m := readings.distance_m.min():
        yield f"Nothing nearer than {nearest_m:g} m was measured: keep clearance_m at least that."
