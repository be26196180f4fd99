"""How a series fares under each kind of faulty gauge, against the same with honest gauges.

Six sensors lose 18% a day and report every half hour, for 30 daily rounds. A habit holds for all
six, and a gauge that sticks or flips does so on three of them.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from sim.gauges import gauge_faults, orchard, outcome_of

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=30)
    parser.add_argument("--every-s", type=float, default=86_400)
    parser.add_argument("--loss", type=float, default=0.18, help="from round to round")
    args = parser.parse_args()
    site = orchard(args.rounds, args.every_s, args.loss)
    cases = gauge_faults(site)
    twice = {sensor.id: 2 * sensor.drain_w for sensor in site.sensors}
    for name in ("honest", "four bars"):
        cases[f"{name}, twice the drain"] = replace(cases[name], drain_w=twice)
    with ProcessPoolExecutor() as pool:
        outcomes = dict(
            zip(cases, pool.map(partial(outcome_of, site), cases.values()), strict=True)
        )
    honest = outcomes["honest"]
    print("| Gauge | Radiated | Utility | Flat, s | Drain believed | Replans | Named | False α |")
    for name, each in outcomes.items():
        print(
            f"| {name} | {each.radiated_j / honest.radiated_j:.2f} | "
            f"{each.utility / honest.utility:.1%} | {each.flat_s:.0f} | "
            f"{each.drains.min():.2f} to {each.drains.max():.2f} | {each.replans} | "
            f"{len(each.named)} | {sum('alpha' in text for text in each.warnings)} |"
        )
