"""`fieldcharge size`: how many robots does a field need?"""

from __future__ import annotations

import argparse
import json
import math
import time
from typing import TYPE_CHECKING

from fieldcharge.cli.arguments import Subparsers, add_scenario, add_verb

if TYPE_CHECKING:
    from fieldcharge.model.scenario import Scenario
    from fieldcharge.planning.balance.sizing import Sizing

_QUIET_S, _MANY = 2.0, 300
"""Progress is shown after so many seconds, or from the start for so many sensors."""


def add_parser(subparsers: Subparsers) -> argparse.ArgumentParser:
    parser = add_verb(
        subparsers,
        "size",
        "say how many robots keep a field charged for ever",
        "They are all like the scenario's first.",
    )
    add_scenario(parser)
    parser.add_argument("--json", action="store_true", help="print the answer as JSON")
    return parser


def run(args: argparse.Namespace) -> int:
    from fieldcharge.cli.progress import Progress
    from fieldcharge.files.scenario import find_scenario, load_scenario
    from fieldcharge.model.errors import InputError
    from fieldcharge.model.words import counted
    from fieldcharge.planning.balance.sizing import size
    from fieldcharge.sim.fleet_trial import holds_up
    from fieldcharge.views.sizing import sizing_text

    scenario, progress = load_scenario(path := find_scenario(args.scenario)), Progress()
    if scenario.rounds is None:
        raise InputError(
            f"{path}: rounds is missing, and the fleet depends on how often it may work; add it, "
            "as in 'rounds: {every_s: 86400}'"
        )
    if not any(sensor.drain_w for sensor in scenario.sensors):
        raise InputError(f"{path}: no sensor has a drain_w; state what each of them uses")

    quiet_until_s = time.monotonic() + _QUIET_S

    def show(share: float, text: str) -> None:
        if time.monotonic() > quiet_until_s or len(scenario.sensors) > _MANY:
            progress.show(share, text)

    def rehearse(site: Scenario) -> bool:
        text = f"rehearsing {counted(len(site.chargers), 'robot')}, as some stores are small"
        return holds_up(site, lambda share: show(share, text))

    try:
        sizing = size(scenario, rehearse, show)
    finally:
        progress.clear()
    print(json.dumps(_content(sizing)) if args.json else sizing_text(scenario, sizing))
    return 0


def _content(sizing: Sizing) -> dict[str, object]:
    margin = sizing.margin(sizing.chargers) if sizing.chargers else math.nan
    return {
        "chargers": sizing.chargers,
        "at_least": sizing.at_least,
        "limit": sizing.limit,
        "unreachable": sizing.one.unreachable,
        "margin": round(margin, 3) if math.isfinite(margin) else None,
    }
