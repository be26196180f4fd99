"""A field, its chargers and the rules of a mission. The frame is metres, x east, y north."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np
import shapely

from fieldcharge.model.arrays import FURTHEST_M, Floats, Point, as_points
from fieldcharge.model.battery import BatteryCurve, BatteryField
from fieldcharge.model.errors import InputError, require_range
from fieldcharge.model.hours import DAYS, Hours
from fieldcharge.model.law import ChargingLaw
from fieldcharge.model.local_time import zone_named

ROS_NAME = re.compile(r"(?!.*__)[A-Za-z][A-Za-z0-9_]{0,63}")


@dataclass(frozen=True, kw_only=True)
class Sensor:
    """A sensor. `quality` may be a map by zone id; a zone that the map omits is seen at 1."""

    id: str
    x: float
    y: float
    capacity_j: float
    sensing_radius_m: float
    quality: float | Mapping[str, float] = 1.0
    energy_j: float = 0.0
    drain_w: float = 0.0
    failed: bool = False
    """A failed sensor sees nothing and takes no charge, but still stands in the way."""
    efficiency: float = 1.0
    """What it receives, as a multiple of the charging law. Missions learn it; files omit it."""
    device: str | None = None
    """What its network calls it, where that is not its id."""
    battery: BatteryCurve | None = None
    """Turns a voltage into a share of `capacity_j`."""
    harvest_w: float = 0.0
    """What its solar panel gives at noon."""
    battery_field: BatteryField | None = None
    """Where its messages give its battery. This beats the gateway's `volts` and `percent`."""
    required_fraction: float = 0.0
    """The share of its capacity that it must hold, whatever it is worth."""
    required_by_s: float | None = None
    """When it must, counted from the start. By default, at the deadline."""

    def __post_init__(self) -> None:
        _require_id(self.id)
        _require_position(("x", "y"), (self.x, self.y))
        require_range("capacity_j", self.capacity_j, above=0)
        require_range("sensing_radius_m", self.sensing_radius_m, above=0, at_most=FURTHEST_M)
        require_range("energy_j", self.energy_j, at_least=0, at_most=self.capacity_j)
        if self.drain_w < 0:
            raise InputError(
                f"drain_w is {self.drain_w:g}; give a finite number of at least 0, and state what "
                "a solar panel gives as harvest_w"
            )
        require_range("drain_w", self.drain_w, at_least=0)
        require_range("harvest_w", self.harvest_w, at_least=0)
        require_range("efficiency", self.efficiency, at_least=0)
        require_range("required_fraction", self.required_fraction, at_least=0, at_most=1)
        if self.required_by_s is not None:
            require_range("required_by_s", self.required_by_s, above=0)
            if not self.required_fraction:
                raise InputError("required_by_s needs a required_fraction above 0; give both")
        qualities = self.quality.values() if isinstance(self.quality, Mapping) else [self.quality]
        for quality in qualities:
            require_range("quality", quality, above=0, at_most=1)

    def quality_in(self, zone_id: str) -> float:
        return self.quality.get(zone_id, 1.0) if isinstance(self.quality, Mapping) else self.quality


@dataclass(frozen=True, kw_only=True)
class Charger:
    """A robot with a transmitter. Its tour ends at `base`, and by default starts there."""

    id: str
    capacity_j: float
    energy_j: float
    travel_j_per_m: float
    power_w: float
    speed_mps: float
    base: Point
    halt_s: float = 0.0
    """Time lost to braking, parking, turning and accelerating at each corner and stop."""
    position: Point | None = None
    """Where the tour starts, if not at the base."""
    ready_s: float = 0.0
    """When the tour can start."""
    refill_w: float | None = None
    """What it gains on its dock. Without it, it is full again by the next round of a series."""
    idle_w: float = 0.0
    """What its computer and sensors draw, all the time that it is off its dock."""
    transmitter_w: float | None = None
    """What its battery pays for radiating `power_w`. Without it, just that."""
    antenna_deg: float = 0.0
    """Where its beam points, anticlockwise from straight ahead."""

    def __post_init__(self) -> None:
        if not ROS_NAME.fullmatch(self.id):
            raise InputError(
                f"id {self.id!r} can't be a ROS name; start with a letter and use at most 64 "
                "letters, digits and single underscores, as in 'rover_1'"
            )
        require_range("capacity_j", self.capacity_j, above=0)
        require_range("energy_j", self.energy_j, at_least=0, at_most=self.capacity_j)
        require_range("travel_j_per_m", self.travel_j_per_m, at_least=0)
        require_range("power_w", self.power_w, above=0)
        require_range("speed_mps", self.speed_mps, above=0)
        require_range("halt_s", self.halt_s, at_least=0)
        require_range("ready_s", self.ready_s, at_least=0)
        require_range("refill_w", self.refill_w or 0, at_least=0)
        require_range("idle_w", self.idle_w, at_least=0)
        require_range("antenna_deg", self.antenna_deg, at_least=-360, at_most=360)
        if self.transmitter_w is not None:
            require_range("transmitter_w", self.transmitter_w, above=0)
        _require_position(("base", "base"), self.base)
        _require_position(("position", "position"), self.start)

    @property
    def start(self) -> Point:
        return self.base if self.position is None else self.position


@dataclass(frozen=True, kw_only=True)
class Zone:
    """Ground that is worth watching. Where zones overlap, the higher utility holds."""

    id: str
    utility_per_m2: float
    polygon: shapely.Polygon | shapely.MultiPolygon

    def __post_init__(self) -> None:
        _require_id(self.id)
        require_range("utility_per_m2", self.utility_per_m2, at_least=0)
        require_polygon(self.polygon)


@dataclass(frozen=True, kw_only=True)
class Obstacle:
    """Ground that chargers can't cross. It blocks neither sensing nor charging."""

    id: str
    polygon: shapely.Polygon | shapely.MultiPolygon

    def __post_init__(self) -> None:
        _require_id(self.id)
        require_polygon(self.polygon)


@dataclass(frozen=True, kw_only=True)
class Rounds:
    """A mission that is run again and again. Each round has the scenario's `deadline_s`."""

    every_s: float | None = None
    """None: one round each time that the hours begin."""
    count: int | None = None
    """None: until the operator ends the series."""
    ageing: float = 1.0
    """How fast a neglected sensor gains weight. Zero is off."""
    hours: str | None = None
    """When robots may be off their docks, in local time, as in "19:00-06:00". None: always."""
    days: tuple[str, ...] | None = None
    """On which the hours begin, from "mon" to "sun". None: every day."""
    timezone: str | None = None
    """The site's IANA time zone, as in "Europe/Zurich"."""

    def __post_init__(self) -> None:
        if self.every_s is not None:
            require_range("every_s", self.every_s, above=0)
        if self.timezone is not None:
            zone_named(self.timezone)
        if self.days is not None:
            object.__setattr__(self, "days", tuple(self.days))
            if not self.days or not set(self.days) <= set(DAYS):
                raise InputError(f"days is {list(self.days)}; list some of {', '.join(DAYS)}")
        if self.open_hours is None:
            if self.days:
                raise InputError("days needs hours; for whole days, add hours: '00:00-24:00'")
            if self.every_s is None:
                raise InputError("every_s is missing; give it, or hours, or both")
        require_range("count", 1 if self.count is None else self.count, at_least=1, at_most=10**6)
        require_range("ageing", self.ageing, at_least=0, at_most=1000)

    @cached_property
    def open_hours(self) -> Hours | None:
        if self.hours is None:
            return None
        if self.timezone is None:
            raise InputError("hours needs a timezone; add one, as in 'timezone: Europe/Zurich'")
        return Hours.parse(self.hours, self.days or DAYS, zone_named(self.timezone))


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """Everything that a plan depends on. Without zones, everywhere is worth 1 per m²."""

    deadline_s: float
    charging: ChargingLaw
    sensors: tuple[Sensor, ...]
    chargers: tuple[Charger, ...]
    zones: tuple[Zone, ...] = ()
    obstacles: tuple[Obstacle, ...] = ()
    travel_takes_time: bool = True
    stop_tolerance_m: float = 0.25
    clearance_m: float = 0.5
    reserve_fraction: float = 0.05
    crs: str | None = None
    """The map projection that x and y are in, as pyproj reads it, where the field has one."""
    boundary: shapely.Polygon | shapely.MultiPolygon | None = None
    """Chargers stay inside it, with their clearance. Sensors and zones may lie outside."""
    rounds: Rounds | None = None

    def __post_init__(self) -> None:
        require_range("deadline_s", self.deadline_s, above=0)
        require_range("clearance_m", self.clearance_m, at_least=0, at_most=FURTHEST_M)
        require_range("reserve_fraction", self.reserve_fraction, at_least=0, below=1)
        require_range(
            "stop_tolerance_m", self.stop_tolerance_m, at_least=0, below=self.charging.range_m
        )
        if self.charging.curve and not self.charging.share(self.clearance_m):
            raise InputError(
                f"clearance_m is {self.clearance_m:g}, and from that far the charging curve gives "
                "nothing; check that both are in metres"
            )
        if self.rounds and self.rounds.every_s and self.rounds.every_s < self.deadline_s:
            raise InputError(
                f"every_s of rounds is {self.rounds.every_s:g}, which is less than deadline_s of "
                f"{self.deadline_s:g}; a round must be over when the next starts"
            )
        for kind in ("sensors", "chargers"):
            if not getattr(self, kind):
                raise InputError(f"{kind} is empty; list at least one")
        for kind in ("sensors", "chargers", "zones", "obstacles"):
            _require_distinct(kind, (item.id for item in getattr(self, kind)))
        self._require_known_zones()
        self._require_open_bases()
        if self.boundary is not None:
            require_polygon(self.boundary, "boundary")
            for charger in self.chargers:
                require_base_inside(self.boundary, charger.base, charger.id)

    @property
    def reach_m(self) -> float:
        """How near a stop must be for a plan to count on charging a sensor."""
        return self.charging.range_m - self.stop_tolerance_m

    @property
    def spacing_m(self) -> float:
        """How far apart two chargers keep: each has its own clearance."""
        return 2 * self.clearance_m

    @cached_property
    def timezone(self) -> ZoneInfo | None:
        name = self.rounds and self.rounds.timezone
        return zone_named(name) if name else None

    @cached_property
    def sensor_points(self) -> Floats:
        return as_points([(sensor.x, sensor.y) for sensor in self.sensors])

    @cached_property
    def capacities_j(self) -> Floats:
        return np.array([sensor.capacity_j for sensor in self.sensors], dtype=float)

    @cached_property
    def energies_j(self) -> Floats:
        return np.array([0 if s.failed else s.energy_j for s in self.sensors], dtype=float)

    def _require_known_zones(self) -> None:
        known = {zone.id for zone in self.zones}
        for sensor in self.sensors:
            if isinstance(sensor.quality, Mapping) and (unknown := set(sensor.quality) - known):
                raise InputError(
                    f"quality of sensor {sensor.id!r} names zone {min(unknown)!r}, which does "
                    f"not exist; use a single number, or the ids of zones: {sorted(known)}"
                )

    def _require_open_bases(self) -> None:
        bases = as_points([charger.base for charger in self.chargers])
        for obstacle in self.obstacles:
            for index in np.flatnonzero(shapely.contains_xy(obstacle.polygon, bases)):
                charger = self.chargers[index]
                raise InputError(
                    f"base {list(charger.base)} of charger {charger.id!r} lies inside obstacle "
                    f"{obstacle.id!r}; move it to open ground"
                )


def require_base_inside(boundary: shapely.Geometry, base: Point, charger: str | None) -> None:
    """Raise an `InputError` if a charger's base, or the shared one, is outside the boundary."""
    if outside_m := boundary.distance(shapely.Point(base)):
        whose = f" of charger {charger!r}" if charger else ""
        place, outside_m = [round(axis, 3) for axis in base], round(outside_m, 3) or outside_m
        raise InputError(
            f"base {place}{whose} lies {outside_m:,g} m outside the boundary; "
            "move it inside, or widen the boundary"
        )


def _require_id(name: str) -> None:
    if not name.strip() or "\0" in name:
        raise InputError(f"id is {name!r}; give a name that can be printed")


def _require_position(names: tuple[str, str], point: Point) -> None:
    for name, value in zip(names, point, strict=True):
        require_range(name, value, at_least=-FURTHEST_M, at_most=FURTHEST_M)


def require_polygon(polygon: shapely.Polygon | shapely.MultiPolygon, name: str = "polygon") -> None:
    if polygon.is_empty or not polygon.is_valid:
        fault = "no corners" if polygon.is_empty else shapely.is_valid_reason(polygon)
        raise InputError(
            f"{name} is not a simple outline ({fault}); list three or more corners in order "
            "around it, so that no edge crosses another"
        )
    _require_position((name, name), polygon.bounds[:2])
    _require_position((name, name), polygon.bounds[2:])


def _require_distinct(kind: str, ids: Iterable[str]) -> None:
    for name, count in Counter(ids).items():
        if count > 1:
            raise InputError(f"id {name!r} is used by {count} {kind}; give each its own")
