"""A number of robots below which no way of working can sustain a field, by Lagrangian duality.

Put any price on each sensor's power, and divide it by the most that a radiated watt earns anywhere
in that sensor's range. No place then earns more than 1 for a watt. So the fleet must radiate at
least the sum of each sensor's need times its price, and that sensor's part of the sum from within
its range. A sortie to there drives at least straight out and back, and brings at most one battery.
That gives the least time and the least energy that the fleet spends, and a robot has only so much
of each. Good prices make the number tight; any are valid.
"""

from dataclasses import replace

import numpy as np

from fieldcharge.model.arrays import Floats, norms
from fieldcharge.model.energy import radiating_s
from fieldcharge.model.scenario import Scenario
from fieldcharge.model.timetable import Timetable
from fieldcharge.planning.balance.duty import Duty
from fieldcharge.planning.balance.places import Places, layout_of
from fieldcharge.planning.balance.power import demand_of, needs_w
from fieldcharge.planning.refined.peaks import PeakSearch

_MOST_PASSES = 6
_SETTLED = 0.995
"""Prices are good enough once they prove this share of what the best places found do need."""


def fewest_robots(scenario: Scenario) -> float:
    """Return how many robots like the first it takes at least, which need not be whole."""
    scenario = replace(scenario, chargers=scenario.chargers[:1])
    if not (needed_w := needs_w(scenario, demand_of(scenario).used_w)).any():
        return 0.0
    charger, cycle = scenario.chargers[0], Timetable.of(scenario).cycle()
    away_m = norms(scenario.sensor_points - charger.base) - scenario.charging.range_m
    duty = Duty(charger, scenario.reserve_fraction, cycle, 2 * np.maximum(0, away_m))
    dwells_s = _least_radiated_w(scenario, needed_w) * radiating_s(charger, cycle.period_s)
    return max(float(dwells_s @ load) for load in duty.least_loads())


def _least_radiated_w(scenario: Scenario, needed_w: Floats) -> Floats:
    # Plans keep a tolerance in hand, but the world charges out to the law's full range.
    places = Places(replace(layout_of(scenario), stop_tolerance_m=0))
    search, best_w = PeakSearch(places.layout, np.ones(len(needed_w))), 0 * needed_w
    for _ in range(_MOST_PASSES):
        cover = places.cheapest_cover(needed_w, np.ones(places.gains.shape[0]))
        peaks = search.search(cover.prices, 1.0)
        proved_w = needed_w * cover.prices / np.where(peaks.ceilings > 0, peaks.ceilings, np.inf)
        best_w = max(best_w, proved_w, key=np.sum)
        if best_w.sum() > _SETTLED * cover.radiated_w.sum() or not len(peaks.aims):
            break
        places.add(peaks.aims)
    return best_w
