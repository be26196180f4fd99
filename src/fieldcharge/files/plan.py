"""Plan files. Other programs write them too, so only `routes` is required."""

import json
import os
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from fieldcharge.files.atomic import write_text
from fieldcharge.files.geography.projection import DECIMALS, is_same, to_degrees
from fieldcharge.files.reading.document import FORMAT, Value, read_document
from fieldcharge.mission.planner.approval import objection_to
from fieldcharge.model.arrays import FURTHEST_M, Point
from fieldcharge.model.errors import InputError
from fieldcharge.model.plan import Plan, Route, Stop
from fieldcharge.model.scenario import Scenario
from fieldcharge.model.version import VERSION


def load_plan(path: str | os.PathLike[str]) -> Plan:
    """Read a plan, ignoring unknown keys. Whether it keeps the limits is for `evaluate` to say."""
    return read_plan_file(path)[0]


def plan_for(scenario: Scenario, path: str | os.PathLike[str]) -> Plan:
    """Read a plan, and refuse one whose x and y are in another projection than the scenario's."""
    plan, crs = read_plan_file(path)
    if crs and scenario.crs and not is_same(crs, scenario.crs):
        raise InputError(
            f"{path}: crs is {crs!r}, and the scenario's is {scenario.crs!r}; plan again, or "
            "give the scenario the plan's crs"
        )
    return plan


def approved_plan(scenario: Scenario, path: str | os.PathLike[str]) -> Plan:
    """Read a plan that a mission is to start on, and refuse one that it can't."""
    plan = plan_for(scenario, path)
    if objection := objection_to(scenario, plan):
        raise InputError(f"{path}: {objection}; mend it, or plan again")
    return plan


def read_plan_file(path: str | os.PathLike[str]) -> tuple[Plan, str | None]:
    """Return a plan, and the projection that it says its x and y are in."""
    top = read_document(path).record(("routes",), ignore_unknown=True)
    given = {key: value for key, value in top.values.items() if not _is_blank(value)}
    plan = Plan(
        routes=tuple(map(_route, top.items("routes"))),
        planner=given["planner"].text() if "planner" in given else "",
        utility=given["utility"].number() if "utility" in given else 0.0,
        upper_bound=given["upper_bound"].number() if "upper_bound" in given else None,
        hmtsa_utility=given["hmtsa_utility"].number() if "hmtsa_utility" in given else None,
        unreachable=_texts(given.get("unreachable")),
        notes=_texts(given.get("notes")),
        unmet=_texts(given.get("unmet")),
        field=given["field_digest"].text() if "field_digest" in given else "",
    )
    crs = given["crs"].node.content if "crs" in given else None
    return plan, crs if isinstance(crs, str) else None


def save_plan(plan: Plan, path: str | os.PathLike[str], *, crs: str | None = None) -> None:
    """Write a plan as JSON. Given the scenario's `crs`, it has latitudes and longitudes too.

    Metres keep every digit, since a good plan lies on its limits.
    """
    top = {
        "format": FORMAT,
        "version": VERSION,
        **({"crs": crs} if crs else {}),
        "planner": plan.planner,
        "utility": plan.utility,
        "upper_bound": plan.upper_bound,
        "hmtsa_utility": plan.hmtsa_utility,
        "unreachable": plan.unreachable,
        "unmet": plan.unmet,
        "notes": plan.notes,
        **({"field_digest": plan.field} if plan.field else {}),
        "routes": [_route_entries(route, crs) for route in plan.routes],
    }
    write_text(path, json.dumps(top, indent=1, allow_nan=False, default=float) + "\n")


def _route_entries(route: Route, crs: str | None) -> dict[str, Any]:
    stops = [{k: v for k, v in asdict(stop).items() if v is not None} for stop in route.stops]
    entries = {"charger": route.charger, "stops": stops, "path": route.path}
    if crs:
        for stop, degrees in zip(stops, _degrees(crs, [s.point for s in route.stops]), strict=True):
            stop.update(degrees)
        return entries | {"path_degrees": _degrees(crs, route.path)}
    return entries


def _degrees(crs: str, points: Sequence[Point]) -> list[dict[str, float]]:
    degrees = to_degrees(crs, points).round(DECIMALS).tolist()
    return [{"latitude": north, "longitude": east} for east, north in degrees]


def _is_blank(value: Value) -> bool:
    return value.is_null or value.node.content == ""


def _texts(value: Value | None) -> tuple[str, ...]:
    items = [] if value is None else value.items() if value.is_list else [value]
    return tuple(item.text() for item in items)


def _route(value: Value) -> Route:
    record = value.record(("charger", "stops", "path"), ignore_unknown=True)
    return Route(
        charger=record["charger"].text(),
        stops=tuple(map(_stop, record.items("stops"))),
        path=tuple(_near(corner, corner.point()) for corner in record.items("path")),
    )


def _stop(value: Value) -> Stop:
    record = value.record(("x", "y", "dwell_s"), ignore_unknown=True)
    x, y = _near(value, (record["x"].number(), record["y"].number()))
    heading = record.get("heading_deg")
    heading_deg = None if heading is None or _is_blank(heading) else heading.number()
    with record.checking():
        return Stop(x, y, record["dwell_s"].number(), heading_deg)


def _near(place: Value, point: Point) -> Point:
    """Refuse a position so far off that distances to it would overflow."""
    if max(map(abs, point)) > FURTHEST_M:
        raise place.error(f"{list(point)} is off any map; give metres within ±{FURTHEST_M:g}")
    return point
