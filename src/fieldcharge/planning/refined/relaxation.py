"""The problem with travel left free, solved by column generation. It guides and bounds the rest."""

import dataclasses

import numpy as np

from fieldcharge.model.arrays import Floats
from fieldcharge.planning.problem import Problem, Tour
from fieldcharge.planning.refined.allocation import Allocation, allocate
from fieldcharge.planning.refined.bound import Bound
from fieldcharge.planning.refined.stop_pool import StopPool, best_for_each_sensor
from fieldcharge.planning.stopwatch import Stopwatch

_ROUNDS = 10
"""Fewer stop before the prices settle, which loosens the bound; more are seldom used."""
_ROUGH_ROUNDS = 2
"""Enough to guide a search, where no bound is wanted."""
_WORTH_ADDING = 1.0002
"""Earnings over the rate. Higher leaves the bound looser; lower adds points for no real gain."""
_WORTH_KEEPING = 0.97
"""The same for an unused point. Higher drops points that return; lower grows the program."""


def relax(
    problem: Problem,
    pool: StopPool,
    bound: Bound,
    hints: Floats,
    gap: float,
    watch: Stopwatch,
    *,
    proves: bool = True,
) -> Tour:
    """Return where the fleet's total energy is best radiated, and lower `bound` on the way.

    Each round allocates it among some of the pool. The prices then show which others would pay,
    and once few of those are left, which points of the whole plane. That step is the slow one, and
    is left out unless it `proves` a bound.
    """
    objective, levels = problem.objective, problem.levels
    budget_j = np.array([bound.radiable_j.sum()])
    hinted = pool.add(hints)
    slopes = objective.slopes(objective.headroom(levels)) * problem.worth_charging
    # At first, the points that earn the most and those that reach the most.
    columns = np.union1d(
        hinted,
        np.concatenate(
            [
                best_for_each_sensor(pool.gains, pool.gains @ p, 0)
                for p in (slopes, problem.worth_charging * 1.0)
            ]
        ),
    ).astype(int)
    guess: Allocation | None = None
    for round_ in range(1, _ROUNDS + 1):
        gains = pool.gains[columns]
        found = allocate(objective, levels, gains, np.zeros_like(columns), budget_j, guess=guess)
        relaxed = Tour(pool.aims[columns], found.energy_j)
        value, rate = problem.value([relaxed]), float(found.price_per_j[0])
        earnings = pool.gains @ found.price_per_level
        last = round_ == (_ROUNDS if proves else _ROUGH_ROUNDS) or watch.expired()
        if proves and (last or np.sum(earnings > rate * 1.02) < len(columns) / 10 + 10):
            pool.add(bound.offer(found.unsaturated, found.price_per_level, rate).aims)
            earnings = pool.gains @ found.price_per_level
        kept = (found.energy_j > 0) | (earnings[columns] > rate * _WORTH_KEEPING)
        earnings[columns] = 0
        new = best_for_each_sensor(pool.gains, earnings, rate * _WORTH_ADDING)
        if last or bound.value <= value * (1 + gap) or not len(new):
            break
        columns = np.concatenate([columns[kept], new])
        guess = dataclasses.replace(found, energy_j=np.append(found.energy_j[kept], 0.0 * new))
    return relaxed.only(relaxed.energy_j > 0)
