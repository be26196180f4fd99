"""Keeping the stops of different chargers apart, so that no delay can bring two to one spot."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from fieldcharge.model.arrays import Floats, as_points, compass, norms
from fieldcharge.planning.aiming import aims_of
from fieldcharge.planning.problem import Problem, Tour


def separated(problem: Problem, tours: Sequence[Tour]) -> list[Tour]:
    """Move the lesser of two stops that are too near, or drop it if it has nowhere to go.

    Stops also keep off other chargers' starts and bases, but for a base that they share.
    """
    spacing_m = problem.scenario.spacing_m * (1 + 1e-9)
    if not spacing_m or len(tours) < 2:
        return list(tours)
    ends = as_points([(b.charger.start, b.charger.base) for b in problem.budgets])
    aims = np.concatenate([aims_of(ends), *(tour.aims for tour in tours)])
    points = aims[:, :2]
    chargers = np.arange(len(tours))
    owner = np.concatenate([np.repeat(chargers, 2), np.repeat(chargers, [len(t) for t in tours])])
    weight = np.concatenate([np.full(len(ends), np.inf), *(tour.energy_j for tour in tours)])
    pairs = KDTree(points).query_pairs(spacing_m, output_type="ndarray")
    crowded = np.unique(pairs[owner[pairs[:, 0]] != owner[pairs[:, 1]]])
    standing = np.ones(len(points), dtype=bool)
    changed = set()
    for stop in sorted(crowded[crowded >= len(ends)], key=lambda stop: weight[stop]):
        others = standing & (owner != owner[stop])
        others[: len(ends)] &= (ends != ends[2 * owner[stop] + 1]).any(axis=1)
        if cdist(points[stop : stop + 1], points[others]).min(initial=np.inf) < spacing_m:
            changed.add(owner[stop])
            if (aim := _aside(problem, aims[stop], points[others], spacing_m)) is None:
                standing[stop] = False
            else:
                aims[stop] = aim
    standing[: len(ends)] = False
    return [
        Tour(aims[own], weight[own]) if z in changed else tour
        for z, tour in enumerate(tours)
        for own in [standing & (owner == z)]
    ]


def _aside(problem: Problem, aim: Floats, taken: Floats, spacing_m: float) -> Floats | None:
    """Return the free place near a stop that best serves the sensors that it served."""
    point = aim[:2]
    radii_m = spacing_m * np.array([0.3, 0.6, 1.001, 1.4, 2, 3])
    options = (point + radii_m[:, None, None] * compass(32)).reshape(-1, 2)
    taken = taken[norms(taken - point) < radii_m[-1] + 2 * spacing_m]
    options = options[cdist(options, taken).min(axis=1) >= spacing_m]
    options = problem.aiming.at_each(options[problem.may_stop(options)])
    if not len(options):
        return None
    served = problem.charging.gains(aim).toarray().ravel() > 0
    merit = problem.charging.gains(options) @ (
        problem.objective.steepest * served * problem.worth_charging
    )
    return options[np.argmax(merit)] if merit.any() else None
