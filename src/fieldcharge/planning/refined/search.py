"""Improving tours by neighbourhood, as only the budget couples distant parts of a field."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from fieldcharge.model.arrays import Ints, norms
from fieldcharge.planning.problem import Problem, Tour
from fieldcharge.planning.refined.moves import reprice, reroute
from fieldcharge.planning.refined.neighbourhood import Neighbourhood
from fieldcharge.planning.refined.sliding import slide
from fieldcharge.planning.refined.stop_pool import StopPool
from fieldcharge.planning.routes import fitted
from fieldcharge.planning.separation import separated
from fieldcharge.planning.stopwatch import Stopwatch

NEIGHBOURHOOD_SIZE = 6
"""Chargers. Fewer can seldom trade stops; more share the same steps among more tours."""
_POINTS_PER_NEIGHBOURHOOD = 8000
"""More make each move's time grow with the field; fewer hide good stops off the tours."""


class Search:
    """Holds lawful tours at all times, and only ever changes them for better ones."""

    def __init__(self, problem: Problem, pool: StopPool, seed: int) -> None:
        self._problem, self._pool = problem, pool
        self._rng = np.random.default_rng(seed)
        self.tours = [Tour() for _ in problem.budgets]
        self.value = problem.value(self.tours)

    def offer(self, tours: Sequence[Tour]) -> None:
        """Go on from these tours, if they are better."""
        tours = [
            fitted(self._problem, *pair) for pair in zip(self._problem.budgets, tours, strict=True)
        ]
        if (value := self._problem.value(tours)) > self.value:
            self.tours, self.value = tours, value

    def sweep(self, steps: int, enough: float, watch: Stopwatch) -> None:
        """Improve every charger's tour once, with `steps` of tour search, or until `enough`."""
        for members, neighbourhood, share in self._neighbourhoods(watch):
            near, turn = self._near(neighbourhood), watch.share(share)
            for _ in range(2):
                if (
                    neighbourhood.value >= enough
                    or turn.expired()
                    or not reprice(neighbourhood, self._pool, near)
                ):
                    break
            if neighbourhood.value < enough and not turn.expired():
                reroute(neighbourhood, self._pool, near, steps, self._rng, turn.share(0.9))
            if neighbourhood.value < enough and not turn.expired():
                slide(neighbourhood)
            self._adopt(members, neighbourhood)

    def finish(self, watch: Stopwatch) -> list[Tour]:
        """Return the tours with no two chargers' stops at one place, and dwell times to suit."""
        apart = separated(self._problem, self.tours)
        if any(new is not old for new, old in zip(apart, self.tours, strict=True)):
            self.tours = [
                fitted(self._problem, *p) for p in zip(self._problem.budgets, apart, strict=True)
            ]
            for members, neighbourhood, _ in self._neighbourhoods(watch):
                self._adopt(members, neighbourhood)
        return self.tours

    def _neighbourhoods(self, watch: Stopwatch) -> Iterator[tuple[Ints, Neighbourhood, float]]:
        """Yield neighbourhoods that cover the fleet, each with its share of the time left."""
        problem = self._problem
        waiting = np.ones(len(self.tours), dtype=bool)
        self._rises = problem.rises(self.tours)
        centres = np.array(
            [b.waypoints(t).mean(axis=0) for b, t in zip(problem.budgets, self.tours, strict=True)]
        )
        for turn, leader in enumerate(self._rng.permutation(len(waiting))):
            if turn and watch.expired():
                return
            if waiting[leader]:
                away_m = norms(centres - centres[leader]) * self._rng.lognormal(
                    0, 0.3, len(waiting)
                )
                away_m[~waiting] *= 2
                members = np.sort(np.argsort(away_m, kind="stable")[:NEIGHBOURHOOD_SIZE])
                share = np.count_nonzero(waiting[members]) / np.count_nonzero(waiting)
                waiting[members] = False
                tours = [self.tours[z] for z in members]
                others = np.maximum(0, self._rises - problem.rises(tours))
                levels = np.minimum(1, problem.levels + others)
                yield (
                    members,
                    Neighbourhood(problem, [problem.budgets[z] for z in members], levels, tours),
                    share,
                )

    def _adopt(self, members: Ints, neighbourhood: Neighbourhood) -> None:
        rises = self._problem.rises
        self._rises += rises(neighbourhood.tours) - rises([self.tours[z] for z in members])
        for z, tour in zip(members, neighbourhood.tours, strict=True):
            self.tours[z] = tour
        self.value = neighbourhood.value

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self._pool.points)

    def _near(self, neighbourhood: Neighbourhood) -> Ints:
        """Return the pool's points that it may use: in a large field, those round its tours."""
        if (
            len(self._pool.points) <= _POINTS_PER_NEIGHBOURHOOD
            or len(self.tours) <= NEIGHBOURHOOD_SIZE
        ):
            return np.arange(len(self._pool.points))
        visited = np.concatenate(
            [neighbourhood.stops.points, *(budget.ends for budget in neighbourhood.budgets)]
        )
        return np.unique(
            self._tree.query(
                visited, min(self._tree.n, 3 * _POINTS_PER_NEIGHBOURHOOD // len(visited) + 2)
            )[1]
        )
