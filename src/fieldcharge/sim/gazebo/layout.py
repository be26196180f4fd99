"""How a scenario is scaled and placed in Gazebo. Every process works this out alike."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import shapely

from fieldcharge.model.arrays import Floats, Point, as_points
from fieldcharge.model.errors import InputError
from fieldcharge.model.scenario import Charger, Scenario

CLASSIC, HARMONIC = "classic", "harmonic"
LEAST_CLEARANCE_M = 0.2
"""A robot takes half the clearance, and steering may stray by 0.1 m."""
_LARGEST_RADIUS_M = 0.5
_MOST_INTANGIBLE = 16
"""Each such robot takes one bit of Gazebo's collision mask."""
_NEAR_ZERO_M = 1000.0
_STEPS_S = (0.01, 0.005, 0.002, 0.001, 0.0005)
_WHEEL_TURN_PER_STEP_RAD = 0.35
"""With more than this, ODE's axles drift and a robot veers."""


@dataclass(frozen=True)
class Layout:
    origin: Point
    """Where Gazebo's zero lies in the field. Its meshes and solvers are poor at map coordinates."""
    radius_m: float
    """Of the circle that a robot fits in."""
    step_s: float
    intangible: bool = False
    """With no clearance, plans take robots for points: they share a base, and stop on sensors.
    So they feel the ground, and pass through all else."""

    @property
    def wheel_radius_m(self) -> float:
        return 0.3 * self.radius_m

    @property
    def wheel_separation_m(self) -> float:
        return 1.4 * self.radius_m

    @property
    def post_radius_m(self) -> float:
        return 0.1 * self.radius_m

    def to_world(self, point: Point) -> Point:
        return (point[0] - self.origin[0], point[1] - self.origin[1])

    def to_field(self, point: Point) -> Point:
        return (point[0] + self.origin[0], point[1] + self.origin[1])


def layout_of(scenario: Scenario) -> Layout:
    """Raises `InputError` if the robots have no room. Chargers must have their parking places."""
    intangible = scenario.clearance_m == 0
    if intangible and len(scenario.chargers) > _MOST_INTANGIBLE:
        raise InputError(
            f"clearance_m is 0, and Gazebo can let only {_MOST_INTANGIBLE} robots pass through "
            f"each other, not {len(scenario.chargers)}; give at least {LEAST_CLEARANCE_M:g}"
        )
    if 0 < scenario.clearance_m < LEAST_CLEARANCE_M:
        raise InputError(
            f"clearance_m is {scenario.clearance_m:g}, which leaves no room for a robot with a "
            f"body; for Gazebo, give at least {LEAST_CLEARANCE_M:g}, or 0 for no collisions"
        )
    points = np.concatenate([scenario.sensor_points, [c.start for c in scenario.chargers]])
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    x, y = np.where(abs(middle) > _NEAR_ZERO_M, np.round(middle), 0.0).tolist()
    radius_m = _LARGEST_RADIUS_M if intangible else min(scenario.clearance_m / 2, _LARGEST_RADIUS_M)
    fastest = max(scenario.chargers, key=lambda charger: charger.speed_mps)
    for step_s in _STEPS_S:
        layout = Layout((x, y), radius_m, step_s, intangible)
        most_mps = _WHEEL_TURN_PER_STEP_RAD * layout.wheel_radius_m / step_s
        if fastest.speed_mps <= most_mps:
            if not intangible:
                _require_room(scenario, layout)
            return layout
    raise InputError(
        f"speed_mps of charger {fastest.id!r} is {fastest.speed_mps:g}, too fast for wheels of "
        f"this size; for Gazebo, give at most {most_mps:.3g}, or a larger clearance_m"
    )


def model_name(charger: Charger) -> str:
    """The prefix keeps a charger's id from being that of another model, or a word of SDF's."""
    return f"charger_{charger.id}"


def narrowest_gap(scenario: Scenario, layout: Layout, places: Floats) -> tuple[float, str, str]:
    """Return the least gap between a robot and anything else, the robot's id, and the thing.

    `places` holds each charger's (x, y) at each moment.
    """
    things = [shapely.Point(sensor.x, sensor.y) for sensor in scenario.sensors]
    posts = len(things)
    tree = shapely.STRtree(things + [obstacle.polygon for obstacle in scenario.obstacles])
    names = [f"sensor {sensor.id!r}" for sensor in scenario.sensors]
    names += [f"obstacle {obstacle.id!r}" for obstacle in scenario.obstacles]
    gaps = []
    for index, charger in enumerate(scenario.chargers):
        track = shapely.points(np.unique(places[:, index], axis=0))
        (_, nearest), apart_m = tree.query_nearest(track, return_distance=True)
        gaps_m = apart_m - layout.radius_m - layout.post_radius_m * (nearest < posts)
        gaps.append((float(gaps_m.min()), charger.id, names[nearest[gaps_m.argmin()]]))
    for (i, one), (j, other) in combinations(enumerate(scenario.chargers), 2):
        gap_m = np.hypot(*(places[:, i] - places[:, j]).T).min() - 2 * layout.radius_m
        gaps.append((float(gap_m), one.id, f"charger {other.id!r}"))
    return min(gaps)


def _require_room(scenario: Scenario, layout: Layout) -> None:
    starts = as_points([charger.start for charger in scenario.chargers])
    gap_m, name, thing = narrowest_gap(scenario, layout, starts[None])
    if gap_m <= 0:
        raise InputError(
            f"charger {name!r} is {2 * layout.radius_m:g} m wide in Gazebo, and at its base it "
            f"would touch {thing}; move the base to open ground"
        )
