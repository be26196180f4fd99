"""Rows of cells under a header: what text, a workbook and a layer of points all come to."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple, TypeAlias

from fieldcharge.files.reading.document import Value
from fieldcharge.files.reading.yaml_tree import Node
from fieldcharge.model.size import MOST_SENSORS

MOST_TITLE_ROWS = 100
HeaderTest: TypeAlias = Callable[[Sequence[str]], bool]

_STARTS_WITH_NUMBER = re.compile(r"\W*(point\W*z?\W*|[nsew]\W*)?\d", re.IGNORECASE)


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def with_cell(self, column: int, text: str) -> "Row":
        return Row(self.line, [*self.cells[:column], text, *self.cells[column + 1 :]])


@dataclass(frozen=True)
class Sheet:
    file: str
    header: Row
    body: list[Row]
    counted_in: str = "line"
    typed: bool = False
    """Whether the format has numbers of its own, so that a point always marks decimals."""
    crs: str | None = None
    """What the file itself says that x and y are in."""
    title: tuple[str, ...] = ()
    """The lines above the header."""

    def value(self, row: Row, text: str = "", name: str = "") -> Value:
        return Value(Node(text, row.line), self.file, "", name, self.counted_in)

    @property
    def place(self) -> Value:
        return self.value(self.header)

    def name_of(self, row: Row, name: str) -> str:
        where = self.value(row).where
        return f"{name} ({where})" if name else where

    def filled(self, column: int) -> list[str]:
        """Return a column's cells, less the empty ones."""
        return [cell for row in self.body if (cell := row.cell(column))]


def header_index(rows: Sequence[Row], is_header: HeaderTest, *, sure: bool) -> int | None:
    """Find the header among the first rows.

    A title may name the coordinates too, so to be `sure`, numbers must follow: at once, or after
    a row of units.
    """
    found = [index for index, row in enumerate(rows) if is_header(row.cells)]
    for index in found:
        if not sure:
            return index
        for below, row in enumerate(rows[index + 1 : index + 4], index + 1):
            if below in found:
                break
            if len(row.cells) > 1 and any(map(_STARTS_WITH_NUMBER.match, row.cells)):
                return index
    return None


def title_of(rows: Iterable[Row]) -> tuple[str, ...]:
    return tuple(" ".join(filter(None, row.cells)) for row in rows)


def body_under(header: Row, rows: Iterable[Row]) -> list[Row]:
    """Return the rows less comments and repeats of the header, stopping soon past the limit."""
    kept = (row for row in rows if row.cells != header.cells and not is_comment(row))
    return list(islice(kept, MOST_SENSORS + MOST_TITLE_ROWS))


def is_comment(row: Row) -> bool:
    """An id such as '#12' also starts with a hash, but fills its row."""
    first = row.cells[0]
    return first == "#" or first.startswith("# ") or (first[:1] == "#" and not any(row.cells[1:]))
