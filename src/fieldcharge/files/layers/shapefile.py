"""The faults of a shapefile's parts, which GDAL reads past without a word."""

import struct
from pathlib import Path

from fieldcharge.files.reading.code_pages import is_utf8, likely_pages
from fieldcharge.files.reading.notes import note
from fieldcharge.model.errors import InputError

_DBF_HEADER = struct.Struct("<4xIHH17xB")
"""Its rows, the bytes before the first and in each, and the number of its code page."""
_NO_PAGE = (0, 0x57)
"""The second stands for the page of whichever computer wrote the file."""


def require_whole(shp: Path, file: str) -> None:
    data = shp.read_bytes()
    if len(data) < 2 * int.from_bytes(data[24:28], "big"):
        raise InputError(f"{file}: its .shp is cut short; copy or export it again")
    if (table := _table(shp)) is None:
        return
    rows, start, width, _ = _DBF_HEADER.unpack_from(table.ljust(_DBF_HEADER.size, b"\xff"))
    if len(table) < start + rows * width:
        raise InputError(f"{file}: its .dbf is cut short; copy or export it again")


def check_rows(shp: Path, file: str, shapes: int) -> None:
    if (table := _table(shp)) is None:
        note(file, "has no .dbf, which holds the ids and other columns; copy that beside it")
    elif (rows := _DBF_HEADER.unpack_from(table)[0]) != shapes:
        raise InputError(
            f"{file}: has {shapes:,} shapes, but its .dbf has {rows:,} rows; export both again"
        )


def unstated_encoding(shp: Path, file: str) -> str | None:
    """Return the likeliest encoding of its table, unless the shapefile states one."""
    if shp.with_suffix(".cpg").exists() or not (table := _table(shp)):
        return None
    _, start, _, page = _DBF_HEADER.unpack_from(table)
    if page not in _NO_PAGE:
        return None
    if is_utf8(table[start:]):
        return "utf-8"
    pages = likely_pages(table[start:])
    guess = pages[0] if pages else "cp1252"
    if len(pages) != 1:
        note(
            file,
            f"has no .cpg, so its text is read as {guess}; export it in UTF-8 if that is wrong",
        )
    return guess


def _table(shp: Path) -> bytes | None:
    return dbf.read_bytes() if (dbf := shp.with_suffix(".dbf")).exists() else None
