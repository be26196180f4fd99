"""When a charger that has come home with time left should be sent out again.

Each trip costs a drive out and back, so one that refills waits until it is full. It leaves sooner
if the deadline, and no longer its battery, is what limits the trip.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from fieldcharge.mission.messages import ChargerReport
from fieldcharge.model import energy
from fieldcharge.model.scenario import Charger, Scenario

_FULL = 0.97
"""Of the capacity. The last few percent come slowly, and some gauges never show them."""
_PATIENCE = 1.5
"""Times the refill's stated length. A battery that is not full by then goes with what it has."""
_WORTH_A_PLAN = 0.01
"""The share of the field's utility that must be lacking, or lacking anew, for another plan."""
_MORE_ENERGY = 0.2
"""Of the capacity. A charger that was given no work is considered again with this much more."""


@dataclass
class _Stay:
    """One charger's time at home."""

    arrival: ChargerReport
    patience_ends_s: float
    lacking: float = 0.0
    energy_j: float = -math.inf
    """The share of utility that was lacking, and its energy, when it was last planned for."""


class Sorties:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._stays: dict[str, _Stay] = {}
        self.resting: set[str] = set()
        """The chargers that are to be given no work yet."""
        self.wake_s = math.inf
        self.is_awaited = False
        """Whether work is left for a charger that is still refilling."""

    def review(
        self,
        now_s: float,
        left_s: float,
        at_home: Mapping[str, tuple[Charger, ChargerReport]],
        lacking: float,
    ) -> list[str]:
        """Return the chargers to plan for. `lacking` is the share of utility that no route adds."""
        self._stays = {n: self._stays.get(n) or _begin(now_s, *pair) for n, pair in at_home.items()}
        self.resting, self.wake_s, ready = set(), math.inf, []
        for name, (charger, report) in at_home.items():
            stay, ready_s = self._stays[name], self._ready_s(now_s, left_s, charger)
            has_more = charger.energy_j > stay.energy_j + _MORE_ENERGY * charger.capacity_j
            if ready_s > now_s:
                self.resting.add(name)
                self.wake_s = min(self.wake_s, ready_s)
            elif _has_declined(stay.arrival, report) and not has_more:
                self.resting.add(name)
            elif lacking > stay.lacking * (not has_more) + _WORTH_A_PLAN:
                stay.arrival, stay.lacking, stay.energy_j = report, lacking, charger.energy_j
                ready += [name] if energy.usable_j(self._scenario, charger) else []
        self.is_awaited = self.wake_s < math.inf and lacking > _WORTH_A_PLAN
        return ready

    def _ready_s(self, now_s: float, left_s: float, charger: Charger) -> float:
        """The time left falls as the dwell that it can afford rises. It leaves when they meet."""
        if not (gain_w := energy.docked_gain_w(charger)):
            return now_s
        spare_j = charger.energy_j - self._scenario.reserve_fraction * charger.capacity_j
        short_j = energy.dwelling_j(charger, left_s) - spare_j
        meet_s = short_j / (gain_w + energy.dwelling_j(charger, 1.0))
        full_s = (_FULL * charger.capacity_j - charger.energy_j) / gain_w
        return min(now_s + min(meet_s, full_s), self._stays[charger.id].patience_ends_s)


def _has_declined(before: ChargerReport, report: ChargerReport) -> bool:
    """Whether it has skipped slots without leaving home, since it judges its battery lower."""
    is_same = (report.dwell_done_s, report.blocked) == (before.dwell_done_s, before.blocked)
    return is_same and report.slot > before.slot


def _begin(now_s: float, charger: Charger, report: ChargerReport) -> _Stay:
    gain_w = energy.docked_gain_w(charger)
    refill_s = (charger.capacity_j - charger.energy_j) / gain_w if gain_w else 0.0
    return _Stay(report, now_s + _PATIENCE * refill_s)


def could_refill_in_time(scenario: Scenario, charger: Charger) -> bool:
    """Whether a refill could add to its work. A bound on a single tour is then no bound."""
    draw_w = max(energy.dwelling_j(charger, 1.0), energy.driving_j(charger, charger.speed_mps))
    can_run_out = energy.usable_j(scenario, charger) < draw_w * scenario.deadline_s
    return can_run_out and energy.docked_gain_w(charger) > 0
