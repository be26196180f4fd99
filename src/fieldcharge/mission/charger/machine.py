"""What a charger decides: which route to take on, and what to report and journal."""

import dataclasses
import math

from fieldcharge.mission.charger.authority import Authority
from fieldcharge.mission.charger.docking import Wish
from fieldcharge.mission.charger.energy_guard import EnergyGuard
from fieldcharge.mission.charger.fitness import Fitness
from fieldcharge.mission.charger.follower import Follower
from fieldcharge.mission.charger.map_wait import MapWait
from fieldcharge.mission.charger.memory import ChargerMemory, figures_of
from fieldcharge.mission.charger.power import Power
from fieldcharge.mission.charger.reporter import Reporter
from fieldcharge.mission.charger.robot import Command, Reading
from fieldcharge.mission.charger.route_progress import Hold, RouteProgress, Stage
from fieldcharge.mission.identity import fingerprint_of, tag_of
from fieldcharge.mission.legs import flaw_of, legs_ahead, pace_text, rest_of
from fieldcharge.mission.messages import (
    AWAITS_ROUTE,
    NOT_AT_REST,
    RUNNING_FLAT,
    STOPPED_BY,
    ChargerReport,
    Consumption,
    Mission,
    Order,
    Readiness,
    RouteMessage,
    SiteMessage,
    State,
)
from fieldcharge.mission.notices import Notices
from fieldcharge.model.energy import dwelling_j
from fieldcharge.model.scenario import Charger, Scenario
from fieldcharge.planning.ground import Ground

LEASE_S = 10.0
"""Dwell is journalled this far ahead, so that a restart may lose some but never repeats any."""
_REFILL_STEPS = 20
"""Journal records in one refill. With fewer a restart forgets more; more only wear the disk."""
_RUNNING_FLAT_S = 1800.0
"""A robot that is held in the field warns this long before it could no longer get home."""


class ChargerMachine:
    """Call `step` whenever the robot's reading changes, and at `wake_s` at the latest."""

    def __init__(
        self,
        scenario: Scenario,
        ground: Ground,
        charger: Charger,
        authority: Authority,
        *,
        tolerance_m: float,
        halt_s: float = 0.0,
        parking_s: float = 0.0,
        report_period_s: float = 5.0,
        memory: ChargerMemory | None = None,
    ) -> None:
        self.notices = Notices()
        self._authority, self._fitness, self._reading = authority, Fitness(), Reading(None)
        self._turned_down: tuple[float, RouteMessage] | None = None
        self._located, self._trouble = False, ""
        self.map_wait = MapWait()
        self.disk_trouble = ""
        """Why its journal is not being stored. Whoever writes the journal keeps this current."""
        self._tolerance_m, self._halt_s, self._parking_s = tolerance_m, halt_s, parking_s
        self._take_up(scenario, ground, charger, memory)
        sequence = memory.sequence if memory else None
        self._reporter = Reporter(report_period_s, self._follower.position, sequence)

    def may_take(self, now_s: float, site: SiteMessage) -> bool:
        is_free = self._follower.is_free(now_s)
        return self._authority.may_take(site, self._progress, is_free=is_free)

    def revise(
        self, now_s: float, scenario: Scenario, ground: Ground, charger: Charger, tolerance_m: float
    ) -> None:
        """Go on with an edited scenario. Call `step` just before, so that all is booked."""
        memory, docking = self._memory(now_s, 0.0).for_figures(charger), self._power.docking
        self._authority.revise(fingerprint_of(scenario))
        self._tolerance_m, self.map_wait = tolerance_m, MapWait()
        has_same_dock = charger.base == self._stated.base
        self._take_up(scenario, ground, charger, memory)
        if has_same_dock:
            self._power.docking = docking

    def _take_up(
        self, scenario: Scenario, ground: Ground, charger: Charger, memory: ChargerMemory | None
    ) -> None:
        """Make all that rests on the scenario."""
        self._stated, self._layout = charger, tag_of(self._authority.field)
        self._unlearnt = dataclasses.replace(charger, halt_s=max(self._halt_s, charger.halt_s))
        self._power = Power(scenario, charger, memory)
        self._guard = EnergyGuard(
            self._unlearnt, self._power.battery, scenario.reserve_fraction, self._parking_s
        )
        self._progress = dataclasses.replace(memory.progress) if memory else RouteProgress()
        # A route that was drawn for another layout may cross a new obstacle.
        if is_redrawn := memory is not None and memory.layout not in ("", self._layout):
            self._progress.drop_work()
        self._follower = Follower(
            scenario, ground, self._guard, self._progress, self.notices, self._tolerance_m
        )
        if memory:
            self._follower.position = memory.position
            self._guard.set_deadline(memory.deadline_s)
            if memory.pace:
                self._guard.adopt(memory.pace)
        if is_redrawn:
            self._follower.geofence.let_in(self._follower.position)
        self._remembered_s = -math.inf
        self._remembered: object = None

    @property
    def wake_s(self) -> float:
        waits = (self._follower, self._fitness, self._power.docking, self.map_wait)
        return min(each.wake_s for each in waits)

    def on_mission(self, now_s: float, mission: Mission) -> None:
        self._authority.hear(mission)
        self._note_mission()
        mismatch = self._authority.mismatch(mission.mission_id)
        if self._authority.may_stop_it(mission.mission_id) and not (mission.finished or mismatch):
            self._power.on_round(mission.mission_id)
        self.map_wait.hear(now_s, mismatch)
        # A takeover's route may have come first.
        if self._turned_down and self._turned_down[1].mission_id == mission.mission_id:
            (heard_s, route), self._turned_down = self._turned_down, None
            left_s = route.time_left_s - (now_s - heard_s)
            self.on_route(now_s, dataclasses.replace(route, time_left_s=left_s))

    def on_route(self, now_s: float, route: RouteMessage) -> None:
        progress = self._progress
        if self._refuses(now_s, route):
            self._stop_if_told(route)
            return
        if afresh := route.mission_id != progress.mission_id:
            progress.join(route.mission_id)
            self._note_mission()
        self._guard.hear(now_s + route.time_left_s, afresh=afresh)
        if progress.hold is Hold.UNTIL_CURRENT_ROUTE:
            progress.hold = Hold.NONE
        if route.revision > progress.revision:
            self._take(now_s, route)
        else:
            self._stop_if_told(route)
        self._follower.legs = progress.legs()

    def readiness(self, now_s: float) -> Readiness:
        learnt = self._guard.charger
        return Readiness(
            charger=self._guard.charger.id,
            bound_to="" if self._follower.is_free(now_s) else self._progress.mission_id,
            unfit=self._progress.halted or self._unfit(),
            field=self._authority.field,
            speed_mps=0.0 if learnt is self._unlearnt else learnt.speed_mps,
            halt_s=learnt.halt_s,
        )

    def consumption(self) -> Consumption:
        return Consumption(self._unlearnt.id, self._power.rates)

    def step(self, now_s: float, reading: Reading) -> Command:
        follower, power, self._reading = self._follower, self._power, reading
        follower.account(now_s, power.docking.masked(reading), was_powered=power.is_powered)
        power.read(now_s, reading)
        self._located |= reading.position is not None
        if (pace := self._guard.pace) and pace.belies(self._unlearnt):
            text = pace_text(1 / pace.s_per_m, self._unlearnt.speed_mps)
            self.notices.warn_once("pace", "", f"it {text}")
        stray = self._follower.geofence.objection(follower.position, self._guard.charger.capacity_j)
        is_home = follower.state is State.HOME
        self._fitness.step(now_s, follower.command, follower.reading, stray, is_home=is_home)
        mismatch = self._authority.mismatch(self._progress.mission_id)
        # Its map is out of date, so it stands still if a new one may be on the way.
        awaits_map = self.map_wait.is_waiting(now_s, self.notices) and bool(mismatch)
        unfit = self._unfit() or ("" if awaits_map else mismatch)
        wanted = follower.step(now_s, is_fit=not unfit, awaits_map=awaits_map)
        command = power.step(now_s, reading, wanted, self._wish(), is_home=follower.is_near_home())
        troubles = (
            self._progress.halted or reading.trouble or self._stop_trouble() or unfit,
            power.docking.trouble,
            RUNNING_FLAT if self._is_running_flat() else "",
        )
        self._trouble = "; ".join(dict.fromkeys(filter(None, troubles)))
        return command

    def report(self, now_s: float) -> ChargerReport | None:
        """Return a report if one is due: periodically, and whenever something changes."""
        progress, follower, reading = self._progress, self._follower, self._follower.reading
        # A robot that has never known where it is must not be planned for.
        if not self._located and follower.is_free(now_s):
            return None
        state, trouble = self._state_and_trouble()
        gist = (self._gist(), state, reading.transmitting is True, trouble)
        if not self._reporter.take(now_s, gist, follower.position, reading.heading_rad):
            return None
        return ChargerReport(
            charger=self._guard.charger.id,
            sequence=self._reporter.sequence,
            stamp_s=now_s,
            state=state,
            position=self._follower.position,
            heading_rad=reading.heading_rad,
            energy_j=self._power.battery.energy_j,
            transmitting=reading.transmitting is True,
            halt_s=self._guard.charger.halt_s,
            mission_id=progress.mission_id,
            revision=progress.route.revision if progress.route else 0,
            refused_revision=progress.refused_revision,
            slot=progress.slot,
            slot_done_s=progress.slot_done_s,
            dwell_done_s=progress.dwell_done_s,
            spare_s=progress.spare_s,
            blocked=progress.blocked,
            trouble=trouble,
        )

    def memory(self, now_s: float) -> ChargerMemory | None:
        """Return what to journal before acting on the last command, if anything has changed."""
        progress, is_free = self._progress, self._follower.is_free(now_s)
        gist = (
            self._gist(),
            self._follower.command.transmit,
            is_free,
            progress.stage,
            progress.hold,
            round(_REFILL_STEPS * self._power.battery.energy_j / self._unlearnt.capacity_j),
        )
        busy = self._follower.command != Command()
        if gist == self._remembered and not (busy and now_s >= self._remembered_s + LEASE_S / 2):
            return None
        self._remembered, self._remembered_s = gist, now_s
        return self._memory(now_s, LEASE_S * self._follower.command.transmit)

    def _memory(self, now_s: float, lease_s: float) -> ChargerMemory:
        progress = self._progress
        return ChargerMemory(
            progress=dataclasses.replace(progress, slot_done_s=progress.slot_done_s + lease_s),
            deadline_s=self._guard.deadline_s,
            energy_j=max(
                0.0, self._power.battery.energy_j - dwelling_j(self._guard.charger, lease_s)
            ),
            position=self._follower.position,
            sequence=self._reporter.sequence,
            is_free=self._follower.is_free(now_s),
            layout=self._layout,
            stated=figures_of(self._stated),
            pace=self._guard.pace,
            battery=self._power.battery.learnt(),
        )

    def _state_and_trouble(self) -> tuple[State, str]:
        """The operator trusts PAUSED, so it is said only at rest and with the transmitter off."""
        state, reading = self._follower.state, self._reading
        troubles = [AWAITS_ROUTE * (self._progress.hold is Hold.UNTIL_CURRENT_ROUTE), self._trouble]
        if state is State.PAUSED and (reading.is_moving or reading.transmitting is not False):
            state = State.DRIVING if reading.is_moving else State.DWELLING
            troubles.append(NOT_AT_REST)
        return state, "; ".join(filter(None, [*troubles, self.disk_trouble]))

    def _unfit(self) -> str:
        docking = self._power.docking
        return self._fitness.unfit or (docking.trouble if docking.cannot_leave else "")

    def _stop_trouble(self) -> str:
        return self._reading.stopped_by and f"{STOPPED_BY} {self._reading.stopped_by}"

    def _is_held(self) -> bool:
        return self._follower.state is State.PAUSED or bool(self._reading.stopped_by)

    def _wish(self) -> Wish:
        follower = self._follower
        if self._is_held() or self._reading.position is None:
            return Wish.STAND
        if follower.command != Command():
            return Wish.LEAVE
        is_resting = follower.state in (State.HOME, State.WAITING) and follower.is_near_home()
        return Wish.DOCK if is_resting else Wish.STAND

    def _is_running_flat(self) -> bool:
        if self._follower.is_near_home() or not (self._is_held() and self._power.rates.idle_w):
            return False
        way_home = self._follower.way_home()
        return way_home is not None and self._guard.wait_left_s(way_home) < _RUNNING_FLAT_S

    def _refuses(self, now_s: float, route: RouteMessage) -> bool:
        """Return whether a route is malformed, stale or another mission's, and if so warn."""
        progress, name = self._progress, route.mission_id[:80]
        if flaw := flaw_of(route):
            self.notices.warn_once("malformed", flaw, f"dropped a route: {flaw}")
            return True
        if route.mission_id != progress.mission_id:
            free = self._follower.is_free(now_s)
            if why := self._authority.objection(route.mission_id, progress, is_free=free):
                self.notices.warn_once("mission", name + why, f"refused mission {name}: {why}")
                self._turned_down = (now_s, route)
            return bool(why)
        if is_stale := route.revision < progress.revision:
            name = f"revision {route.revision} of mission {name}"
            self.notices.warn_once("stale", name, f"refused a stale route: {name}")
        return is_stale

    def _stop_if_told(self, route: RouteMessage) -> None:
        """Obey a pause or a recall in a route that is not taken up.

        An order to stop is never stale, as its planner may have restarted from an old journal.
        """
        is_news = route.order not in (Order.RUN, self._progress.order)
        if is_news and self._authority.may_stop_it(route.mission_id):
            self._progress.await_current_route()

    def _gist(self) -> object:
        progress = self._progress
        return (self._follower.state, progress.slot, progress.mission_id, progress.revision)

    def _note_mission(self) -> None:
        told = self._authority.told_of(self._progress.mission_id)
        if told and self._progress.stage is not Stage.FINISHED:
            self._progress.stage = Stage.FINISHED if told.finished else Stage.OPEN

    def _take(self, now_s: float, route: RouteMessage) -> None:
        progress = self._progress
        if route.order is not progress.order:
            # The operator has been at work, and may have mended it.
            self._fitness.try_again()
            self._follower.on_order(route.order)
            if progress.hold is Hold.NONE:
                progress.halted = ""
        if route.order is Order.RECALL and not self._follower.is_near_home():
            progress.spare_s = None
        if route.order is Order.PAUSE:
            progress.hold = Hold.NONE
        if objection := self._objection(now_s, route):
            self.notices.warn(f"refused revision {route.revision}: {objection}")
            progress.refuse(route)
        else:
            progress.route = route

    def _objection(self, now_s: float, route: RouteMessage) -> str | None:
        if self._follower.geofence.leaves(route.waypoints):
            return "it leaves the boundary"
        legs = legs_ahead(route, self._progress.slot, self._progress.slot_done_s)
        if {leg.slot for leg in legs} <= {None, *(leg.slot for leg in self._follower.legs)}:
            return None
        legs[0] = dataclasses.replace(legs[0], path=rest_of(legs[0].path, self._follower.position))
        return self._guard.objection(now_s, legs)
