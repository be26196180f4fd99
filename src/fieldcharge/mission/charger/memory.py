"""What a charger journals."""

import dataclasses
from dataclasses import dataclass

from fieldcharge.mission.charger.battery_filter import Learnt
from fieldcharge.mission.charger.pace import Pace
from fieldcharge.mission.charger.route_progress import RouteProgress
from fieldcharge.model.arrays import Point
from fieldcharge.model.scenario import Charger, Scenario


@dataclass(frozen=True, kw_only=True)
class ChargerMemory:
    progress: RouteProgress
    deadline_s: float
    energy_j: float
    position: Point
    sequence: int
    is_free: bool = False
    """It was at home, and its mission was over."""
    pace: Pace | None = None
    battery: Learnt | None = None

    def after_restart(
        self, scenario: Scenario, charger: Charger, *, is_behind: bool
    ) -> "ChargerMemory":
        """Return what to start from. A journal that `is_behind` may lack an order to pause.

        Between missions a robot is recharged and put back, so it starts as the scenario says.
        Between rounds nobody is there to do that.
        """
        memory = dataclasses.replace(self, progress=dataclasses.replace(self.progress))
        if is_behind:
            memory.progress.await_current_route()
        if scenario.rounds or not self.is_free:
            return memory
        return dataclasses.replace(memory, energy_j=charger.energy_j, position=charger.base)
