"""Whether robots that draw far more than is stated keep their reserve, and use the rest.

Each seed is three rounds for one robot, with more work than its battery holds. Its true costs are
up to twice those stated, its battery is smaller, and its gauge is coarse and sags under load.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from sim.hungry_robots import outcome_of

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--workers", type=int)
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.runs)
    with ProcessPoolExecutor(args.workers) as pool:
        outcomes = dict(zip(seeds, pool.map(outcome_of, seeds), strict=True))
    kept = {seed: 1 + each.lowest / each.reserve for seed, each in outcomes.items()}
    unspent = [each.last_unspent for each in outcomes.values()]
    print(f"Below half of the reserve: {[seed for seed, share in kept.items() if share < 0.5]}")
    print(f"The least that was kept: {min(kept.values()):.0%} of the reserve")
    print(f"Unspent above the reserve: median {np.median(unspent):.1%}, most {max(unspent):.1%}")
