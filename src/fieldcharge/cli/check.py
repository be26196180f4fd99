"""`fieldcharge check`: is a scenario sound, and does a plan keep its limits?"""

from __future__ import annotations

import argparse
import math
import sys
from typing import TYPE_CHECKING, TextIO

from fieldcharge.cli.arguments import Subparsers, add_scenario, add_verb

if TYPE_CHECKING:
    from fieldcharge.model.plan import Plan
    from fieldcharge.model.scenario import Scenario

BROKEN_LIMIT = 1


def add_parser(subparsers: Subparsers) -> argparse.ArgumentParser:
    parser = add_verb(
        subparsers,
        "check",
        "check a scenario, or score a plan and list the limits it breaks",
        epilog="Exits 1 if the plan breaks a limit, and 2 if a file can't be used.",
    )
    add_scenario(parser)
    parser.add_argument("plan", nargs="?", metavar="PLAN", help="a plan file, from any program")
    parser.add_argument(
        "--resolved",
        action="store_true",
        help="print the scenario as JSON, with defaults filled in and sensors inline",
    )
    return parser


def run(args: argparse.Namespace) -> int:
    from fieldcharge.cli.understood import understood_text
    from fieldcharge.files.plan import plan_for
    from fieldcharge.files.scenario import find_scenario, read_scenario_file
    from fieldcharge.files.scenario_text import scenario_json

    source = read_scenario_file(find_scenario(args.scenario))
    scenario = source.scenario
    plan = None if args.plan is None else plan_for(scenario, args.plan)
    if args.resolved:
        print(scenario_json(scenario), end="")
    elif plan is None:
        print(f"{args.scenario} is valid: {_contents(scenario)}")
        print(understood_text(scenario, source.understood), file=sys.stderr)
        _warn_of_shortage(scenario)
    if plan is None:
        return 0
    # The JSON has standard output to itself, so that it can be piped.
    return _score(scenario, plan, sys.stderr if args.resolved else sys.stdout)


def _warn_of_shortage(scenario: Scenario) -> None:
    if scenario.rounds:
        from fieldcharge.planning.balance.power import balance_of
        from fieldcharge.views.sizing import shortage_warnings

        for text in shortage_warnings(scenario, balance_of(scenario)):
            print(f"warning: {text[0].lower()}{text[1:]}", file=sys.stderr)


def _contents(scenario: Scenario) -> str:
    from fieldcharge.model.words import counted

    counts = {k: len(getattr(scenario, f"{k}s")) for k in ("sensor", "charger", "zone", "obstacle")}
    contents = [counted(count, kind) for kind, count in counts.items()]
    if scenario.boundary is not None:
        contents.append(f"a boundary round {scenario.boundary.area:,.0f} m²")
    return ", ".join(contents)


def _score(scenario: Scenario, plan: Plan, out: TextIO) -> int:
    from fieldcharge.cli.tables import plan_table, requirements_table
    from fieldcharge.model.evaluation import evaluate
    from fieldcharge.model.words import amount

    evaluation = evaluate(scenario, plan)
    if plan.utility and not math.isclose(plan.utility, evaluation.utility, rel_tol=0.005):
        print(
            f"warning: the plan claims a utility of {amount(plan.utility)}; "
            "it may have been made for another scenario",
            file=sys.stderr,
        )
    # The plan's own upper bound is a claim that can't be checked here, so it is not repeated.
    print(plan_table(scenario, plan, evaluation), end="\n\n", file=out)
    if required := requirements_table(scenario, plan):
        print(required, end="\n\n", file=out)
    if not evaluation.violations:
        print("The plan keeps every limit.", file=out)
        return 0
    print("The plan breaks these limits:", *evaluation.violations, sep="\n  ", file=out)
    return BROKEN_LIMIT
