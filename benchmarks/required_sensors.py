"""Plans for random fields with required sensors, and what one more hour is said to gain.

PYTHONPATH=tests python benchmarks/required_sensors.py [--first SEED] [--fields N]
"""

import argparse
from dataclasses import replace

import numpy as np

import fieldcharge as fc
from fieldcharge.planning.explanation import HOUR_S, gains_of_more
from fieldcharge.planning.stopwatch import Stopwatch
from planning.required_fields import required_field, simple_plan


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=1000)
    parser.add_argument("--fields", type=int, default=40)
    args = parser.parse_args()
    rows = []
    for seed in range(args.first, args.first + args.fields):
        scenario = required_field(seed)
        plan, simple = fc.plan(scenario), fc.evaluate(scenario, simple_plan(scenario))
        assert not fc.evaluate(scenario, plan).violations
        said = gains_of_more(scenario, plan, Stopwatch())["one more hour"].utility
        longer = fc.plan(replace(scenario, deadline_s=scenario.deadline_s + HOUR_S))
        gained = longer.utility - plan.utility
        is_near = abs(said - gained) <= max(abs(gained) / 3, plan.utility / 100)
        is_simple = not (simple.violations or simple.unmet)
        rows.append((plan.utility / plan.upper_bound, is_simple, not plan.unmet, is_near))
        print(seed, f"{rows[-1][0]:.3f}", *rows[-1][1:], f"{said:.0f} {gained:.0f}", flush=True)
    certified, simple, met, near = np.transpose(rows)
    print(f"certified at {certified.mean():.2%} on average, and {certified.min():.2%} at least")
    print(
        f"a simple tour meets all on {simple.sum():.0f}; we on {(simple * met).sum():.0f} of those"
    )
    print(f"we meet all on {met.sum():.0f} of {len(rows)}; the hour is near on {near.sum():.0f}")


if __name__ == "__main__":
    main()
