"""The drive for rehearsals: an ideal robot inside the charger node."""

import dataclasses
from collections.abc import Callable

from fieldcharge_ros import msg

from fieldcharge.mission.charger.machine import ChargerMemory
from fieldcharge.model.scenario import Charger
from fieldcharge.ros import conversion, topics
from fieldcharge.ros.nodes.base import MissionNode
from fieldcharge.sim.robot import SimulatedRobot


class SimulatedDrive(SimulatedRobot):
    """Tells the field simulator where it really is and what it really radiates."""

    period_s = MissionNode.period_s

    def __init__(self, node: MissionNode, charger: Charger, memory: ChargerMemory | None) -> None:
        if memory:
            charger = dataclasses.replace(
                charger, position=memory.position, energy_j=memory.energy_j
            )
        super().__init__(charger, 0.0)
        self._truth = node.offer(msg.Emission, topics.EMISSION, topics.BACKLOG)
        self._told_s = 0.0

    def missing(self, now_s: float) -> list[str]:
        return []

    def after_tick(self, now_s: float) -> None:
        emissions = self.take_emissions()
        if not emissions and now_s > self._told_s:
            emissions = {self.position: 0.0}
        header, self._told_s = conversion.to_header(now_s), now_s
        for point, radiated_j in emissions.items():
            position = conversion.to_point(point)
            self._truth.publish(
                msg.Emission(header=header, position=position, radiated_j=radiated_j)
            )

    def close(self, now_s: float, spin: Callable[[], None]) -> None:
        """The robot ends with the node."""
