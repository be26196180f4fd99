"""A commented scenario for a sensor table, which plans as it stands."""

import json
import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import shapely

from fieldcharge.files.geography.frame import Frame, choose_frame
from fieldcharge.files.geography.projection import to_degrees
from fieldcharge.files.law import law_entries
from fieldcharge.files.maps.grid import read_grid
from fieldcharge.files.reading.document import FORMAT, Value, parse_document
from fieldcharge.files.reading.yaml_tree import Node
from fieldcharge.files.scenario import read_scenario
from fieldcharge.files.starter_values import StarterValues, starter_values
from fieldcharge.files.tables.doubt import Doubt
from fieldcharge.files.tables.table import ENERGY_SHARE, Table, TableKeys, read_table
from fieldcharge.files.tables.utm import looks_like_utm
from fieldcharge.model.arrays import Point
from fieldcharge.model.errors import InputError
from fieldcharge.model.scenario import Scenario

_HOW_TO_MEASURE = {
    "capacity_j": "the watt-hours on its battery, times 3600",
    "travel_j_per_m": "the watts that it draws driving, less those standing, over its speed",
    "power_w": "what the transmitter radiates, from its data sheet",
    "speed_mps": "time it over a straight of 10 m",
    "idle_w (left out, so 0)": "the watts that it draws standing, with its computer on",
    "transmitter_w (left out, so power_w)": "what the transmitter adds to that",
    "antenna_deg (left out, so 0)": "where its beam points, anticlockwise from straight ahead",
}
_MOST_STEPS_UP = 2
_INDOOR_CLEARANCE_M = 0.35
"""On a map. More shuts a door of 0.8 m; less leaves little beside Nav2's usual 0.22 m robot."""


@dataclass(frozen=True)
class Starter:
    text: str
    scenario: Scenario
    warnings: list[str]
    """Where the table was in doubt, and what was assumed."""
    understood: Mapping[str, str]


def starter_scenario(
    path: Path, out: Path | None, map_path: Path | None = None, site: str | None = None
) -> Starter:
    """Return a scenario to be saved as `out`, or anywhere if that is None.

    `site` is any sensor of the site to take, where the table lists several.
    """
    table, keys, doubts = _read_assuming(path, site)
    frame = choose_frame(table.survey, None, None)
    values = starter_values(table, frame.sensor_points)

    if map_path is not None:
        _require_on_map(path, frame, table, map_path)
        values = replace(values, clearance_m=min(values.clearance_m, _INDOOR_CLEARANCE_M))

    def text(name: Callable[[Path], str], base: Point | None) -> str:
        parts = (
            _opening(table, frame, values, base),
            _sensors(name(path), table, keys, doubts, values),
            _chargers(values),
            _areas(frame, None if map_path is None else name(map_path)),
        )
        return "\n\n".join("\n".join(part) for part in parts) + "\n"

    # Reading the draft finds a free spot for the base, and any fault in the table's other cells.
    draft = parse_document(text(os.fspath, None), "the new scenario")
    scenario = read_scenario(draft).scenario
    warnings = [
        f"{doubt.cause}; assuming '{_setting(doubt)}'" for doubt in doubts[site is not None :]
    ]
    if map_path is not None and scenario.boundary is not None:
        off = ~shapely.intersects_xy(scenario.boundary, scenario.sensor_points)
        if off.any():
            warnings.append(
                f"{off.sum():,} of {len(off):,} sensors lie beyond the edge of {map_path}, the "
                f"first being {scenario.sensors[off.argmax()].id!r}; check their x and y"
            )
    saved = text(lambda file: _reference(file, out), scenario.chargers[0].base)
    return Starter(saved, scenario, warnings, table.understood)


def _require_on_map(path: Path, frame: Frame, table: Table, map_path: Path) -> None:
    extent = read_grid(map_path).extent
    if table.survey.in_degrees or not shapely.intersects_xy(extent, frame.sensor_points).any():
        west, south, east, north = (round(edge, 2) for edge in extent.bounds)
        raise InputError(
            f"{path}: no sensor is on {map_path}, where x is from {west} to {east} and y from "
            f"{south} to {north}; give their x and y in the map's frame, in metres"
        )


def _read_assuming(path: Path, site: str | None) -> tuple[Table, TableKeys, list[Doubt]]:
    keys = TableKeys()
    doubts: dict[tuple[str, str], Doubt] = {}
    if site is not None:
        doubts["site", ""] = Doubt(InputError(f"{path}: --site has chosen it"), "", "site", site)
        keys = _settled(keys, doubts["site", ""], path)
    while True:
        try:
            return read_table(path, keys), keys, list(doubts.values())
        except Doubt as doubt:
            earlier = doubts.get((doubt.key, doubt.column))
            if earlier and earlier.value == doubt.value:
                raise
            doubts[doubt.key, doubt.column] = doubt
            keys = _settled(keys, doubt, path)


def _settled(keys: TableKeys, doubt: Doubt, path: Path) -> TableKeys:
    node = Node(doubt.value or "", 1, quoted=doubt.value is not None)
    value = Value(node, str(path), "", doubt.column or doubt.key)
    if doubt.key == "columns":
        return replace(keys, columns={**keys.columns, doubt.column: value})
    if doubt.key in ("sheet", "layer", "site"):
        chosen: dict[str, Any] = {doubt.key: value}
        return replace(keys, **chosen)
    if doubt.key == "crs":
        return replace(keys, crs=doubt.value)
    return replace(keys, encoding=doubt.value)


def _setting(doubt: Doubt) -> str:
    value = _scalar(doubt.value)
    return f"columns: {{{doubt.column}: {value}}}" if doubt.column else f"{doubt.key}: {value}"


def _reference(path: Path, out: Path | None) -> str:
    """A table near the scenario is named relative to it, so that the two can move together."""
    table = path.parent.resolve() / path.name
    if out is None:
        return str(table)
    relative = os.path.relpath(table, out.parent.resolve())
    return relative if Path(relative).parts.count("..") <= _MOST_STEPS_UP else str(table)


def _opening(
    table: Table, frame: Frame, values: StarterValues, base: Point | None
) -> Iterator[str]:
    law = values.charging
    yield "# A first scenario, which plans as it stands. Each value marked ASSUMED is a guess that"
    yield "# suits the size of the field: put in your own before you trust a plan."
    yield f"format: {FORMAT}"
    yield _assumed("deadline_s", values.deadline_s, "the time that robots may be out")
    yield ""
    if frame.crs:
        yield "# The map that x and y are on, in metres. Keep it, and they stay put as rows change."
        yield f"crs: {_scalar(frame.crs)}"
    elif looks_like_utm(table.survey.points):
        yield "# The positions look like UTM of an unknown zone. For latitudes and longitudes in"
        yield "# plans, name it: EPSG:326 in the north or EPSG:327 in the south, then two digits."
        yield "# crs: EPSG:32611"
    if base:
        yield f"base: {_position(base, frame)} # ASSUMED: where tours start and end"
    yield _assumed(
        "stop_tolerance_m", values.stop_tolerance_m, "the worst miss in ten tries at parking"
    )
    yield _assumed("clearance_m", values.clearance_m, "the robot's radius, plus that miss")
    yield _assumed(
        "reserve_fraction", Scenario.reserve_fraction, "above the level where its motors cut out"
    )
    yield ""
    yield "# Sensors within range_m receive alpha / (distance + beta)^2 of the radiated power."
    yield "# These are placeholders, and far stronger than any radio transmitter. To get your own,"
    yield "# measure the power received at ten distances and a few angles (docs/calibration.md),"
    yield "# and run: fieldcharge calibrate bench.csv --power-w W. That also finds beam_deg."
    yield f"charging: {_flow(**law_entries(law))} # ASSUMED: measure your transmitter"


def _sensors(
    file: str, table: Table, keys: TableKeys, doubts: Sequence[Doubt], values: StarterValues
) -> Iterator[str]:
    yield "sensors:"
    yield f"  file: {_scalar(file)}"
    for doubt in sorted(doubts, key=lambda doubt: bool(doubt.column)):
        if doubt.column and doubt.column == next(iter(keys.columns)):
            yield "  columns:"
        key = f"  {doubt.column}" if doubt.column else doubt.key
        cause = re.sub(r"[^ -~]", "?", doubt.cause.partition(": ")[2])
        yield f"  {key}: {_scalar(doubt.value)} # ASSUMED, since {cause}"
    defaults = {
        "capacity_j": (values.capacity_j, "from its battery's label; 1 Wh is 3600 J"),
        "energy_j": (0, "its charge at the start, from its gauge"),
        "sensing_radius_m": (values.sensing_radius_m, "how far its reading speaks for the ground"),
        "quality": (1, "how well it sees there, above 0 and up to 1"),
    }
    given = [{"energy_j" if k == ENERGY_SHARE else k for k in row.values} for row in table.records]
    if lacking := [key for key in defaults if not all(key in row for row in given)]:
        yield "  defaults: # for what the table does not give"
        yield from (f"    {_assumed(key, *defaults[key])}" for key in lacking)


def _chargers(values: StarterValues) -> Iterator[str]:
    yield "# One battery pays for driving and for radiating. An id is also a ROS namespace."
    yield "# Each figure is a placeholder:"
    yield from (f"#   {key}: {how}" for key, how in _HOW_TO_MEASURE.items())
    yield "chargers:"
    hardware = _flow(
        capacity_j=values.charger_capacity_j,
        travel_j_per_m=values.travel_j_per_m,
        power_w=values.power_w,
        speed_mps=values.speed_mps,
    )
    for number in range(1, values.chargers + 1):
        yield f"  - {{id: c{number}, {hardware[1:]} # ASSUMED"


def _areas(frame: Frame, map_file: str | None) -> Iterator[str]:
    unit = "" if frame.crs else ", in the sensors' metres"
    if map_file is None:
        yield "# ASSUMED: all ground is worth 1 per square metre, and robots can drive everywhere."
    else:
        yield "# Robots keep to the map's free cells."
        yield "obstacles:"
        yield f"  - map: {_scalar(map_file)}"
        yield "  # - {map: keepout.yaml, keepout: true}"
        yield ""
        yield "# ASSUMED: all ground is worth 1 per square metre."
    yield f"# To say otherwise, draw polygons and save them as GeoJSON or KML{unit}."
    yield "# zones: {file: zones.geojson, defaults: {utility_per_m2: 1}}"
    if map_file is None:
        yield "# obstacles: {file: obstacles.geojson}"
    yield "# boundary: {file: plot.geojson}"


def _position(point: Point, frame: Frame) -> str:
    if frame.crs is None:
        return f"[{_scalar(point[0])}, {_scalar(point[1])}]"
    east, north = to_degrees(frame.crs, point)[0].round(8).tolist()
    return _flow(latitude=north, longitude=east)


def _assumed(key: str, value: float, meaning: str) -> str:
    return f"{key}: {_scalar(value)} # ASSUMED: {meaning}"


def _flow(**numbers: float) -> str:
    return "{" + ", ".join(f"{key}: {_scalar(value)}" for key, value in numbers.items()) + "}"


def _scalar(value: str | float | None) -> str:
    if value is None:
        return "null"
    if not isinstance(value, str):
        return repr(float(value)).removesuffix(".0")
    if re.fullmatch(r"[\w/.][\w/.:-]*\w", value) and value.casefold() != "null":
        return value
    return json.dumps(value, ensure_ascii=not value.isprintable())
