"""The field of one run of a study: drawn at random, or made from a real site."""

import math
from dataclasses import dataclass, field, fields, replace
from itertools import cycle
from typing import Any

import numpy as np
import shapely

from fieldcharge.model.arrays import Floats
from fieldcharge.model.errors import InputError, require_choice, require_range
from fieldcharge.model.random_field import Setting, Span, drawn, random_field
from fieldcharge.model.scenario import Charger, Obstacle, Rounds, Scenario, Sensor
from fieldcharge.planning.discretisation import EPSILON, SLOTS

LAYOUTS = ("uniform", "clustered", "grid")
_CLUSTERS, _SPREAD = 5, 1 / 15
"""The second is a cluster's standard deviation, as a share of the side."""
_WALL = (1 / 5, 1 / 40)
"""An obstacle's length and width, as shares of the side."""
_ONLY_DRAWN = ("side_m", "layout", "obstacles", "spread_bases")
_OF_SENSORS = {"sensor_capacity_j": "capacity_j", "sensing_radius_m": "", "drain_w": ""}
_OF_CHARGERS = {
    "charger_capacity_j": "capacity_j",
    **dict.fromkeys(("travel_j_per_m", "power_w", "speed_mps", "idle_w", "refill_w"), ""),
}
"""By key of a setting: the attribute that it gives, where that has another name."""


@dataclass(frozen=True, kw_only=True)
class Point(Setting):
    """How the fields at one point of a sweep are made, and how finely they are cut."""

    epsilon: float = EPSILON
    slots: int = SLOTS
    travel_takes_time: bool = False
    layout: str = "uniform"
    obstacles: int = 0
    clearance_m: float = 0
    beam_deg: float | None = None
    idle_w: Span = (0, 0)
    refill_w: Span | None = None
    drain_w: Span = (0, 0)
    start_fraction: Span | None = None
    """How full sensors are at first. By default they are flat, and with `rounds` full."""
    rounds: Rounds | None = None
    site: Scenario | None = field(default=None, compare=False)
    stated: frozenset[str] = frozenset()
    """The keys that replace the site's own values."""

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range("epsilon", self.epsilon, above=0, below=1)
        require_range("slots", self.slots, above=0)
        require_range("obstacles", self.obstacles, at_least=0, at_most=200)
        require_choice("layout", self.layout, LAYOUTS)
        for key in ("idle_w", "refill_w", "drain_w", "start_fraction"):
            low, high = getattr(self, key) or (0, 0)
            require_range(key, low, at_least=0)
            require_range(key, high, at_most=1 if key == "start_fraction" else math.inf)
            if low > high:
                raise InputError(f"{key} is {[low, high]}; put the lower end first")
        if self.site and (odd := self.stated.intersection(_ONLY_DRAWN)):
            raise InputError(f"{min(odd)} is for drawn fields; remove it, or remove scenario")
        if self.site and "sensors" in self.stated and self.sensors > len(self.site.sensors):
            raise InputError(
                f"sensors is {self.sensors}, but the scenario has {len(self.site.sensors)}"
            )


KEYS: dict[str, Any] = {
    f.name: f.type for f in fields(Point) if f.name not in ("rounds", "site", "stated")
}
"""The keys that can be swept, with their types."""


def draw_field(seed: int = 0, **setting: Any) -> Scenario:
    """Draw a field as a study does. The keywords are the keys of a study's `setting`.

    A range is a pair, or one number: `draw_field(1, sensors=50, layout="grid", power_w=(5, 9))`.
    """
    for key, value in setting.items():
        require_choice("a key", key, tuple(KEYS))
        if KEYS[key] in (Span, Span | None) and value is not None:
            setting[key] = (value, value) if np.isscalar(value) else tuple(value)
    return field_of(Point(**setting), seed)


def field_of(point: Point, seed: int) -> Scenario:
    """Each kind of thing has a random stream of its own, so a key changes only what it names."""
    if point.site:
        scenario, stated = _resized(point.site, point, seed), point.stated
    else:
        scenario = _laid_out(random_field(point, seed), point, seed)
        stated = frozenset(KEYS) - {*(each.name for each in fields(Setting))}

    def values(keys: dict[str, str], index: int) -> dict[str, float]:
        given = {k: v for k in keys if k in stated and (v := getattr(point, k)) is not None}
        return {keys[k] or k: _value(v, seed, k, index) for k, v in given.items()}

    rules = {
        k: getattr(point, k)
        for k in ("deadline_s", "travel_takes_time", "clearance_m")
        if k in stated
    }
    law = {k: getattr(point, k) for k in ("alpha", "beta", "range_m", "beam_deg") if k in stated}
    start = point.start_fraction or ((1, 1) if point.rounds and not point.site else None)
    zones = scenario.zones
    if "utility_per_m2" in stated:
        worths = (
            _value(point.utility_per_m2, seed, "utility_per_m2", i) for i in range(len(zones))
        )
        zones = tuple(replace(z, utility_per_m2=w) for z, w in zip(zones, worths, strict=True))
    return replace(
        scenario,
        sensors=tuple(
            _changed(s, values(_OF_SENSORS, i), start and _value(start, seed, "start_fraction", i))
            for i, s in enumerate(scenario.sensors)
        ),
        chargers=tuple(
            _changed(c, values(_OF_CHARGERS, i), None) for i, c in enumerate(scenario.chargers)
        ),
        charging=replace(scenario.charging, **law),
        zones=zones,
        rounds=point.rounds,
        **rules,
    )


def _value(given: Span | float, seed: int, key: str, index: int) -> float:
    if not isinstance(given, tuple):
        return given
    if given[0] == given[1]:
        return given[0]
    return drawn(np.random.default_rng([seed, *key.encode(), index]), given)


def _changed(thing: Any, values: dict[str, float], fraction: float | None) -> Any:
    """A sensor or charger with another battery stays as full as it was."""
    if fraction is None and "capacity_j" in values:
        fraction = thing.energy_j / thing.capacity_j
    if fraction is not None:
        values = values | {"energy_j": fraction * values.get("capacity_j", thing.capacity_j)}
    return replace(thing, **values)


def _resized(site: Scenario, point: Point, seed: int) -> Scenario:
    """Fewer sensors are a random choice of the site's. More chargers repeat its own, in turn."""
    sensors: tuple[Sensor, ...] = site.sensors
    chargers: tuple[Charger, ...] = site.chargers
    if "sensors" in point.stated:
        chosen = np.random.default_rng([seed, 1]).permutation(len(sensors))[: point.sensors]
        sensors = tuple(sensors[index] for index in sorted(chosen))
    if "chargers" in point.stated:
        numbered = zip(range(1, point.chargers + 1), cycle(chargers))
        chargers = tuple(replace(each, id=f"c{number}") for number, each in numbered)
    return replace(site, sensors=sensors, chargers=chargers)


def _laid_out(scenario: Scenario, point: Point, seed: int) -> Scenario:
    rng, bases = (
        np.random.default_rng([seed, 4]),
        shapely.multipoints([c.base for c in scenario.chargers]),
    )
    walls: list[Obstacle] = []
    for _ in range(100 * point.obstacles):
        middle, half = rng.uniform(0, point.side_m, 2), rng.permutation(_WALL) * point.side_m / 2
        wall = shapely.box(*(middle - half), *(middle + half))
        if (
            len(walls) < point.obstacles
            and wall.distance(bases) > point.side_m * _WALL[1] + point.clearance_m
        ):
            walls.append(Obstacle(id=f"wall{len(walls) + 1}", polygon=wall))
    places = (
        _places(point, seed).tolist()
        if point.layout != "uniform"
        else scenario.sensor_points.tolist()
    )
    sensors = tuple(
        replace(s, x=x, y=y) for s, (x, y) in zip(scenario.sensors, places, strict=True)
    )
    return replace(scenario, sensors=sensors, obstacles=tuple(walls))


def _places(point: Point, seed: int) -> Floats:
    if point.layout == "grid":
        across = math.ceil(math.sqrt(point.sensors))
        cells = np.column_stack(np.divmod(np.arange(point.sensors), across)[::-1]) + 0.5
        shares = cells / (across, math.ceil(point.sensors / across))
    else:
        rng = np.random.default_rng([seed, 3])
        centres = rng.uniform(2 * _SPREAD, 1 - 2 * _SPREAD, (_CLUSTERS, 2))
        shares = centres[np.arange(point.sensors) % _CLUSTERS] + rng.normal(
            0, _SPREAD, (point.sensors, 2)
        )
        # What falls outside the square is mirrored back in.
        shares = 1 - np.abs(1 - np.abs(shares))
    return np.asarray(np.round(shares * point.side_m, 4))
