"""The numbers of a table, with their units, decimal marks and thousands."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from decimal import Decimal

from fieldcharge.files.reading.document import Value

PERCENT = ("%", "percent", "percentage", "pct")
_SHARES = dict.fromkeys(PERCENT, "0.01") | {"fraction": "1"}
_JOULES = {"j": "1", "joule": "1", "joules": "1", "mj": "1e-3", "kj": "1e3", "megaj": "1e6"}
_ENERGIES = _JOULES | {"wh": "3600", "mwh": "3.6", "kwh": "3.6e6", "watthours": "3600"}
_METRES = dict.fromkeys(("m", "metre", "metres", "meter", "meters"), "1")
_FEET = {"ft": "0.3048", "feet": "0.3048", "usft": "0.304800609601219", "yd": "0.9144"}
_LENGTHS = _METRES | {"mm": "1e-3", "cm": "0.01", "km": "1e3"} | _FEET
_POWERS = {"w": "1", "watt": "1", "watts": "1", "mw": "1e-3", "uw": "1e-6", "\u03bcw": "1e-6"}
UNITS: Mapping[str, Mapping[str, str]] = {
    "x": _LENGTHS,
    "y": _LENGTHS,
    "capacity_j": _ENERGIES,
    "energy_j": _ENERGIES | _SHARES,
    "sensing_radius_m": _LENGTHS,
    "quality": _SHARES,
    "drain_w": _POWERS,
    "harvest_w": _POWERS,
    "required_fraction": _SHARES,
    "required_by_s": {
        "s": "1",
        "seconds": "1",
        "min": "60",
        "minutes": "60",
        "h": "3600",
        "hours": "3600",
    },
    "distance_m": _LENGTHS | dict.fromkeys(("inch", "inches"), "0.0254"),
    "angle_deg": dict.fromkeys(("deg", "degree", "degrees"), "1") | {"rad": "57.29577951308232"},
    "received_w": _POWERS | {"nw": "1e-9", "dbm": "1"},
}
"""For each key, what one of each unit comes to. A share of energy is a share of the capacity,
and whoever reads a power in dBm converts it."""

FOOT_MARKS = "'\u2019\u2032"
"""The prime, and the apostrophes that keyboards and spreadsheets give for it."""
_ANY_FEET = re.compile(
    r"(?<![a-z])(?:(?:i|int|intl|international)[\W_]*)?(?:ft|feet|foot|pieds|pies|fuss)(?![a-z])"
)
_SURVEY_FEET = re.compile(
    r"(?<![a-z])(?:(?:u\W?s[\W_]*(?:survey|s)?|survey)[\W_]*(?:ft|feet|foot)|sft"
    r"|(?:ft|feet|foot)[\W_]*(?:us(?:[\W_]*survey)?|survey))(?![a-z])"
)
NUMBER = re.compile(r"[-+\u2212]?\d{1,20}([.,]\d{0,20})?([eE][-+]?\d\d?)?")
"""One with no unit and no thousands, whose decimals follow a point or a comma."""
_TRAILING = re.compile(r"(.*\d)([^\d]{1,30})")
_QUANTITY = re.compile(r"([-+]?[\d.,][\d.,' \u2019]{0,40}?)([eE][-+]?\d{1,3})? ?([^\W\d]+|%)?")
_SPACED = re.compile(r"[-+]?\d{1,3}([ '\u2019]\d{3})+([.,]\d+)?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = {
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+|(,\d{3}))"),
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d+|(\.\d{3}))"),
}


def decimal_of(cell: str) -> Decimal:
    """Return the value of a cell that matches `NUMBER`."""
    return Decimal(cell.replace(",", ".").replace("\u2212", "-"))


def is_share(unit: str) -> bool:
    return unit in _SHARES


def with_feet_respelt(lower_case: str) -> str:
    """Return the text with every spelling of feet as the word 'ft' or 'usft'."""
    return _SURVEY_FEET.sub(" usft ", _ANY_FEET.sub(" ft ", lower_case))


class Notation:
    """How one table writes numbers. Whether 12,000 is twelve is told from its other cells."""

    def __init__(self, cells: Iterable[str], *, typed: bool) -> None:
        self._typed = typed
        numbers = [match[1] for cell in cells if (match := _QUANTITY.fullmatch(_plain(cell)))]
        self._thousands = {m for m in ",." if any(map(_GROUPED[m].fullmatch, numbers))}
        plain = [n for n in numbers if not any(_GROUPED[m].fullmatch(n) for m in ",.")]
        self._decimals = {m for m in ",." for n in plain if m in n and not _EITHER.fullmatch(n)}

    def read(self, cell: Value, key: str, unit: str) -> tuple[float, str]:
        """Return a cell in the key's own unit, and the unit it had: its own, or else `unit`."""
        match = _QUANTITY.fullmatch(_plain(cell.text()))
        try:
            number = Decimal(self._with_point(match[1], cell) + (match[2] or "") if match else "")
        except ArithmeticError:
            raise cell.refuse("give a finite number, such as 12000 or 0.5") from None
        if match and match[3]:
            unit = re.sub("^M(?=[JW])", "mega", match[3]).casefold()
            if unit not in UNITS[key]:
                raise cell.refuse(f"give it in one of these units: {', '.join(UNITS[key])}")
        return float(number * Decimal(UNITS[key].get(unit, 1))), unit

    def _with_point(self, digits: str, cell: Value) -> str:
        if _SPACED.fullmatch(digits):
            return re.sub("[ '\u2019]", "", digits).replace(",", ".")
        for mark, grouped in _GROUPED.items():
            if grouped.fullmatch(digits):
                return digits.replace(mark, "").replace(",", ".")
        if (either := _EITHER.fullmatch(digits)) and self._marks_thousands(either[1], cell):
            return digits.replace(either[1], "")
        return digits.replace(",", ".")

    def _marks_thousands(self, mark: str, cell: Value) -> bool:
        if mark == "." and (self._typed or not ("," in self._decimals or "." in self._thousands)):
            return False
        if self._thousands == {mark} and mark not in self._decimals:
            return True
        if mark == "," and "," not in self._thousands:
            decimals = self._decimals - ({"."} if self._typed else set())
            if decimals == {","} or (self._thousands and "." not in decimals):
                return False
        name = "comma" if mark == "," else "point"
        raise cell.refuse(
            f"its {name} may mark decimals or thousands, so write numbers as 12000 or 0.5"
        )


def _plain(cell: str) -> str:
    """Undo typographers' spaces and signs, spellings of feet, and an apostrophe that marks text."""
    text = unicodedata.normalize("NFKC", cell).replace("\u2212", "-").removeprefix("'")
    if match := _TRAILING.fullmatch(text):
        unit = with_feet_respelt(match[2].casefold()).strip(" .")
        if unit in ("ft", "usft", *FOOT_MARKS):
            return f"{match[1]} {'usft' if unit == 'usft' else 'ft'}"
    return text
