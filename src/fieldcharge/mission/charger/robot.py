"""What the charger's logic senses of its robot, and what it may ask of it."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple, Protocol

from fieldcharge.model.arrays import Path, Point


@dataclass(frozen=True, eq=False)
class Goal:
    """A path to drive. Two goals are the same only if they are one object."""

    path: Path
    will_do: Callable[[Point], bool] = lambda _: False
    """Whether a place near its end is worth staying at, if the end itself can't be had."""
    facing_rad: float | None = None
    """The heading that the robot must have at the end, so that its beam is aimed."""


class Motion(Enum):
    """How the drive stands with the goal that it was last given."""

    STILL = auto()
    MOVING = auto()
    ARRIVED = auto()
    FAILED = auto()


class Dock(Enum):
    """Where a robot is with regard to its dock."""

    ABSENT = auto()
    """It has none that it can be told to use."""
    OFF = auto()
    MOVING = auto()
    """It is docking or undocking."""
    ON = auto()


class Reading(NamedTuple):
    position: Point | None
    """In the field's frame; None while the robot does not know where it is."""
    heading_rad: float = 0.0
    motion: Motion = Motion.STILL
    transmitting: bool | None = False
    """None while it is not known, as when a switch has not been answered yet."""
    energy_j: float | None = None
    """Measured, where the robot can."""
    trouble: str = ""
    battery_unknown: bool = False
    """It has a gauge, which does not tell. A robot without one goes by the model."""
    unable: str = ""
    """Why it can't drive at all."""
    hindered: bool = False
    """It waits or tries again, so this drive says nothing of its pace."""
    dock: Dock = Dock.ABSENT
    dock_failure: str = ""
    """Why the last docking or undocking failed."""
    charging: bool | None = None
    """By the battery's own word. None if it does not say."""
    stopped_by: str = ""
    """The stop input that holds its wheels and transmitter, if one does."""

    @property
    def is_moving(self) -> bool:
        """Whether it drives, docks or undocks."""
        return self.motion is Motion.MOVING or self.dock is Dock.MOVING


class Command(NamedTuple):
    goal: Goal | None = None
    transmit: bool = False
    dock: bool | None = None
    """True to dock, and false to undock: the next reading says `Dock.MOVING`, or else how that
    ended. None leaves the robot where it is, and cancels a move that is under way."""


class Robot(Protocol):
    """A robot, simulated or real."""

    tolerance_m: float
    """How near to a stop counts as there."""
    halt_s: float
    parking_s: float
    """What parking at home takes, beyond the halt there."""
    is_simulated: bool
    next_event_s: float
    """When its reading will next change by itself, if it can know; else infinity."""

    def sense(self, now_s: float) -> Reading: ...

    def act(self, now_s: float, command: Command) -> None: ...
