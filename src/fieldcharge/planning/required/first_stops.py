"""The simple rule: routes that serve required sensors before anything else.

Requirements are taken in the order in which they are due. Each gets a stop in the tour to which it
adds the least time, provided that every stop still ends when it is due and every charger still gets
home. What is too much for one charger is shared. If some are left over, other orders are tried, and
the one that meets the most is kept.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fieldcharge.model import energy
from fieldcharge.model.arrays import Floats, Point, as_points, bearings, norms
from fieldcharge.model.plan import Route, Stop
from fieldcharge.model.requirements import ROUNDING, Requirement
from fieldcharge.planning.aiming import aims_of
from fieldcharge.planning.problem import Budget, Problem
from fieldcharge.planning.reach import all_around, nearest_in_range
from fieldcharge.planning.routes import SHORTEST_DWELL_S

_MOST_PLACES = 6
"""In a tour, at which a new stop is tried: those with the shortest detour as the crow flies."""


class _Visit(NamedTuple):
    stop: Stop
    due_s: float
    rises_per_s: Floats
    """By sensor."""


class _Option(NamedTuple):
    charger: int
    place: int
    visit: _Visit
    """With the longest dwell that fits."""
    detour_s: float


class FirstStops(NamedTuple):
    routes: tuple[Route, ...]
    met: list[Requirement]


def first_stops(
    problem: Problem, requirements: Sequence[Requirement], on_the_way: Sequence[Route] = ()
) -> FirstStops:
    """Return lawful routes that meet as many of the requirements as the rule can.

    `on_the_way` has a route for each charger, whose stops are kept if they come before the rule's.
    """
    rule = _Rule(problem, on_the_way)
    best = FirstStops(rule.routes(), [])
    for order in _orders(problem, requirements):
        for _ in range(2):
            rule.clear()
            met = [each for each in order if rule.serve(each)]
            if len(met) > len(best.met):
                best = FirstStops(rule.routes(), met)
            if len(met) == len(order):
                return best
            # Those that found no room go first in the next try.
            order = sorted(order, key=met.__contains__)  # noqa: PLW2901
    return best


def _orders(problem: Problem, requirements: Sequence[Requirement]) -> Iterator[list[Requirement]]:
    scenario = problem.scenario
    away_m = norms(scenario.sensor_points - np.mean([c.start for c in scenario.chargers], axis=0))
    lacking_j = {
        r: (r.level - problem.levels[r.sensor]) * scenario.capacities_j[r.sensor]
        for r in requirements
    }
    yield sorted(requirements, key=lambda r: (r.due_s, -away_m[r.sensor]))
    yield sorted(requirements, key=lambda r: (r.due_s, away_m[r.sensor]))
    yield sorted(requirements, key=lambda r: (lacking_j[r], away_m[r.sensor]))


class _Rule:
    def __init__(self, problem: Problem, on_the_way: Sequence[Route]) -> None:
        self._problem, self._scenario = problem, problem.scenario
        self._given = [route.stops for route in on_the_way] or [() for _ in problem.budgets]
        self._aims: dict[tuple[int, bytes], list[tuple[Stop, Floats]]] = {}
        self._drives: dict[tuple[str, Point, Point], energy.Cost] = {}
        self.clear()

    def clear(self) -> None:
        nothing = np.zeros(len(self._problem.levels))
        self._tours = [[_Visit(stop, math.inf, nothing) for stop in each] for each in self._given]

    def routes(self) -> tuple[Route, ...]:
        routes = []
        for charger, tour in zip(self._scenario.chargers, self._tours, strict=True):
            count = max((n for n, visit in enumerate(tour, 1) if visit.due_s < math.inf), default=0)
            stops = tuple(visit.stop for visit in tour[:count])
            points = [charger.start, *(stop.point for stop in stops), charger.base]
            routes.append(Route(charger.id, stops, self._problem.ground.path_through(points) or ()))
        return tuple(routes)

    def serve(self, wanted: Requirement) -> bool:
        """Add the stops that meet a requirement, or none. Return whether it is met."""
        before, sensor = [list(tour) for tour in self._tours], wanted.sensor

        def rise(visit: _Visit) -> float:
            return float(visit.rises_per_s[sensor]) * visit.stop.dwell_s

        lacking = wanted.level - self._problem.levels[sensor]
        lacking -= sum(rise(v) for tour in before for v in tour if v.due_s <= wanted.due_s)
        while lacking > ROUNDING / 2:
            if not (options := list(self._options(wanted))):
                self._tours = before
                return False
            if enough := [each for each in options if rise(each.visit) >= lacking]:
                chosen = min(
                    enough, key=lambda o: o.detour_s + lacking / o.visit.rises_per_s[sensor]
                )
            else:
                chosen = max(options, key=lambda option: rise(option.visit))
            stop, due_s, rises_per_s = chosen.visit
            needed_s = max(SHORTEST_DWELL_S, (lacking + ROUNDING) / float(rises_per_s[sensor]))
            stop = Stop(stop.x, stop.y, float(min(stop.dwell_s, needed_s)), stop.heading_deg)
            self._tours[chosen.charger].insert(chosen.place, _Visit(stop, due_s, rises_per_s))
            lacking -= rise(self._tours[chosen.charger][chosen.place])
        return True

    def _options(self, wanted: Requirement) -> Iterator[_Option]:
        for z, (budget, tour) in enumerate(zip(self._problem.budgets, self._tours, strict=True)):
            charger = budget.charger
            points = as_points([charger.start, *(visit.stop.point for visit in tour), charger.base])
            others = [v.stop.point for other in self._tours if other is not tour for v in other]
            home_s = self._room(budget, tour, 0)[1]
            for stop, gains in self._stops_for(wanted.sensor, budget):
                if any(math.dist(stop.point, each) < self._scenario.spacing_m for each in others):
                    continue
                away_m = norms(points - stop.point)
                detours_m = away_m[:-1] + away_m[1:] - norms(np.diff(points, axis=0))
                in_turn = sum(visit.due_s <= wanted.due_s for visit in tour)
                visit = _Visit(stop, wanted.due_s, energy.radiated_j(charger, 1.0) * gains)
                for place in sorted({*np.argsort(detours_m)[:_MOST_PLACES].tolist(), in_turn}):
                    room_s, later_s = self._room(
                        budget, [*tour[:place], visit, *tour[place:]], place
                    )
                    if room_s * visit.rises_per_s[wanted.sensor] > 10 * ROUNDING:
                        longest = Stop(stop.x, stop.y, room_s * (1 - 1e-9), stop.heading_deg)
                        yield _Option(z, place, visit._replace(stop=longest), later_s - home_s)

    def _room(self, budget: Budget, tour: list[_Visit], place: int) -> tuple[float, float]:
        """Return how much longer a tour could dwell at a place, and for how long it drives."""
        charger, scenario = budget.charger, self._scenario
        points = [charger.start, *(visit.stop.point for visit in tour), charger.base]
        turn_s = energy.turning_s(charger) * bool(scenario.charging.beam_deg)
        driven_s, dwelt_s, spent_j, room_s = 0.0, charger.ready_s, 0.0, math.inf
        for index, ends in enumerate(pairwise(points)):
            seconds, joules = self._drive(budget, *ends)
            driven_s, spent_j, due_s = driven_s + seconds, spent_j + joules, scenario.deadline_s
            if index < len(tour):
                stop, due_s, _ = tour[index]
                driven_s, dwelt_s = driven_s + turn_s, dwelt_s + stop.dwell_s
                spent_j += energy.standing_j(charger, turn_s) + energy.dwelling_j(
                    charger, stop.dwell_s
                )
            if index >= place:
                room_s = min(
                    room_s, due_s - dwelt_s - (driven_s if scenario.travel_takes_time else 0)
                )
        left_j = energy.usable_j(scenario, charger) - spent_j
        return min(room_s, energy.affordable_dwell_s(charger, left_j)), driven_s

    def _drive(self, budget: Budget, start: Point, end: Point) -> energy.Cost:
        if (key := (budget.charger.id, start, end)) not in self._drives:
            path = self._problem.ground.path(start, end)
            self._drives[key] = (
                energy.drive_cost(budget.charger, path) if path else energy.Cost(1e30, 1e30)
            )
        return self._drives[key]

    def _stops_for(self, sensor: int, budget: Budget) -> list[tuple[Stop, Floats]]:
        """Return the place that charges a sensor fastest, one on its far side, and the nearest.

        Each comes with the level that a joule radiated there gives to every sensor.
        """
        if (key := (sensor, budget.ends.tobytes())) not in self._aims:
            problem, target = self._problem, self._scenario.sensor_points[[sensor]]
            near = [problem.nearest_stops(target), nearest_in_range(problem, budget, target)]
            points = np.concatenate([*near, all_around(problem, target)])
            points = points[
                problem.may_stop(points) & (problem.ground.regions(points) == budget.region)
            ]
            self._aims[key] = []
            if len(points):
                aims = aims_of(points, bearings(target - points))
                gains = problem.charging.gains(aims).toarray()
                own, trip_m = (
                    gains[:, sensor],
                    problem.ground.distances_m(budget.ends, points).sum(axis=0),
                )
                fastest = np.flatnonzero(own >= 0.999 * own.max())
                rows = {fastest[trip_m[fastest].argmin()], fastest[trip_m[fastest].argmax()]}
                for row in sorted({*rows, np.where(own > 0, trip_m, np.inf).argmin()}):
                    x, y, heading_rad = aims[row].tolist()
                    heading = (
                        math.degrees(heading_rad) % 360
                        if self._scenario.charging.beam_deg
                        else None
                    )
                    self._aims[key].append((Stop(x, y, 0.0, heading), gains[row]))
        return self._aims[key]
