"""Planning for real, spread-out fields, beside the first release, each run in its own process."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

FIELDS = {
    "Intel": "intel_mote_locs.txt",
    "Okanagan": "okanagan_audiomoth_utm.csv",
    "Melbourne": "melbourne_pedestrian.csv",
    "PoroTomo": "porotomo_nodal.csv",
}
RUN = """
import json, resource, sys, time
import fieldcharge as fc
scenario, start_s = fc.load_scenario(sys.argv[1]), time.perf_counter()
plan = fc.plan(scenario, planner=sys.argv[2], time_limit_s=float(sys.argv[3]) or None)
took = {"s": time.perf_counter() - start_s, "mb": resource.getrusage(0).ru_maxrss / 1024}
assert not fc.evaluate(scenario, plan).violations
stops = [[(stop.x, stop.y, stop.dwell_s) for stop in route.stops] for route in plan.routes]
print(json.dumps({**took, "utility": plan.utility, "bound": plan.upper_bound, "stops": stops}))
"""


def python(checkout: Path, *words: object) -> str:
    environment = os.environ | {"PYTHONPATH": str(checkout / "src"), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, *map(str, words)]
    return subprocess.run(command, env=environment, check=True, capture_output=True).stdout.decode()


def row(case: str, scenario: Path, checkouts: list[Path]) -> str:
    def run(checkout: Path, planner: str, limit_s: float) -> dict:
        return json.loads(python(checkout, "-c", RUN, scenario, planner, limit_s))

    if case == "speed":
        then, now = (run(each, "hmtsa", 0) for each in checkouts)
        soon = run(checkouts[1], "hmtsa", 10)
        return (
            f"{then['s']:.1f} s, {then['mb']:.0f} MB | {now['s']:.1f} s, {now['mb']:.0f} MB | "
            f"{then['s'] / now['s']:.1f} | {then['stops'] == now['stops']} | "
            f"{soon['utility'] / now['utility']:.0%}"
        )
    if case == "certificate":
        then, now = (run(each, "refined", 30) for each in checkouts)
        shares = " | ".join(f"{each['utility'] / each['bound']:.1%}" for each in (then, now))
        return f"{shares} | {now['utility'] / then['utility']:.1%}"
    runs = [(planner, limit_s) for planner in ("refined", "hmtsa") for limit_s in (2, 5)]
    return " | ".join(f"{run(checkouts[1], *each)['s'] / each[1]:.0%}" for each in runs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", choices=("speed", "certificate", "limits"))
    parser.add_argument("fields", type=Path, help="the folder that holds the four tables")
    parser.add_argument("release", type=Path, help="a checkout of the first release")
    args = parser.parse_args()
    checkouts = [args.release.resolve(), Path(__file__).parents[1].resolve()]
    with tempfile.TemporaryDirectory() as folder:
        for name, table in FIELDS.items():
            scenario = Path(folder, f"{name}.yaml")
            python(checkouts[0], "-m", "fieldcharge", "init", args.fields / table, "-o", scenario)
            print(f"| {name} | {row(args.case, scenario, checkouts)} |", flush=True)


if __name__ == "__main__":
    main()
