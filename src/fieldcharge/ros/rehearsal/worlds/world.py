"""What the field simulator asks of a world, and what it lends to one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from fieldcharge.ros.nodes.base import MissionNode
from fieldcharge.ros.settings import FieldSettings
from fieldcharge.sim.physics.robot_gauge import RobotGauge
from fieldcharge.sim.simulator import Simulator


@dataclass(frozen=True)
class Context:
    node: MissionNode
    settings: FieldSettings
    simulator: Simulator
    gauge: RobotGauge
    hear: Callable[[str, float], None]
    """Note that a charger's node has got as far as this time."""
    start_s: float
    """The Unix time at which the rehearsal starts."""


class World(Protocol):
    speed: float
    """The most simulated seconds per real one."""
    period_s: float

    def start(self) -> None: ...

    def add_charger(self, name: str) -> None:
        """Take in a robot that an edit of the site has added."""

    def advance(self, allowed_s: float) -> float:
        """Let up to this much more time pass, if the world has a say, and return the time."""

    def announce(self) -> None:
        """Publish the time, unless another does."""

    def set_down(self, charger: str, *, down: bool) -> None:
        """Note that a fault has killed a charger's node, or that it is starting again."""

    def close(self, spin: Callable[[], None]) -> None: ...
