"""The balance of power: what a site's sensors use, against what its fleet can bring them for ever.

`size`, `check`, the planner and the verdict all ask here, with stated figures or with learnt ones.
What sensors and robots hold now is not income, so it plays no part.

A *margin* is the factor by which every sensor's drain could grow before the fleet fell behind.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from fieldcharge.model import energy
from fieldcharge.model.arrays import Bools, Floats
from fieldcharge.model.energy import TRAVEL_MARGIN, Cost
from fieldcharge.model.scenario import Charger, Scenario
from fieldcharge.model.sun import MEAN_BRIGHTNESS
from fieldcharge.model.timetable import Cycle, Timetable
from fieldcharge.planning.balance.duty import Duty
from fieldcharge.planning.balance.places import Cover, Places, layout_of, places_of

_ACHIEVED = 0.99
"""The share of a schedule's work that a mission is counted on for, as it keeps a little in hand."""
_AMPLE_WAITS = 4
"""If all stores last for so many of the longest waits, a visit in every other round will do."""
_HALTS = 2
"""For each stop, and for each way home: one there, and one at a corner on the way."""
_SIDE_BY_SIDE = 2
"""Robots that can stand at a sensor's best distance and keep their spacing: one on each side."""


@dataclass(frozen=True, kw_only=True)
class Balance:
    """Sensors that have failed or can't be reached are left out of all its figures."""

    needed_w: float
    """What the sensors use in all, beyond their harvest."""
    margin: float
    """That of a schedule which tours all the sensors. It is zero if there is none."""
    best_margin: float
    """The same if robots drove only out and back, and only with a full battery."""
    most_margin: float = np.inf
    """What no number of robots would pass, as there is only so much room beside a sensor."""
    limit: str
    """What bounds the margin: `time`, `battery`, `refill` or `reach`."""
    unreachable: tuple[str, ...]
    too_small: tuple[str, ...] = ()
    """The sensors that run flat between two rounds, however full the first leaves them."""
    barely_lasting: tuple[str, ...] = ()
    """The others that do so if one visit is early in its round, and the next one late."""
    crowded: tuple[str, ...] = ()
    """The sensors that need more robots beside them at once than there is room for."""

    @property
    def missing_w(self) -> float:
        """As the sensors would receive it."""
        return self.needed_w * max(0.0, 1 - self.margin)


class Demand(NamedTuple):
    """By sensor. Both figures are zero for one that has failed or can't be reached."""

    used_w: Floats
    best_gains: Floats
    """The share of a radiated watt that it receives from its best place."""
    unreachable: Bools


def demand_of(scenario: Scenario, cycle: Cycle | None = None) -> Demand:
    places, cycle = places_of(layout_of(scenario)), cycle or Timetable.of(scenario).cycle()
    duties = _duties(scenario, places, cycle, _HALTS)
    best = places.best_gains(np.any([duty.sortie_s > 0 for duty in duties], axis=0))
    efficiencies = np.array([s.efficiency * (not s.failed) for s in scenario.sensors])
    used_w = np.array([s.drain_w - MEAN_BRIGHTNESS * s.harvest_w for s in scenario.sensors])
    gains = best * efficiencies
    return Demand(np.maximum(0, used_w) * (gains > 0), gains, (best == 0) & (efficiencies > 0))


def balance_of(scenario: Scenario, cycle: Cycle | None = None) -> Balance:
    """Weigh a site that has rounds. A `cycle` stands in for its timetable."""
    places, cycle = places_of(layout_of(scenario)), cycle or Timetable.of(scenario).cycle()
    used_w, _, unreachable = demand_of(scenario, cycle)

    def ids(which: Bools) -> tuple[str, ...]:
        return tuple(scenario.sensors[index].id for index in np.flatnonzero(which))

    if not used_w.any():
        margin = 0.0 if unreachable.all() else np.inf
        return Balance(
            needed_w=0.0,
            margin=margin,
            best_margin=margin,
            limit="reach",
            unreachable=ids(unreachable),
        )
    duties = _duties(scenario, places, cycle, _HALTS)
    cover = places.cheapest_cover(needs_w(scenario, used_w), _costs(duties))
    round_j = cover.radiated_w * cycle.period_s
    best_j = [_radiated_j(c, d.most_dwell_s())[cover.stops] for c, d in _pairs(scenario, duties)]
    lasts_s = scenario.capacities_j / np.maximum(used_w, 1e-200)
    rounds = 2 if lasts_s.min() > _AMPLE_WAITS * cycle.longest_wait_s else 1
    touring = _touring_duties(scenario, places, cycle, cover, rounds * cycle.period_s)
    shown_j = [_ACHIEVED * _radiated_j(c, d.dwell_s()) for c, d in _pairs(scenario, touring)]
    margin, best_margin = _margin(round_j, np.array(shown_j)), _margin(round_j, np.array(best_j))
    # However many robots there are, only so many can work at one stop.
    room_j = _SIDE_BY_SIDE * max(
        energy.radiated_j(c, d.open_s) * _ACHIEVED for c, d in _pairs(scenario, touring)
    )
    room = room_j / round_j if scenario.spacing_m else np.full(len(round_j), np.inf)
    too_small = lasts_s < max(cycle.closed_s)
    return Balance(
        needed_w=float(used_w.sum()),
        margin=min(margin, float(room.min())),
        best_margin=best_margin,
        most_margin=float(room.min()),
        limit="reach" if room.min() < margin else _limit(scenario, touring, round_j),
        unreachable=ids(unreachable),
        too_small=ids(too_small),
        barely_lasting=ids((lasts_s < cycle.longest_wait_s) & ~too_small),
        crowded=ids((places.gains[cover.stops[room < 1]].getnnz(axis=0) > 0) & (cover.prices > 0)),
    )


def needs_w(scenario: Scenario, used_w: Floats) -> Floats:
    """Return what the law must send to each sensor, for its own efficiency to yield `used_w`."""
    return np.asarray(used_w / [sensor.efficiency or 1.0 for sensor in scenario.sensors])


def _pairs(scenario: Scenario, duties: list[Duty]) -> list[tuple[Charger, Duty]]:
    return list(zip(scenario.chargers, duties, strict=True))


def _radiated_j(charger: Charger, dwells_s: Floats) -> Floats:
    return dwells_s * energy.radiated_j(charger, 1.0)


def _duties(scenario: Scenario, places: Places, cycle: Cycle, halts: int) -> list[Duty]:
    reserve = scenario.reserve_fraction
    return [
        Duty(charger, reserve, cycle, places.trips_m[charger.base], trip_halts=halts)
        for charger in scenario.chargers
    ]


def _costs(duties: list[Duty]) -> Floats:
    """Return how much dearer a joule is at each place than at the handiest, as it is further."""
    # A robot with a dead dock has no energy anywhere, but its places must still be told apart.
    shares = [d.most_dwell_s() / max(d.most_dwell_s().max(), 1e-300) for d in duties]
    with np.errstate(divide="ignore"):
        return np.asarray(1 / np.max(shares, axis=0))


def _touring_duties(
    scenario: Scenario, places: Places, cycle: Cycle, cover: Cover, every_s: float
) -> list[Duty]:
    """Return duties at the cover's stops, on one tour through them all that is cut into sorties.

    Each cut adds a trip out and back, so the tour itself is counted without its own.
    """
    duties, tour_m = [], places.tour_m(cover.stops)
    for stated in scenario.chargers:
        charger = energy.with_travel_margin(stated, TRAVEL_MARGIN)
        trips_m = places.trips_m[charger.base][cover.stops]
        mean_trip_m = np.average(np.minimum(trips_m, tour_m), weights=cover.radiated_w)
        turn_s = energy.turning_s(charger) * bool(scenario.charging.beam_deg)
        halts_s = len(cover.stops) * (_HALTS * charger.halt_s + turn_s)
        metres = tour_m - float(mean_trip_m)
        dwell_s = energy.radiating_s(charger, cover.radiated_w.sum() * every_s)
        tour = Cost(
            (metres / charger.speed_mps + halts_s) / dwell_s,
            (energy.driving_j(charger, metres) + energy.standing_j(charger, halts_s)) / dwell_s,
        )
        duties.append(
            Duty(charger, scenario.reserve_fraction, cycle, trips_m, trip_halts=_HALTS, tour=tour)
        )
    return duties


def _margin(round_j: Floats, can_j: Floats) -> float:
    """Share the stops out. `can_j` is what each robot could radiate in a round at each alone."""
    if not can_j.any(axis=0).all():
        return 0.0
    rates, counts = np.unique(can_j / round_j, axis=0, return_counts=True)
    # The variables are the share of its rounds that each kind of robot gives to each stop.
    kinds, stops, scale = *rates.shape, 1 / np.sum(1 / rates.max(axis=0))
    served = sparse.hstack([*map(sparse.diags, -rates / scale), np.ones((stops, 1))])
    spent = sparse.hstack([sparse.kron(sparse.identity(kinds), np.ones(stops)), [[0]] * kinds])
    result = linprog(
        np.append(np.zeros(rates.size), -1),
        sparse.vstack([served, spent]),
        np.append(np.zeros(stops), counts),
    )
    return float(result.x[-1] * scale)


def _limit(scenario: Scenario, duties: list[Duty], round_j: Floats) -> str:
    """Name what binds the robots that do most of the work."""
    work = dict.fromkeys(("refill", "battery", "time"), 0.0)
    for charger, duty in _pairs(scenario, duties):
        weights = round_j * (duty.sortie_s > 0)
        by_time, by_energy = (float(load @ weights) for load in duty.least_loads())
        limit = "time" if by_time > by_energy else duty.energy_limit
        work[limit] += float(_radiated_j(charger, duty.most_dwell_s()) @ round_j)
    return max(work, key=work.__getitem__)
