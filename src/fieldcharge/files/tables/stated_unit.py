"""The unit of a bare x and y, where the table states it in passing."""

import re
from collections.abc import Mapping

from fieldcharge.files.reading.notes import note
from fieldcharge.files.tables.columns import Column
from fieldcharge.files.tables.headers import unit_in, words
from fieldcharge.files.tables.quantities import FOOT_MARKS, UNITS
from fieldcharge.files.tables.sheet import Sheet
from fieldcharge.files.tables.survey import units_column

_STATEMENT = re.compile(
    "(?:(?:all|linear|horizontal|distance|coordinate|grid|map|project|job) )*"
    "(?:units?|coordinates|coords|positions|distances|x and y|x y) (?:are )?(?:in )?"
    f"({'|'.join(UNITS['x'])})"
)
_FOOT_MARK = re.compile(rf"[(\[][{FOOT_MARKS}][)\]]")


def with_stated_unit(sheet: Sheet, columns: Mapping[str, Column]) -> dict[str, Column] | None:
    """Return the columns with that unit, or None if x and y stay as they were read."""
    x, y = columns["x"], columns["y"]
    if x.unit or y.unit or units_column(sheet) is not None:
        return None
    header = sheet.header.cells[x.position]
    stated = [(header, "ft")] * bool(_FOOT_MARK.search(header)) + [
        (line, match[1])
        for line in sheet.title
        if (match := _STATEMENT.fullmatch(" ".join(words(line))))
    ]
    if not stated:
        _note_feet(sheet)
        return None
    line, unit = stated[0]
    if UNITS["x"][unit] == "1":
        return None
    note(sheet.file, f"its x and y are read in {unit}, as it says {line[:80]!r}")
    return {**columns, "x": x._replace(unit=unit), "y": y._replace(unit=unit)}


def _note_feet(sheet: Sheet) -> None:
    texts = (*sheet.title, *sheet.header.cells)
    if text := next((text for text in texts if unit_in(text, "x") in ("ft", "usft")), None):
        note(
            sheet.file,
            f"its x and y are read as metres, though it says {text[:80]!r}; head them x_ft and "
            "y_ft, or x_m and y_m",
        )
