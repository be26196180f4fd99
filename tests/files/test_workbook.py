import io
import zipfile

import pytest
from openpyxl import Workbook

from fieldcharge.files.reading.archive import MOST_UNPACKED_BYTES
from fieldcharge.model.errors import InputError

ROWS = [["id", "x", "y"], ["a", 1.5, 2], ["b", -3, 4.125]]
SHEET = "xl/worksheets/sheet1.xml"


def workbook(formats=(), hidden=(), **sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        page.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            page.append(row)
        for cell, number_format in formats:
            page[cell].number_format = number_format
    book.save(out := io.BytesIO())
    return out.getvalue()


def edited(data, change):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out, "w") as new:
        for name in old.namelist():
            content = change(old.read(name)) if name == SHEET else old.read(name)
            new.writestr(name, content, zipfile.ZIP_DEFLATED, 1)
    return out.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        lambda: workbook(Read_me=[["Positions are x, y"], ["in", 2024]], Sensors=ROWS),
        lambda: workbook(Sensors=ROWS, Old=ROWS[:2], hidden=["Old"]),
        lambda: workbook(Sensors=[["North slope"], [], *([None, *row] for row in ROWS)]),
        lambda: workbook(Sensors=[ROWS[0], ["a", " 1,5 ", "2"], [], ROWS[2]]),
        lambda: edited(workbook(Sensors=ROWS), lambda xml: xml.replace(b"A1:C3", b"A1:A1")),
    ],
)
def test_a_workbook_reads_the_same_however_it_is_laid_out(sensors_of, data):
    assert [[s.id, s.x, s.y] for s in sensors_of(data())] == ROWS[1:]


def test_cells_read_as_they_are_shown(sensors_of):
    rows = [["id", "x", "y", "Charge (%)"], [7, 1, 2, 0.25]]
    (only,) = sensors_of(workbook(Sensors=rows, formats=[("A2", "000"), ("D2", "0%")]))
    assert (only.id, only.energy_j) == ("007", 25)


def test_of_several_sheets_one_must_be_chosen(sensors_of):
    data = workbook(May=ROWS[:2], June=ROWS)
    with pytest.raises(InputError, match=r"\['May', 'June'\].*sheet: June"):
        sensors_of(data)
    with pytest.raises(InputError, match="no such sheet; did you mean 'June'"):
        sensors_of(data, "sheet: Jun")
    assert len(sensors_of(data, "sheet: May")) == 1


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (lambda: workbook(A=[*ROWS, [], ["c", 1, "#REF!"]]), "sheet 'A', row 5: y is '#REF!'"),
        (lambda: workbook(A=[["x", "y", "energy_j"], [1, 2, "=A2"]]), "row 2: energy_j is '=A2'"),
        (lambda: workbook(A=[["Nothing", "here"]]), "no header names the positions"),
        (lambda: workbook(A=ROWS)[:900], "can't be unpacked"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(600), r"save it as an Excel workbook \(.xlsx\)"),
        (
            lambda: edited(workbook(A=ROWS), lambda xml: xml + b" " * MOST_UNPACKED_BYTES),
            "past the limit of 64 MB",
        ),
        (
            lambda: edited(workbook(A=ROWS), lambda xml: b'<!DOCTYPE a [<!ENTITY e "e">]>' + xml),
            "can't be read as a workbook",
        ),
    ],
)
def test_a_bad_workbook_is_refused(sensors_of, data, message):
    with pytest.raises(InputError, match=message):
        sensors_of(data())
