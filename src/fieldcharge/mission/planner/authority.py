"""Which chargers this planner commands, which of them can work, and who else is planning."""

from dataclasses import replace

from fieldcharge.mission.belief.fleet import FleetBelief
from fieldcharge.mission.identity import (
    Fingerprint,
    difference,
    has_beam,
    is_rehearsal,
    series_of,
    tag_of,
)
from fieldcharge.mission.messages import (
    PHASES,
    ChargerReport,
    Mission,
    Order,
    Phase,
    State,
    Status,
)
from fieldcharge.mission.notices import Notices
from fieldcharge.mission.planner import orders
from fieldcharge.mission.planner.dispatcher import Dispatcher
from fieldcharge.mission.planner.standing_orders import StandingOrders
from fieldcharge.model.scenario import Charger

TAKEOVER_REMEDY = "to replace that mission's planner, start this one with takeover:=true"
CANNOT_AIM = (
    "this field's transmitters have a beam, and it has not said that it can aim one; "
    "upgrade fieldcharge on it, and give it a scenario with beam_deg"
)
OUTDATED = (
    "it has not taken the site's latest revision; if it is of an earlier release, upgrade it, "
    "or give it the edited scenario"
)
_MOST_TAKEN = 16
"""Missions that are taken over. More could only come from a flood."""


class Authority:
    def __init__(
        self,
        dispatcher: Dispatcher,
        fleet: FleetBelief,
        field: Fingerprint,
        notices: Notices,
        *,
        takes_over: bool,
        lineage: tuple[str, ...] = (),
    ) -> None:
        """`lineage` has the tags of the site's earlier layouts."""
        self.dispatcher, self.field, self._lineage = dispatcher, field, lineage
        self.readiness = fleet.readiness
        self.has_begun = False
        self.has_news = True
        """For the chargers, and so for the journal first. Whoever sends it clears this."""
        self.refusal = self.successor = ""
        """Why it may not start, and why it has no more to do. With either, it must say no more."""
        self._fleet, self._notices, self._takes_over = fleet, notices, takes_over

    def on_status(
        self, status: Status, *, has_spoken: bool, has_finished: bool, is_last: bool = False
    ) -> None:
        """Hear a planner. `has_spoken` is whether this one has made itself known yet."""
        own, other = self.dispatcher.mission_id, status.mission_id
        # Between its rounds, a series is still on.
        is_over = status.phase is Phase.FINISHED and (series_of(other) == other or is_last)
        if not (has_finished or is_over):
            self._claim(other)
        if is_over or series_of(other) in map(series_of, (own, *self.dispatcher.takes_over)):
            return
        rival = f"another planner runs mission {other[:80]}"
        if has_finished:
            self.successor = rival
        elif not self.has_begun and (status.elapsed_s or other < own or not has_spoken):
            self.refusal = f"{rival}; {TAKEOVER_REMEDY}"
        else:
            self._notices.warn_once("rival", other, rival)

    def on_mission(self, mission: Mission) -> None:
        own = series_of(self.dispatcher.mission_id)
        if series_of(mission.mission_id) != own and own in map(series_of, mission.takes_over):
            self.successor = f"mission {mission.mission_id[:80]} has taken over"

    def attend_to(self, report: ChargerReport) -> None:
        """Do what a charger's latest report and readiness call for."""
        name, dispatcher = report.charger, self.dispatcher
        dispatcher.hear(report)
        self._claim(self.bound_to(name))
        if not self.bound_to(name):
            if report.state is State.PAUSED and not dispatcher.revision:
                self.keep_pause(name)
            keeps_pauses = name in self.readiness
            self.has_news |= orders.follow_up(dispatcher, report, keeps_pauses=keeps_pauses)
        own = ("", dispatcher.mission_id)
        if report.mission_id not in own:
            ours = [r for each, r in self._fleet.in_contact.items() if each in dispatcher.held]
            if ours and all(each.mission_id not in own for each in ours):
                self.successor = "its chargers have gone on to another mission"

    def give(self, order: Order) -> bool:
        """Give the operator's order, and return whether it is news to any charger."""
        given = orders.give(self.dispatcher, order, self.commanded())
        self.has_news |= given
        return given

    def give_to_one(self, order: Order, name: str) -> None:
        orders.give_to_one(self.dispatcher, order, name, self._fleet.reports.get(name))
        self.has_news = True

    def keep(self, standing: StandingOrders) -> None:
        """Take on the orders that held before this planner started, and say so."""
        before = self.dispatcher.standing_orders
        self.dispatcher.keep(standing)
        if self.dispatcher.order is not before.order:
            self._warn_of_kept_order("the last mission")

    def keep_pause(self, whose: str) -> None:
        if self.give(Order.PAUSE):
            self._warn_of_kept_order(whose)

    def _warn_of_kept_order(self, whose: str) -> None:
        how = PHASES[self.dispatcher.order].name.lower()
        self._notices.warn(f"{whose} was left {how}; `fieldcharge resume` starts this mission")

    def bound_to(self, name: str) -> str:
        """Return the other mission that has this charger, unless that has been taken over."""
        if name in self.readiness:
            mission = self.readiness[name].bound_to
        else:
            # A charger of the first release only shows whether it is out.
            report = self._fleet.reports[name]
            out = report.spare_s is None and report.state is not State.WAITING
            mission = report.mission_id if out else ""
        dispatcher = self.dispatcher
        return "" if mission in (dispatcher.mission_id, *dispatcher.takes_over) else mission

    def objection(self, name: str) -> str:
        """Say why a charger that has been heard can't be given work."""
        told = self.readiness.get(name)
        if mission := self.bound_to(name):
            return f"it follows mission {mission[:80]}; {TAKEOVER_REMEDY}"
        if name in self.dispatcher.out_of_service:
            return f"it is out of service; `fieldcharge resume {name}` puts it back"
        if told and told.field != self.field and (parts := difference(self.field, told.field)):
            if tag_of(told.field) in self._lineage:
                return OUTDATED
            return f"its scenario differs from this one in {parts}; copy this file to it"
        if has_beam(self.field) and not (told and has_beam(told.field)):
            return CANNOT_AIM
        if name in self.dispatcher.held_back and not (told and told.unfit):
            return "it is still paused from an earlier mission; `fieldcharge resume` releases it"
        return told.unfit[:200] if told else ""

    def available(self) -> dict[str, ChargerReport]:
        return {name: r for name, r in self._fleet.in_contact.items() if not self.objection(name)}

    def as_reported(self, report: ChargerReport) -> Charger:
        """Return a charger where it is, with the energy, the pace and the rates that it has."""
        return replace(
            self._fleet.as_measured(report.charger),
            position=report.position,
            energy_j=report.energy_j,
        )

    def commanded(self) -> dict[str, ChargerReport]:
        """Return the last reports of the chargers that the operator's orders go to."""
        return {name: r for name, r in self._fleet.reports.items() if not self.bound_to(name)}

    def _claim(self, mission: str) -> None:
        dispatcher, own = self.dispatcher, self.dispatcher.mission_id
        if mission in ("", own, *dispatcher.takes_over):
            return
        # A charger may have missed whole rounds.
        is_earlier_round = series_of(mission) == series_of(own) and mission < own
        if not (self._takes_over or is_earlier_round):
            return
        # Once begun, it leaves a later mission alone, as that may be taking this one over.
        if is_rehearsal(mission) == is_rehearsal(own) and not (self.has_begun and mission > own):
            dispatcher.takes_over = (*dispatcher.takes_over, mission)[-_MOST_TAKEN:]
            self.has_news = True
            if not is_earlier_round:
                self._notices.warn(f"taking over from mission {mission[:80]}")
