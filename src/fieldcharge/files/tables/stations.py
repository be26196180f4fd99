"""The rows of a station list that are no sensors of today: moved, retired, or without a place."""

import re
import time
from collections.abc import Mapping
from dataclasses import replace
from itertools import compress

from fieldcharge.files.reading.document import Value
from fieldcharge.files.reading.notes import note, some_of
from fieldcharge.files.tables.columns import Column, side_column
from fieldcharge.files.tables.headers import POSITIONS, bare
from fieldcharge.files.tables.quantities import UNITS
from fieldcharge.files.tables.sheet import Row, Sheet

_GONE = re.compile(
    "decommission|retired|removed|closed|abandoned|destroyed|discontinued|dismantled|demolished"
    "|ended|historic|stolen|uninstalled"
)
# A flat battery makes a sensor inactive too, and that one is the very one to charge.
_IDLE = re.compile("inactive|outofservice|disabled|planned|proposed")
_DECIMALS = "([.,][09]*)?"
_NO_LENGTH = re.compile(r"[-\u2212]9{3,}" + _DECIMALS)
"""999 m and -99 m are places like any other."""
_NO_ANGLE = re.compile(r"[-+\u2212]?9{3,}" + _DECIMALS)
_NO_AMOUNT = re.compile(r"[-\u2212](9{2,}|3276[78])" + _DECIMALS)
"""Loggers also write the least number that fits in 16 bits."""
_Day = tuple[int, ...]
_NEVER: _Day = (9999,)


def current(sheet: Sheet, columns: Mapping[str, Column], chosen: Mapping[str, Value]) -> Sheet:
    """Return the sheet without such rows, and name each."""
    stations = _Stations(sheet, columns.get("id"))
    pair = ("latitude", "longitude") if "latitude" in columns else ("x", "y")
    cells = [columns[key].position for key in pair]
    is_void = (any, _NO_ANGLE) if "latitude" in columns else (all, _NO_LENGTH)
    void = [r for r in sheet.body if is_void[0](is_void[1].fullmatch(r.cell(i)) for i in cells)]
    stations.leave_out(void, "a number such as -999 stands for the position; give the true one")
    places = [column.position for key, column in columns.items() if key in POSITIONS]
    blank = [row for row in stations.rows if not any(map(row.cell, places))]
    stations.leave_out(blank, "it has no position; give one once it is surveyed")
    start, end, status = (side_column(sheet, key, chosen) for key in ("start", "end", "status"))
    if "end" not in chosen and _are_visits(sheet.body, start, end):
        start = end = None
    if "id" in columns and (start, end) != (None, None):
        stations.leave_out(_superseded(stations, start, end), "a later row has the same id")
    if end is not None:
        today = time.gmtime()[:3]
        ended = [row for row in stations.rows if _day(row, end) < today]
        stations.leave_out(ended, _why(sheet, end, "has passed", "end"))
    if status is not None:
        gone = [row for row in stations.rows if _GONE.match(bare(row.cell(status)))]
        stations.leave_out(gone, _why(sheet, status, "says that it is gone", "status"))
        if idle := [row for row in stations.rows if _IDLE.match(bare(row.cell(status)))]:
            note(sheet.file, f"kept {stations.named(idle)}, which may be gone or only flat")
    return replace(sheet, body=stations.rows)


def without_placeholders(sheet: Sheet, columns: Mapping[str, Column]) -> Sheet:
    """Return the sheet with an empty cell for each amount such as -999, and name their rows."""
    stations, rows = _Stations(sheet, columns.get("id")), sheet.body
    for at in (c.position for key, c in columns.items() if key in UNITS and key not in POSITIONS):
        is_void = [_NO_AMOUNT.fullmatch(row.cell(at)) for row in rows]
        if void := list(compress(rows, is_void)):
            header, names = sheet.header.cells[at], stations.named(void)
            note(sheet.file, f"{header!r} counts as empty in {names}: it is {void[0].cell(at)}")
            rows = [r.with_cell(at, "") if v else r for r, v in zip(rows, is_void, strict=True)]
    return replace(sheet, body=rows)


class _Stations:
    def __init__(self, sheet: Sheet, ids: Column | None) -> None:
        self.rows, self._sheet, self._ids = sheet.body, sheet, ids

    def id_of(self, row: Row) -> str:
        return row.cell(self._ids.position) if self._ids else ""

    def named(self, rows: list[Row]) -> str:
        return some_of([self._sheet.name_of(row, self.id_of(row)) for row in rows])

    def leave_out(self, rows: list[Row], why: str) -> None:
        """A list in which every row is past is that of a past campaign, and is meant as it is."""
        if 0 < len(rows) < len(self.rows):
            note(self._sheet.file, f"left out {self.named(rows)}: {why}")
            out = set(map(id, rows))
            self.rows = [row for row in self.rows if id(row) not in out]


def _superseded(stations: _Stations, start: int | None, end: int | None) -> list[Row]:
    def period(row: Row) -> tuple[_Day, _Day]:
        return _day(row, end), _day(row, start)

    latest = {stations.id_of(row): period(row) for row in sorted(stations.rows, key=period)}
    return [r for r in stations.rows if stations.id_of(r) and period(r) < latest[stations.id_of(r)]]


def _are_visits(rows: list[Row], start: int | None, end: int | None) -> bool:
    """A survey form says when it was opened and closed. No station serves so briefly."""
    if start is None or end is None:
        return False
    ended = [row for row in rows if row.cell(end)]
    return bool(ended) and all(":" in r.cell(end) and _day(r, start) == _day(r, end) for r in ended)


def _day(row: Row, column: int | None) -> _Day:
    """Where day and month could be in either order, it is the last day of that year."""
    text = "" if column is None else row.cell(column)
    if match := re.match(r"([12]\d{3})[-/.]?(\d\d?)[-/.]?(\d\d?)(?!\d)", text):
        return tuple(map(int, match.groups()))
    return (int(match[0]), 12, 31) if (match := re.search(r"\b[12]\d{3}\b", text)) else _NEVER


def _why(sheet: Sheet, column: int, fact: str, key: str) -> str:
    return f"its {sheet.header.cells[column]!r} {fact}; to keep it, add 'columns: {{{key}: null}}'"
