"""What the planner journals, and whether a planner that finds a journal carries on from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from fieldcharge.mission.belief.memory import SensorMemory
from fieldcharge.mission.messages import ChargerReport, Replan
from fieldcharge.mission.planner.ageing import Ageing
from fieldcharge.mission.planner.dispatcher import Dispatcher
from fieldcharge.mission.planner.series import Series
from fieldcharge.model.scenario import Scenario
from fieldcharge.model.timetable import Timetable

_ABANDONED_S = 3600.0
"""Past the deadline. Sooner, a planner is more likely started to bring stragglers home."""


@dataclass(kw_only=True)
class Progress:
    """The mission's own figures. Times are on the planner's clock."""

    start_s: float | None = None
    finished_s: float | None = None
    due_s: float | None = None
    """When a later round's clock starts, whether or not it has a plan by then."""
    planned_utility: float = 0.0
    upper_bound: float = 0.0
    hmtsa_utility: float | None = None
    promised_utility: float = 0.0
    """The forecast when a plan was last weighed."""
    replans: int = 0
    latest_replans: tuple[Replan, ...] = ()
    unreachable: tuple[str, ...] = ()
    deadline_s: float = 0.0
    """How long it may last. The site's hours may cut the scenario's deadline short."""
    is_outdated: bool = False
    """Whether the site has been edited since these figures were planned."""
    is_approved: bool = False
    """Whether the routes are still those of a plan that a person has approved."""

    @property
    def clock_s(self) -> float | None:
        """When the deadline began to run."""
        return self.start_s if self.due_s is None else self.due_s

    def elapsed_s(self, now_s: float) -> float:
        return 0.0 if self.clock_s is None else max(0.0, now_s - self.clock_s)

    def left_s(self, now_s: float) -> float:
        return self.deadline_s - self.elapsed_s(now_s)


@dataclass(frozen=True, kw_only=True)
class PlannerMemory:
    progress: Progress
    dispatcher: Dispatcher
    sensors: SensorMemory
    reports: Mapping[str, ChargerReport]
    silent: tuple[str, ...]
    efficiency: float
    launch: str = ""
    """Which start by the operator it was written under. A node that is respawned has the same."""
    series: Series | None = None
    ageing: Ageing = field(default_factory=Ageing)
    revision: int = 0
    layout: str = ""
    """The number of the site's revision, and the tag of its layout. Earlier releases lack both."""

    def is_past(self, now_s: float, scenario: Scenario, launch: str) -> bool:
        """Whether its mission is over, so that this start is the operator's wish for a new one."""
        progress, series, start_s = self.progress, self.series, self.progress.clock_s
        timetable = Timetable.of(scenario)
        if series and not (series.ended or timetable.is_last(series.number)):
            # With hours, only rounds that take place are counted, so an outage ends no series.
            if timetable.hours or start_s is None:
                return False
            number, last_s = timetable.overdue(series.number, start_s, now_s)
            is_last = timetable.is_last(number)
            return is_last and now_s > last_s + scenario.deadline_s + _ABANDONED_S
        late = start_s is not None and now_s > start_s + scenario.deadline_s + _ABANDONED_S
        return (progress.finished_s is not None or late) and not (launch and launch == self.launch)
