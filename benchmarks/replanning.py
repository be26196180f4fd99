"""What replanning saves when things go wrong, at the paper's setting.

Missions run in one process, with travel time. Utility is a share of the bound for a planner that
foresaw the fault.
"""

import argparse
import dataclasses
import time

import numpy as np

import fieldcharge as fc
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.model.random_field import Setting, random_field
from fieldcharge.sim.faults import Fault, Faults
from fieldcharge.sim.rehearsal import Rehearsal


def mission(scenario: fc.Scenario, faults: Faults, *, replan: bool) -> tuple[float, int]:
    rehearsal = Rehearsal(scenario, PlannerSettings(replan=replan), faults)
    for _ in rehearsal.ticks():
        pass
    summary = rehearsal.final_monitor().account(rehearsal.now_s).summary
    return rehearsal.simulator.field.utility(), summary.replans


def cases(scenario: fc.Scenario) -> dict[str, tuple[fc.Scenario, Faults, fc.Scenario]]:
    """Return each case's field and faults, and the field as one who foresaw them would plan it."""
    # Two chargers can work for 1,000 s, and need not come home: so their travel is made free.
    doomed = [
        dataclasses.replace(c, energy_j=1000 * c.power_w, travel_j_per_m=0, speed_mps=1e9)
        for c in scenario.chargers[:2]
    ]
    deaths = [Fault(at_s=1000, kind="charger_dies", charger=c.id) for c in doomed]
    losses = Faults(report_loss=0.2, events=(*deaths, Fault(at_s=2000, kind="planner_restarts")))
    full = tuple(dataclasses.replace(s, energy_j=s.capacity_j) for s in scenario.sensors[:30])
    drained = Fault(at_s=1500, kind="sensors_drained", sensors=tuple(s.id for s in full))
    weaker = dataclasses.replace(scenario.charging, alpha=60)
    return {
        "no faults": (scenario, Faults(), scenario),
        "two chargers die": (
            scenario,
            losses,
            dataclasses.replace(scenario, chargers=(*doomed, *scenario.chargers[2:])),
        ),
        "30 full sensors drain": (
            dataclasses.replace(scenario, sensors=full + scenario.sensors[30:]),
            Faults(events=(drained,)),
            scenario,
        ),
        "alpha is a third lower": (
            scenario,
            Faults(charging={"alpha": 60}),
            dataclasses.replace(scenario, charging=weaker),
        ),
    }


def replan_speed(scenario: fc.Scenario) -> tuple[float, float, float]:
    """Return a replan's time against a first plan's, and the share of the bound of each."""
    rng = np.random.default_rng(0)
    surprised = (
        dataclasses.replace(s, energy_j=s.capacity_j * rng.choice([0, 0, 0, 0.5]))
        for s in scenario.sensors
    )
    changed = dataclasses.replace(
        scenario, sensors=tuple(surprised), chargers=scenario.chargers[1:]
    )
    earlier, times_s, shares = fc.plan(scenario), [], []
    for start_from in (earlier, None):
        start_s = time.process_time()
        plan = fc.plan(changed, start_from=start_from)
        times_s.append(time.process_time() - start_s)
        shares.append(plan.utility / plan.upper_bound)
    return times_s[0] / times_s[1], *shares


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--runs", type=int, default=10)
    args = parser.parse_args()
    results: dict[str, list[tuple[float, float, int]]] = {}
    speeds = []
    for seed in range(args.first_seed, args.first_seed + args.runs):
        field = random_field(Setting(), seed)
        speeds.append(replan_speed(field))
        for name, (scenario, faults, foreseen) in cases(
            dataclasses.replace(field, travel_takes_time=True)
        ).items():
            bound = fc.plan(foreseen, time_limit_s=1).upper_bound
            (live, replans), (fixed, _) = (
                mission(scenario, faults, replan=r) for r in (True, False)
            )
            results.setdefault(name, []).append((live / bound, fixed / bound, replans))
    print("| Case | Replanning: mean | lowest | `--no-replan`: mean | Most replans |")
    for name, rows in results.items():
        live, fixed, replans = np.transpose(rows)
        shares = " | ".join(f"{share:.1%}" for share in (live.mean(), live.min(), fixed.mean()))
        print(f"| {name} | {shares} | {replans.max():.0f} |")
    ratio, warm, cold = np.mean(speeds, axis=0)
    print(f"a replan takes {ratio:.0%} of a first plan's time")
    print(f"it reaches {warm:.2%} of the bound, and a first plan {cold:.2%}")


if __name__ == "__main__":
    main()
