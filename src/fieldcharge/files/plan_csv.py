"""A plan's stops as a table for a spreadsheet."""

import csv
import io

from fieldcharge.files.cells import as_text
from fieldcharge.files.geography.projection import DECIMALS, to_degrees
from fieldcharge.model.charging import Charging
from fieldcharge.model.itinerary import arrivals_s
from fieldcharge.model.plan import Plan, Stop
from fieldcharge.model.scenario import Scenario

_NAMED_DOWN_TO = 0.05
"""Of the power on a beam's axis. Sensors further out on its flank get a trickle, and no mention."""


def stops_csv(scenario: Scenario, plan: Plan) -> str:
    """Return a row for each stop, with the sensors that it charges and when it begins."""
    # Without the mark, Excel takes UTF-8 for the local code page.
    out = io.StringIO()
    out.write("\ufeff")
    writer = csv.writer(out)
    degrees = ["latitude", "longitude"] if scenario.crs else []
    aims = ["heading_deg"] if scenario.charging.beam_deg else []
    writer.writerow(
        ["charger", "stop", "x", "y", *degrees, "dwell_s", *aims, "sensors", "arrival_s"]
    )
    charging = Charging(scenario, scenario.reach_m, faintest=_NAMED_DOWN_TO)
    chargers = {charger.id: charger for charger in scenario.chargers}
    for route in plan.routes:
        arrivals = arrivals_s(scenario, chargers[route.charger], route)
        for number, (stop, arrival_s) in enumerate(arrivals, 1):
            near = sorted(charging.shares(stop.source)[0])
            names = ", ".join(scenario.sensors[index].id for index in near)
            numbers = [*_position(stop, scenario.crs), f"{stop.dwell_s:.3f}"]
            numbers += [f"{stop.heading_deg or 0:.1f}" for _ in aims]
            writer.writerow(
                [as_text(route.charger), number, *numbers, as_text(names), f"{arrival_s:.1f}"]
            )
    return out.getvalue()


def _position(stop: Stop, crs: str | None) -> list[str]:
    degrees = to_degrees(crs, stop.point)[0, ::-1] if crs else ()
    return [f"{stop.x:.3f}", f"{stop.y:.3f}", *(f"{angle:.{DECIMALS}f}" for angle in degrees)]
