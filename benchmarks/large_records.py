"""The page and the report of 2,000 sensors after a year, against the same after one month.

    python benchmarks/large_records.py

One short round is rehearsed, and its records are repeated for the other days.
"""

import gzip
import json
import tempfile
import time
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import fieldcharge as fc
from fieldcharge.cli.main import main as fieldcharge
from fieldcharge.files.summary import ROUNDS, add_round
from fieldcharge.mission.monitor.summary import Account
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.sim.faults import Faults
from fieldcharge.sim.rehearsal import Rehearsal
from fieldcharge.sim.reporting import Reporting
from fieldcharge.views.report import json_of, write_up


def one_round() -> Account:
    field = fc.draw_field(
        sensors=2000, chargers=2, side_m=900, deadline_s=2400, start_fraction=(0, 1)
    )
    site = replace(field, rounds=fc.Rounds(every_s=86_400, count=1))
    run = Rehearsal(site, PlannerSettings(), Faults(reporting=Reporting(period_s=600)))
    *_, end_s = run.ticks()
    return run.final_monitor().account(end_s)


def after(days: int, account: Account, folder: Path) -> Account:
    add_round(account.summary, folder)
    record = json.loads((folder / ROUNDS).read_text())
    with (folder / ROUNDS).open("w") as file:
        for day in range(1, days + 1):
            started = datetime.fromisoformat("2027-01-01T19:00+01:00") + timedelta(day)
            name = record["mission_id"].replace("r0000001", f"r{day:07}")
            for index, sensor in enumerate(record["sensors"].values()):
                sensor["flat_s"] = day * index
            file.write(
                json.dumps(
                    record | {"round": day, "mission_id": name, "started_at": started.isoformat()}
                )
                + "\n"
            )
    assert account.series is not None
    history = account.series.history
    points = tuple(replace(history.points[0], number=n, at_s=86_400 * n) for n in range(days))
    return replace(account, series=replace(account.series, history=replace(history, points=points)))


def main() -> None:
    account = one_round()
    for days in (30, 365):
        with tempfile.TemporaryDirectory() as name:
            aged, began_s = after(days, account, folder := Path(name)), time.process_time()
            data, live_s = json_of(aged).encode(), time.process_time()
            fieldcharge(["report", name])
            report_s = time.process_time()
            write_up(aged, folder)
            print(
                f"{days} days: the live page's data takes {live_s - began_s:.2f} s and "
                f"{len(gzip.compress(data, 1)) / 1e3:,.0f} kB on the wire, `report` "
                f"{report_s - live_s:.1f} s, and a round's write-up "
                f"{time.process_time() - report_s:.1f} s;",
                {path.name: f"{path.stat().st_size / 1e6:.2f} MB" for path in folder.iterdir()},
            )


if __name__ == "__main__":
    main()
