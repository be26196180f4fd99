"""Many missions with random faults. The tests run the first few."""

import argparse
import sys
import traceback
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from sim.changing_sites import broken_rules_of_a_changing_site
from sim.chaos import broken_rules


def verdict(kind: str | None, seed: int) -> list[str]:
    try:
        if kind == "edits":
            return broken_rules_of_a_changing_site(seed)
        return broken_rules(seed, site=kind and kind == "series")
    except Exception:  # noqa: BLE001 - a crash is one more broken rule.
        return [traceback.format_exc()]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument(
        "--only",
        choices=("missions", "series", "edits"),
        help="by default, the first two alternate",
    )
    parser.add_argument("--workers", type=int)
    args = parser.parse_args()
    seeds, failures = range(args.first_seed, args.first_seed + args.runs), 0
    with ProcessPoolExecutor(args.workers) as pool:
        for seed, broken in zip(seeds, pool.map(partial(verdict, args.only), seeds), strict=True):
            if broken:
                failures += 1
                print(f"seed {seed}: {'; '.join(broken)}", flush=True)
    print(f"{failures} of {args.runs} missions broke a rule")
    sys.exit(failures > 0)
