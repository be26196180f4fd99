"""From any planner's tours to lawful routes over real ground."""

import math
from collections.abc import Sequence

import numpy as np

from fieldcharge.model.arrays import Bools, Path, as_path, as_points, length_m, norms
from fieldcharge.model.energy import SAME_SPOT_M, radiated_j, radiating_s
from fieldcharge.model.plan import Route, Stop
from fieldcharge.model.scenario import Charger
from fieldcharge.planning.problem import Budget, Problem, Tour

SHORTEST_DWELL_S = 5.0
"""Less parks a robot for next to no charge; more drops stops that are worth making."""
WORTHWHILE_RISE = 0.05
"""The level that excuses a shorter stop. More starves tiny batteries; less excuses any stop."""


def routes_of(problem: Problem, tours: Sequence[Tour]) -> tuple[Route, ...]:
    """Lay paths through the tours, and trim them to their limits."""
    routes = []
    for budget, whole in zip(problem.budgets, tours, strict=True):
        tour = fitted(problem, budget, whole)
        charger = budget.charger
        dwells_s = [radiating_s(charger, energy_j) for energy_j in tour.energy_j.tolist()]
        has_beam = problem.scenario.charging.beam_deg
        stops = (
            Stop(x, y, dwell_s, math.degrees(heading_rad) % 360 if has_beam else None)
            for (x, y, heading_rad), dwell_s in zip(tour.aims.tolist(), dwells_s, strict=True)
        )
        path = _path(problem, budget, tour) or _stranded(problem, charger)
        routes.append(Route(charger.id, tuple(stops), path))
    return tuple(routes)


def tours_of(problem: Problem, routes: Sequence[Route]) -> list[Tour]:
    """Read an earlier plan's routes, leaving out stops that are no longer allowed."""
    stops = {route.charger: route.stops for route in routes}
    tours = []
    for budget in problem.budgets:
        own = stops.get(budget.charger.id, ())
        points = as_points([stop.point for stop in own])
        aims = problem.aiming.at_nearest(points)
        for aim, stop in zip(aims, own, strict=True):
            if stop.heading_deg is not None:
                aim[2] = math.radians(stop.heading_deg)
        tour = Tour(aims, np.array([radiated_j(budget.charger, stop.dwell_s) for stop in own]))
        tours.append(tour.only(problem.may_stop(points)))
    return tours


def fitted(problem: Problem, budget: Budget, tour: Tour) -> Tour:
    """Drop stops and shorten dwells until the tour, with every swerve, is within its limits."""
    tour = tour.only(problem.ground.regions(tour.points) == budget.region)
    while len(tour):
        spare_j = radiable_j(problem, budget, tour)
        if spare_j <= 0:
            tour = tour.only(np.arange(len(tour)) != _costliest(budget, tour))
            continue
        tour = Tour(tour.aims, tour.energy_j * min(1, spare_j / max(tour.energy_j.sum(), 1e-300)))
        if (worthwhile := worth_parking(problem, budget, tour)).all():
            break
        tour = tour.only(worthwhile)
    return tour


def radiable_j(problem: Problem, budget: Budget, tour: Tour) -> float:
    """Return what a charger has left to radiate when it drives this tour."""
    if (path := _path(problem, budget, tour)) is None:
        return -1.0
    straights = int(np.count_nonzero(norms(np.diff(path, axis=0)) > SAME_SPOT_M))
    halts = budget.halts(straights, len(tour))
    return float(budget.radiable_j(length_m(path), halts)) * (1 - 1e-12)


def worth_parking(problem: Problem, budget: Budget, tour: Tour) -> Bools:
    """A stop must last a few seconds, unless a shorter one already does real good."""
    worthwhile: Bools = tour.energy_j >= radiated_j(budget.charger, SHORTEST_DWELL_S)
    if not worthwhile.all():
        best_gain = problem.charging.gains(tour.aims).max(axis=1).toarray().ravel()
        worthwhile |= best_gain * tour.energy_j >= WORTHWHILE_RISE
    return worthwhile


def _path(problem: Problem, budget: Budget, tour: Tour) -> Path | None:
    charger = budget.charger
    return problem.ground.path_through([charger.start, *as_path(tour.points), charger.base])


def _stranded(problem: Problem, charger: Charger) -> Path:
    """With no way home a limit must break. The boundary is never the one, so the charger stays."""
    return (charger.start, charger.base if problem.scenario.boundary is None else charger.start)


def _costliest(budget: Budget, tour: Tour) -> int:
    """Return the stop with the longest detour for each joule radiated there."""
    waypoints = budget.waypoints(tour)
    legs_m = norms(np.diff(waypoints, axis=0))
    detours_m = legs_m[:-1] + legs_m[1:] - norms(waypoints[2:] - waypoints[:-2])
    return int(np.argmax(detours_m / np.maximum(tour.energy_j, 1e-30)))
