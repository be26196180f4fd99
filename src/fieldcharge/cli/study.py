"""`fieldcharge study`: the paper's experiments, or sweeps of one's own."""

import argparse
import csv
from pathlib import Path
from statistics import fmean

from fieldcharge.cli.arguments import Subparsers, add_seed, add_verb, whole_number


def add_parser(subparsers: Subparsers) -> argparse.ArgumentParser:
    parser = add_verb(subparsers, "study", "compare planners over random fields, as the paper does")
    parser.add_argument(
        "sweeps", nargs="?", metavar="SWEEPS", help="a file like config/sweeps.yaml (the default)"
    )
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("out/study"),
        metavar="DIR",
        help="the folder for the results, from which a study resumes (default: %(default)s)",
    )
    parser.add_argument("--runs", type=whole_number, metavar="N", help="fields at each point")
    parser.add_argument("--quick", action="store_true", help="three runs at three points a sweep")
    parser.add_argument("--workers", type=whole_number, metavar="N", help="default: every core")
    parser.add_argument(
        "--planner",
        action="append",
        default=[],
        metavar="MODULE:FUNCTION",
        help="a planner of your own, beside the file's; it is also looked for in this folder",
    )
    add_seed(parser)
    parser.set_defaults(seed=None)
    return parser


def run(args: argparse.Namespace) -> int:
    from fieldcharge.cli.progress import Progress
    from fieldcharge.cli.tables import table
    from fieldcharge.planning.own import Imported
    from fieldcharge.study.run import GAINS, NOTES, RUNS, run_study

    progress, own = Progress(lines=20), {name: Imported(name) for name in args.planner}
    for planner in own.values():
        planner.function()
    try:
        run_study(
            args.out,
            sweeps=args.sweeps,
            planners=own,
            runs=args.runs,
            quick=args.quick,
            seed=args.seed,
            workers=args.workers,
            progress=lambda done, total: progress.show(
                done / total, f"{done:,} of {total:,} fields"
            ),
        )
    except KeyboardInterrupt:
        progress.say("The same command resumes the study.")
        raise
    finally:
        progress.clear()
    gains, runs, notes = ((args.out / n).read_text(encoding="utf-8") for n in (GAINS, RUNS, NOTES))
    means = _means(list(csv.DictReader(runs.splitlines())))
    if len(means) > 2:
        reference = next((row[0] for row in means if row[0] == "hmtsa"), means[1][0])
        print(f"Mean gain of {reference}, in percent, over")
        print(table(list(csv.reader(gains.splitlines()))), end="\n\n")
    print(f"Means over all runs\n{table(means)}\n{notes}", end="")
    progress.say(f"Tables and figures are in {args.out}")
    return 0


def _means(runs: list[dict[str, str]]) -> list[list[str]]:
    for run in runs:
        run["of the bound"] = str(float(run["utility"]) / (float(run["upper_bound"]) or 1))
    keys = [k for k in ("of the bound", "time_used", "battery_used", "flat_share") if k in runs[0]]
    rows = [["planner", *(key.replace("_", " ") for key in keys)]]
    for name in dict.fromkeys(run["planner"] for run in runs):
        own = [run for run in runs if run["planner"] == name]
        rows.append([name, *(f"{fmean(float(run[key]) for run in own):.1%}" for key in keys)])
    return rows
