"""What the planner journals, and whether a planner that finds a journal carries on from it."""

from dataclasses import dataclass

from fieldcharge.mission.belief.memory import SensorMemory
from fieldcharge.mission.fields import stored_as
from fieldcharge.mission.messages import ChargerReport, Replan
from fieldcharge.mission.planner.dispatcher import Dispatcher

_ABANDONED_S = 3600.0
"""Past the deadline. Sooner, a planner is more likely started to bring stragglers home."""


@dataclass(kw_only=True)
class Progress:
    """The mission's own figures. Times are on the planner's clock."""

    start_s: float | None = None
    finished_s: float | None = None
    planned_utility: float = 0.0
    upper_bound: float = 0.0
    promised_utility: float = 0.0
    """The forecast when a plan was last weighed."""
    replans: int = 0
    latest_replans: tuple[Replan, ...] = ()
    unreachable: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class PlannerMemory:
    progress: Progress
    dispatcher: Dispatcher
    sensors: SensorMemory = stored_as("ledger")
    reports: tuple[ChargerReport, ...]
    silent: tuple[str, ...]
    efficiency: float
    launch: str = ""
    """Which start by the operator it was written under. A node that is respawned has the same."""

    def is_past(self, now_s: float, deadline_s: float, launch: str) -> bool:
        """Whether its mission is over, so that this start is the operator's wish for a new one."""
        progress = self.progress
        late = progress.start_s is not None and now_s > progress.start_s + deadline_s + _ABANDONED_S
        return (progress.finished_s is not None or late) and not (launch and launch == self.launch)
