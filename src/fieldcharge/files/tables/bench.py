"""A table of readings from a bench: how much power arrives at each distance and angle."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fieldcharge.files.reading.document import Value
from fieldcharge.files.reading.text import decode, read_bytes
from fieldcharge.files.tables.delimited import delimited_sheet
from fieldcharge.files.tables.headers import unit_in, words
from fieldcharge.files.tables.layout import NO_VALUE, is_footnote
from fieldcharge.files.tables.quantities import UNITS, Notation
from fieldcharge.files.tables.sheet import Row, Sheet
from fieldcharge.files.tables.workbook import is_workbook, workbook_sheet
from fieldcharge.model.calibration import Readings
from fieldcharge.model.errors import InputError

_DISTANCE, _ANGLE, _POWER = "distance_m", "angle_deg", "received_w"
# The patterns match a header without its unit, digits and punctuation. An earlier one wins.
_NAMES = {
    _DISTANCE: ("(distance|dist|abstand|entfernung|distancia).*|.*distance", "range|d|r"),
    _ANGLE: (".*(angle|azimuth|offaxis|winkel|angulo).*|theta|θ|heading|bearing",),
    _POWER: (
        ".*(receive|harvest|empfang).*|(power|pwr|p)?(rx|r|dc|out|output|load)(power|pwr)?",
        "(measured)?(power|pwr|p|reading|run|trial|rssi|leistung|puissance|potencia)?",
    ),
}
_EXAMPLE = "distance_m, angle_deg, received_mw"
_NOTHING = re.compile(r"[-\u2212]\s*(inf(inity)?|∞)|none|nothing|no signal|<.*", re.IGNORECASE)


def read_bench_table(path: Path, power_w: float) -> Readings:
    """Read delimited text or a workbook. Several columns of power are repeated readings."""
    sheet = _sheet(path)
    header, body = sheet.header.cells, list(sheet.body)
    if body and not re.search(r"\d", "".join(body[0].cells)):
        units = body.pop(0)
        header = [f"{name} {units.cell(column)}" for column, name in enumerate(header)]
    while body and is_footnote(body[-1]):
        body.pop()
    columns = {key: _columns(header, key) for key in _NAMES}
    for key in (_DISTANCE, _ANGLE):
        if len(columns[key]) > 1:
            names = " and ".join(repr(header[column]) for column in columns[key])
            raise sheet.place.error(f"columns {names} both seem to hold {key}; rename one")
    cells = (row.cell(column) for row in body for each in columns.values() for column in each)
    reader = _Cells(sheet, header, Notation(cells, typed=sheet.typed))
    rows = []
    for row in body:
        for column in columns[_POWER]:
            if (received_w := reader.received_w(row, column)) is not None:
                distance_m = reader.distance_m(row, columns[_DISTANCE][0])
                angle_deg = sum(reader.angle_deg(row, each) for each in columns[_ANGLE])
                rows.append((distance_m, angle_deg, received_w / power_w))
    readings = Readings(*np.reshape(rows, (-1, 3)).T)
    _require_plausible(sheet, readings, power_w, reader.zero_dbm)
    # A meter's offset can put a reading of nothing slightly below zero.
    return readings._replace(share=np.maximum(0, readings.share))


class _Cells:
    """Reads a table's cells in metres, degrees and watts."""

    def __init__(self, sheet: Sheet, header: Sequence[str], notation: Notation) -> None:
        self._sheet, self._header, self._notation = sheet, header, notation
        self.zero_dbm: list[tuple[Value, int]] = []
        """Each cell that says 0 dBm, and which reading it is."""
        self._count = 0

    def distance_m(self, row: Row, column: int) -> float:
        cell, distance_m, _ = self._read(row, column, _DISTANCE)
        if not 0 <= distance_m < 1e8:
            raise cell.refuse("give a distance of at least 0")
        return distance_m

    def angle_deg(self, row: Row, column: int) -> float:
        """A blank is straight ahead."""
        if not row.cell(column) or NO_VALUE.fullmatch(row.cell(column)):
            return 0.0
        bare = row.with_cell(column, row.cell(column).rstrip("°º "))
        return math.remainder(self._read(bare, column, _ANGLE)[1], 360)

    def received_w(self, row: Row, column: int) -> float | None:
        """Return None where nothing was measured."""
        text, received_w = row.cell(column), 0.0
        if not _NOTHING.fullmatch(text):
            if not text or NO_VALUE.fullmatch(text):
                return None
            cell, received_w, unit = self._read(row, column, _POWER)
            if unit == "dbm":
                self.zero_dbm += [(cell, self._count)] * (received_w == 0)
                received_w = 10 ** (min(received_w, 300) / 10) / 1000
        self._count += 1
        return received_w

    def _read(self, row: Row, column: int, key: str) -> tuple[Value, float, str]:
        name = self._header[column].strip()
        cell = self._sheet.value(row, row.cell(column), name)
        if not row.cell(column):
            raise cell.refuse("give a number in each row that has a reading")
        number, unit = self._notation.read(cell, key, unit_in(_respelt(name), key))
        if not unit and key != _ANGLE:
            raise self._sheet.place.error(
                f"column {name!r} has no unit; put one in its header, as in '{_EXAMPLE}'"
            )
        if not math.isfinite(number):
            raise cell.refuse("give a finite number")
        return cell, number, unit


def _sheet(path: Path) -> Sheet:
    data, file = read_bytes(path), str(path)

    def is_header(cells: Sequence[str]) -> bool:
        return bool(_columns(cells, _DISTANCE) and _columns(cells, _POWER))

    if is_workbook(data):
        sheet = workbook_sheet(data, file, None, is_header)
    else:
        sheet = delimited_sheet(decode(data, file), file, is_header)
    if sheet is None:
        raise InputError(
            f"{file}: no header names the distance and the power received; put '{_EXAMPLE}' above "
            "the readings, or other units such as cm and dBm"
        )
    return sheet


def _respelt(header: str) -> str:
    """Keep units whole that `words` would split at a capital. Nothing receives megawatts."""
    return re.sub(r"(?i)dbm(?![a-z])", " dbm ", header).replace("MW", "mW")


def _columns(header: Sequence[str], key: str) -> list[int]:
    def stem(name: str) -> str:
        return "".join(
            w for w in words(_respelt(name)) if w not in (*UNITS[key], "in") and w.isalpha()
        )

    for pattern in _NAMES[key]:
        found = [
            column
            for column, name in enumerate(header)
            if re.fullmatch(pattern, stem(name)) and (stem(name) or unit_in(_respelt(name), key))
        ]
        if found:
            # A column of volts or of remarks may be named much like the one of power.
            return [c for c in found if unit_in(_respelt(header[c]), key)] or found
    return []


def _require_plausible(
    sheet: Sheet, readings: Readings, power_w: float, zero_dbm: Sequence[tuple[Value, int]]
) -> None:
    if not len(readings.share):
        raise sheet.place.error("no readings follow the header; add a row for each")
    if readings.share.min() < -0.05 * readings.share.max():
        raise sheet.place.error(
            "some powers are negative; if they are in dBm, say so in the header"
        )
    if (most := readings.share.max()) > 1:
        raise sheet.place.error(
            f"a reading of {most * power_w:g} W is more than the {power_w:g} W that is radiated; "
            "check the column's unit, and --power-w"
        )
    for cell, index in zero_dbm:
        is_better = readings.distance_m <= readings.distance_m[index]
        is_better &= np.abs(readings.angle_deg) <= abs(readings.angle_deg[index])
        if np.any(is_better & (readings.share < readings.share[index] / 2)):
            raise cell.refuse("0 dBm is 1 mW, more than arrives nearer; write 'none' for nothing")
