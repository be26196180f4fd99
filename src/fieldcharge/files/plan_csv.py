"""A plan's stops as a table for a spreadsheet."""

import csv
import io
import re

from fieldcharge.files.geography.projection import DECIMALS, to_degrees
from fieldcharge.model.charging import Charging
from fieldcharge.model.plan import Plan, Stop
from fieldcharge.model.scenario import Scenario

_NAMED_DOWN_TO = 0.05
"""Of the power on a beam's axis. Sensors further out on its flank get a trickle, and no mention."""
_FORMULA = re.compile(r"[\s=+\-@\uff1d\uff0b\uff0d\uff20]")
# A spreadsheet would show 007 as 7, 1e5 as 100000 and 3-4 as a date. It leaves 12 as it is.
_NUMBER_OR_DATE = re.compile(r"(?![1-9]\d{0,10}$)\d[\d.,:/eE+\-%]*")


def stops_csv(scenario: Scenario, plan: Plan) -> str:
    """Return a row for each stop, with the sensors that it charges."""
    # Without the mark, Excel takes UTF-8 for the local code page.
    out = io.StringIO()
    out.write("\ufeff")
    writer = csv.writer(out)
    degrees = ["latitude", "longitude"] if scenario.crs else []
    aims = ["heading_deg"] if scenario.charging.beam_deg else []
    writer.writerow(["charger", "stop", "x", "y", *degrees, "dwell_s", *aims, "sensors"])
    charging = Charging(scenario, scenario.reach_m, faintest=_NAMED_DOWN_TO)
    for route in plan.routes:
        for number, stop in enumerate(route.stops, 1):
            near = sorted(charging.shares(stop.source)[0])
            names = ", ".join(scenario.sensors[index].id for index in near)
            numbers = [*_position(stop, scenario.crs), f"{stop.dwell_s:.3f}"]
            numbers += [f"{stop.heading_deg or 0:.1f}" for _ in aims]
            writer.writerow([_as_text(route.charger), number, *numbers, _as_text(names)])
    return out.getvalue()


def _position(stop: Stop, crs: str | None) -> list[str]:
    degrees = to_degrees(crs, stop.point)[0, ::-1] if crs else ()
    return [f"{stop.x:.3f}", f"{stop.y:.3f}", *(f"{angle:.{DECIMALS}f}" for angle in degrees)]


def _as_text(text: str) -> str:
    # A spreadsheet that splits at semicolons or tabs would find the start of a cell after one.
    text = re.sub(r"""([;\t\r\n])(?=[ "]*[=+\-@])""", r"\1'", text)
    return f"'{text}" if _FORMULA.match(text) or _NUMBER_OR_DATE.fullmatch(text) else text
