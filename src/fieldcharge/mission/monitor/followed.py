"""The mission that the monitor follows: the planner's latest word of it, and its clocks."""

import math
from collections.abc import Iterable
from datetime import tzinfo

from fieldcharge.mission.messages import ChargerReport, Phase, SeriesStatus, Status
from fieldcharge.mission.monitor.memory import MonitorMemory
from fieldcharge.mission.monitor.series import SeriesClock
from fieldcharge.mission.timing import LONGEST_DELAY_S
from fieldcharge.model.local_time import local_time

_PLANNER_GONE_S = 300.0
"""Longer than a reboot. Past it and the deadline, the mission is written up without the planner."""


class FollowedMission:
    def __init__(self, now_s: float, memory: MonitorMemory | None, *, has_rounds: bool) -> None:
        self.status = memory.status if memory else None
        self.heard_s = memory.status_s if memory else now_s
        self.started_unix_s = memory.started_unix_s if memory else None
        self.over_s = math.inf
        """When it was first seen to be over."""
        self.rounds = (
            SeriesClock(memory.series, memory.series_s) if memory else SeriesClock(None, now_s)
        )
        self._has_rounds = has_rounds

    @property
    def id(self) -> str:
        return self.status.mission_id if self.status else ""

    @property
    def has_finished(self) -> bool:
        """Whether the planner says so of this mission or round."""
        return self.status is not None and self.status.phase is Phase.FINISHED

    def hear(self, now_s: float, status: Status) -> None:
        is_new = self.status is None or self.id != status.mission_id
        self.status, self.heard_s = status, now_s
        if not self.has_finished or is_new or self.started_unix_s is None:
            has_started = status.elapsed_s > 0 or self.has_finished
            self.started_unix_s = status.stamp_s - status.elapsed_s if has_started else None
        if not self.has_finished:
            self.over_s = math.inf

    def gives_way(self, now_s: float, other: Status, reports: Iterable[ChargerReport]) -> bool:
        """While two planners speak, the monitor stays with the mission that it has."""
        if self.has_finished:
            return other.phase is not Phase.FINISHED
        if now_s < self.heard_s + LONGEST_DELAY_S:
            return False
        # A takeover may have come, and its mission ended, all while the monitor was down.
        followed = any(report.mission_id == other.mission_id for report in reports)
        return other.phase is not Phase.FINISHED or (followed and other.mission_id > self.id)

    def series(self, now_s: float) -> SeriesStatus | None:
        if self.status is None:
            return None
        return self.rounds.now(now_s, self.id, is_over=now_s >= self.over_s)

    def elapsed_s(self, now_s: float) -> float:
        """Return the mission's time, which runs on while the planner can't be heard."""
        if self.status is None:
            return 0.0
        running = self.status.elapsed_s > 0 and not self.has_finished
        return self.status.elapsed_s + (now_s - self.heard_s) * running

    def is_over(self, now_s: float) -> bool:
        """Whether it or its last round has finished, or its planner has gone and its time is up."""
        if self.status is None:
            return False
        told = self.rounds.of_round(self.id)
        if self._has_rounds and not (told and told.is_last):
            return False
        abandoned = now_s - self.heard_s > _PLANNER_GONE_S
        abandoned &= self.elapsed_s(now_s) > self.status.deadline_s
        if self.has_finished or abandoned:
            self.over_s = min(self.over_s, now_s)
        return now_s >= self.over_s

    def unix_s(self, now_s: float) -> float:
        """Return the present by the planner's clock."""
        return self.status.stamp_s + now_s - self.heard_s if self.status else now_s

    def date_after(self, seconds: float, zone: tzinfo | None) -> str | None:
        """Return the local time at so many seconds from the mission's start, if it has started."""
        if self.started_unix_s is None:
            return None
        return local_time(self.started_unix_s + seconds, zone).isoformat()
