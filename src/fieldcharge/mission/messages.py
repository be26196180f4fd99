"""What planner, chargers, sensors and monitor tell each other. Each mirrors a file in `msg/`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum

from fieldcharge.mission.identity import Fingerprint
from fieldcharge.mission.site import Revision
from fieldcharge.model.arrays import Path, Point
from fieldcharge.model.energy import Rates
from fieldcharge.model.scenario import Sensor

VERBS = ("pause", "resume", "recall", "replan", "end")
"""What the operator can ask of the planner."""
VERBS_FOR_ONE = ("recall", "resume")
"""Those of them that may name a single charger."""

AWAITS_ROUTE = "it has stopped until it hears its current route again"
"""A charger's `trouble` begins so while it obeys a pause that its route in hand does not state."""
NOT_AT_REST = "it is paused, but has not come to rest with its transmitter off"
"""A charger's `trouble` holds this while it obeys a pause but still moves or radiates."""
NOT_CHARGING = "it is home, but its battery is not charging; check its dock"
CANNOT_DOCK = "it can't dock"
NO_TRANSMITTER = "its transmitter won't switch on"
RUNNING_FLAT = "it is held in the field, and will soon lack the energy to get home"
STOPPED_BY = "it is stopped by"
DISK_FULL = "can't write"
"""Alerts know a charger's `trouble` by these six, as a released message has no field for them."""


class Order(IntEnum):
    RUN = 0
    PAUSE = 1
    RECALL = 2


ORDERS = {"pause": Order.PAUSE, "resume": Order.RUN, "recall": Order.RECALL}


class State(IntEnum):
    WAITING = 0
    DRIVING = 1
    DWELLING = 2
    RETURNING = 3
    HOME = 4
    PAUSED = 5


class Phase(IntEnum):
    GATHERING = 0
    RUNNING = 1
    PAUSED = 2
    RECALLED = 3
    FINISHED = 4


PHASES = {Order.RUN: Phase.RUNNING, Order.PAUSE: Phase.PAUSED, Order.RECALL: Phase.RECALLED}


class Condition(IntEnum):
    """How a sensor stands, as far as is known."""

    CONFIRMED = 0
    """Its own reading shows its charge."""
    ESTIMATED = 1
    ASLEEP = 2
    """Silent, and probably flat."""
    FAILED = 3


@dataclass(slots=True)
class SensorReport:
    """Not frozen, since a rehearsal makes a hundred thousand and frozen ones are slow to make."""

    id: str
    stamp_s: float
    energy_j: float
    """NaN in a sign of life that has no reading."""
    failed: bool = False
    newcomer: Sensor | None = None
    """Position and hardware, for a sensor that the scenario lacks."""


@dataclass(frozen=True)
class Slot:
    id: int
    waypoint: int
    dwell_s: float
    heading_deg: float | None = None
    """Where the beam is to point, if there is one. It travels apart, in `Headings`."""


@dataclass(frozen=True)
class Headings:
    mission_id: str
    by_slot: Mapping[int, float]


@dataclass(frozen=True, kw_only=True)
class RouteMessage:
    """A route as it is sent to a charger."""

    mission_id: str
    revision: int
    order: Order = Order.RUN
    stamp_s: float = 0.0
    time_left_s: float = 0.0
    waypoints: Path = ()
    slots: tuple[Slot, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Mission:
    mission_id: str
    finished: bool = False
    takes_over: tuple[str, ...] = ()
    field: Fingerprint = ()


@dataclass(frozen=True, kw_only=True)
class SiteMessage:
    """A revision of the site, as the planner hands it on."""

    mission_id: str
    """Of the planner's mission, or of its series."""
    revision: Revision
    scenario_json: str


@dataclass(frozen=True, kw_only=True)
class Readiness:
    charger: str
    bound_to: str = ""
    unfit: str = ""
    field: Fingerprint = ()
    speed_mps: float = 0.0
    """With `halt_s`, its pace as it has measured it. Zero while that is as the scenario says."""
    halt_s: float = 0.0


@dataclass(frozen=True)
class Consumption:
    charger: str
    rates: Rates

    def is_sound(self) -> bool:
        return all(0 <= rate < 1e12 for rate in self.rates)


@dataclass(frozen=True, kw_only=True)
class ChargerReport:
    charger: str
    sequence: int
    stamp_s: float
    state: State
    position: Point
    heading_rad: float = 0.0
    energy_j: float
    transmitting: bool = False
    halt_s: float = 0.0
    mission_id: str = ""
    revision: int = 0
    refused_revision: int = 0
    slot: int = 0
    slot_done_s: float = 0.0
    dwell_done_s: float = 0.0
    spare_s: float | None = None
    blocked: Path = ()
    trouble: str = ""

    @property
    def answered_revision(self) -> int:
        """The latest route that it has taken or refused."""
        return max(self.revision, self.refused_revision)

    @property
    def is_home(self) -> bool:
        return self.state in (State.HOME, State.WAITING)

    def is_sound(self) -> bool:
        amounts = (self.energy_j, self.halt_s, self.slot_done_s, self.dwell_done_s)
        places = [value for point in (self.position, *self.blocked) for value in point]
        others = (self.heading_rad, self.spare_s or 0.0)
        return (
            all(0 <= amount < math.inf for amount in amounts)
            and all(abs(place) < 1e8 for place in places)
            and all(map(math.isfinite, others))
        )


@dataclass(frozen=True, kw_only=True)
class Traffic:
    charger: str
    position: Point
    stopping_m: float = 0.0
    blocked: bool = False
    path: Path = ()

    @property
    def stands(self) -> bool:
        return self.blocked or not (self.path or self.stopping_m)

    def is_sound(self) -> bool:
        places = [value for point in (self.position, *self.path) for value in point]
        return 0 <= self.stopping_m < 1e8 and all(abs(place) < 1e8 for place in places)


@dataclass(frozen=True)
class Alert:
    """A condition that needs a person. Its times count from the first round's start."""

    kind: str
    subject: str
    text: str
    raised_s: float
    cleared_s: float | None = None


@dataclass(frozen=True)
class Replan:
    at_s: float
    reason: str


@dataclass(frozen=True, kw_only=True)
class Status:
    mission_id: str
    phase: Phase
    planning: bool
    stamp_s: float
    elapsed_s: float
    deadline_s: float
    planned_utility: float
    forecast_utility: float
    upper_bound: float
    alpha: float
    replans: int
    latest_replans: tuple[Replan, ...]
    silent_chargers: tuple[str, ...]
    unreachable_sensors: tuple[str, ...]
    hmtsa_utility: float | None = None
    """It travels apart from the rest, and a planner of the first release does not tell it."""


@dataclass(frozen=True, kw_only=True)
class SeriesStatus:
    """Where a series of rounds stands. Each round is a mission with an id of its own."""

    mission_id: str
    round: int
    count: int
    elapsed_s: float
    next_in_s: float
    is_last: bool
    skipped: bool


@dataclass(frozen=True, kw_only=True)
class Tally:
    mission_id: str
    achieved: float
    planned: float
    bound: float
    coverage: float
    by_zone: tuple[tuple[str, float], ...]


@dataclass(frozen=True, kw_only=True)
class SensorTally:
    mission_id: str
    confirmed_utility: float
    confirmed: int
    estimated: int
    asleep: tuple[str, ...]
    failed: tuple[str, ...]
