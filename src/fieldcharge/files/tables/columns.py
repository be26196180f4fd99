"""Which column of a sensor table holds which key."""

import difflib
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fieldcharge.files.reading.code_pages import UNDECODED
from fieldcharge.files.reading.document import Value, suggestion
from fieldcharge.files.tables.doubt import Doubt
from fieldcharge.files.tables.headers import (
    KEYS,
    NETWORK_KEYS,
    POSITIONS,
    SIDE_KEYS,
    bare,
    meaning,
    unit_in,
    words,
)
from fieldcharge.files.tables.quantities import UNITS
from fieldcharge.files.tables.sheet import Sheet
from fieldcharge.model.errors import InputError

PAIRS = (("latitude", "longitude"), ("x", "y"))
_LIKENESS = 0.8
_EXAMPLES = {
    "capacity_j": "Capacity (Wh)",
    "energy_j": "Energy (%)",
    "sensing_radius_m": "Sensing radius (m)",
    "quality": "Quality (%)",
    "drain_w": "Drain (mW)",
    "harvest_w": "Harvest (mW)",
    "required_fraction": "Required (%)",
    "required_by_s": "Required by (min)",
}
_TELLING_WORDS = {
    "capacity_j": {"capacity"},
    "energy_j": {"energy", "charge", "soc", "battery"},
    "sensing_radius_m": {"sensing"},
    "quality": {"sensing"},
    "drain_w": {"drain", "draw", "consumption"},
    "harvest_w": {"harvest"},
}
_MOST_COLUMNS = 1000
_FOREIGN_UNIT = re.compile("m?ah|[mu]?a|m?v|mega.*")
_FOREIGN_TO_HARVEST = re.compile("kw|[mk]?(wh|j)")
_NAMING = re.compile("(name|code|label|number|ident|identifier)$")
_COORDINATE = re.compile(r"[NSEWnsew]?[ -]?(\d+[.,°]\s?\d|\d{6}|\d+ ?°? ?[NSEWnsew]$)")
"""A value with the letter of a hemisphere, which could pass for the header of a northing."""
_MEASURED = re.compile(r"[-+]?\d*[.,]\d+|-\d+|\d{1,4}[-/.]\d\d?[-/.]\d{2,4}.*|\d\d?:\d\d.*")


class Column(NamedTuple):
    position: int
    unit: str


def is_header(cells: Sequence[str], chosen: Mapping[str, Value]) -> bool:
    """Tell a header from a title: it has both coordinates, or a column that the user chose."""
    if not 1 < len(cells) <= _MOST_COLUMNS:
        return False
    texts = [cell for cell in cells if re.search(r"[^\W\d]", cell) and not _COORDINATE.match(cell)]
    named = {bare(value.text()) for value in chosen.values() if not value.is_null}
    return bool(named and named & set(map(bare, cells))) or any(
        all(any(meaning(text, key) for text in texts) for key in pair) for pair in PAIRS
    )


def find_columns(sheet: Sheet, chosen: Mapping[str, Value]) -> dict[str, Column]:
    """Return the column of each key that has one. `chosen` is the scenario's `columns`."""
    headers = sheet.header.cells
    columns = {
        key: _chosen(key, value, headers)
        for key, value in chosen.items()
        if key in KEYS and not value.is_null
    }
    # Naming one kind of position rules out the other.
    unwanted = [
        key
        for pair, other in zip(PAIRS, reversed(PAIRS), strict=True)
        for key in pair
        if columns.keys() & set(other) and not columns.keys() & set(pair)
    ]
    for key in KEYS:
        if key in chosen or key in unwanted:
            continue
        found = _best(sheet, key, {column.position for column in columns.values()})
        # Beside degrees, metres serve only as a check.
        spare = key in ("x", "y") and columns.keys() >= set(PAIRS[0])
        if len(found) > 1 and not spare:
            names = [headers[column.position] for column in found]
            if len(set(names)) == 1:
                raise sheet.place.error(f"{len(names)} columns are named {names[0]!r}; rename one")
            raise Doubt(
                sheet.place.error(f"{key} could be any of the columns {names}"),
                f"rename one, or choose in the scenario with 'columns: {{{key}: HEADER}}'",
                "columns",
                names[0],
                key,
            )
        if found:
            columns[key] = found[0]
    _keep_whole_pairs(sheet, columns)
    if "id" not in columns and "id" not in chosen and (ids := _likely_ids(sheet, columns)):
        columns["id"] = ids
    for key in _TELLING_WORDS:
        if key not in columns and key not in chosen:
            _refuse_lookalike(sheet, key, columns)
    return columns


def device_column(
    sheet: Sheet, chosen: Mapping[str, Value], others: Mapping[str, Column]
) -> Column | None:
    """Return the column of what the network calls each sensor.

    Only the gateway needs it, so one that the user did not choose is never a cause for refusal.
    """
    if value := chosen.get("device"):
        return None if value.is_null else _chosen("device", value, sheet.header.cells)
    taken = {column.position for column in others.values()}
    ranked = [
        (found.rank, index)
        for index, header in enumerate(sheet.header.cells)
        if index not in taken
        and (found := meaning(header, "device"))
        and (cells := sheet.filled(index))
        and not any(UNDECODED in cell for cell in cells)
        # 'Device' may as well head a make and model, which repeats.
        and (found.rank == 0 or len(set(cells)) == len(cells))
    ]
    return Column(min(ranked)[1], "") if ranked else None


def side_column(sheet: Sheet, key: str, chosen: Mapping[str, Value]) -> int | None:
    """Return the column of one of the `SIDE_KEYS`, or of another key that holds text."""
    if value := chosen.get(key):
        return None if value.is_null else _chosen(key, value, sheet.header.cells).position
    headers = enumerate(sheet.header.cells)
    ranked = [(found.rank, index) for index, name in headers if (found := meaning(name, key))]
    return min(ranked)[1] if ranked else None


def other_id_column(sheet: Sheet) -> str | None:
    """Return the likeliest header of ids that are all there, and all different."""
    ranked = sorted(
        (found.rank, header)
        for index, header in enumerate(sheet.header.cells)
        if (found := meaning(header, "id")) and len(set(sheet.filled(index))) == len(sheet.body)
    )
    return ranked[0][1] if ranked else None


def ignorable(cause: InputError, key: str) -> Doubt:
    """Return the doubt about a column that may not hold `key` at all."""
    return Doubt(
        cause,
        f"if it holds that, give it a header such as {_EXAMPLES[key]!r} with the true unit, and "
        f"otherwise ignore it with 'columns: {{{key}: null}}'",
        "columns",
        None,
        key,
    )


def _best(sheet: Sheet, key: str, taken: set[int]) -> list[Column]:
    ranked = [
        (found.rank, Column(index, found.unit))
        for index, header in enumerate(sheet.header.cells)
        if index not in taken
        and (found := meaning(header, key))
        and (cells := sheet.filled(index))
        and (found.unit or _needs_no_unit(key, cells))
    ]
    if key in POSITIONS and _has_moving_pair(sheet, key):
        ranked = [each for each in ranked if not _is_fixed_point(sheet, each[1].position, key)]
    return [column for rank, column in ranked if rank == min(ranked)[0]]


def _pair_columns(sheet: Sheet, key: str) -> list[list[int]]:
    pair = next(pair for pair in PAIRS if key in pair)
    headers = list(enumerate(sheet.header.cells))
    return [[i for i, name in headers if meaning(name, axis) and sheet.filled(i)] for axis in pair]


def _varies(sheet: Sheet, column: int) -> bool:
    return len(set(sheet.filled(column))) > 1


def _has_moving_pair(sheet: Sheet, key: str) -> bool:
    return all(any(_varies(sheet, i) for i in axis) for axis in _pair_columns(sheet, key))


def _is_fixed_point(sheet: Sheet, column: int, key: str) -> bool:
    """A base or a gateway has one position in every row. Sensors in a line share only one axis."""
    axes = _pair_columns(sheet, key)
    partner = min(axes[column in axes[0]], key=lambda other: abs(other - column))
    return not (_varies(sheet, column) or _varies(sheet, partner))


def _likely_ids(sheet: Sheet, columns: Mapping[str, Column]) -> Column | None:
    """Return a column of names that all differ: the first, or one whose header says so."""
    taken = {column.position for column in columns.values()}
    for index, header in enumerate(sheet.header.cells):
        cells = sheet.filled(index)
        if (
            index not in taken
            and (index == 0 or _NAMING.search(bare(header)))
            and not any(meaning(header, key) for key in (*KEYS[1:], *NETWORK_KEYS, *SIDE_KEYS))
            and len(set(cells)) == len(sheet.body)
            and not any(UNDECODED in cell or _MEASURED.fullmatch(cell) for cell in cells)
        ):
            return Column(index, "")
    return None


def _needs_no_unit(key: str, cells: Sequence[str]) -> bool:
    """A bare length is in metres, but a bare energy could be in anything."""
    if key in ("id", *POSITIONS, "sensing_radius_m", "quality"):
        return True
    numbers = [cell for cell in cells if re.search(r"\d", cell)]
    return bool(numbers) and all(words(cell)[-1] in UNITS[key] for cell in numbers)


def _keep_whole_pairs(sheet: Sheet, columns: dict[str, Column]) -> None:
    whole = [pair for pair in PAIRS if columns.keys() >= set(pair)]
    if not whole:
        pair = next((pair for pair in PAIRS if columns.keys() & set(pair)), PAIRS[0])
        key = next(key for key in pair if key not in columns)
        raise sheet.place.error(
            f"no column of {sheet.header.cells[:20]} holds {key}; fill one in, or name it in the "
            f"scenario with 'columns: {{{key}: HEADER}}'"
        )
    for key in POSITIONS:
        if not any(key in pair for pair in whole):
            columns.pop(key, None)


def _refuse_lookalike(sheet: Sheet, key: str, columns: Mapping[str, Column]) -> None:
    """Ignoring a misspelt column, or one in an unknown unit, would let a default stand in."""
    taken = {column.position for column in columns.values()}
    for index, header in enumerate(sheet.header.cells):
        if index in taken or not any(re.search(r"\d", cell) for cell in sheet.filled(index)):
            continue
        *name, last = words(header) or [""]
        # On a farm, a harvest without a unit of electricity is likelier a crop's than a panel's.
        may_be_crop = key == "harvest_w" and not (last in UNITS[key] or _is_foreign(last, key))
        if may_be_crop or meaning(header, "battery_field"):
            continue
        # 'Battery (V)' is no energy in any unit, so there is nothing to miss.
        in_other_unit = meaning(" ".join(name), key) and (
            last in ("ah", "mah") or (name != ["battery"] and _is_foreign(last, key))
        )
        alike = difflib.SequenceMatcher(None, bare(header), bare(key)).ratio() >= _LIKENESS
        reworded = unit_in(header, key) and _TELLING_WORDS[key] & {*name, last}
        if (
            alike
            or in_other_unit
            or reworded
            or (meaning(header, key) and bare(header) != "battery")
        ):
            cause = f"column {header!r} looks like {key}, but not in a known spelling and unit"
            raise ignorable(sheet.place.error(cause), key)


def _is_foreign(unit: str, key: str) -> bool:
    """Tell whether a word is a unit of electricity that is not converted for `key`."""
    return bool(
        _FOREIGN_UNIT.fullmatch(unit)
        or (key == "harvest_w" and _FOREIGN_TO_HARVEST.fullmatch(unit))
    )


def _chosen(key: str, value: Value, headers: Sequence[str]) -> Column:
    name = value.text()
    found = [i for i, header in enumerate(headers) if header == name]
    found = found or [i for i, header in enumerate(headers) if bare(header) == bare(name)]
    if not found:
        raise value.refuse(f"the table has no such column; {suggestion(name, headers)}")
    if len(found) > 1:
        raise value.refuse(f"the table has {len(found)} such columns, so rename one")
    header = headers[found[0]]
    named = meaning(header, key)
    unit = named.unit if named else unit_in(header, key)
    *rest, last = words(header) or [""]
    if key in _EXAMPLES and rest and not unit and _is_foreign(last, key):
        raise value.refuse(f"convert the column to one of these units: {', '.join(UNITS[key])}")
    return Column(found[0], unit)
