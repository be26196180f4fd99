"""Positions on another datum than WGS 84, which a column, a header or the title names."""

import re
from collections.abc import Mapping

import numpy as np

from fieldcharge.files.geography.projection import datum_crs, in_space, to_degrees
from fieldcharge.files.reading.document import Value
from fieldcharge.files.reading.notes import note
from fieldcharge.files.tables.columns import Column, side_column
from fieldcharge.files.tables.headers import bare
from fieldcharge.files.tables.sheet import Sheet
from fieldcharge.files.tables.survey import Survey

_IN_HEADER = re.compile(r"\b(nad|ed|agd|nzgd|osgb|sad|psad) ?(\d\d){1,2}\b", re.IGNORECASE)
_IN_TITLE = re.compile(r"\W*(?:horizontal |geodetic |map )?datum\W+([^,;]{2,40})", re.IGNORECASE)
_SAME_M = 3.0
"""Today's datums are this near to WGS 84, and their conversions are no surer than that."""


def on_wgs84(
    survey: Survey, sheet: Sheet, columns: Mapping[str, Column], chosen: Mapping[str, Value]
) -> Survey:
    """Return the survey in degrees on WGS 84, if its datum is another."""
    names = _datums(sheet, columns, chosen)
    if not any(names) or not (survey.in_degrees or survey.crs):
        return survey
    degrees = survey.points if survey.in_degrees else to_degrees(str(survey.crs), survey.points)
    moved = degrees.copy()
    for name in filter(None, dict.fromkeys(names)):
        rows = np.array(names) == name
        crs = datum_crs(name, None if survey.in_degrees else survey.crs)
        found = None if crs is None else to_degrees(crs, survey.points[rows])
        if found is None or not np.isfinite(found).all():
            note(sheet.file, f"takes the unknown datum {name!r} for WGS 84; if not, add a 'crs'")
            continue
        shift_m = np.linalg.norm(in_space(found) - in_space(degrees[rows]), axis=1).max()
        if shift_m > _SAME_M:
            moved[rows] = found
            note(sheet.file, f"converted from the datum {name}, {shift_m:,.0f} m from WGS 84 here")
    return survey if (moved == degrees).all() else Survey(survey.places, moved, True)


def _datums(sheet: Sheet, columns: Mapping[str, Column], chosen: Mapping[str, Value]) -> list[str]:
    header = sheet.header.cells[columns.get("latitude", columns.get("y", Column(0, ""))).position]
    named = _IN_HEADER.search(header.replace("_", " "))
    titled = next((match[1] for match in map(_IN_TITLE.fullmatch, sheet.title) if match), "")
    usual = "" if "datum" in chosen else named[0] if named else titled
    column = side_column(sheet, "datum", chosen)
    cells = [usual if column is None else row.cell(column) or usual for row in sheet.body]
    # In German, the same word heads dates; and heights have datums of their own.
    is_datum = re.compile(r"(?!wgs(19)?84|navd|ngvd|msl|unknown)[a-z]{2}")
    return [cell if is_datum.match(bare(cell)) else "" for cell in cells]
