"""What a planner hands back."""

import dataclasses
from dataclasses import dataclass

from fieldcharge.model.arrays import Path, Point, length_m
from fieldcharge.model.charging import Source
from fieldcharge.model.errors import require_range


@dataclass(frozen=True)
class Stop:
    """A place where a charger stands with its transmitter on."""

    x: float
    y: float
    dwell_s: float
    heading_deg: float | None = None
    """Where the beam points, if there is one: 0 is east, and 90 north."""

    def __post_init__(self) -> None:
        require_range("x", self.x)
        require_range("y", self.y)
        require_range("dwell_s", self.dwell_s, at_least=0)
        require_range("heading_deg", self.heading_deg or 0)

    @property
    def point(self) -> Point:
        return (self.x, self.y)

    @property
    def source(self) -> Source:
        return Source(self.point, self.heading_deg)


@dataclass(frozen=True)
class Route:
    """One charger's tour. `path` is the whole polyline, through every stop in order, to home."""

    charger: str
    stops: tuple[Stop, ...]
    path: Path

    @property
    def length_m(self) -> float:
        return length_m(self.path)

    @property
    def dwell_s(self) -> float:
        return sum(stop.dwell_s for stop in self.stops)

    @property
    def turns(self) -> int:
        """How often the charger turns on the spot to aim its beam."""
        return sum(stop.heading_deg is not None for stop in self.stops)


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A route for each charger, and what the routes are worth."""

    routes: tuple[Route, ...]
    planner: str = ""
    utility: float = 0.0
    upper_bound: float | None = None
    """No lawful plan for the scenario is worth more."""
    hmtsa_utility: float | None = None
    """What HMTSA's plan for the same scenario is worth, if it was made too."""
    unreachable: tuple[str, ...] = ()
    """Ids of the sensors that no charger can get near enough to charge."""
    notes: tuple[str, ...] = ()
    """What the planner had to adapt, in words for the user."""
    unmet: tuple[str, ...] = ()
    """Ids of the required sensors that it does not charge as required. `notes` has the causes."""
    field: str = dataclasses.field(default="", compare=False)
    """A digest of the places of the sensors that it was made for. Empty if that is not known."""
