"""The nodes of a TSPLIB file, as a sheet."""

import re
from itertools import takewhile

from fieldcharge.files.reading.notes import note
from fieldcharge.files.tables.sheet import Row, Sheet
from fieldcharge.model.errors import InputError

_SECTION = re.compile(r"(?m)^[ \t]*(NODE_COORD|DISPLAY_DATA)_SECTION\b.*")
_WEIGHTS = re.compile(r"(?m)^[ \t]*EDGE_WEIGHT_TYPE[ \t]*:[ \t]*(\w+)")
_DIMENSION = re.compile(r"(?m)^[ \t]*DIMENSION[ \t]*:[ \t]*(\d{1,9})")


def is_tsplib(text: str) -> bool:
    return bool(_SECTION.search(text) or _WEIGHTS.search(text))


def tsplib_sheet(text: str, file: str) -> Sheet:
    if not (section := _SECTION.search(text)):
        raise InputError(f"{file}: is a TSPLIB file of distances alone; give one with coordinates")
    kind = weights[1] if (weights := _WEIGHTS.search(text)) else ""
    line = text.count("\n", 0, section.end()) + 1
    rows = [Row(n, row.split()) for n, row in enumerate(text[section.end() :].split("\n"), line)]
    body = list(takewhile(lambda row: row.cells[0].isdigit(), (row for row in rows if row.cells)))
    if (stated := _DIMENSION.search(text)) and int(stated[1]) != len(body):
        note(
            file, f"has {len(body):,} nodes, but its DIMENSION is {stated[1]}; it may be cut short"
        )
    if kind == "GEO":
        body = [Row(row.line, [row.cells[0], *map(_with_minutes, row.cells[1:])]) for row in body]
    position = ["latitude", "longitude"] if kind.startswith("GEO") else ["x (m)", "y (m)"]
    return Sheet(file, Row(line, ["id", *position]), body, typed=True)


def _with_minutes(cell: str) -> str:
    """GEO writes 38 degrees and 24 minutes as 38.24."""
    if not (match := re.fullmatch(r"([-+]?)(\d{1,3})(\.\d+)", cell)):
        return cell
    return f"{match[1]}{int(match[2]) + float(match[3]) / 0.6:.9f}"
