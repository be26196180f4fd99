"""How near `refined` comes to its bound, and how its time and memory grow."""

import argparse
import dataclasses
import json
import math
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import shapely

import fieldcharge as fc
from fieldcharge.model.arrays import as_path
from fieldcharge.model.random_field import Setting, random_field
from fieldcharge.planning.discretisation import discretise
from fieldcharge.planning.ground import Ground
from fieldcharge.planning.hmtsa import hmtsa
from fieldcharge.planning.problem import Problem, Request
from fieldcharge.planning.solve import solve
from fieldcharge.planning.stopwatch import Stopwatch


def timed_plan(scenario: fc.Scenario, **options: object) -> tuple[fc.Plan, float]:
    start_s = time.perf_counter()
    plan = fc.plan(scenario, **options)
    seconds = time.perf_counter() - start_s
    assert not fc.evaluate(scenario, plan).violations
    return plan, seconds


def share(plan: fc.Plan) -> float:
    return plan.utility / plan.upper_bound


def spread(name: str, values: list[float], form: str = ".2%") -> None:
    print(
        f"{name}: mean {np.mean(values):{form}}, from {min(values):{form}} to {max(values):{form}}"
    )


def paper(args: argparse.Namespace) -> None:
    rows = []
    for seed in args.seeds:
        scenario = random_field(Setting(), seed)
        plan, seconds = timed_plan(scenario, time_limit_s=2)
        # HMTSA alone, without the bound that `plan` would add to its time.
        start_s, problem = time.perf_counter(), Problem(scenario)
        papers = problem.value(hmtsa(problem, discretise(problem, 0), Stopwatch()))
        papers_s = time.perf_counter() - start_s
        quick, quick_s = timed_plan(scenario, time_limit_s=papers_s / 2)
        rows.append(
            (
                share(plan),
                papers / plan.upper_bound,
                plan.utility / papers - 1,
                share(quick),
                quick_s / papers_s,
                seconds / 2,
            )
        )
    names = (
        "refined, of the bound",
        "hmtsa, of the bound",
        "gain over hmtsa",
        "refined given half of hmtsa's time, of the bound",
        "the time that it then took, of hmtsa's",
        "the time that refined took, of its limit",
    )
    for name, values in zip(names, zip(*rows, strict=True), strict=True):
        spread(name, list(values))


def beams(args: argparse.Namespace) -> None:
    formula = dataclasses.replace(random_field(Setting(), 0).charging, beam_deg=60)
    # Near the paper's law at first, and then falling to nothing, as behind a rectifier.
    curve = fc.Curve((1, 3, 6, 8, 10), (0.75, 0.5, 0.25, 0.08, 0))
    measured = dataclasses.replace(formula, alpha=None, beta=None, curve=curve)
    real = {"clearance_m": 0.5, "stop_tolerance_m": 0.25, "travel_takes_time": True}
    for name, changes in (
        ("formula", {"charging": formula}),
        ("curve", {"charging": measured}),
        ("formula, with clearance and travel time", {"charging": formula, **real}),
    ):
        rows = []
        for seed in args.seeds:
            scenario = dataclasses.replace(random_field(Setting(), seed), **changes)
            plan, seconds = timed_plan(scenario, time_limit_s=10)
            rows.append((share(plan), (plan.hmtsa_utility or np.nan) / plan.upper_bound, seconds))
        shares, papers, times_s = map(list, zip(*rows, strict=True))
        spread(f"{name}: refined, of the bound", shares)
        spread("  hmtsa, of the bound", papers)
        spread("  seconds", times_s, ".1f")


def walls(args: argparse.Namespace) -> None:
    shares = []
    for seed in args.seeds:
        scenario, rng = random_field(Setting(), seed), np.random.default_rng(seed)
        obstacles: list[fc.Obstacle] = []
        while len(obstacles) < 5:
            middle, turn = rng.uniform(10, 90, 2), rng.uniform(0, np.pi)
            half = 20 * np.array([np.cos(turn), np.sin(turn)])
            wall = shapely.LineString([middle - half, middle + half]).buffer(1, cap_style="flat")
            others = [shapely.Point(50, 50), *(obstacle.polygon for obstacle in obstacles)]
            if shapely.distance(wall, others).min() > 3:
                obstacles.append(fc.Obstacle(id=f"wall{len(obstacles)}", polygon=wall))
        real = {"clearance_m": 0.5, "stop_tolerance_m": 0.25, "reserve_fraction": 0.05}
        walled = dataclasses.replace(
            scenario, obstacles=tuple(obstacles), travel_takes_time=True, **real
        )
        plan, _ = timed_plan(walled, time_limit_s=2)
        shares.append((plan.utility / fc.plan(scenario, time_limit_s=0.7).upper_bound, share(plan)))
    spread("of the open field's bound", [pair[0] for pair in shares])
    spread("of its own bound", [pair[1] for pair in shares])


def boundary(args: argparse.Namespace) -> None:
    # The plots are those on which the tests try every planner.
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    from plots import outside_as_obstacle, random_plot

    ratios, shares = [], []
    for seed in args.seeds:
        scenario = random_plot(seed, sensors=20)
        plan, drawn = timed_plan(scenario)[0], timed_plan(outside_as_obstacle(scenario))[0]
        ratios.append(plan.utility / drawn.utility)
        shares.append(share(plan))
    spread("of the utility with the outside drawn as an obstacle", ratios)
    spread("of its own bound", shares)


def _large(sensors: int, seed: int) -> tuple[float, float, float]:
    setting = Setting(
        sensors=sensors, chargers=sensors // 20, side_m=10 * math.sqrt(sensors), spread_bases=True
    )
    plan, seconds = timed_plan(random_field(setting, seed))
    return share(plan), seconds, _peak_mb()


def scale(args: argparse.Namespace) -> None:
    results = []
    for sensors in (900, 8100):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            results.append(fresh.submit(_large, sensors, args.seeds[0]).result())
        print(
            "{} sensors: {:.2%} of the bound, {:.1f} s, {:.0f} MB".format(sensors, *results[-1]),
            flush=True,
        )
    print("time x{1:.1f}, memory x{2:.1f}".format(*np.divide(results[1], results[0])))


def _peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def _on_map(path: Path, clearance_m: float, sensors: int, seed: int) -> str:
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    from drawn_maps import Pixels, save_field

    pixels = Pixels(path)
    spots = pixels.free_spots(sensors, seed)
    with tempfile.TemporaryDirectory() as folder:
        field = save_field(
            Path(folder), {"map": str(path)}, spots, 3, clearance_m=clearance_m, deadline_s=900
        )
        start_s, scenario, loaded_s = (
            time.process_time(),
            fc.load_scenario(field),
            time.process_time(),
        )
    # As the planner node asks, but with no time limit to cut it short.
    plan = solve(Problem(scenario), "refined", Request(Stopwatch(), seed, brisk=True))
    planned_s, peak_mb = time.process_time(), _peak_mb()
    assert not fc.evaluate(scenario, plan).violations
    ground, paths_ms = Ground(scenario), []
    for start, end in pairwise(as_path(pixels.free_spots(41, seed + 1))):
        before_s = time.process_time()
        ground.path(start, end)
        paths_ms.append(1e3 * (time.process_time() - before_s))
    gap_m = pixels.gap_m([route.path for route in plan.routes if route.stops])
    return (
        f"| {path.stem} | {sensors} | {loaded_s - start_s:.1f} | {planned_s - loaded_s:.1f} | "
        f"{peak_mb:.0f} | {share(plan):.1%} | {clearance_m} | {gap_m:.3f} | "
        f"{np.median(paths_ms):.0f}, {max(paths_ms):.0f} |"
    )


def maps(args: argparse.Namespace) -> None:
    print("| Map | Sensors | Load, s | Plan, s | MB | Of bound | Clearance | Nearest | Path, ms |")
    for name, clearance_m, sensors in (
        ("tb3_sandbox", 0.2, 6),
        ("depot", 0.35, 30),
        ("depot_keepout", 0.35, 30),
        ("warehouse", 0.35, 100),
    ):
        path = (args.maps / f"{name}.yaml").resolve()
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            row = fresh.submit(_on_map, path, clearance_m, sensors, args.seeds[0]).result()
        print(row, flush=True)


def _among_trees(side: int, seed: int) -> str:
    rng = np.random.default_rng(seed)
    trees = 6.0 * np.mgrid[:side, :side].reshape(2, -1).T + rng.uniform(-1, 1, (side**2, 2))
    boxes = shapely.box(*(trees - 0.5).T, *(trees + 0.5).T)
    features = [{"type": "Feature", "geometry": box.__geo_interface__} for box in boxes]
    spots = 6.0 * rng.integers(side - 1, size=(40, 2)) + 3
    content = {
        "deadline_s": 3000,
        "charging": {"alpha": 3, "beta": 3, "range_m": 6},
        "sensors": [
            {"id": f"s{i}", "x": x, "y": y, "capacity_j": 1800, "sensing_radius_m": 10}
            for i, (x, y) in enumerate(spots.tolist())
        ],
        "chargers": [
            {"id": f"c{z}", "capacity_j": 2e5, "travel_j_per_m": 40, "power_w": 60, "speed_mps": 1}
            for z in range(2)
        ],
        "obstacles": {"file": "trees.geojson"},
    }
    with tempfile.TemporaryDirectory() as folder:
        layer = {"type": "FeatureCollection", "features": features}
        Path(folder, "trees.geojson").write_text(json.dumps(layer))
        Path(folder, "field.json").write_text(json.dumps(content))
        start_s, scenario = time.process_time(), fc.load_scenario(Path(folder, "field.json"))
    loaded_s = time.process_time()
    plan = solve(Problem(scenario), "refined", Request(Stopwatch(), seed, brisk=True))
    planned_s, peak_mb = time.process_time(), _peak_mb()
    assert len(scenario.obstacles) == side**2
    assert not fc.evaluate(scenario, plan).violations
    times = f"{loaded_s - start_s:.1f} | {planned_s - loaded_s:.1f}"
    return f"| {4 * side**2:,} | {times} | {peak_mb:.0f} |"


def corners(args: argparse.Namespace) -> None:
    """A mission's first plan for 40 sensors, in an orchard of square trees that a file gives."""
    for side in (35, 112):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            print(fresh.submit(_among_trees, side, args.seeds[0]).result(), flush=True)


CASES = {case.__name__: case for case in (paper, beams, walls, boundary, scale, maps, corners)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", choices=CASES)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--runs", type=int, default=30)
    parser.add_argument("--maps", type=Path, help="the folder that holds Nav2's example maps")
    arguments = parser.parse_args()
    arguments.seeds = range(arguments.first_seed, arguments.first_seed + arguments.runs)
    CASES[arguments.case](arguments)
