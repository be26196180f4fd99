"""The sheet of an Excel workbook that lists the sensors."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from fieldcharge.files.reading.archive import is_archive, unpacked
from fieldcharge.files.reading.document import Value, suggestion
from fieldcharge.files.tables.doubt import Doubt
from fieldcharge.files.tables.sheet import (
    MOST_TITLE_ROWS,
    HeaderTest,
    Row,
    Sheet,
    body_under,
    header_index,
    title_of,
)
from fieldcharge.model.errors import InputError

_NO_CELL = re.compile(rb'<c r="[^<>]{0,200}(/>|></c>)')
_NO_ROW = re.compile(rb'<row r="[^<>]{0,400}(/>|>\s{0,200}</row>)')
_MOST_COLUMNS = 256
_EXCELS_LAST_ROW = 2**20
_SAVE_AGAIN = "save it as an Excel workbook (.xlsx) without a password, or as CSV"


def is_workbook(data: bytes) -> bool:
    """Tell a zip archive, or the container of old and of encrypted workbooks."""
    return is_archive(data) or data.startswith(b"\xd0\xcf\x11\xe0")


def workbook_sheet(
    data: bytes, file: str, chosen: Value | None, is_header: HeaderTest
) -> Sheet | None:
    """Return the `chosen` sheet, or else the only visible one that has positions."""
    try:
        data = _without_blanks(unpacked(data, file)) if is_archive(data) else data
        with warnings.catch_warnings():
            # They are about styles and extensions that would be lost on saving.
            warnings.simplefilter("ignore")
            sheets = _sheets(data, file, is_header, chosen)
    except InputError:
        raise
    except Exception as error:  # noqa: BLE001 - a damaged workbook raises nearly anything
        cause = str(error).partition("\n")[0][:100]
        raise InputError(f"{file}: can't be read as a workbook ({cause}); {_SAVE_AGAIN}") from None
    if len(sheets) > 1:
        longest = max(sheets, key=lambda name: len(sheets[name].body))
        raise Doubt(
            InputError(f"{file}: the sheets {list(sheets)} all hold positions"),
            f"choose one under the scenario's sensors, as in 'sheet: {longest}'",
            "sheet",
            longest,
        )
    return next(iter(sheets.values()), None)


def _without_blanks(files: dict[str, bytes]) -> bytes:
    """A column that is formatted to the bottom has a million empty cells, each slow to read."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in files.items():
            is_sheet = name.startswith("xl/worksheets/")
            archive.writestr(
                name, _NO_ROW.sub(b"", _NO_CELL.sub(b"", content)) if is_sheet else content
            )
    return packed.getvalue()


def _sheets(
    data: bytes, file: str, is_header: HeaderTest, chosen: Value | None
) -> dict[str, Sheet]:
    # openpyxl refuses XML entity bombs by way of defusedxml, which is why we depend on that.
    from openpyxl import load_workbook

    results, formulas = (
        load_workbook(io.BytesIO(data), read_only=True, data_only=only, keep_links=False)
        for only in (True, False)
    )
    names = [page.title for page in results.worksheets if chosen or page.sheet_state == "visible"]
    if chosen and chosen.text() not in names:
        raise chosen.refuse(f"the workbook has no such sheet; {suggestion(chosen.text(), names)}")
    sheets = {}
    for name in [chosen.text()] if chosen else names:
        rows = _rows(results[name], formulas[name])
        first = list(islice(rows, MOST_TITLE_ROWS))
        index = header_index(first, is_header, sure=True)
        if index is None and len(names) == 1:
            # With nothing to choose between, the fault in this sheet is worth naming.
            index = header_index(first, is_header, sure=False)
        if index is not None:
            body = body_under(first[index], chain(first[index + 1 :], rows))
            sheets[name] = Sheet(
                f"{file}, sheet {name!r}",
                first[index],
                body,
                "row",
                typed=True,
                title=title_of(first[:index]),
            )
    return sheets


def _rows(results: Any, formulas: Any) -> Iterator[Row]:
    # The bounds are ours, because programs state a sheet's size wrongly.
    bounds = {"max_row": _EXCELS_LAST_ROW, "max_col": _MOST_COLUMNS}
    pairs = zip(results.iter_rows(**bounds), formulas.iter_rows(**bounds), strict=True)
    blank = None
    for line, (row, sources) in enumerate(pairs, 1):
        if row is blank:
            # One object stands for all the rows that the file leaves out.
            continue
        cells = [_text(cell, source) for cell, source in zip(row, sources, strict=True)]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(line, cells)
        else:
            blank = row


def _text(cell: Any, source: Any) -> str:
    """Return a cell as the user sees it, but with every digit."""
    value = cell.value
    if value is None:
        # A formula that no spreadsheet has worked out yet must not pass for an empty cell.
        return str(source.value) if source.data_type == "f" and cell.data_type != "str" else ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    shown = re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
    if "%" in shown:
        return f"{value * 100:.15g}%"
    return f"{value:.15g}".zfill(len(shown) if set(shown) == {"0"} else 0)
