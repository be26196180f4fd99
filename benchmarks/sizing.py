"""Whether `size` and the verdict agree with rehearsals of random sites, by the world's truth.

Each site is rehearsed with the fleet that `size` gives, and with one robot fewer than it proves to
be needed, if that leaves any.
"""

import argparse
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from fieldcharge.planning.balance.sizing import size, with_fleet
from fieldcharge.sim.fleet_trial import holds_up

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from sim.random_sites import random_site, rehearsed

CLEAR = 0.15


def trial(seed: int) -> dict:
    began_s, (site, faults) = time.process_time(), random_site(seed)
    sizing = size(site, lambda each: holds_up(each, lambda _: None), lambda *_: None)
    counted = {s.id for s in site.sensors} - set(sizing.one.unreachable)
    row = {"seed": seed, "chargers": sizing.chargers, "at_least": sizing.at_least}
    for name, count in (("enough", sizing.chargers), ("short", sizing.at_least - 1)):
        if not count:
            continue
        shown = rehearsed(with_fleet(site, count), faults, seed, counted)
        row[name] = {
            "margin": round(sizing.margin(count), 2),
            "trend": round(float(shown.trend), 2),
            "flat": shown.flat,
            "truth": bool(shown.sustains),
            "said": "".join({None: "?", True: "y", False: "n"}[v.sustains] for v in shown.verdicts),
        }
    return row | {"cpu_s": round(time.process_time() - began_s)}


def report(rows: list[dict]) -> None:
    def line(what: str, seeds: list[int], of: int) -> None:
        print(f"{what}: {len(seeds)} of {of} {seeds}")

    cases = [(r["seed"], r[name]) for r in rows for name in ("short", "enough") if name in r]
    clear = [(seed, case) for seed, case in cases if abs(case["margin"] - 1) > CLEAR]
    sized = [row for row in rows if "enough" in row]
    line("No fleet shown", [r["seed"] for r in rows if "enough" not in r], len(rows))
    line(
        "The numbers differ", [r["seed"] for r in rows if r["chargers"] != r["at_least"]], len(rows)
    )
    line("A sensor ran flat", [r["seed"] for r in sized if r["enough"]["flat"]], len(sized))
    short = {row["seed"]: row["short"] for row in rows if "short" in row}
    held = [seed for seed, case in short.items() if case["trend"] >= 0 and not case["flat"]]
    line("Too few held their ground", held, len(short))
    line("A false verdict", [s for s, c in clear if "yn"[c["truth"]] in c["said"]], len(clear))
    line("Unknown after ten rounds", [s for s, c in clear if c["said"][9] == "?"], len(clear))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--workers", type=int)
    args = parser.parse_args()
    rows = []
    with ProcessPoolExecutor(args.workers) as pool:
        for row in pool.map(trial, range(args.first_seed, args.first_seed + args.runs)):
            rows.append(row)
            print(row, flush=True)
    report(rows)
