"""A sensor table as records, which are then read just like the sensors that a scenario lists."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import compress, count
from pathlib import Path

from fieldcharge.files.geography.suspects import FarApart
from fieldcharge.files.layers.formats import layer_in
from fieldcharge.files.reading.code_pages import UNDECODED, likely_pages
from fieldcharge.files.reading.document import Record, Value
from fieldcharge.files.reading.text import decode, read_bytes
from fieldcharge.files.tables.angles import with_angles_joined, with_angles_unpacked
from fieldcharge.files.tables.battery_fields import battery_fields
from fieldcharge.files.tables.columns import (
    Column,
    device_column,
    find_columns,
    ignorable,
    is_header,
    other_id_column,
)
from fieldcharge.files.tables.datums import on_wgs84
from fieldcharge.files.tables.delimited import delimited_sheet, headless_sheet
from fieldcharge.files.tables.doubt import Doubt
from fieldcharge.files.tables.headers import POSITIONS
from fieldcharge.files.tables.layout import NO_VALUE, has_pair_column, tidied, with_pair_split
from fieldcharge.files.tables.points import point_sheet
from fieldcharge.files.tables.quantities import PERCENT, UNITS, Notation, is_share
from fieldcharge.files.tables.sheet import Row, Sheet
from fieldcharge.files.tables.sites import chosen_site, note_strays
from fieldcharge.files.tables.stated_unit import with_stated_unit
from fieldcharge.files.tables.stations import current, without_placeholders
from fieldcharge.files.tables.survey import Survey, best_pair, read_survey
from fieldcharge.files.tables.tsplib import is_tsplib, tsplib_sheet
from fieldcharge.files.tables.understood import note_relief, note_unused, understood
from fieldcharge.files.tables.workbook import is_workbook, workbook_sheet
from fieldcharge.model.errors import InputError

ENERGY_SHARE = "energy as a share"
"""Takes the place of `energy_j` in a record, since the capacity may come from the defaults."""
_LOST_PREFIX = re.compile(rf"(?<![^\W_])([{UNDECODED}?])(?:[Ww]h?|[Jjm])(?![^\W_])")


@dataclass(frozen=True, kw_only=True)
class TableKeys:
    """What a scenario says about its table."""

    columns: Mapping[str, Value] = field(default_factory=dict)
    encoding: str | None = None
    sheet: Value | None = None
    layer: Value | None = None
    site: Value | None = None
    crs: str | None = None


@dataclass(frozen=True)
class Table:
    records: list[Record]
    """For each row, its id and its other filled cells in our units, but not its position."""
    survey: Survey
    understood: Mapping[str, str] = field(default_factory=dict)


def read_table(path: Path, keys: TableKeys, frame: str | None = None) -> Table:
    """Read a table of any format, which its content tells. `frame` is the scenario's `crs`."""
    data = read_bytes(path)
    whole = with_angles_unpacked(with_angles_joined(tidied(_sheet(data, path, keys))))
    columns = find_columns(whole, keys.columns)
    _require_legible_units(whole, columns, None if keys.encoding else data)
    sheet = current(whole, columns, keys.columns)
    numbers = {id(row): str(number) for number, row in enumerate(whole.body, 1)}
    id_column = columns.get("id")
    at = id_column.position if id_column else len(sheet.header.cells)
    labels = [row.cell(at) or numbers[id(row)] for row in sheet.body]
    sheet = without_placeholders(sheet, columns)
    numeric = [column for key, column in columns.items() if key != "id"]
    notation = Notation(
        (cell for column in numeric for cell in sheet.filled(column.position)), typed=sheet.typed
    )
    found: Survey | FarApart
    try:
        used, found = _survey(sheet, columns, notation, keys, frame)
    except FarApart as fault:
        found = fault
    kept = chosen_site(found, labels, keys.site, sheet.file)
    if isinstance(found, FarApart) or not kept.all():
        sheet, labels = (
            replace(sheet, body=[*compress(sheet.body, kept)]),
            [*compress(labels, kept)],
        )
        used, found = _survey(sheet, columns, notation, keys, frame)
    columns, survey = used, found
    if not (survey.in_degrees or survey.crs) and (stated := with_stated_unit(sheet, columns)):
        columns, survey = _survey(sheet, stated, notation, keys, frame)
    if id_column:
        ids = _ids(sheet, id_column, None if keys.encoding else data)
    else:
        ids = [sheet.value(row, label, "id") for row, label in zip(sheet.body, labels, strict=True)]
    note_strays(survey, labels, sheet.file)
    note_unused(sheet, columns, keys.columns)
    note_relief(sheet, survey)
    phrases = understood(sheet, columns, survey)
    if not (keys.crs or sheet.crs):
        survey = on_wgs84(survey, sheet, columns, keys.columns)
    return Table(_records(sheet, columns, notation, keys, ids), survey, phrases)


def _survey(
    sheet: Sheet,
    found: Mapping[str, Column],
    notation: Notation,
    keys: TableKeys,
    frame: str | None,
) -> tuple[dict[str, Column], Survey]:
    crs = keys.crs or sheet.crs
    columns, zone = best_pair(sheet, found, notation, crs)
    survey = read_survey(sheet, columns, notation, crs or (zone if "x" in columns else None), frame)
    return columns, survey._replace(crs=survey.crs or zone)


def _records(
    sheet: Sheet,
    columns: Mapping[str, Column],
    notation: Notation,
    keys: TableKeys,
    ids: list[Value],
) -> list[Record]:
    rows = [{"id": name} for name in ids]
    for key, column in columns.items():
        if key in UNITS and key not in ("x", "y"):
            numbers = _numbers(sheet, key, column, notation, sure=key in keys.columns)
            for values, number in zip(rows, numbers, strict=True):
                values.update(number)
    if device := device_column(sheet, keys.columns, columns):
        for values, row in zip(rows, sheet.body, strict=True):
            if (name := row.cell(device.position)) and not NO_VALUE.fullmatch(name):
                values["device"] = sheet.value(row, name, "device")
    for values, battery_field in zip(rows, battery_fields(sheet, keys.columns), strict=True):
        if battery_field:
            values["battery_field"] = battery_field
    return [Record(sheet.value(row), values) for row, values in zip(sheet.body, rows, strict=True)]


def _sheet(data: bytes, path: Path, keys: TableKeys) -> Sheet:
    file, layer = str(path), layer_in(data, path, keys.layer, "Point", keys.encoding)
    if is_workbook(data) and not layer:
        text, find = "", partial(workbook_sheet, data, file, keys.sheet)
    elif keys.sheet:
        raise keys.sheet.refuse(f"{file} is not a workbook, so remove this key")
    elif layer:
        return point_sheet(layer)
    elif is_tsplib(text := decode(data, file, keys.encoding)):
        return tsplib_sheet(text, file)
    else:
        find = partial(delimited_sheet, text, file)
    sheet = find(lambda cells: is_header(cells, keys.columns))
    if not (keys.columns.keys() & set(POSITIONS) or (sheet and is_header(sheet.header.cells, {}))):
        paired = find(has_pair_column)
        sheet = (with_pair_split(paired) if paired else None) or sheet
    chosen = [value.text() for value in keys.columns.values() if not value.is_null]
    if sheet := sheet or headless_sheet(text, file, chosen):
        return sheet
    start = text.strip().partition("\n")[0][:200]
    shown = (
        f" (the file starts {start!r})" if start else " (the file is empty)" * (not data.strip())
    )
    raise InputError(
        f"{file}: no header names the positions{shown}; put 'latitude' and "
        "'longitude', or 'x' and 'y' in metres, above them, or name their columns in the "
        "scenario, as in 'columns: {x: HEADER, y: HEADER}'"
    )


def _ids(sheet: Sheet, column: Column, unmarked: bytes | None) -> list[Value]:
    taken = set(sheet.filled(column.position))
    spare = (name for number in count(1) if (name := f"unnamed_{number}") not in taken)
    first: dict[str, Value] = {}
    for row in sheet.body:
        name = row.cell(column.position) or next(spare)
        value = sheet.value(row, name, "id")
        if UNDECODED in name:
            raise _undecoded(value, unmarked)
        if name in first:
            other = other_id_column(sheet)
            raise Doubt(
                value.refuse(f"{first[name].where} has the same id"),
                "give each its own, or number the rows with 'columns: {id: null}'",
                "columns",
                other,
                "id",
            )
        first[name] = value
    return list(first.values())


def _require_legible_units(
    sheet: Sheet, columns: Mapping[str, Column], unmarked: bytes | None
) -> None:
    """A micro sign that is lost would leave a unit a million times too large."""
    for column in columns.values():
        header = sheet.value(sheet.header, text := sheet.header.cells[column.position], "a header")
        if lost := _LOST_PREFIX.search(text):
            if lost[1] == UNDECODED:
                raise _undecoded(header, unmarked)
            raise header.refuse("a sign in its unit was lost in saving, so write it as in uW")


def _undecoded(value: Value, unmarked: bytes | None) -> InputError:
    if unmarked is None:
        return value.refuse("its bytes are not in the scenario's encoding, so correct that")
    pages = likely_pages(unmarked)
    if not pages:
        return value.refuse(
            "its bytes fit no usual encoding, so save the table as UTF-8, or name its encoding in "
            "the scenario, as in 'encoding: gb18030'"
        )
    return Doubt(
        value.refuse(f"it is not UTF-8, and may be in {' or '.join(pages)}"),
        f"save the table as UTF-8, or name its encoding in the scenario: 'encoding: {pages[0]}'",
        "encoding",
        pages[0],
    )


def _numbers(
    sheet: Sheet, key: str, column: Column, notation: Notation, *, sure: bool
) -> list[dict[str, Value]]:
    """Return what a column adds to each row. Unless `sure`, its header may be a coincidence."""
    header, cells = sheet.header.cells[column.position], sheet.filled(column.position)
    if cells and not sure and not any(character.isdigit() for cell in cells for character in cell):
        raise ignorable(sheet.place.error(f"column {header!r} holds words, not {key}"), key)
    numbers = []

    def read(row: Row) -> dict[str, Value]:
        cell = sheet.value(row, row.cell(column.position), key)
        number, unit = notation.read(cell, key, column.unit)
        if is_share(unit) and not 0 <= number <= 1:
            raise cell.refuse("give a share of up to 100%")
        numbers.append(number)
        name = ENERGY_SHARE if key == "energy_j" and is_share(unit) else key
        return {name: cell.respelt(repr(number))}

    values = [read(row) if row.cell(column.position) else {} for row in sheet.body]
    # Receivers log the quality of a fix as 1, 2, 4 or 5.
    if not sure and key == "quality" and 2 * sum(n > 1 for n in numbers) > len(numbers):
        raise ignorable(sheet.place.error(f"column {header!r} holds numbers above 1"), key)
    marked = any("%" in cell for cell in cells)
    if column.unit in PERCENT and not marked and 0 < max(numbers, default=0) <= 0.01:
        raise sheet.place.error(
            f"column {header!r} is in percent, and no cell is above 1; write 85 for 85%, or put "
            "'fraction' in the header, or a % sign in the cells"
        )
    return values
