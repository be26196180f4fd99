"""Tables without a header: a bare list of 'id x y', and surveyors' point files."""

from collections.abc import Collection, Sequence
from itertools import compress, pairwise

import numpy as np

from fieldcharge.files.reading.notes import note
from fieldcharge.files.tables.quantities import NUMBER, decimal_of
from fieldcharge.files.tables.sheet import Row
from fieldcharge.files.tables.utm import looks_like_utm

_FLAT = 0.02
"""A column that varies this little, beside the others, may be a height."""


def header_for(rows: Sequence[Row], file: str, chosen: Collection[str]) -> list[str] | None:
    """Return a header for the first rows of a table, or None if they are no such list."""
    if not rows or min(len(row.cells) for row in rows) < 2:
        return None
    numbered = [f"column {n + 1}" for n in range(max(len(row.cells) for row in rows))]
    if set(chosen) & set(numbered):
        return numbered
    if len(rows) < 3 or not all(NUMBER.fullmatch(row.cell(i)) for row in rows for i in (1, 2)):
        return None
    ids = [row.cells[0] for row in rows]
    points = np.array([[decimal_of(cell) for cell in row.cells[1:3]] for row in rows], float)
    is_east_first, is_north_first = looks_like_utm(points), looks_like_utm(points[:, ::-1])
    is_survey = is_east_first or is_north_first or len(numbered) > 3
    if not _are_ids(ids, may_skip=is_survey) or _has_two_kinds_of_row(ids, points):
        return None
    if is_east_first == is_north_first and len(numbered) > 3:
        is_north_first = True
        note(
            file,
            "has no header, and is read as point, northing, easting; to confirm that, add "
            "'columns: {id: column 1, y: column 2, x: column 3}', or swap x and y there",
        )
    elif not is_survey and ids[0].isdecimal() and _may_be_heights(len(ids), points):
        note(
            file,
            "has no header, and is read as id, x, y, but may be x, y, z; if it is, add "
            "'columns: {id: null, x: column 1, y: column 2}'",
        )
    position = (
        ["y", "x"] if is_north_first and not (is_east_first and len(numbered) == 3) else ["x", "y"]
    )
    return ["id", *position, *numbered[3:]]


def _are_ids(cells: list[str], *, may_skip: bool) -> bool:
    if not all(map(str.isdecimal, cells)):
        numbers = [cell for cell in cells if NUMBER.fullmatch(cell)]
        return not numbers or (may_skip and all(map(str.isdecimal, numbers)))
    steps = [float(b) - float(a) for a, b in pairwise(cells)]
    return len(set(cells)) == len(cells) if may_skip else set(steps) == {1}


def _has_two_kinds_of_row(ids: list[str], points: np.ndarray) -> bool:
    """A seismic station list has lines for each station's channels, with whole angles in them."""
    is_whole = ~(points % 1).any(axis=1)
    whole = list(compress(ids, is_whole))
    return len(set(whole)) < len(whole) < len(ids)


def _may_be_heights(count: int, points: np.ndarray) -> bool:
    second, third = np.ptp(points, axis=0)
    return bool(second == 0 or third < _FLAT * max(count, second, abs(points[0, 1])))
