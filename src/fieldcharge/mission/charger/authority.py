"""Whose routes a charger follows: one mission at a time, of its own field, and no rehearsal."""

import dataclasses

from fieldcharge.mission.charger.route_progress import RouteProgress
from fieldcharge.mission.identity import (
    Fingerprint,
    difference,
    is_of_field,
    is_rehearsal,
    series_of,
    tag_of,
)
from fieldcharge.mission.messages import Mission, SiteMessage

_MOST_MISSIONS = 8
"""Planners that are heard at one time. More could only come from a flood."""


class Authority:
    def __init__(self, field: Fingerprint, *, rehearses: bool) -> None:
        self.field, self._rehearses = field, rehearses
        self._missions: dict[str, Mission] = {}

    def hear(self, mission: Mission) -> None:
        self._missions.pop(mission.mission_id, None)
        self._missions[mission.mission_id] = mission
        if len(self._missions) > _MOST_MISSIONS:
            del self._missions[next(iter(self._missions))]

    def told_of(self, mission_id: str) -> Mission | None:
        return self._missions.get(mission_id)

    def mismatch(self, mission_id: str) -> str:
        """Say how the planner's scenario differs, if it has said what it is and it does."""
        told = self.told_of(mission_id)
        parts = difference(self.field, told.field) if told else ""
        return parts and f"its scenario differs from the planner's in {parts}; copy that file"

    def may_stop_it(self, mission_id: str) -> bool:
        """Any planner may pause a charger, except that a rehearsal never reaches a real robot."""
        return self._rehearses or not is_rehearsal(mission_id)

    def may_take(self, site: SiteMessage, progress: RouteProgress, *, is_free: bool) -> bool:
        """Whether a revision is of this robot's site, and from the planner that it is to follow."""
        willing = (
            mission_id
            for mission_id, told in reversed(self._missions.items())
            if self.may_stop_it(mission_id)
            and mission_id not in progress.past_missions
            and (is_free or progress.mission_id in told.takes_over)
        )
        followed = series_of(next(willing, progress.mission_id))
        return site.mission_id == followed and tag_of(self.field) in site.revision.lineage

    def revise(self, field: Fingerprint) -> None:
        """A planner that had this robot's last layout has the new one, and will soon say so."""
        for mission_id, told in self._missions.items():
            if told.field == self.field:
                self._missions[mission_id] = dataclasses.replace(told, field=field)
        self.field = field

    def objection(self, mission_id: str, progress: RouteProgress, *, is_free: bool) -> str:
        """Say why the charger may not leave its mission for this one."""
        told, own = self.told_of(mission_id), progress.mission_id
        if not self.may_stop_it(mission_id):
            return "it is a rehearsal, and this robot is real"
        if mission_id in progress.past_missions:
            return "that mission is past, so its route is stale"
        if not (is_free or (told and own in told.takes_over)):
            return f"it is stale, or a second planner's: this charger follows mission {own[:80]}"
        if told is None and not is_of_field(mission_id, self.field):
            return "its scenario differs from the planner's; copy that file"
        return self.mismatch(mission_id)
