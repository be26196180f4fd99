"""Saying what a table's columns were taken for, and which likely ones were not used."""

import re
from collections.abc import Mapping
from decimal import Decimal

import numpy as np

from fieldcharge.files.geography.projection import in_space
from fieldcharge.files.reading.document import Value
from fieldcharge.files.reading.notes import note
from fieldcharge.files.tables.columns import Column
from fieldcharge.files.tables.headers import bare, meaning, unit_in, words
from fieldcharge.files.tables.quantities import NUMBER, UNITS, decimal_of
from fieldcharge.files.tables.sheet import Sheet
from fieldcharge.files.tables.survey import Survey, units_column

_BATTERY = re.compile(r"v?bat(t|t?ery|terie|eria)?v?|battery\w+|akku|soc|charge|volts?|voltage")
_HEIGHTS = {"z", "alt", "altitude", "ele", "elev", "elevation", "height"}
_ERRORS = {"accuracy", "error", "precision", "sd"}
_LEAST_CLIMB_M, _STEEP = 20.0, 0.1
"""A handheld receiver's heights may differ by less on level ground. The second is a gradient."""
_PANEL = {"solar", "panel", "pv"}
_CUT_RADIUS = re.compile("sensingra|detectionr?|coveragera?|sensorradi?")
"""The first ten letters of a header, which are all that a shapefile keeps."""


def understood(sheet: Sheet, columns: Mapping[str, Column], survey: Survey) -> dict[str, str]:
    """Return a phrase each for the id, the position and the charge."""

    def name(key: str) -> str:
        position = columns[key].position
        return repr(sheet.header.cells[position]) if sheet.header.line else f"column {position + 1}"

    pair = ("latitude", "longitude") if "latitude" in columns else ("x", "y")
    is_utm = any(
        re.search(r"\d{5}", cell.partition(".")[0])
        for cell in sheet.filled(columns[pair[0]].position)[:1]
    )
    unit = "degrees" if survey.in_degrees and not is_utm else columns[pair[0]].unit or "m"
    if unit == "m" and not columns[pair[0]].unit and (units := units_column(sheet)) is not None:
        unit = sheet.filled(units)[0]
    if sheet.crs and not survey.in_degrees:
        unit = "the file's own projection"
    charge = "no column"
    if "energy_j" in columns:
        charge = f"{name('energy_j')}, in {columns['energy_j'].unit or 'J, or as its cells say'}"
    return {
        "id": name("id") if "id" in columns else "no column, so rows are numbered",
        "position": f"{name(pair[0])} and {name(pair[1])}, in {unit}",
        "charge": charge,
    }


def note_relief(sheet: Sheet, survey: Survey) -> None:
    """Plans are made on a flat map, so say where the table's heights show a steep field."""
    spots = in_space(survey.points) if survey.in_degrees else survey.points
    across_m = float(np.linalg.norm(np.ptp(spots, axis=0)))
    for index, header in enumerate(sheet.header.cells):
        heights = [decimal_of(cell) for cell in sheet.filled(index) if NUMBER.fullmatch(cell)]
        if _HEIGHTS & {*words(header)} and not _ERRORS & {*words(header)} and heights:
            unit_m = Decimal(UNITS["x"].get(unit_in(header, "x"), 1))
            climb_m = float((max(heights) - min(heights)) * unit_m)
            if climb_m > max(_LEAST_CLIMB_M, _STEEP * across_m):
                note(
                    sheet.file,
                    f"the field climbs {climb_m:,.0f} m, and plans take it to be flat; raise "
                    "travel_j_per_m, lower speed_mps, and draw steep ground as obstacles",
                )
                return


def _note_better_ids(sheet: Sheet, ids: Column) -> None:
    """A survey tool numbers its forms, in a column whose header starts with an underscore."""
    if not (taken := sheet.header.cells[ids.position]).startswith("_"):
        return
    for index, header in enumerate(sheet.header.cells):
        is_naming = re.search("(tag|name|label|code|id)$", bare(header)) and header[0] != "_"
        if is_naming and len(set(sheet.filled(index))) == len(sheet.body):
            remedy = f"to go by {header!r}, add 'columns: {{id: {header}}}'"
            note(sheet.file, f"the ids are those of {taken!r}; {remedy}")
            return


def _may_be_harvest(header: str) -> bool:
    """A panel's rated power may be far above what it gives where it stands, so it is not read."""
    *name, last = words(header) or [""]
    return bool(meaning(header, "harvest_w") or (last in UNITS["harvest_w"] and _PANEL & {*name}))


def note_unused(sheet: Sheet, columns: Mapping[str, Column], chosen: Mapping[str, Value]) -> None:
    taken, settled = {column.position for column in columns.values()}, {*columns, *chosen}
    if "id" in columns and "id" not in chosen:
        _note_better_ids(sheet, columns["id"])
    for index, header in enumerate(sheet.header.cells):
        if index in taken or not any(re.match(r"\d", cell) for cell in sheet.filled(index)):
            continue
        if "energy_j" not in settled and any(map(_BATTERY.fullmatch, words(header))):
            note(
                sheet.file,
                f"column {header!r} is not used, as it has no unit of charge; head it 'Battery "
                "(%)' or 'Energy (Wh)', or ignore it with 'columns: {energy_j: null}'",
            )
        if "harvest_w" not in settled and _may_be_harvest(header):
            note(
                sheet.file,
                f"column {header!r} is not used; if it is what a solar panel gives at noon, head "
                "it 'Harvest (mW)' with the true unit, and otherwise ignore it with 'columns: "
                "{harvest_w: null}'",
            )
        if bare(header).startswith("requi") and not chosen.keys() & {
            "required_fraction",
            "required_by_s",
        }:
            note(
                sheet.file,
                f"column {header!r} is not used; if it says how full a sensor must be, or when, "
                "head it 'Required (%)' or 'Required by (min)' with the true unit",
            )
        is_cut = len(header) == 10 and _CUT_RADIUS.fullmatch(bare(header))
        if "sensing_radius_m" not in settled and is_cut:
            note(
                sheet.file,
                f"column {header!r} is not used, as its name is cut short; if it is the radius "
                f"in metres, add 'columns: {{sensing_radius_m: {header}}}'",
            )
