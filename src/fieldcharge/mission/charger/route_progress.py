"""The route in a charger's hand, and how far it has got with it."""

import dataclasses
from dataclasses import dataclass
from enum import Enum, auto

from fieldcharge.mission.legs import Leg, legs_ahead
from fieldcharge.mission.messages import Order, RouteMessage
from fieldcharge.model.arrays import Path, Point

_REMEMBERED = 16
"""Past missions and blocked stops. Fewer bring old ones back; more swell each report and record."""


class Stage(Enum):
    """What the charger has been told of the mission that its route belongs to."""

    UNANNOUNCED = auto()
    """Nothing. A planner of the first release never says when its mission ends."""
    OPEN = auto()
    FINISHED = auto()


class Hold(Enum):
    """A pause that the route in hand does not state, named by what ends it."""

    NONE = auto()
    UNTIL_CURRENT_ROUTE = auto()
    """The charger was sent an order to stop that it could not place, or its journal may lack
    one. A route that is at least as new as the one in hand settles which order holds."""
    UNTIL_OWN_PAUSE = auto()
    """An earlier mission paused it, or it stopped by itself. The present mission must pause it
    too before it can lift that, so that only an operator's `resume` ever does."""


@dataclass(kw_only=True)
class RouteProgress:
    """Slot ids only rise, so `slot` and `slot_done_s` say all that has been served."""

    route: RouteMessage | None = None
    refused_revision: int = 0
    slot: int = 0
    slot_done_s: float = 0.0
    dwell_done_s: float = 0.0
    blocked: Path = ()
    spare_s: float | None = None
    """Time left at coming home; None while out."""
    past_missions: tuple[str, ...] = ()
    stage: Stage = Stage.UNANNOUNCED
    hold: Hold = Hold.NONE
    halted: str = ""
    """Why it has paused itself."""

    @property
    def mission_id(self) -> str:
        return self.route.mission_id if self.route else ""

    @property
    def order(self) -> Order:
        if self.hold is not Hold.NONE:
            return Order.PAUSE
        return self.route.order if self.route else Order.RUN

    @property
    def revision(self) -> int:
        """The latest revision that the charger has taken or refused."""
        return max(self.route.revision, self.refused_revision) if self.route else 0

    def join(self, mission_id: str) -> None:
        """Forget the last mission but for a pause, and hold an empty route of this one."""
        if self.route:
            self.past_missions = (*self.past_missions, self.route.mission_id)[-_REMEMBERED:]
        self.hold = Hold.UNTIL_OWN_PAUSE if self.order is Order.PAUSE else Hold.NONE
        self.stage = Stage.UNANNOUNCED
        self.route = RouteMessage(mission_id=mission_id, revision=0)
        self.refused_revision, self.slot, self.slot_done_s = 0, 0, 0.0
        self.dwell_done_s, self.blocked, self.spare_s = 0.0, (), None

    def refuse(self, route: RouteMessage) -> None:
        """Keep the slots in hand, but never ignore the order that came with the new ones."""
        assert self.route is not None
        self.route = dataclasses.replace(self.route, order=route.order)
        self.refused_revision = route.revision

    def drop_work(self) -> None:
        """Keep the mission and its order, but not its route. Reports show the slots as passed."""
        if self.route:
            self.begin(max((slot.id + 1 for slot in self.route.slots), default=0))
            self.route = dataclasses.replace(self.route, waypoints=(), slots=())

    def halt(self, why: str) -> None:
        """Pause until the operator's next order."""
        self.hold, self.halted = Hold.UNTIL_OWN_PAUSE, why

    def await_current_route(self) -> None:
        """Stop, because the route in hand may not be the operator's last word."""
        if self.route and self.order is not Order.PAUSE:
            self.hold = Hold.UNTIL_CURRENT_ROUTE

    def legs(self) -> list[Leg]:
        return legs_ahead(self.route, self.slot, self.slot_done_s) if self.route else []

    def begin(self, slot: int) -> None:
        if slot > self.slot:
            self.slot, self.slot_done_s = slot, 0.0

    def serve(self, seconds: float) -> None:
        self.slot_done_s += seconds
        self.dwell_done_s += seconds

    def give_up(self, point: Point) -> None:
        self.blocked = (*self.blocked, point)[-_REMEMBERED:]
