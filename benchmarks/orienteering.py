"""Route search on published orienteering instances, beside PyVRP given the same time."""

import argparse
import math
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

import fieldcharge as fc

# Chao's set 7 as compiled by Fagotto and Stinat; OPLib by Kobeaga, Merino and Lozano (EA4OP).
REFERENCE = {
    "p7.2.e.txt": 290,
    "p7.2.j.txt": 644,
    "p7.2.t.txt": 1179,
    "p7.3.g.txt": 344,
    "p7.4.n.txt": 730,
    "eil51-gen2-50.oplib": 1668,
    "kroA100-gen2-50.oplib": 3212,
    "lin318-gen2-50.oplib": 10866,
}
TINY = 1e-5


@dataclass
class Instance:
    """Node 0 is the depot."""

    points: list[tuple[float, float]]
    scores: list[float]
    vehicles: int
    limit: float
    rounded: bool

    def distance(self, a: int, b: int) -> float:
        exact = math.dist(self.points[a], self.points[b])
        return int(exact + 0.5) if self.rounded else exact

    def score(self, tours: list[list[int]]) -> float | None:
        """Score tours by the instance's own rules; None if one is too long."""
        if any(
            sum(self.distance(*leg) for leg in pairwise([0, *t, 0])) > self.limit for t in tours
        ):
            return None
        return sum(self.scores[node] for node in {0, *(node for tour in tours for node in tour)})


def read(path: Path) -> Instance:
    rows = [
        line.replace(":", " ").split() for line in path.read_text().splitlines() if line.strip()
    ]
    named = {row[0]: row[-1] for row in rows}
    numbers = [[float(cell) for cell in row] for row in rows if row[0][0] in "-0123456789"]
    if path.suffix == ".txt":
        points, scores = [(x, y) for x, y, _ in numbers[:-1]], [row[2] for row in numbers[:-1]]
        return Instance(points, scores, int(named["m"]), float(named["tmax"]), rounded=False)
    points = [(row[1], row[2]) for row in numbers if len(row) == 3]
    scores = [row[1] for row in numbers if len(row) == 2]
    return Instance(points, scores, 1, float(named["COST_LIMIT"]), rounded=True)


def ours(instance: Instance, time_limit_s: float, seed: int) -> tuple[float, float]:
    """Return the score, and the share of the bound that the plan is certified at."""
    top = max(instance.scores)
    sensors = tuple(
        fc.Sensor(
            id=str(i), x=x, y=y, capacity_j=TINY, sensing_radius_m=0.01 * math.sqrt(score / top)
        )
        for i, ((x, y), score) in enumerate(zip(instance.points, instance.scores, strict=True))
        if score > 0
    )
    vehicle = {"capacity_j": instance.limit, "energy_j": instance.limit, "base": instance.points[0]}
    scenario = fc.Scenario(
        deadline_s=1e6,
        charging=fc.ChargingLaw(alpha=1, beta=1, range_m=TINY),
        sensors=sensors,
        chargers=tuple(
            fc.Charger(id=f"v{z}", travel_j_per_m=1, power_w=1, speed_mps=1, **vehicle)
            for z in range(instance.vehicles)
        ),
        stop_tolerance_m=0,
        clearance_m=0,
        reserve_fraction=0,
    )
    plan = fc.plan(scenario, time_limit_s=time_limit_s, seed=seed)
    points = np.array(instance.points)
    tours = [
        [
            int(node)
            for stop in route.stops
            for node in np.flatnonzero(np.hypot(*(points - stop.point).T) < 2 * TINY)
        ]
        for route in plan.routes
    ]
    # We plan with true distances. Rounded ones may add up to more, and then a stop has to go.
    while (score := instance.score(tours)) is None:
        tours[0].remove(min(tours[0], key=lambda node: instance.scores[node] + 1e9 * (node == 0)))
    return score, plan.utility / (plan.upper_bound or math.inf)


def pyvrp_score(instance: Instance, time_limit_s: float, seed: int) -> float:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    scale = 1 if instance.rounded else 1000
    model = pyvrp.Model()
    places = [model.add_location(x=x, y=y) for x, y in instance.points]
    model.add_depot(places[0])
    model.add_vehicle_type(instance.vehicles, max_distance=int(instance.limit * scale))
    # Distance is a cost to PyVRP, so prizes must outweigh it, but not its penalties.
    worth = 10 * instance.limit * instance.vehicles * scale / sum(instance.scores)
    for place, score in zip(places[1:], instance.scores[1:], strict=True):
        model.add_client(place, prize=round(score * worth), required=False)
    for a, start in enumerate(places):
        for b, end in enumerate(places):
            model.add_edge(start, end, distance=math.ceil(instance.distance(a, b) * scale))
    best = model.solve(MaxRuntime(time_limit_s), seed=seed, display=False).best
    tours = [[visit.idx + 1 for visit in route if visit.is_client()] for route in best.routes()]
    return instance.score(tours) or 0.0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder that holds the instances")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--no-pyvrp", action="store_true")
    args = parser.parse_args()
    shares = []
    print("| Instance | Reference | `refined` | PyVRP | Certified |")
    for name, reference in REFERENCE.items():
        instance = read(args.folder / name)
        score, certified = ours(instance, args.time_limit, args.seed)
        theirs = 0 if args.no_pyvrp else pyvrp_score(instance, args.time_limit, args.seed)
        shares.append((score / reference, theirs / reference, certified))
        print(f"| {name} | {reference} | {score:g} | {theirs:g} | {certified:.0%} |", flush=True)
    print("| Mean share | | {:.2%} | {:.2%} | {:.1%} |".format(*np.mean(shares, axis=0)))


if __name__ == "__main__":
    main()
