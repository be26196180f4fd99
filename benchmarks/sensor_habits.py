"""How missions fare with sensors as they really are, scored by the field's truth.

Each case is a share of the true utility under perfect reports on the same field; that of unlike
efficiencies is a share of a mission whose first plan knew them.
"""

import argparse
import dataclasses
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from fieldcharge import Scenario
from fieldcharge.model.random_field import Setting, random_field
from sim.habits import HABITS, PERFECT, Outcome, rehearsed, unlike_efficiencies, with_restarts

FIELDS = {
    "paper": Setting(),
    # A stop reaches one sensor, and the fleet can fill about half of them.
    "sparse": Setting(sensors=40, chargers=3, side_m=300, travel_j_per_m=(10, 20)),
}
CASES = ("flat sensors silent", *HABITS, "unlike efficiencies")


def field_of(kind: str, seed: int) -> Scenario:
    return dataclasses.replace(random_field(FIELDS[kind], seed), travel_takes_time=True)


def run(kind: str, cases: list[str], seed: int) -> list[tuple[Outcome, float]]:
    """Return each case's outcome, and the true utility that it is held against."""
    scenario, results = field_of(kind, seed), []
    if set(cases) - {"unlike efficiencies"}:
        perfect = rehearsed(scenario, reporting=PERFECT).true_utility
    for case in cases:
        if case == "unlike efficiencies":
            efficiency, knowing = unlike_efficiencies(scenario, seed)
            foresight = rehearsed(knowing, reporting=PERFECT).true_utility
            results.append((rehearsed(scenario, efficiency=efficiency), foresight))
        elif case in HABITS:
            outcome = rehearsed(scenario, reporting=HABITS[case], events=with_restarts(scenario))
            results.append((outcome, perfect))
        else:
            results.append((rehearsed(scenario), perfect))
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--fields", nargs="+", choices=FIELDS, default=list(FIELDS))
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.runs)
    print("| Field | Case | Mean | Lowest | Worst tally | Healthy but failed | Most replans |")
    with ProcessPoolExecutor() as pool:
        for kind, runs in [(k, pool.map(partial(run, k, args.cases), seeds)) for k in args.fields]:
            for case, results in zip(args.cases, zip(*runs, strict=True), strict=True):
                outcomes = [outcome for outcome, _ in results]
                shares = [outcome.true_utility / best for outcome, best in results]
                error = max((o.tally / o.true_utility - 1 for o in outcomes), key=abs)
                print(
                    f"| {kind} | {case} | {np.mean(shares):.1%} | {min(shares):.1%} | {error:+.1%} "
                    f"| {sum(len(o.wronged) for o in outcomes)} "
                    f"| {max(o.replans for o in outcomes)} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
