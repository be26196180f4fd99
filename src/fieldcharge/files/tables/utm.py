"""Which UTM zone a table's eastings and northings are in."""

import re
from collections.abc import Sequence

import numpy as np

from fieldcharge.files.geography.projection import is_same, to_degrees, to_metres
from fieldcharge.files.reading.document import Value
from fieldcharge.files.tables.doubt import Doubt
from fieldcharge.files.tables.headers import bare
from fieldcharge.files.tables.sheet import Sheet
from fieldcharge.model.arrays import Floats, Point, norms

_BANDS = "CDEFGHJKLMNPQRSTUVWX"
_ZONE = re.compile(r"(?:utm)?(?:zone)?0?([1-9]|[1-5]\d|60)([c-hj-np-x]|north|south)?")
_IN_HEADER = re.compile(r"(?:utm|zone)[ _]?z?(\d\d? ?[c-hj-np-x])(?![a-z])", re.IGNORECASE)
_SIDES = ("hemisphere", "hemi", "band", "latitudeband", "latband", "zoneletter", "utmletter")
_DATUM_SHIFT_M = 1000
_MOST_DISAGREEMENT_M = 100


def looks_like_utm(points: Floats) -> bool:
    easting, northing = np.median(points, axis=0)
    return bool(1e5 <= easting <= 9e5 and 0 <= northing <= 1e7)


def is_zone(crs: str) -> bool:
    return bool(re.fullmatch(r"EPSG:32[67][0-6]\d", crs, re.IGNORECASE))


def zone_cells(sheet: Sheet, x_header: str, points: Floats) -> list[Value]:
    """Return each row's zone, if the table names zones. A column 'zone' may mean ours instead."""
    names = [bare(header) for header in sheet.header.cells]
    found = [i for i, name in enumerate(names) if re.fullmatch("(utm|grid)?zone(number)?", name)]
    sides = [i for i, name in enumerate(names) if name in _SIDES][:1]
    for column in found:
        certain = names[column].startswith("utm")
        texts = [" ".join(row.cell(i) for i in (column, *sides)).strip() for row in sheet.body]
        given = {text for text in texts if text}
        if given and (certain or (looks_like_utm(points) and all(map(_names_zone, given)))):
            # A zone is often written once, at the top.
            only = given.pop() if len(given) == 1 else ""
            rows = zip(sheet.body, texts, strict=True)
            return [sheet.value(row, text or only, "the UTM zone") for row, text in rows]
    if named := _IN_HEADER.search(x_header):
        return [sheet.value(row, named[1], "the UTM zone") for row in sheet.body]
    return []


def zone_crs(cell: Value, point: Point, frame: str | None) -> str | None:
    """Return the projection of a zone such as '11U', or None if it has no hemisphere.

    The letter is a band of latitude. But people also write N and S for the hemispheres, and band
    S is in the north. The northing or the scenario's `frame` may show which is meant.
    """
    if not (match := _ZONE.fullmatch(bare(str(cell.node.content)))):
        raise cell.refuse("give a number from 1 to 60 and a letter, as in 11U or 11N")
    if not 0 < point[0] < 1e6:
        raise cell.error(
            f"the easting is {point[0]:.9g}, which is outside any UTM zone; check that easting "
            "and northing are not swapped, and are in metres",
            "",
        )
    north, south = (f"EPSG:{first + int(match[1])}" for first in (32600, 32700))
    side = (match[2] or "").upper()
    if side in ("", "N", "NORTH", "SOUTH"):
        return {"": None, "SOUTH": south}.get(side, north)
    crs = north if side > "M" else south
    latitude = float(to_degrees(crs, point)[0, 1])
    lowest = -80 + 8 * _BANDS.index(side)
    in_band = lowest - 0.5 <= latitude <= lowest + (12.5 if side == "X" else 8.5)
    if side == "S":
        return _either(cell, north, south, frame) if in_band else south
    if not in_band:
        raise cell.refuse(
            f"band {side} starts at latitude {lowest}, but the northing {point[1]:.9g} is at "
            f"{latitude:.1f}, so correct one of them"
        )
    return crs


def matching_zone(
    places: Sequence[Value], degrees: Floats, points: Floats, rounded_m: float
) -> str | None:
    """Return the zone in which `points` repeat `degrees`, if any. Then every row must agree.

    `rounded_m` is how far off the degrees may be, by their lack of decimals.
    """
    east, north = np.quantile(degrees, 0.5, axis=0, method="lower")
    own = int((east + 180) // 6)
    for number in (own, own - 1, own + 1):
        crs = f"EPSG:{(32601 if north >= 0 else 32701) + number % 60}"
        offsets = np.nan_to_num(to_metres(crs, degrees) - points, posinf=1e9, neginf=-1e9)
        # The columns may be on different datums, which moves all the rows alike.
        shift = np.median(offsets, axis=0)
        if norms(shift) < _DATUM_SHIFT_M + rounded_m:
            gaps_m = norms(offsets - shift)
            if gaps_m.max() > _MOST_DISAGREEMENT_M + 2 * rounded_m:
                raise places[int(gaps_m.argmax())].error(
                    f"its degrees and its UTM position are {gaps_m.max():,.0f} m apart; correct "
                    "one, or delete the pair of columns that you trust less"
                )
            return crs
    return None


def _names_zone(text: str) -> bool:
    return bool(_ZONE.fullmatch(bare(text)))


def _either(cell: Value, north: str, south: str, frame: str | None) -> str:
    for crs in (north, south):
        # Any zone shows the hemisphere.
        if frame and (is_same(frame, crs) or (is_zone(frame) and frame[:8].upper() == crs[:8])):
            return crs
    raise Doubt(
        cell.refuse("its S may be the band from 32 to 40 degrees north, or mean south"),
        f"under the scenario's sensors, add 'crs: {north}' for north or 'crs: {south}' for south",
        "crs",
        north,
    )
