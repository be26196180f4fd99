"""A sheet as people lay it out, tidied to one header and one row for each sensor."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from fieldcharge.files.reading.notes import note, some_of
from fieldcharge.files.tables.headers import bare, meaning, names_position, words
from fieldcharge.files.tables.quantities import UNITS
from fieldcharge.files.tables.sheet import Row, Sheet
from fieldcharge.model.size import MOST_SENSORS

_TOTALS = ("total", "totals", "sum", "average", "mean")
NO_VALUE = re.compile(r"#?n/?a|nan|null|none|-+|[\u2013\u2014]", re.IGNORECASE)
_UNIT = re.compile(
    r"(utm|wgs84|local|grid|in)*"
    rf"({'|'.join(UNITS['x'])}|(decimal)?(°|dd|d|deg|degrees?)(north|east|[nsew])?)"
)
_PAIR_HEADER = re.compile(
    "(gps|geo)?(coordinates|coords|position|location|point|latlo?ng?|latitudelongitude)?(wgs84)?"
    "|(?P<east_first>lo?ng?lat|longitudelatitude)|wkt|geometry|(the)?geom"
)
_PAIR = re.compile(r"\(?([^,;()]+)[,;]([^,;()]+)\)?|(\S+\d) (-?\d\S+)|(.+[NS]) (.+[EW])")
_WKT_POINT = re.compile(r"point ?z? ?\( ?(\S+) ([^\s)]+)[^)]*\)", re.IGNORECASE)


def has_pair_column(cells: Sequence[str]) -> bool:
    """Tell a header under which one cell may hold both coordinates."""
    return len(cells) > 1 and any(map(_names_pair, cells))


def with_pair_split(sheet: Sheet) -> Sheet | None:
    """Return the sheet with cells such as '-37.8, 144.9' or 'POINT (144.9 -37.8)' made two."""
    for column, header in enumerate(sheet.header.cells):
        if not _names_pair(header) or not (cells := sheet.filled(column)):
            continue
        if _WKT_POINT.fullmatch(cells[0]):
            pattern, names = _WKT_POINT, ["x", "y"]
        elif _PAIR.fullmatch(cells[0]) and re.search(r"\d[.°]", cells[0]):
            pattern, names = _PAIR, ["latitude", "longitude"]
            if (match := _PAIR_HEADER.fullmatch(bare(header))) and match["east_first"]:
                names.reverse()
        else:
            continue
        body = []
        for row in sheet.body:
            match = pattern.fullmatch(text := row.cell(column))
            halves = [half.strip() for half in match.groups() if half] if match else [text, text]
            body.append(Row(row.line, [*halves, *row.cells]))
        rest = ["" if index == column else name for index, name in enumerate(sheet.header.cells)]
        return replace(sheet, header=Row(sheet.header.line, [*names, *rest]), body=body)
    return None


def tidied(sheet: Sheet) -> Sheet:
    """Return the sheet with its units in the header, and without footnotes and cells of 'n/a'."""
    header, body = sheet.header, list(sheet.body)
    if body and _holds_units(body[0], header):
        units = body.pop(0)
        names = [_with_unit(name, units.cell(i)) for i, name in enumerate(header.cells)]
        header = Row(header.line, names)
    footnotes = [body.pop() for _ in list(takewhile(is_footnote, reversed(body)))]
    if footnotes and body:
        named = [sheet.name_of(row, repr(next(filter(None, row.cells))[:40])) for row in footnotes]
        note(sheet.file, f"left out {some_of(named[::-1])}, as a footnote")
    if not body:
        raise sheet.place.error("no rows follow the header; list at least one sensor")
    if len(body) > MOST_SENSORS:
        raise sheet.place.error(f"the rows are past the limit of {MOST_SENSORS:,}; split the field")
    if (label := next(filter(None, body[-1].cells))).casefold().rstrip(":") in _TOTALS:
        raise sheet.value(body[-1]).error(f"{label!r} is not a sensor; delete the row")
    # 'NA' is a fair id, and a position that is not a number is better shown than called missing.
    kept = {i for i, name in enumerate(header.cells) if meaning(name, "id") or names_position(name)}
    return replace(sheet, header=header, body=[_without_blanks(row, kept) for row in body])


def _names_pair(header: str) -> bool:
    return bool((name := bare(header)) and _PAIR_HEADER.fullmatch(name))


def _holds_units(row: Row, header: Row) -> bool:
    """Tell a row of units, or a rule of dashes, from a first sensor that lacks its position."""
    units = [bare(row.cell(i)) for i, name in enumerate(header.cells) if names_position(name)]
    ids = [bare(row.cell(i)) for i, name in enumerate(header.cells) if meaning(name, "id")]
    unnamed = not any(ids) and not re.search(r"\d", "".join(row.cells))
    known = all(not unit or _UNIT.fullmatch(unit) for unit in units)
    return known and (any(units) or unnamed)


def _with_unit(name: str, unit: str) -> str:
    said = words(unit) in ([], words(name)[-1:])
    return name if said or meaning(name, "id") else f"{name} {unit}"


def is_footnote(row: Row) -> bool:
    """A lone word may be a sensor that lacks its position, but a sentence is not."""
    first, *others = filter(None, row.cells)
    return not others and (len(first.split()) > 3 or ": " in first)


def _without_blanks(row: Row, kept: set[int]) -> Row:
    cells = enumerate(row.cells)
    return Row(row.line, ["" if i not in kept and NO_VALUE.fullmatch(c) else c for i, c in cells])
