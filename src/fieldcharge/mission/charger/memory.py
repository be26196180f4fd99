"""What a charger journals."""

import dataclasses
from dataclasses import dataclass

from fieldcharge.mission.charger.battery_filter import Learnt
from fieldcharge.mission.charger.pace import Pace
from fieldcharge.mission.charger.route_progress import Hold, RouteProgress
from fieldcharge.mission.messages import Order
from fieldcharge.model.arrays import Point
from fieldcharge.model.energy import rates_of
from fieldcharge.model.scenario import Charger, Scenario


def figures_of(charger: Charger) -> tuple[float, ...]:
    return (charger.speed_mps, charger.halt_s, charger.capacity_j, *rates_of(charger))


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
    layout: str = ""
    """The tag of the site's layout that its route was drawn for. Earlier releases lack it."""
    stated: tuple[float, ...] = ()
    """Its `figures_of`, as the scenario had them when its pace and battery were learnt."""

    def for_figures(self, charger: Charger) -> "ChargerMemory":
        """Forget what was learnt about figures that have been edited since."""
        memory, was, now = self, self.stated, figures_of(charger)
        if was and was[:2] != now[:2]:
            memory = dataclasses.replace(memory, pace=None)
        if was and was[2:] != now[2:]:
            energy_j = self.energy_j * charger.capacity_j / was[2]
            memory = dataclasses.replace(memory, battery=None, energy_j=energy_j)
        return dataclasses.replace(memory, stated=now)

    def for_another_site(self, charger: Charger) -> "ChargerMemory":
        """Forget all but a pause."""
        hold = Hold.UNTIL_OWN_PAUSE if self.progress.order is Order.PAUSE else Hold.NONE
        return ChargerMemory(
            progress=RouteProgress(hold=hold),
            deadline_s=0.0,
            energy_j=charger.energy_j,
            position=charger.base,
            sequence=self.sequence,
        )

    def after_restart(
        self, scenario: Scenario, charger: Charger, *, is_behind: bool, has_rebooted: bool = False
    ) -> "ChargerMemory":
        """Return what to start from. A journal that `is_behind` may lack an order to pause.

        Between missions a robot is recharged and put back, so it starts as the scenario says.
        Between rounds nobody is there to do that.
        """
        memory = dataclasses.replace(self, progress=dataclasses.replace(self.progress))
        memory = memory.for_figures(charger)
        if has_rebooted and scenario.rounds and scenario.rounds.hours:
            # Most robots have no clock that runs while they are off, so the hours may be over.
            memory = dataclasses.replace(memory, deadline_s=0.0)
        if is_behind:
            memory.progress.await_current_route()
        if scenario.rounds or not self.is_free:
            return memory
        return dataclasses.replace(memory, energy_j=charger.energy_j, position=charger.base)
