"""Work for the chargers that a planner had no time for.

Each such charger in turn heads for the sensor that gives the most utility for a joule, travel
included, and is given a tour of the sensors around it by greedy insertion. This never looks at the
clock, so its result is the same however late it starts.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from fieldcharge.model.arrays import Floats, norms
from fieldcharge.model.energy import radiated_j
from fieldcharge.planning.problem import Budget, Problem, Tour
from fieldcharge.planning.reach import all_around, nearest_in_range, within_round_trip
from fieldcharge.planning.refined.initial_tours import MOST_STOPS, inserted_greedily
from fieldcharge.planning.refined.prize_list import PrizeList, row_of
from fieldcharge.planning.routes import SHORTEST_DWELL_S, WORTHWHILE_RISE, fitted, radiable_j

GREEDY_STEP = "giving idle chargers greedy tours"
"""What this is called in a note on an overrun."""
_BUSY = 0.5
"""The share of the energy left after driving that a tour must radiate to be kept. More remakes
good tours; less keeps tours that were hardly begun."""
_CHOICE = 3
"""A charger chooses among sensors that need this many times its energy. More take longer to
price; fewer leave energy unused, as one stop charges several sensors."""


def with_greedy_tours(problem: Problem, tours: Sequence[Tour]) -> list[Tour] | None:
    """Return the tours with the idle and hardly begun ones remade, or None if that gains nothing.

    The stops of different chargers have yet to be moved apart.
    """
    before = [fitted(problem, *pair) for pair in zip(problem.budgets, tours, strict=True)]
    after = [
        tour if len(tour) and _is_busy(problem, budget, tour) else Tour()
        for budget, tour in zip(problem.budgets, before, strict=True)
    ]
    taken = PrizeList(problem, np.minimum(1, problem.levels + problem.rises(after)))
    failed_m: dict[int, Floats] = defaultdict(lambda: np.full(len(problem.levels), -np.inf))
    for z, budget in enumerate(problem.budgets):
        if not len(after[z]):
            if not any(after):
                # Until the plan has a stop, every charger tries every sensor.
                failed_m.clear()
            after[z] = _tour(problem, budget, taken, failed_m[budget.region])
            taken.add_stops(after[z], np.arange(len(after[z])))
    return after if problem.value(after) > problem.value(before) * (1 + 1e-9) else None


def _is_busy(problem: Problem, budget: Budget, tour: Tour) -> bool:
    return bool(tour.energy_j.sum() >= _BUSY * radiable_j(problem, budget, tour))


def _tour(problem: Problem, budget: Budget, taken: PrizeList, failed_m: Floats) -> Tour:
    """Return a tour that adds to the stops already `taken`. It is empty if none can be found.

    `failed_m`, which this updates, holds for each sensor the most metres that a charger had to
    spare for detours and yet found no stop there. A charger with no more does not try again.
    """
    scenario = problem.scenario
    slopes = problem.objective.slopes(taken.headroom) * problem.worth_charging
    gain_per_j = problem.charging.level_per_j * scenario.charging.share(scenario.clearance_m)
    # A sensor that is all but full would get a stop too short to be worth parking for.
    shortest_j = radiated_j(budget.charger, SHORTEST_DWELL_S)
    slopes *= taken.room >= np.minimum(WORTHWHILE_RISE, gain_per_j * shortest_j)
    wanted = np.flatnonzero(slopes > 0)
    sensors, gain_per_j = scenario.sensor_points[wanted], gain_per_j[wanted]
    fill_j = taken.room[wanted] / gain_per_j
    out_m, home_m = (np.maximum(0, norms(sensors - end) - scenario.reach_m) for end in budget.ends)
    trip_m = out_m + home_m
    whole_j, left_j = budget.radiable_j(0, 0), budget.radiable_j(trip_m, 0)
    given_j = np.clip(left_j, 0, fill_j)
    utility_per_j = slopes[wanted] * gain_per_j * given_j / (given_j + whole_j - left_j + 1e-300)

    spare_m = budget.furthest_m - trip_m
    untried = np.flatnonzero((left_j > 0) & (spare_m > failed_m[wanted]))
    choice_j = _CHOICE * whole_j
    while len(untried):
        best = untried[np.argmax(utility_per_j[untried])]
        untried = untried[np.argsort(norms(sensors[untried] - sensors[best]))]
        count = 1 + np.searchsorted(np.cumsum(fill_j[untried]), choice_j)
        tried, untried = untried[:count], untried[count:]
        near = sensors[tried]
        tour = _tour_among(problem, budget, taken, slopes, problem.nearest_stops(near))
        if not len(tour):
            # The charger can't get beside these sensors, but it may get within their range.
            points = [nearest_in_range(problem, budget, near), all_around(problem, near)]
            tour = _tour_among(problem, budget, taken, slopes, np.concatenate(points))
        if len(tour):
            return tour
        failed_m[wanted[tried]] = spare_m[tried]
        # Doubling rules out a large area behind a wall in a few tries.
        choice_j = 2 * choice_j
    return Tour()


def _tour_among(
    problem: Problem, budget: Budget, taken: PrizeList, slopes: Floats, points: Floats
) -> Tour:
    points, left_j = within_round_trip(problem, budget, points)
    aims = problem.aiming.at_nearest(points)
    gains, offers = problem.charging.gains(aims), taken.continued()
    utility = gains @ slopes * left_j
    for row in np.argsort(-utility)[: min(MOST_STOPS, np.count_nonzero(utility))]:
        offers.offer(aims[row], *row_of(gains, row), slopes, np.inf, left_j[row])
    return fitted(problem, budget, inserted_greedily(offers, budget))
