"""Where a table puts its sensors: in degrees, in a map projection, or in plain metres."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fieldcharge.files.geography.degrees import is_sexagesimal, read_degrees
from fieldcharge.files.geography.projection import is_in_degrees, to_degrees
from fieldcharge.files.geography.suspects import FAR_M, require_together
from fieldcharge.files.reading.document import Value
from fieldcharge.files.reading.notes import note
from fieldcharge.files.tables import utm
from fieldcharge.files.tables.columns import Column
from fieldcharge.files.tables.headers import bare, unit_in, words
from fieldcharge.files.tables.quantities import NUMBER, Notation, decimal_of
from fieldcharge.files.tables.sheet import Row, Sheet
from fieldcharge.model.arrays import FURTHEST_M, Floats, as_points
from fieldcharge.model.errors import InputError

_WIDEST_DEGREES = 0.5
_COARSE_M = 2.0
"""Four decimals of a degree are coarser, and five are as good as a handheld receiver."""
_UNITS = re.compile("(linear|xy|coordinate|coord|horizontal|map|distance)?units?")
_SIDES = {"s": "S", "south": "S", "w": "W", "west": "W"}


class Survey(NamedTuple):
    places: list[Value]
    points: Floats
    in_degrees: bool = False
    crs: str | None = None
    """What the points are in, or for degrees, the projection in which the table repeats them."""


def best_pair(
    sheet: Sheet, columns: Mapping[str, Column], notation: Notation, crs: str | None
) -> tuple[dict[str, Column], str | None]:
    """Of degrees and metres, keep the better columns. Return the zone that both show, if any."""
    if "latitude" not in columns or "x" not in columns:
        return dict(columns), None
    degrees = {key: column for key, column in columns.items() if key not in ("x", "y")}
    metres = {
        key: column for key, column in columns.items() if key not in ("latitude", "longitude")
    }
    if crs:
        return degrees if is_in_degrees(crs) else metres, None
    survey = _in_degrees(sheet, columns["latitude"], columns["longitude"], None)
    try:
        points = _lengths(sheet, columns, notation)
    except InputError:
        # The degrees are what is used, so gaps in the other pair do no harm.
        return degrees, None
    is_fixed, rounded_m = not np.ptp(survey.points, axis=0).any(), _rounded_m(sheet, columns)
    if not np.ptp(points, axis=0).any() and not is_fixed:
        return degrees, None
    zone, off_m = None, FAR_M if is_fixed else rounded_m
    if utm.looks_like_utm(points):
        zone = utm.matching_zone(survey.places, survey.points, points, off_m)
    if np.ptp(points, axis=0).any() and (is_fixed or (zone and rounded_m > _COARSE_M)):
        return metres, zone
    if rounded_m > _COARSE_M:
        note(
            sheet.file,
            f"its degrees are rounded to {rounded_m:,.0f} m; to use its x and y instead, add "
            "'columns: {latitude: null}'",
        )
    return degrees, zone


def read_survey(
    sheet: Sheet,
    columns: Mapping[str, Column],
    notation: Notation,
    crs: str | None,
    frame: str | None,
) -> Survey:
    """`crs` is what the table's positions are said to be in, and `frame` is the scenario's."""
    if "latitude" in columns:
        return _in_degrees(sheet, columns["latitude"], columns["longitude"], crs)
    if is_in_degrees(crs) if crs else _holds_degrees(sheet, columns["x"], columns["y"]):
        if not sheet.header.line and sheet.header.cells[0] == "id":
            raise InputError(
                f"{sheet.file}: holds degrees, and no header says in which order; add a first "
                "line such as 'id latitude longitude'"
            )
        return _in_degrees(sheet, columns["y"], columns["x"], crs)
    places = [sheet.value(row) for row in sheet.body]
    # A projection has a unit of its own.
    points = _lengths(sheet, columns, notation, converted=crs is None)
    zones, x_header = [], sheet.header.cells[columns["x"].position]
    if crs is None or utm.is_zone(crs):
        zones = utm.zone_cells(sheet, x_header, points)
    if (
        len(
            {re.sub(r"\D", "", str(z.node.content)) if crs else z.node.content for z in zones}
            - {""}
        )
        > 1
    ):
        systems = [
            utm.zone_crs(z, (x, y), crs or frame) for z, (x, y) in zip(zones, points, strict=True)
        ]
        if len(set(systems)) > 1:
            return _across_zones(places, points, zones, systems)
    require_together(places, points, degrees=False)
    if zones and crs is None:
        crs = utm.zone_crs(zones[0], (points[0, 0], points[0, 1]), frame)
    elif crs is None and not columns["x"].unit and _may_be_degrees(points):
        note(
            sheet.file,
            "its x and y are read as metres, but may be degrees; if they are, add 'crs: EPSG:4326' "
            "under the scenario's sensors, and if not, head them x_m and y_m",
        )
    return Survey(places, points, crs=crs)


def _in_degrees(sheet: Sheet, north: Column, east: Column, crs: str | None) -> Survey:
    places = [sheet.value(row) for row in sheet.body]
    sides = [_header_side(sheet, column.position) for column in (north, east)]
    degrees = as_points(
        [
            read_degrees(
                _angle(sheet, row, north.position, "latitude", sides[0]),
                _angle(sheet, row, east.position, "longitude", sides[1]),
            )
            for row in sheet.body
        ]
    )
    require_together(places, degrees, degrees=True)
    on_other_datum = crs is not None and is_in_degrees(crs)
    return Survey(places, to_degrees(str(crs), degrees) if on_other_datum else degrees, True)


def _header_side(sheet: Sheet, column: int) -> str:
    """Under 'Longitude (°W)', numbers are west without a sign."""
    return _SIDES.get("".join(words(sheet.header.cells[column])[1:][-1:]), "")


def _angle(sheet: Sheet, row: Row, column: int, name: str, side: str) -> Value:
    """Return an angle, with any hemisphere from the column after it."""
    text = _required(sheet, row, column, name).text()
    header, after = words(sheet.header.cell(column + 1)), row.cell(column + 1)
    names_side = {"ns", "ew", "hemisphere", "hemi", "ref"} & {*header, "".join(header)}
    is_about = not header or names_side or header[0][:3] == name[:3] or header == ["dir"]
    if is_about and re.fullmatch("[nsew]|north|south|east|west", after, re.IGNORECASE):
        side = after[0].upper()
    return sheet.value(row, text if re.search("[NSEWnsew]", text) else text + side, name)


def _required(sheet: Sheet, row: Row, column: int, name: str) -> Value:
    if not row.cell(column):
        raise sheet.value(row).error(f"{name} is missing; give it, or delete the row")
    return sheet.value(row, row.cell(column), name)


def _lengths(
    sheet: Sheet, columns: Mapping[str, Column], notation: Notation, *, converted: bool = True
) -> Floats:
    units = units_column(sheet)

    def length(row: Row, key: str) -> float:
        cell = _required(sheet, row, columns[key].position, key)
        unit = columns[key].unit or (
            "" if units is None else unit_in(row.cell(units) or sheet.filled(units)[0], "x")
        )
        number = notation.read(cell, key, unit if converted else "")[0]
        if abs(number) > FURTHEST_M:
            raise cell.refuse(f"that is off any map, so give metres within ±{FURTHEST_M:g}")
        return number

    return as_points([(length(row, "x"), length(row, "y")) for row in sheet.body])


def units_column(sheet: Sheet) -> int | None:
    named = (
        i
        for i, header in enumerate(sheet.header.cells)
        if _UNITS.fullmatch(bare(header)) and sheet.filled(i)
    )
    return next((i for i in named if all(unit_in(cell, "x") for cell in sheet.filled(i))), None)


def _rounded_m(sheet: Sheet, columns: Mapping[str, Column]) -> float:
    cells = [c for key in ("latitude", "longitude") for c in sheet.filled(columns[key].position)]
    found = [re.fullmatch(r"[-+\u2212]?\d+(?:[.,](\d*))?", cell) for cell in cells]
    return 111_000 * 0.1 ** max(len(match[1] or "") if match else 9 for match in found)


def _may_be_degrees(points: Floats) -> bool:
    """As metres, they would be a field of a few paces, well away from its origin."""
    east, north = np.abs(points).max(axis=0)
    size = np.ptp(points, axis=0).max()
    return bool(
        east <= 180 and north <= 90 and 0 < size < max(east, north) / 10 and (points % 1).any()
    )


def _holds_degrees(sheet: Sheet, x: Column, y: Column) -> bool:
    """GIS programs head degrees X and Y. As metres, they would be a field the size of a plate."""
    if x.unit or y.unit:
        return False
    if any("deg" in sheet.header.cells[c.position].casefold() for c in (x, y)):
        return True
    cells = [(row.cell(x.position), row.cell(y.position)) for row in sheet.body]
    if all(map(is_sexagesimal, cells[0])):
        return True
    fine = re.compile(r"[-+\u2212]?\d{1,3}[.,]\d{3,}")
    pairs = [pair for pair in cells if all(map(NUMBER.fullmatch, pair))]
    if 2 * len(pairs) <= len(cells) or not any(fine.fullmatch(c) for p in pairs for c in p):
        return False
    points = np.abs([[float(decimal_of(cell)) for cell in pair] for pair in pairs])
    centre = np.quantile(points, 0.5, axis=0, method="lower")
    spread = np.quantile(np.abs(points - centre).max(axis=1), 0.6, method="higher")
    # A model of a field on a table top is as small, but lies around its origin.
    return bool(len(pairs) > 1 and spread < _WIDEST_DEGREES and 2 < centre.max() <= 360)


def _across_zones(
    places: list[Value], points: Floats, zones: list[Value], systems: list[str | None]
) -> Survey:
    degrees = np.empty_like(points)
    for index, crs in enumerate(systems):
        if crs is None:
            raise zones[index].refuse("add its letter, as in 11U or 11N")
        degrees[index] = to_degrees(crs, points[index])[0]
        if not np.isfinite(degrees[index]).all():
            raise zones[index].refuse("the position is not in that zone, so correct one of them")
    require_together(places, degrees, degrees=True)
    return Survey(places, degrees, True)
