"""The greenhouse's year, rehearsed with the command and judged by the world's truth.

python benchmarks/greenhouse_year.py [--out DIR] [--picture FILE] [--no-rehearsal]
"""

import argparse
import sys
import time
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import ClassVar

import numpy as np
from matplotlib.dates import DateFormatter, MonthLocator
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from fieldcharge.cli import backends
from fieldcharge.cli.main import main as fieldcharge
from fieldcharge.files.records import Bound, Totals, totals_of
from fieldcharge.files.shipped import shipped
from fieldcharge.files.summary import stored_rounds
from fieldcharge.sim.rehearsal import Rehearsal
from fieldcharge.views import palette

FAILED, CAPACITY_J = "b3_5", 32
FAULTS = {
    "not_refilling": "dock dead",
    "sensor_failed": "sensor failed",
    "bad_gauge": "gauge stuck",
    "planner_silent": "planner down",
    "robot_lost": "link down",
}


class WatchedRehearsal(Rehearsal):
    """It also adds up, by date, how long the robot is truly off its base outside the hours."""

    out_by_day_s: ClassVar[Counter[str]] = Counter()

    def ticks(self) -> Iterator[float]:
        last_s = self.now_s
        for now_s in super().ticks():
            moment = datetime.fromtimestamp(now_s, self.scenario.timezone)
            opens, closes = self.scenario.rounds.hours.split("-")
            if closes <= f"{moment:%H:%M}" < opens and not self.robots["tb4"].body.is_at_base:
                self.out_by_day_s[f"{moment:%F}"] += now_s - last_s
            last_s = now_s
            yield now_s


def report(rounds: list[dict], totals: Totals) -> None:
    starts = [datetime.fromisoformat(each["started_at"]) for each in rounds]
    flat_s = {n: s["true_flat_s"] for r in rounds for n, s in r["sensors"].items() if n != FAILED}
    share = np.mean(list(flat_s.values())) / (starts[-1] - starts[0]).total_seconds()
    robots = [each["chargers"]["tb4"] for each in rounds]
    late = [r["round"] for r, robot in zip(rounds, robots, strict=True) if not robot["home"]]
    said = [each["verdict"]["sustains"] for each in rounds]
    print(
        f"working sensors were flat for {share:.4%} of the time",
        {n: s for n, s in flat_s.items() if s},
    )
    print(f"stranded in {sum(r['stranded'] for r in robots)} rounds; not heard home after {late}")
    print(f"the robot's lowest charge was {min(r['true_lowest_j'] for r in robots):,.0f} J")
    print("verdicts:", {answer: said.count(answer) for answer in (True, False, None)})
    for alert in totals.alerts.values():
        print(alert.kind, alert.subject, alert.raised_s, alert.cleared_s)


def draw(rounds: list[dict], totals: Totals, path: Path) -> None:
    days = [datetime.fromisoformat(each["started_at"]) for each in rounds]
    held_j = ([s["true_energy_j"] for n, s in r["sensors"].items() if n != FAILED] for r in rounds)
    low, middle, high = (
        np.transpose([np.quantile(each, [0, 0.5, 1]) for each in held_j]) / CAPACITY_J
    )
    figure = Figure(figsize=(9, 2.9), layout="constrained")
    axes = figure.subplots()
    axes.fill_between(days, low, high, color="#bcd0ee", lw=0, label="emptiest to fullest")
    axes.plot(days, middle, color=palette.level_colour(1), lw=1, label="median")
    for alert in totals.alerts.values():
        when = totals.date_of(alert.raised_s)
        axes.axvline(when, color=palette.REQUIRED, lw=0.8, ymax=0.3)
        axes.text(
            when,
            0.32,
            FAULTS.get(alert.kind, alert.kind).replace(" ", "\n"),
            ha="center",
            c=palette.REQUIRED,
            size=9,
        )
    axes.set_title(
        "Charge of the working sensors each morning, and every alert of the year", loc="left"
    )
    axes.set(ylim=(0, 1.02), xlim=(days[0], days[-1]))
    axes.xaxis.set(major_locator=MonthLocator(), major_formatter=DateFormatter("%b"))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower right", frameon=False)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("out/greenhouse"))
    parser.add_argument("--picture", type=Path)
    parser.add_argument("--no-rehearsal", action="store_true", help="judge what --out holds")
    args = parser.parse_args()
    if not args.no_rehearsal:
        began_s, faults = time.process_time(), str(shipped("config") / "greenhouse_year.yaml")
        words = ["--faults", faults, "--start", "2027-01-04T12:00", "--backend", "in-process"]
        backends.Rehearsal = WatchedRehearsal
        if code := fieldcharge(["rehearse", "greenhouse", *words, "--out", str(args.out)]):
            sys.exit(code)
        print(f"it took {(time.process_time() - began_s) / 60:.1f} minutes of CPU")
        print("seconds out by day:", dict(WatchedRehearsal.out_by_day_s))
    rounds = list(stored_rounds(args.out))
    totals = totals_of(rounds, Bound(""), Bound(""))
    report(rounds, totals)
    if args.picture:
        draw(rounds, totals, args.picture)


if __name__ == "__main__":
    main()
