"""Degrees, minutes and seconds that are split over columns, or packed into one number."""

import re
import unicodedata
from dataclasses import replace

from fieldcharge.files.reading.notes import note, some_of
from fieldcharge.files.tables.headers import AXES, bare, meaning, words
from fieldcharge.files.tables.quantities import NUMBER, decimal_of
from fieldcharge.files.tables.sheet import Row, Sheet

_PARTS = ("m|mm|mins?|minutes?|dm", "s|ss|secs?|seconds?")
_SIXTIETHS = re.compile(r"([0-5]?\d([.,]\d*)?|60)?['\"\u2032\u2033]?")

_WHOLE = re.compile(r"[NSEW]? ?[-+\u2212]?\d{1,3}°?( \d\d?'?)?")
_PACKED = re.compile(r"(\D{0,3}?)(\d[\d.,]*(?:[eE][-+]?\d\d?)?)( ?°? ?[NSEWnsew]?)")
_PACKING = re.compile(r"(?P<point>d\.mmss)|d ?mm ?(?P<seconds>ss)?", re.IGNORECASE)


def with_angles_joined(sheet: Sheet) -> Sheet:
    """Return the sheet with each angle in the column of its degrees."""
    for axis in ("latitude", "longitude"):
        if len(columns := _columns(sheet, axis)) > 1:
            _note_gaps(sheet, axis, columns)
            header, *body = (
                _joined(row, columns, is_header=row is sheet.header)
                for row in (sheet.header, *sheet.body)
            )
            sheet = replace(sheet, header=header, body=body)
    return sheet


def with_angles_unpacked(sheet: Sheet) -> Sheet:
    """Return the sheet with spaces in the numbers under 'DD.MMSS', 'DDMM.mmm' or 'DDMMSS'."""
    forms = {
        index: form
        for index, header in enumerate(sheet.header.cells)
        if any(meaning(header, axis) for axis in ("latitude", "longitude"))
        and (form := _PACKING.search(header))
    }
    # Such a header may outlive a conversion to degrees, which never have four whole digits.
    is_long = any(re.match(r"\D*\d{4}", _plain(c)) for index in forms for c in sheet.filled(index))
    forms = {index: form for index, form in forms.items() if form["point"] or is_long}
    body = [
        Row(
            row.line, [_unpacked(c, forms[i]) if i in forms else c for i, c in enumerate(row.cells)]
        )
        for row in sheet.body
    ]
    return replace(sheet, body=body)


def _unpacked(cell: str, form: re.Match[str]) -> str:
    if not (match := _PACKED.fullmatch(unicodedata.normalize("NFKC", cell))):
        return cell
    before, number, after = match.groups()
    whole, _, part = _plain(number).partition(".")
    if form["point"]:
        whole, part = whole + part[:4].ljust(4, "0"), part[4:]
    whole = whole.zfill(5)
    has_seconds = form["point"] or form["seconds"]
    parts = (whole[:-4], whole[-4:-2], whole[-2:]) if has_seconds else (whole[:-2], whole[-2:])
    return f"{before}{' '.join(parts)}.{part or 0}{after.replace('°', '')}"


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
            if not any(_SIXTIETHS.fullmatch(_plain(cell)) for cell in cells):
                break
            columns.append(found[0])
        if len(columns) > 1 and any(_WHOLE.fullmatch(_plain(cell)) for cell in sheet.filled(first)):
            return columns
    return []


def _joined(row: Row, columns: list[int], *, is_header: bool) -> Row:
    cells = [row.cell(index) for index in range(max(len(row.cells), max(columns) + 1))]
    if not is_header and cells[columns[0]]:
        parts = [_plain(cells[index]) for index in columns]
        while parts[1:] and parts[-1] in ("", "0"):
            parts.pop()
        cells[columns[0]] = " ".join(part or "0" for part in parts)
    # They are taken out, so that a hemisphere follows its angle.
    kept = [cell for index, cell in enumerate(cells) if index not in columns[1:]]
    return Row(row.line, kept)


def _plain(cell: str) -> str:
    """Undo a spreadsheet's number format, so that 45.00 is whole."""
    return f"{decimal_of(cell).normalize():f}" if NUMBER.fullmatch(cell) else cell


def _note_gaps(sheet: Sheet, axis: str, columns: list[int]) -> None:
    lines = [
        str(row.line)
        for row in sheet.body
        if _WHOLE.fullmatch(_plain(row.cell(columns[0]))) and not all(map(row.cell, columns))
    ]
    if lines:
        note(sheet.file, f"parts of the {axis} are empty, and taken as 0, on line {some_of(lines)}")
