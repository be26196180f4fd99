"""What leads a page: whether all is well, and if not, what to do."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from fieldcharge.files.geography.projection import DECIMALS, to_degrees
from fieldcharge.mission.messages import Order
from fieldcharge.mission.monitor.replay import SILENT
from fieldcharge.mission.monitor.summary import Account, Summary
from fieldcharge.mission.notices import listed
from fieldcharge.model.words import counted, duration

_MOST_SHOWN = 20
_ORDERS = {
    Order.PAUSE: "Paused: robots stand still until `fieldcharge resume`.",
    Order.RECALL: "Recalled: robots stay home until `fieldcharge resume`.",
}


def attention_data(account: Account) -> dict[str, Any]:
    """Return a tone, a headline, and items that each have a text and a note."""
    elapsed_s, standing = account.elapsed_s, account.alerts.standing
    items = [(a.text, f"for {duration(max(0, elapsed_s - a.raised_s))}") for a in standing]
    items += [(text, "no alert yet") for text in account.troubles]
    if unmet := account.summary.unmet:
        items.append((f"Below the required charge when due: {listed(unmet)}.", ""))
    items += [(text, "") for text in _last_positions(account)]
    tone, headline = "good", "All is well."
    if standing:
        tone, headline = "bad", f"{counted(len(standing), 'alert')}: the site needs a person."
    elif unmet:
        tone, headline = "bad", "Not every required sensor was charged as required."
    elif items:
        tone, headline = "mixed", "Something is wrong, and may yet mend itself."
    elif account.order is not Order.RUN:
        tone, headline = "mixed", "The fleet is on hold."
    elif account.status is None:
        tone, headline = "unknown", "Waiting for the planner."
    elif account.recalled:
        tone, headline = "mixed", "No alert stands."
    orders = [_ORDERS[account.order]] if account.order is not Order.RUN else []
    orders += [
        f"Robot {n} is out of service until `fieldcharge resume {n}`." for n in account.recalled
    ]
    if len(items) > _MOST_SHOWN:
        items[_MOST_SHOWN:] = [(f"And {len(items) - _MOST_SHOWN} more.", "")]
    return {"tone": tone, "headline": headline, "items": items, "orders": orders}


def with_degrees(account: Account) -> Summary:
    """Return the summary, with each robot's last position also in degrees if the field has them."""
    chargers = dict(account.summary.chargers)
    for name, outcome in chargers.items():
        if outcome.last_position and (crs := account.scenario.crs):
            east, north = to_degrees(crs, outcome.last_position)[0].round(DECIMALS).tolist()
            chargers[name] = replace(outcome, last_latitude=north, last_longitude=east)
    return replace(account.summary, chargers=chargers)


def _last_positions(account: Account) -> Iterator[str]:
    for name, outcome in with_degrees(account).chargers.items():
        is_silent = any(mark[4] == SILENT for mark in account.replay.tracks.get(name, ())[-1:])
        if outcome.last_position and (is_silent or account.summary.complete):
            (x, y), north, east = (
                outcome.last_position,
                outcome.last_latitude,
                outcome.last_longitude,
            )
            degrees = (
                "" if north is None else f", which is latitude {north:.6f}, longitude {east:.6f}"
            )
            yield f"Robot {name} was last heard at ({x:.1f}, {y:.1f}){degrees}."
