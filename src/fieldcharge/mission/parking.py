"""A place of its own for each charger that shares a base, where it is in nobody's way."""

import dataclasses
import math
from collections.abc import Iterator

import numpy as np

from fieldcharge.model.arrays import Point, as_path, as_points, compass, length_m, norms
from fieldcharge.model.errors import InputError
from fieldcharge.model.scenario import Scenario
from fieldcharge.planning.ground import Ground, posts

OFF_ITS_PLACE_M = 2.0
"""Worth a warning at the start. A robot that was put down by hand is off by less."""
_ROUND = 32
"""Points on the circle round a parked robot. Fewer miss a thin wall; more only take time."""
_DETOUR = 20.0
"""In spacings. A longer way round a parked robot is as bad as none, as no plan allows for it."""


def with_parking(scenario: Scenario) -> Scenario:
    """Return the scenario with each charger's base moved to its parking place.

    The first charger at a base keeps it. The rest stand on rings round it, far enough apart for
    one to pass between two others, and in no lane or gate. Every node works this out alike.
    """
    pitch_m = 2.5 * scenario.spacing_m
    bases = [charger.base for charger in scenario.chargers]
    if not pitch_m or len(set(bases)) == len(bases):
        return scenario
    ground = Ground(scenario)
    taken = list(dict.fromkeys(bases))
    chargers = []
    for index, charger in enumerate(scenario.chargers):
        if bases.index(charger.base) == index:
            chargers.append(charger)
        else:
            taken.append(_free_place(scenario, ground, charger.base, taken, pitch_m))
            chargers.append(dataclasses.replace(charger, base=taken[-1]))
    return dataclasses.replace(scenario, chargers=tuple(chargers))


def blockages(scenario: Scenario) -> Iterator[str]:
    """Yield a sentence for each charger that is shut in while another is parked."""
    if not scenario.spacing_m or len(scenario.chargers) < 2:
        return
    ground = Ground(scenario)
    for parked in scenario.chargers:
        if _is_in_the_way(ground, parked.base, scenario.spacing_m):
            for other in scenario.chargers:
                if other is not parked and _is_shut_in(scenario, ground, other.base, parked.base):
                    yield (
                        f"{parked.id}, parked at {list(parked.base)}, blocks the way of {other.id};"
                        " give it a base where the other can pass"
                    )


def _is_in_the_way(ground: Ground, place: Point, spacing_m: float) -> bool:
    """Whether a robot that stands here cuts the free ground round it in two."""
    circle = place + 1.1 * spacing_m * compass(_ROUND)
    free = ground.is_free(circle)
    first, *others = as_path(circle[free & ~np.roll(free, 1)]) or (place,)
    robot = posts(as_points(place), spacing_m)
    for other in others:
        before = ground.path(first, other)
        if before and length_m(before) < _DETOUR * spacing_m:
            after = ground.path_avoiding(first, other, robot)
            if not after or length_m(after) > _DETOUR * spacing_m:
                return True
    return False


def _is_shut_in(scenario: Scenario, ground: Ground, place: Point, by: Point) -> bool:
    """Whether a robot at `by` cuts this place off from the nearest sensor that it has a way to."""
    points = ground.nearest_free(scenario.sensor_points)
    points = points[norms(points - by) > 1.1 * scenario.spacing_m]
    points = points[ground.regions(points) == ground.regions(as_points(ground.entry_point(place)))]
    if not len(points):
        return False
    sensor = as_path(points)[int(norms(points - place).argmin())]
    return not ground.path_avoiding(place, sensor, posts(as_points(by), scenario.spacing_m))


def _free_place(
    scenario: Scenario, ground: Ground, base: Point, taken: list[Point], pitch_m: float
) -> Point:
    in_a_lane = _is_in_the_way(ground, base, scenario.spacing_m)
    for ring in range(1, 50):
        places = np.round(base + ring * pitch_m * compass(6 * ring), 3)
        for place in as_path(places[ground.is_free(places)]):
            if (
                all(math.dist(place, other) > 0.9 * pitch_m for other in taken)
                and ground.path(base, place)
                and not _is_in_the_way(ground, place, scenario.spacing_m)
                and not (in_a_lane and _is_shut_in(scenario, ground, place, base))
            ):
                return place
    raise InputError(
        f"base {list(base)} has no room for all its chargers to park {pitch_m:g} m apart; "
        "move it to open ground, or give each charger a base of its own"
    )
