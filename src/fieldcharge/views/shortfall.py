"""Which sensors a mission left uncharged, and why."""

from collections import defaultdict

import numpy as np

from fieldcharge.mission.legs import legs_ahead
from fieldcharge.mission.monitor.replay import FAILED
from fieldcharge.mission.monitor.summary import Account
from fieldcharge.model.arrays import Bools, Floats
from fieldcharge.model.charging import Charging
from fieldcharge.model.plan import Plan
from fieldcharge.model.scenario import Scenario
from fieldcharge.model.subregions import subregions_of
from fieldcharge.planning.objective import Objective
from fieldcharge.planning.walled_in import WalledIn, walled_in

LOW_PERCENT = 50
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
    objective = Objective(subregions_of(scenario))
    ids = [sensor.id for sensor in scenario.sensors]
    unreachable = account.status.unreachable_sensors if account.status else ()
    first, latest = (_planned_percent(account, which) for which in (0, -1))
    much_more = np.maximum(LOW_PERCENT, percent + 20)
    reasons: dict[str, Bools] = {
        "Failed: silent, though they should have the energy to speak": failed,
        "They take little or no charge; check their antennas": np.less(account.efficiencies, _POOR),
        "Never heard from, so their charge is an estimate": np.isin(ids, account.unheard)
        & (percent > 0),
        **_shut_off(account),
        "No charger can get near enough": np.isin(ids, unreachable),
        "Had charge, and lost it": peak >= much_more,
        "Planned for, but not charged as planned": latest >= much_more,
        "Dropped when the plan changed": first >= much_more,
        "More charge would add nothing: their ground is watched already, or has no worth": (
            objective.slopes(objective.headroom(percent / 100)) <= 0
        ),
        "The time and energy earn more at other sensors": np.ones(len(ids), dtype=bool),
    }
    why = np.argmax(list(reasons.values()), axis=0)
    grouped = defaultdict(list)
    for index in sorted(np.flatnonzero(percent < LOW_PERCENT).tolist(), key=why.__getitem__):
        grouped[list(reasons)[why[index]]].append(index)
    return dict(grouped)


def _shut_off(account: Account) -> dict[str, Bools]:
    """Return, as reasons, the walled-in bases that leave sensors out of every charger's reach."""
    unreachable = account.status.unreachable_sensors if account.status else ()
    if not unreachable:
        return {}
    ids = [sensor.id for sensor in account.scenario.sensors]
    return {
        str(base)[:1].upper() + str(base)[1:]: np.isin(ids, base.sensors)
        & np.isin(ids, unreachable)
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


def _planned_percent(account: Account, which: int) -> Floats:
    """Return the charge that the chargers' first or latest routes would bring to each sensor."""
    scenario = account.scenario
    dwells = []
    for charger in scenario.chargers:
        if routes := account.replay.routes.get(charger.id):
            route = routes[which][1]
            dwells += [(charger, leg.source, leg.dwell_s) for leg in legs_ahead(route, 0, 0)[:-1]]
    return 100 * Charging(scenario, scenario.charging.range_m).rises(dwells)
