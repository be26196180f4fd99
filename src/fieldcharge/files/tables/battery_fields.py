"""The columns that say which field of a sensor's messages holds its battery.

A cell is written as in a scenario, `volts: object.BatV`. Under a header with a unit, such as
'Battery field (V)', the path alone will do, so a table may have one column for each unit.
"""

import re
from collections.abc import Mapping

from fieldcharge.files.reading.document import Value
from fieldcharge.files.reading.notes import note
from fieldcharge.files.reading.yaml_tree import Node
from fieldcharge.files.tables.columns import side_column
from fieldcharge.files.tables.headers import FIELD_UNIT_WORDS, meaning, words
from fieldcharge.files.tables.layout import NO_VALUE
from fieldcharge.files.tables.sheet import Row, Sheet

_KEY = "battery_field"
# Braces, and the straight or curly quotes that JSON and word processors put round a word.
_WRAPPING = " \xa0{}\"'\u2018\u2019\u201c\u201d"
_SEPARATOR = re.compile("[:=\uff1a]")
_PATH = re.compile(r"[^,;:={}]*[^\W\d][^,;:={}]*")


def battery_fields(sheet: Sheet, chosen: Mapping[str, Value]) -> list[Value | None]:
    """Return each row's `battery_field`, as the mapping that a scenario would give."""
    if _KEY in chosen:
        column = side_column(sheet, _KEY, chosen)
        columns = [] if column is None else [column]
    else:
        columns = [i for i, header in enumerate(sheet.header.cells) if meaning(header, _KEY)]
        _note_other_columns(sheet, columns)
    return [_field(sheet, row, columns) for row in sheet.body]


def _field(sheet: Sheet, row: Row, columns: list[int]) -> Value | None:
    filled = [i for i in columns if row.cell(i) and not NO_VALUE.fullmatch(row.cell(i))]
    if not filled:
        return None
    cell = sheet.value(row, row.cell(filled[0]), _KEY)
    if len(filled) > 1:
        raise cell.refuse(f"the row also gives {row.cell(filled[1])!r}, so keep one")
    header_words = words(sheet.header.cells[filled[0]]) or [""]
    if not (parts := _unit_and_path(cell.text(), header_words[-1])):
        raise cell.refuse(
            "give one unit and the path of a field, as in 'volts: object.BatV' or "
            "'percent: object.battery'"
        )
    unit, path = parts
    return cell._replace(node=Node({unit: Node(path, row.line)}, row.line))


def _unit_and_path(cell: str, header_unit: str = "") -> tuple[str, str] | None:
    *stated, path = (part.strip(_WRAPPING) for part in _SEPARATOR.split(cell, maxsplit=1))
    unit = FIELD_UNIT_WORDS.get(stated[0].casefold() if stated else header_unit)
    return (unit, path) if unit and _PATH.fullmatch(path) else None


def _note_other_columns(sheet: Sheet, used: list[int]) -> None:
    """Warn of fields under a misspelt header, since a default would stand in for them."""
    for index, header in enumerate(sheet.header.cells):
        if index not in used and (cells := sheet.filled(index)) and all(map(_unit_and_path, cells)):
            note(
                sheet.file,
                f"column {header!r} is not used; if it says where messages give the battery, "
                f"head it {_KEY!r}",
            )
