"""`fieldcharge status`: how a running mission stands."""

import argparse
import dataclasses
import json
from typing import TYPE_CHECKING

from fieldcharge.cli.arguments import Subparsers, add_verb
from fieldcharge.cli.connection import add_connection, connect
from fieldcharge.model.errors import Failure

if TYPE_CHECKING:
    from fieldcharge.mission.messages import Alert
    from fieldcharge.ros.operator import Snapshot

_REPLANS_SHOWN = 10
_OLD_S = 2.0
_STALLED = "; the planner has said nothing since, so it is stalled or its clock stands still"


def add_parser(subparsers: Subparsers) -> argparse.ArgumentParser:
    parser = add_verb(subparsers, "status", "show how a running mission stands")
    add_connection(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument(
        "--check", action="store_true", help="exit 1 while an alert stands, or no monitor is heard"
    )
    return parser


def run(args: argparse.Namespace) -> int:
    from fieldcharge.cli.tables import printable

    snapshot, failure = None, None
    with connect(args) as operator:
        try:
            snapshot = operator.look()
        except Failure as error:
            # The monitor may still be there, and its alerts matter most just then.
            failure = error
        alerts = operator.alerts()
    if args.json:
        print(json.dumps(_content(snapshot, alerts)))
    else:
        parts = [_mission(snapshot), _chargers(snapshot)] if snapshot else []
        if alerts:
            parts.insert(0, "\n".join(f"ALERT     {printable(alert.text)}" for alert in alerts))
        if parts:
            print("\n\n".join(parts))
    if failure:
        raise failure
    if args.check and alerts is None:
        raise Failure("no monitor has told of its alerts, so nothing watches the site; start one")
    return int(args.check and bool(alerts))


def _content(snapshot: "Snapshot | None", alerts: "tuple[Alert, ...] | None") -> dict[str, object]:
    content: dict[str, object] = {
        "alerts": [dataclasses.asdict(alert) for alert in alerts or ()],
        "monitor_heard": alerts is not None,
        "planner_heard": snapshot is not None,
    }
    if snapshot is None:
        return content
    status, series = snapshot.status, snapshot.series
    return content | {
        "mission_id": status.mission_id,
        "phase": status.phase.name.lower(),
        "age_s": round(snapshot.age_s, 1),
        "round": series and series.round,
        "next_in_s": series.next_in_s if series and not series.is_last else None,
        "achieved_utility": snapshot.achieved_utility,
        "chargers": {
            name: report
            and {
                "state": report.state.name.lower(),
                "energy_j": report.energy_j,
                "trouble": report.trouble,
            }
            for name, report in snapshot.chargers.items()
        },
    }


def _mission(snapshot: "Snapshot") -> str:
    from fieldcharge.model.words import amount

    status, achieved = snapshot.status, snapshot.achieved_utility
    so_far = "no monitor heard" if achieved is None else f"{amount(achieved)} achieved"
    forecast, planned = amount(status.forecast_utility), amount(status.planned_utility)
    lines = [
        f"mission   {status.mission_id}",
        f"as of     {snapshot.age_s:,.0f} s ago" + _STALLED * (snapshot.age_s > _OLD_S),
        *[f"site      revision {snapshot.revision}"] * (snapshot.revision > 1),
        *_series(snapshot),
        f"phase     {status.phase.name.lower()}{', planning' if status.planning else ''}",
        f"time      {status.elapsed_s:,.0f} of {status.deadline_s:,.0f} s",
        f"utility   {so_far}, {forecast} forecast, {planned} planned",
        *_sensors(snapshot),
        f"replans   {status.replans}",
        *(f"  at {r.at_s:,.0f} s: {r.reason}" for r in status.latest_replans[-_REPLANS_SHOWN:]),
    ]
    return "\n".join(lines)


def _series(snapshot: "Snapshot") -> list[str]:
    if (series := snapshot.series) is None:
        return []
    after = "it is the last" if series.is_last else f"the next starts in {series.next_in_s:,.0f} s"
    if snapshot.timezone:
        from fieldcharge.model.local_time import zone_named
        from fieldcharge.views.phrases import next_round_line

        zone = zone_named(snapshot.timezone)
        after = next_round_line(series, snapshot.status.stamp_s, zone) or after
    of_all = f" of {series.count}" * bool(series.count)
    return [f"round     {series.round}{of_all}{', skipped' * series.skipped}; {after}"]


def _sensors(snapshot: "Snapshot") -> list[str]:
    from fieldcharge.mission.notices import listed
    from fieldcharge.model.words import amount

    if (tally := snapshot.sensors) is None:
        return []
    silent = {"asleep": tally.asleep, "failed": tally.failed}
    counts = {"confirmed": tally.confirmed, "estimated": tally.estimated}
    counts |= {word: len(ids) for word, ids in silent.items()}
    return [
        f"          {amount(tally.confirmed_utility)} confirmed by the sensors' own readings",
        f"sensors   {', '.join(f'{count} {word}' for word, count in counts.items())}",
        *(f"  {word}: {listed(ids)}" for word, ids in silent.items() if ids),
    ]


def _chargers(snapshot: "Snapshot") -> str:
    from fieldcharge.cli.tables import table
    from fieldcharge.model.words import amount

    rows, troubles = [("charger", "state", "energy (J)", "transmitter")], []
    for name, report in snapshot.chargers.items():
        if report is None:
            state = "silent" if name in snapshot.status.silent_chargers else "not heard"
            rows.append((name, state, "-", "-"))
            continue
        transmitter = "on" if report.transmitting else "off"
        state = report.state.name.lower() + ", recalled" * (name in snapshot.recalled)
        rows.append((name, state, amount(report.energy_j), transmitter))
        if report.trouble:
            troubles.append(f"{name}: {report.trouble}")
    return "\n".join([table(rows), *troubles])
