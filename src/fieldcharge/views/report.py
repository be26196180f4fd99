"""A mission's page. The report holds its data, and the live page fetches the same."""

import json
from datetime import datetime
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from fieldcharge.files.atomic import write_text
from fieldcharge.files.summary import save_summary
from fieldcharge.mission.messages import RouteMessage
from fieldcharge.mission.monitor.summary import Account
from fieldcharge.model.local_time import in_words
from fieldcharge.views import palette
from fieldcharge.views.attention import attention_data, with_degrees
from fieldcharge.views.goals import goals_data
from fieldcharge.views.phrases import is_dated
from fieldcharge.views.series import series_data
from fieldcharge.views.shortfall import left_uncharged

NAME = "report.html"
_SCRIPTS = (
    "draw.js",
    "mission.js",
    "map.js",
    "charts.js",
    "series.js",
    "attention.js",
    "goals.js",
    "page.js",
)


def write_up(account: Account, folder: Path) -> None:
    """Write the summary and the report."""
    save_summary(with_degrees(account), folder)
    write_text(folder / NAME, page_of(account))


def page_of(account: Account | None) -> str:
    """Return the whole page, which needs no other file. Without an account, it is the live one."""
    folder = resources.files(__package__) / "page"

    def text(name: str) -> str:
        return (folder / name).read_text(encoding="utf-8")

    page = text("page.html").replace("/* style */", text("page.css"))
    page = page.replace("/* script */", "\n".join(map(text, _SCRIPTS)))
    # With no "<" in the data, no id can end the element that holds it.
    data = json_of(account, explains=True).replace("<", "\\u003c") if account else "null"
    return page.replace("/* data */", data)


def json_of(account: Account, *, explains: bool = False) -> str:
    """With `explains`, it also plans what more time or robots would gain, which takes a while."""
    scenario, status, replay = account.scenario, account.status, account.replay
    zones = {zone.id: zone for zone in scenario.zones}
    is_heard = all(alert.kind != "planner_silent" for alert in account.alerts.standing)
    data = {
        "id": account.summary.mission_id,
        "phase": status.phase.name.lower() if status and is_heard else "no planner heard",
        "attention": attention_data(account),
        "orders": replay.orders,
        "goals": goals_data(account, explains=explains),
        "dates": _dates(account),
        "complete": account.summary.complete,
        "deadline": account.summary.deadline_s,
        "planned": account.summary.planned_utility,
        "bound": account.summary.upper_bound,
        "hmtsa": account.summary.hmtsa_utility,
        "reserve": scenario.reserve_fraction,
        "range": scenario.charging.range_m,
        "beam": scenario.charging.beam_deg,
        "levelColours": [palette.level_colour(percent / 100) for percent in range(101)],
        "zones": [
            {"id": n, "utility": zones[n].utility_per_m2, "colour": c, **_rings(zones[n].polygon)}
            for n, c in palette.zone_colours(scenario).items()
        ],
        "obstacles": [{"id": o.id, **_rings(o.polygon)} for o in scenario.obstacles],
        "boundary": scenario.boundary and {"colour": palette.BOUNDARY, **_rings(scenario.boundary)},
        "sensors": [[s.id, round(s.x, 2), round(s.y, 2)] for s in scenario.sensors],
        "chargers": [
            {
                "id": charger.id,
                "colour": palette.charger_colour(z),
                "capacity": charger.capacity_j,
                "base": charger.base,
                "sorties": replay.sorties_s.get(charger.id, ()),
                "track": replay.tracks.get(charger.id, ()),
                "routes": [_route(*each) for each in replay.routes.get(charger.id, ())],
            }
            for z, charger in enumerate(scenario.chargers)
        ],
        "frames": [vars(frame) for frame in replay.frames],
        "replanCount": account.summary.replans,
        "replans": [vars(replan) for replan in (status.latest_replans if status else ())],
        "uncharged": list(left_uncharged(account).items()),
        "series": account.series and series_data(account, account.series),
    }
    return json.dumps(data, separators=(",", ":"))


def _dates(account: Account) -> str:
    """They are the site's local times, wherever the page is read."""
    summary, zone = account.summary, account.scenario.timezone
    moments = [
        in_words(datetime.fromisoformat(text).astimezone(zone))
        for text in (summary.started_at, summary.ended_at)
        if text and is_dated(summary)
    ]
    return " to ".join(moments) if len(moments) != 1 else f"since {moments[0]}"


def _rings(shape: shapely.Geometry) -> dict[str, Any]:
    rings = shapely.get_rings(shapely.get_parts(shape))
    return {"rings": [np.round(ring.coords, 2).tolist() for ring in rings]}


def _route(at_s: float, route: RouteMessage) -> dict[str, Any]:
    stops = sorted({slot.waypoint for slot in route.slots})
    aims = [(s.waypoint, round(s.heading_deg)) for s in route.slots if s.heading_deg is not None]
    path = np.round(route.waypoints, 2).tolist()
    return {"at_s": at_s, "path": path, "stops": stops, "aims": aims}
