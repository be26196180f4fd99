"""Degrees, minutes and seconds that are split over columns."""

import re
from dataclasses import replace

from fieldcharge.files.tables.headers import AXES, bare, meaning, words
from fieldcharge.files.tables.sheet import Row, Sheet

_PARTS = ("m|mm|mins?|minutes?|dm", "s|ss|secs?|seconds?")
_SIXTIETHS = re.compile(r"([0-5]?\d([.,]\d*)?|60)?['\"\u2032\u2033]?")
_WHOLE = re.compile(r"[NSEW]? ?[-+\u2212]?\d{1,3}°?( \d\d?'?)?")


def with_angles_joined(sheet: Sheet) -> Sheet:
    """Return the sheet with each angle in the column of its degrees."""
    for axis in ("latitude", "longitude"):
        if len(columns := _columns(sheet, axis)) > 1:
            header, *body = (
                _joined(row, columns, is_header=row is sheet.header)
                for row in (sheet.header, *sheet.body)
            )
            sheet = replace(sheet, header=header, body=body)
    return sheet


def _columns(sheet: Sheet, axis: str) -> list[int]:
    names = [bare(header) for header in sheet.header.cells]
    own = [re.compile(f".*(?:{AXES[axis]})(?:dec|decimal)?(?:{part})") for part in _PARTS]
    for first, header in enumerate(sheet.header.cells):
        if not meaning(header, axis) or any(part.fullmatch(names[first]) for part in own):
            continue
        columns = [first]
        for part, named in zip(_PARTS, own, strict=True):
            # Under a merged header, the cells after the first are blank, or repeat it.
            beside = words(sheet.header.cell(columns[-1] + 1))
            found = [index for index, name in enumerate(names) if named.fullmatch(name)]
            if "".join(beside) in ("", names[first]) or re.fullmatch(part, beside[-1]):
                found.append(columns[-1] + 1)
            cells = sheet.filled(found[0]) if found else []
            if not (cells and any(map(_SIXTIETHS.fullmatch, cells))):
                break
            columns.append(found[0])
        if len(columns) > 1 and any(map(_WHOLE.fullmatch, sheet.filled(first))):
            return columns
    return []


def _joined(row: Row, columns: list[int], *, is_header: bool) -> Row:
    cells = [row.cell(index) for index in range(max(len(row.cells), max(columns) + 1))]
    for part in [] if is_header else columns[1:]:
        if _WHOLE.fullmatch(cells[columns[0]]):
            cells[columns[0]] += f" {cells[part] or 0}"
    # They are taken out, so that a hemisphere follows its angle.
    kept = [cell for index, cell in enumerate(cells) if index not in columns[1:]]
    return Row(row.line, kept)
