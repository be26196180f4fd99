"""Delimited text as a sheet, whichever separator it was saved with."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice, takewhile

from fieldcharge.files.tables.headless import header_for
from fieldcharge.files.tables.sheet import (
    MOST_TITLE_ROWS,
    HeaderTest,
    Row,
    Sheet,
    body_under,
    header_index,
    is_comment,
    title_of,
)
from fieldcharge.model.errors import InputError

# A comma comes late, since it also marks decimals, and stands in headers such as 'x, m'.
_SEPARATORS = "\t;|, "


def delimited_sheet(text: str, file: str, is_header: HeaderTest) -> Sheet | None:
    """Return the header and the rows below it, or None if no separator gives a header."""
    for sure in (True, False):
        for separator in _SEPARATORS:
            first = _first_rows(text, file, separator)
            if (index := header_index(first, is_header, sure=sure)) is not None:
                rows = islice(_rows(text, file, separator), index, None)
                sheet = _sheet(file, next(rows), rows, separator)
                return replace(sheet, title=title_of(first[:index]))
    return None


def headless_sheet(text: str, file: str, chosen: Collection[str]) -> Sheet | None:
    """`chosen` are the names that the scenario gives to columns."""
    for separator in _SEPARATORS:
        first = _first_rows(text, file, separator)
        rows = [row for row in first if not is_comment(row)]
        if header := header_for(rows, file, chosen):
            body = _rows(text, file, separator)
            if separator == " " and len(header) > 3:
                # A description may have spaces, or be left off.
                header, body = header[:3], (Row(row.line, row.cells[:3]) for row in body)
            sheet = _sheet(file, Row(0, header), body, separator)
            return replace(sheet, title=title_of(takewhile(is_comment, first)))
    return None


def _sheet(file: str, header: Row, rows: Iterator[Row], separator: str) -> Sheet:
    if header.cells[0] == "#" and separator == " ":
        del header.cells[0]
    body = body_under(header, rows)
    width = len(header.cells)
    for row in body:
        # Between spaces an empty cell can't be seen, so a short row would shift its columns.
        if any(row.cells[width:]) or (separator == " " and len(row.cells) < width):
            raise InputError(
                f"{file}, line {row.line}: has {len(row.cells)} cells, and the header has "
                f"{width}; give one for each column, and quote any that holds the separator"
            )
    return Sheet(file, header, body)


def _first_rows(text: str, file: str, separator: str) -> list[Row]:
    rows: list[Row] = []
    # Quotes that are sound under the true separator look broken under the others.
    with suppress(InputError):
        rows.extend(islice(_rows(text[: 2**20], file, separator), MOST_TITLE_ROWS))
    return rows


def _rows(text: str, file: str, separator: str) -> Iterator[Row]:
    if separator == " ":
        text = "\n".join(line.strip() for line in text.replace("\t", " ").split("\n"))
        # A unit in brackets belongs to the header before it.
        text = re.sub(r"(?<=\w) (?=[(\[][^\s\d]{1,8}[)\]])", "\xa0", text)
    elif separator != "\t":
        # Padding after a closing quote would otherwise count as a broken quote.
        text = re.sub(rf'"[ \t]+(?=[{separator}\n]|\Z)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for raw in reader:
            if any(cells := [cell.strip().strip("\u200b\ufeff") for cell in raw]):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{file}, line {line}: can't be split into cells ({error}); check its quotes"
        ) from None
