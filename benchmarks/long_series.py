"""How fast daily rounds rehearse: against an earlier commit, and as the days add up.

    python benchmarks/long_series.py against [--commit HASH] [--days N]
    python benchmarks/long_series.py growth [--days N]

Each run is the whole `fieldcharge rehearse` command, start-up and report included. The field is the
paper's, of 100 sensors that report every half hour and lose a sixth of their capacity each day.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fieldcharge import save_scenario
from fieldcharge.model.random_field import Setting

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))
from sim.series import draining  # noqa: E402

SECOND_RELEASE = "93dc7f055ee30842c079139db8d7eb13aeb1cc2d"


class Run(NamedTuple):
    cpu_s: float
    peak_mb: float
    utility: float
    """The true utility at each round's end, averaged."""


def rehearsed(source: Path, days: int, seed: int) -> Run:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        save_scenario(draining(Setting(), seed, every_s=86_400, count=days), folder / "field.yaml")
        (folder / "faults.yaml").write_text("sensor_reports: {period_s: 1800}\n")
        words = "rehearse field.yaml --faults faults.yaml --backend in-process --out out"
        process = subprocess.Popen(
            [sys.executable, "-m", "fieldcharge", *words.split()],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(source), "OPENBLAS_NUM_THREADS": "1"},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        usage = os.wait4(process.pid, 0)[2]
        rounds = json.loads((folder / "out" / "summary.json").read_text())["rounds"]
    utility = float(np.mean([each["true_utility"] for each in rounds]))
    return Run(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, utility)


def against(commit: str, days: int, seed: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit, "src"], cwd=ROOT)
        subprocess.run(["tar", "x", "-C", folder], input=archive, check=True)
        then, now = (rehearsed(Path(root) / "src", days, seed) for root in (folder, ROOT))
    print(f"{days} days: {then.cpu_s:.0f} s of CPU then, and {now.cpu_s:.1f} s now")
    print(f"{then.cpu_s / now.cpu_s:.1f} times as fast")
    print(f"{now.utility / then.utility:.2%} of the utility")


def growth(days: int, seed: int) -> None:
    print("| Days | CPU time | For each day | Peak memory |")
    for count in (days // 10, days):
        run = rehearsed(ROOT / "src", count, seed)
        each_s = run.cpu_s / count
        print(
            f"| {count} | {run.cpu_s:.0f} s | {each_s:.2f} s | {run.peak_mb:.0f} MB |", flush=True
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", choices=("against", "growth"))
    parser.add_argument("--commit", default=SECOND_RELEASE)
    parser.add_argument("--days", type=int)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    if args.case == "against":
        against(args.commit, args.days or 10, args.seed)
    else:
        growth(args.days or 365, args.seed)
