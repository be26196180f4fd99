"""Which sensors a mission left uncharged, and why."""

import numpy as np

from fieldcharge.mission.legs import legs_ahead
from fieldcharge.mission.messages import Phase
from fieldcharge.mission.monitor.replay import FAILED
from fieldcharge.mission.monitor.summary import Account
from fieldcharge.model.arrays import Bools, Floats
from fieldcharge.model.charging import Charging
from fieldcharge.model.plan import Plan, Route, Stop
from fieldcharge.model.scenario import Scenario
from fieldcharge.model.words import capitalised
from fieldcharge.planning.explanation import LEFT_OUT_BELOW, left_out
from fieldcharge.planning.walled_in import WalledIn, walled_in

_POOR = 0.5
"""Of the field's efficiency: a sensor below it costs twice the dwell, and is often passed over."""


def left_uncharged(account: Account) -> dict[str, list[int]]:
    """Return the indices of the sensors below half charge, by the first reason that holds."""
    scenario, frames = account.scenario, account.replay.frames
    percent = frames[-1].percentages()
    failed = percent == FAILED
    percent = np.where(failed, 0, percent)
    peak = np.zeros(len(percent))
    for frame in frames:
        then = frame.percentages()[: len(peak)]
        peak[: len(then)] = np.maximum(peak[: len(then)], np.where(then == FAILED, 0, then))
    ids = [sensor.id for sensor in scenario.sensors]
    unreachable = account.status.unreachable_sensors if account.status else ()
    first, latest = (100 * planned_rises(account, which) for which in (0, -1))
    much_more = np.maximum(100 * LEFT_OUT_BELOW, percent + 20)
    of_sensors: dict[str, Bools] = {
        "Failed: silent, though they should have the energy to speak": failed,
        "They take little or no charge; check their antennas": np.less(account.efficiencies, _POOR),
        "Never heard from, so their charge is an estimate": np.isin(ids, account.unheard)
        & (percent > 0),
        **_shut_off(account),
    }
    of_mission = {
        "Had charge, and lost it": peak >= much_more,
        "On a route, and awaiting their turn": (latest >= much_more) & _is_under_way(account),
        "Planned for, but not charged as planned": latest >= much_more,
        "Dropped when the plan changed": first >= much_more,
    }
    return left_out(scenario, percent / 100, unreachable, of_sensors, of_mission)


def _is_under_way(account: Account) -> bool:
    status = account.status
    is_on = status is not None and status.phase in (Phase.RUNNING, Phase.PAUSED)
    return is_on and not account.summary.complete


def _shut_off(account: Account) -> dict[str, Bools]:
    """Return, as reasons, the walled-in bases that leave sensors out of every charger's reach."""
    unreachable = account.status.unreachable_sensors if account.status else ()
    if not unreachable:
        return {}
    ids = [sensor.id for sensor in account.scenario.sensors]
    return {
        capitalised(str(base)): np.isin(ids, base.sensors) & np.isin(ids, unreachable)
        for base in _walled_in(account.scenario, tuple(unreachable))
    }


_latest: list[tuple[Scenario, tuple[str, ...], list[WalledIn]]] = []


def _walled_in(scenario: Scenario, unreachable: tuple[str, ...]) -> list[WalledIn]:
    """The live page asks again at every refresh, and on a map the answer takes a second."""
    for asked, sensors, bases in _latest[:]:
        if sensors == unreachable and asked == scenario:
            return bases
    bases = walled_in(scenario, Plan(routes=(), unreachable=unreachable))
    _latest[:] = [(scenario, unreachable, bases)]
    return bases


def planned_routes(account: Account, which: int) -> tuple[Route, ...]:
    """Return the first (0) or the latest (-1) route that gave each charger work."""
    routes = []
    for charger in account.scenario.chargers:
        if sent := [
            route for _, route in account.replay.routes.get(charger.id, ()) if route.waypoints
        ]:
            legs = legs_ahead(sent[which], 0, 0)[:-1]
            stops = tuple(Stop(*leg.path[-1], leg.dwell_s, leg.heading_deg) for leg in legs)
            routes.append(Route(charger.id, stops, sent[which].waypoints))
    return tuple(routes)


def planned_rises(account: Account, which: int) -> Floats:
    """Return the level that those routes would bring to each sensor."""
    scenario, chargers = account.scenario, {c.id: c for c in account.scenario.chargers}
    return Charging(scenario, scenario.charging.range_m).rises(
        (chargers[route.charger], stop.source, stop.dwell_s)
        for route in planned_routes(account, which)
        for stop in route.stops
    )
