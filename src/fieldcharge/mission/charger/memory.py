"""What a charger journals."""

import dataclasses
from dataclasses import dataclass

from fieldcharge.mission.charger.pace import Pace
from fieldcharge.mission.charger.route_progress import RouteProgress
from fieldcharge.mission.fields import stored_as
from fieldcharge.model.arrays import Point
from fieldcharge.model.scenario import Charger, Scenario


@dataclass(frozen=True, kw_only=True)
class ChargerMemory:
    progress: RouteProgress = stored_as("logbook")
    deadline_s: float
    energy_j: float
    position: Point
    sequence: int
    is_free: bool = False
    """It was at home, and its mission was over."""
    pace: Pace | None = None

    def after_restart(self, scenario: Scenario, charger: Charger) -> "ChargerMemory":
        """Between missions a robot is recharged and put back, so it starts as the scenario says.

        Between rounds nobody is there to.
        """
        if scenario.rounds or not self.is_free:
            return self
        return dataclasses.replace(self, energy_j=charger.energy_j, position=charger.base)
