"""Each baseline on a field that can be worked by hand.

Three sensors lie on the x axis, with a candidate on each and the base at 0. A slot radiates
500 J, all of which arrives. A stop has two slots, and driving costs 10 J/m.

| sensor | x   | capacity | worth when full | worth of a slot |
| near   | 10  | 1000     | 1 pi            | 0.5 pi          |
| far    | 40  | 1000     | 9 pi            | 4.5 pi          |
| west   | -20 | 400      | 2.25 pi         | 2.25 pi, once   |
"""

import numpy as np

from fieldcharge import ChargingLaw
from fieldcharge.planning.baselines import edf, njnp, ugreedy
from fieldcharge.planning.discretisation import Candidates
from fieldcharge.planning.problem import Problem
from fieldcharge.planning.stopwatch import Stopwatch
from small_fields import IDEAL, charger, field, sensor

SENSORS = [
    sensor("near", 10, 0, sensing_radius_m=1),
    sensor("far", 40, 0, sensing_radius_m=3),
    sensor("west", -20, 0, sensing_radius_m=1.5, capacity_j=400),
]


def stops(planner, *chargers, xs=(10, 40, -20), deadline_s=1e6, **reading):
    """Return each charger's stops in order, as x and the number of slots."""
    law = ChargingLaw(alpha=100, beta=10, range_m=5)
    problem = Problem(field(SENSORS, chargers, charging=law, deadline_s=deadline_s, **IDEAL))
    points = np.array([(x, 0.0) for x in xs])
    candidates = Candidates(points, problem.charging.gains(points) * 500, 500, 2, 0.2, ())
    return [
        list(zip(tour.points[:, 0].tolist(), (tour.energy_j / 500).tolist(), strict=True))
        for tour in planner(problem, candidates, Stopwatch(), **reading)
    ]


def with_j(energy_j, name="c1", **changes):
    return charger(name, capacity_j=energy_j, **changes)


def test_ugreedy_takes_the_richest_slots_and_drives_in_that_order():
    # far, west, near and home are 40 + 60 + 30 + 10 m: 1,400 J, and five slots are 2,500 J.
    assert stops(ugreedy, with_j(3900)) == [[(40, 2), (-20, 1), (10, 2)]]
    assert stops(ugreedy, with_j(3899)) == [[(40, 2), (-20, 1), (10, 1)]]


def test_ugreedy_ends_at_the_first_slot_that_does_not_fit():
    # After far, west would make 2,700 J. near is on the way and would fit, but comes later.
    assert stops(ugreedy, with_j(2500)) == [[(40, 2)]]


def test_ugreedy_reordered_saves_the_detour():
    # near, far, west and home are 120 m. In the order picked, 3,700 J buy only four slots.
    [tour] = stops(ugreedy, with_j(3701), xs=(10, 39.99, -20), reordered=True)
    assert tour == [(10, 2), (39.99, 2), (-20, 1)]


def test_ugreedy_gives_the_first_pick_to_the_charger_that_gains_most():
    assert stops(ugreedy, with_j(1000), with_j(1800, "c2")) == [[(-20, 1)], [(40, 2)]]


def test_njnp_serves_every_slot_of_the_nearest_candidate_whatever_it_is_worth():
    # 10, then 12 although near is full, then far: 80 m and five slots are 3,300 J.
    xs = (10, 12, 40, -20)
    assert stops(njnp, with_j(3300), xs=xs) == [[(10, 2), (12, 2), (40, 1)]]
    assert stops(njnp, with_j(2800), xs=xs, thrifty=True) == [[(10, 2), (40, 2)]]


def test_njnp_keeps_to_the_deadline():
    # 100 s at 10 W are 1,000 J: 20 m and one slot.
    assert stops(njnp, with_j(9000), deadline_s=100) == [[(10, 1)]]


def test_edf_takes_the_least_demand_first_and_matches_by_distance():
    # The first group is west, 400 J, and near, the first of two at 1,000 J. far is left over.
    east, west = with_j(9000, base=(5, 0)), with_j(9000, "c2", base=(-5, 0))
    assert stops(edf, east, west) == [[(10, 2), (40, 2)], [(-20, 1)]]
    assert stops(edf, west, east) == [[(-20, 1)], [(10, 2), (40, 2)]]


def test_edf_sorts_once_unless_it_is_thrifty():
    # West needs 400 J from -20, and 484 J from -21.
    xs = (10, -21, -20)
    assert stops(edf, with_j(1500), xs=xs) == [[(-20, 1), (-21, 1)]]
    assert stops(edf, with_j(1600), xs=xs, thrifty=True) == [[(-20, 1), (10, 1)]]
