"""Alerts on random series: one for each fault that needs a person, and none without a fault.

PYTHONPATH=tests python benchmarks/alerts.py [--first SEED] [--seeds N] [--quiet-rounds N]
"""

import argparse
from dataclasses import replace

from sim.needy_sites import NAMES, alerts_of, healthy_site, wrongs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=100)
    parser.add_argument("--seeds", type=int, default=5, help="for each kind of fault")
    parser.add_argument("--quiet-rounds", type=int, default=365, help="of the fault-free series")
    args = parser.parse_args()
    for index, name in enumerate(NAMES):
        seeds = range(args.first + index * args.seeds, args.first + (index + 1) * args.seeds)
        found = {seed: wrong for seed in seeds if (wrong := wrongs(seed, name))}
        print(f"{name}: {args.seeds - len(found)} of {args.seeds} right", found or "", flush=True)
    if args.quiet_rounds:
        site, faults = healthy_site(args.first, args.quiet_rounds)
        lossy = replace(faults, report_loss=0.3, reporting=replace(faults.reporting, step=0.25))
        print(f"no fault in {args.quiet_rounds} rounds: alerts", alerts_of(site, lossy))


if __name__ == "__main__":
    main()
