"""Scenario files: found, read and saved."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from fieldcharge.files.atomic import write_text
from fieldcharge.files.default_base import default_base
from fieldcharge.files.geography.areas import Area, area_files, read_areas
from fieldcharge.files.geography.boundary import boundary_file, read_boundary
from fieldcharge.files.geography.frame import Frame, choose_frame, stated_crs
from fieldcharge.files.law import read_law
from fieldcharge.files.maps.layer import MapLayer, read_layers, within_maps
from fieldcharge.files.reading.document import Record, Value, read_document
from fieldcharge.files.reading.text import is_input
from fieldcharge.files.rounds import read_rounds
from fieldcharge.files.scenario_text import scenario_json, scenario_yaml
from fieldcharge.files.sensors import read_sensor, read_sensors, table_path
from fieldcharge.files.shipped import shipped
from fieldcharge.model.arrays import FURTHEST_M, Point, as_path, as_points
from fieldcharge.model.errors import InputError, require_range
from fieldcharge.model.scenario import (
    Charger,
    Obstacle,
    Scenario,
    Zone,
    require_base_inside,
)
from fieldcharge.model.size import require_plannable_size

EXAMPLES = ("example", "greenhouse", "paper", "powercast", "rounds")

_REQUIRED = ("deadline_s", "charging", "sensors", "chargers")
_RULES = ("travel_takes_time", "stop_tolerance_m", "clearance_m", "reserve_fraction")
_OPTIONAL = ("format", "base", "zones", "obstacles", "boundary", "crs", "rounds", *_RULES)
_CHARGER = ("id", "capacity_j", "travel_j_per_m", "power_w", "speed_mps")
_CHARGER_OPTIONAL = (
    "energy_j",
    "base",
    "halt_s",
    "refill_w",
    "idle_w",
    "transmitter_w",
    "antenna_deg",
)


@dataclass(frozen=True)
class ScenarioFile:
    scenario: Scenario
    inputs: tuple[Path, ...]
    """The scenario's own file and those that it names: what a command must not overwrite."""
    understood: Mapping[str, str]
    """What the columns of its table of sensors were taken for, if it has one."""
    without_base: frozenset[str] = frozenset()
    """The chargers whose base it leaves to be chosen."""


@dataclass(frozen=True)
class _Walls:
    """What says where a base may be."""

    obstacles: Sequence[Obstacle]
    boundary: shapely.Polygon | shapely.MultiPolygon | None
    maps: Sequence[MapLayer]


def find_scenario(name: str | os.PathLike[str]) -> Path:
    """Return the file at a path or, where there is none, the shipped example of that name."""
    if is_input(name):
        return Path(name)
    if os.fspath(name) in EXAMPLES:
        return shipped("config") / f"{os.fspath(name)}.yaml"
    raise InputError(
        f"{os.fspath(name)}: no such file; give the path of a scenario, or the name of an "
        f"example: {', '.join(EXAMPLES)}"
    )


def load_scenario(path: str | os.PathLike[str]) -> Scenario:
    """Read a scenario from YAML or JSON. Anything wrong with it raises an `InputError`."""
    return read_scenario_file(path).scenario


def save_scenario(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Write a scenario with its sensors inline: as JSON if the name ends in .json, else YAML."""
    as_json = Path(path).suffix.lower() == ".json"
    write_text(path, scenario_json(scenario) if as_json else scenario_yaml(scenario))


def read_scenario_file(path: str | os.PathLike[str]) -> ScenarioFile:
    """Read a scenario, and tell which files it came from."""
    return read_scenario(read_document(path))


def read_scenario(document: Value) -> ScenarioFile:
    top = document.record(_REQUIRED, _OPTIONAL)
    chargers = [item.record(_CHARGER, _CHARGER_OPTIONAL) for item in top.items("chargers")]
    table = read_sensors(top["sensors"], stated_crs(top.get("crs")))
    frame = choose_frame(table.survey, top.get("crs"), top.get("base"))
    clearance_m = top.number("clearance_m", Scenario.clearance_m)
    with top.checking():
        require_range("clearance_m", clearance_m, at_least=0, at_most=FURTHEST_M)
    maps = read_layers(top.get("obstacles"), clearance_m)
    scenario = _scenario(top, _distinct(table.records), _distinct(chargers), frame, maps)
    try:
        require_plannable_size(scenario)
    except InputError as error:
        raise InputError(f"{document.file}: {error}") from None
    without_base = frozenset(
        r["id"].text() for r in chargers if "base" not in r and "base" not in top
    )
    if without_base:
        with top.checking():
            base = default_base(scenario)
        walls = _Walls(scenario.obstacles, scenario.boundary, maps)
        placed = tuple(_charger(record, base, walls, frame) for record in chargers)
        scenario = replace(scenario, chargers=placed)
    outlines = [*area_files(top.get("zones")), *area_files(top.get("obstacles"))]
    inputs = (
        Path(document.file),
        table_path(top["sensors"]),
        *outlines,
        *(file for layer in maps for file in layer.files),
        boundary_file(top.get("boundary")),
    )
    return ScenarioFile(scenario, tuple(filter(None, inputs)), table.understood, without_base)


def _scenario(
    top: Record,
    rows: Sequence[Record],
    chargers: Sequence[Record],
    frame: Frame,
    maps: Sequence[MapLayer],
) -> Scenario:
    zone_areas = read_areas(top.get("zones"), ("id", "utility_per_m2"), frame)
    boundary = read_boundary(top.get("boundary"), frame)
    bases = frame.positions([owner["base"] for owner in (top, *chargers) if "base" in owner])
    places = np.concatenate(
        [frame.sensor_points, as_points(bases), shapely.get_coordinates(boundary)]
    )
    obstacle_areas = read_areas(top.get("obstacles"), ("id",), frame, maps, places)
    for areas in (zone_areas, obstacle_areas):
        _distinct([area.record for area in areas])
    zones, obstacles = tuple(map(_zone, zone_areas)), tuple(map(_obstacle, obstacle_areas))
    zone_ids = dict.fromkeys(zone.id for zone in zones)
    placed = zip(rows, as_path(frame.sensor_points), strict=True)
    sensors = tuple(read_sensor(row, point, zone_ids) for row, point in placed)
    walls = _Walls(obstacles, within_maps(boundary, maps), maps)
    base = _base(top, walls, frame) or _waiting_place(top, walls)
    timed = top.get("travel_takes_time")
    with top.checking():
        return Scenario(
            deadline_s=top["deadline_s"].number(),
            charging=read_law(top["charging"]),
            sensors=sensors,
            chargers=tuple(_charger(record, base, walls, frame) for record in chargers),
            zones=zones,
            obstacles=obstacles,
            travel_takes_time=timed.flag() if timed else Scenario.travel_takes_time,
            stop_tolerance_m=top.number("stop_tolerance_m", Scenario.stop_tolerance_m),
            clearance_m=top.number("clearance_m", Scenario.clearance_m),
            reserve_fraction=top.number("reserve_fraction", Scenario.reserve_fraction),
            crs=frame.crs,
            rounds=read_rounds(top.get("rounds")),
            boundary=walls.boundary,
        )


def _waiting_place(top: Record, walls: _Walls) -> Point:
    """The default base is chosen in a field that has been checked. Until then, any will do."""
    if walls.boundary is None:
        return (FURTHEST_M, FURTHEST_M)
    ground = walls.boundary.difference(shapely.union_all([o.polygon for o in walls.obstacles]))
    if ground.is_empty:
        raise top["boundary" if "boundary" in top else "obstacles"].error(
            "obstacles cover all that is inside it; draw the boundary round the ground to drive on"
        )
    spot = ground.representative_point()
    return (spot.x, spot.y)


def _distinct(records: Sequence[Record]) -> Sequence[Record]:
    """The model refuses a repeated id too, but can't name the two lines."""
    first: dict[str, Record] = {}
    for record in records:
        if (earlier := first.setdefault(record["id"].text(), record)) is not record:
            raise record["id"].refuse(
                f"{earlier['id'].where} has the same id, so give each its own"
            )
    return records


def _zone(area: Area) -> Zone:
    record = area.record
    with record.checking():
        return Zone(
            id=record["id"].text(),
            utility_per_m2=record["utility_per_m2"].number(),
            polygon=area.polygon,
        )


def _obstacle(area: Area) -> Obstacle:
    record = area.record
    with record.checking():
        return Obstacle(id=record["id"].text(), polygon=area.polygon)


def _charger(record: Record, shared_base: Point, walls: _Walls, frame: Frame) -> Charger:
    capacity_j = record["capacity_j"].number()
    with record.checking():
        return Charger(
            id=record["id"].text(),
            capacity_j=capacity_j,
            energy_j=record.number("energy_j", capacity_j),
            travel_j_per_m=record["travel_j_per_m"].number(),
            power_w=record["power_w"].number(),
            speed_mps=record["speed_mps"].number(),
            base=_base(record, walls, frame) or shared_base,
            halt_s=record.number("halt_s", Charger.halt_s),
            refill_w=record["refill_w"].number() if "refill_w" in record else None,
            idle_w=record.number("idle_w", Charger.idle_w),
            transmitter_w=record["transmitter_w"].number() if "transmitter_w" in record else None,
            antenna_deg=record.number("antenna_deg", Charger.antenna_deg),
        )


def _base(owner: Record, walls: _Walls, frame: Frame) -> Point | None:
    if "base" not in owner:
        return None
    (base,) = frame.positions([owner["base"]])
    with owner.checking():
        for coordinate in base:
            require_range("base", coordinate, at_least=-FURTHEST_M, at_most=FURTHEST_M)
        for layer in walls.maps:
            if layer.extent is not None and not shapely.intersects_xy(layer.extent, *base):
                raise InputError(
                    f"base {list(base)} lies beyond the edge of {layer.files[0]}; move it onto "
                    "the map, or add 'keepout: true' beside the name of a keep-out mask"
                )
        if walls.boundary is not None:
            require_base_inside(walls.boundary, base, owner["id"].text() if "id" in owner else None)
        for obstacle in walls.obstacles:
            if shapely.contains_xy(obstacle.polygon, *base):
                raise InputError(
                    f"base {list(base)} lies inside obstacle {obstacle.id!r}; "
                    "move it to open ground"
                )
    return base
