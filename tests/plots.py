"""Random plots with bays, holes, and hedges that meet their edges."""

from dataclasses import replace

import numpy as np
import shapely
from shapely import affinity

from fieldcharge import Obstacle
from small_fields import charger, field, sensor

SIDE_M = 60


def random_outline(rng):
    """Return one piece of a square with bays cut in from its sides, and holes, at any angle."""
    plot = shapely.box(0, 0, SIDE_M, SIDE_M)
    for side in rng.permutation(4)[: rng.integers(1, 4)]:
        west, width, depth = rng.uniform(8, 38), rng.uniform(3, 14), rng.uniform(10, 40)
        tip = west + width / 2 + rng.uniform(-0.5, 0.5) * width
        bay = shapely.Polygon([(west, -1), (west + width, -1), (tip + 1, depth), (tip - 1, depth)])
        plot -= affinity.rotate(bay, 90 * side, (SIDE_M / 2, SIDE_M / 2))
    for middle in rng.uniform(10, SIDE_M - 10, (rng.integers(3), 2)):
        plot -= shapely.Point(middle).buffer(rng.uniform(2, 6), quad_segs=2)
    plot = max(shapely.get_parts(plot), key=lambda part: part.area)
    return affinity.rotate(plot, rng.uniform(0, 90))


def random_plot(seed, sensors=8, **changes):
    """Return a scenario on such a plot. Some sensors are outside, and some bases at the edge."""
    rng = np.random.default_rng(seed)
    plot = random_outline(rng)
    hedges = [
        Obstacle(id=f"hedge{i}", polygon=_hedge(rng, plot)) for i in range(rng.integers(1, 4))
    ]
    ground = plot - shapely.union_all([hedge.polygon for hedge in hedges]).buffer(1)
    ground = max(shapely.get_parts(ground), key=lambda part: part.area)
    bases = [_point_in(rng, ground), _point_in(rng, ground - plot.buffer(-0.4))]
    places = [_point_in(rng, plot.buffer(6) - plot if i % 4 == 3 else plot) for i in range(sensors)]
    chargers = [
        charger(
            f"c{z}",
            capacity_j=sensors * rng.uniform(250, 700),
            power_w=rng.uniform(4, 10),
            halt_s=rng.choice([0, 4.0]),
            base=bases[rng.integers(2)],
        )
        for z in range(rng.integers(1, 3))
    ]
    placed = [
        sensor(f"s{i}", *place, sensing_radius_m=rng.uniform(3, 8))
        for i, place in enumerate(places)
    ]
    rules = {"deadline_s": rng.uniform(400, 900), "clearance_m": rng.choice([0, 0.5, 0.5, 1])}
    return field(
        placed, chargers, **{"boundary": plot, "obstacles": tuple(hedges), **rules, **changes}
    )


def outside_as_obstacle(scenario):
    """Return the same field as one would draw it without a boundary."""
    outside = scenario.boundary.envelope.buffer(30, join_style="mitre") - scenario.boundary
    obstacles = (*scenario.obstacles, Obstacle(id="outside", polygon=outside))
    return replace(scenario, boundary=None, obstacles=obstacles)


def _hedge(rng, plot):
    """Return a strip that runs from the plot's edge towards somewhere inside."""
    root = shapely.get_coordinates(plot.exterior.interpolate(rng.random(), normalized=True))[0]
    towards = _point_in(rng, plot) - root
    tip = root + towards * rng.uniform(6, 18) / np.hypot(*towards)
    return shapely.LineString([root, tip]).buffer(0.6, cap_style="flat")


def _point_in(rng, shape):
    corners = np.reshape(shape.bounds, (2, 2))
    points = rng.uniform(*corners, (4000, 2))
    return tuple(points[shapely.contains_xy(shape, points)][0].tolist())
