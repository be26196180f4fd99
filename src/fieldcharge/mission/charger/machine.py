"""What a charger decides: which route to follow, when to radiate, and when to turn home."""

import dataclasses
import math

from fieldcharge.mission.charger.authority import Authority
from fieldcharge.mission.charger.energy_guard import EnergyGuard
from fieldcharge.mission.charger.fitness import Fitness
from fieldcharge.mission.charger.memory import ChargerMemory
from fieldcharge.mission.charger.robot import Command, Goal, Motion, Reading
from fieldcharge.mission.charger.route_progress import RouteProgress
from fieldcharge.mission.legs import Leg, flaw_of, legs_ahead, rest_of
from fieldcharge.mission.messages import (
    ChargerReport,
    Mission,
    Order,
    Readiness,
    RouteMessage,
    State,
)
from fieldcharge.mission.notices import Notices
from fieldcharge.model.arrays import Path, Point
from fieldcharge.model.scenario import Charger
from fieldcharge.planning.ground import Ground

LEASE_S = 10.0
"""Dwell is journalled this far ahead, so that a restart may lose some but never repeats any."""
_INSTANT_S = 1e-6
"""A dwell with less left is done; rounding would otherwise wake the charger for ever."""
_RETRY_HOME_S = 5.0
"""Sooner wears at a drive that has just failed; later wastes the time that was kept for home."""


class ChargerMachine:
    """Call `step` whenever the robot's reading changes, and at `wake_s` at the latest."""

    def __init__(
        self,
        ground: Ground,
        charger: Charger,
        authority: Authority,
        *,
        tolerance_m: float,
        halt_s: float = 0.0,
        report_period_s: float = 5.0,
        memory: ChargerMemory | None = None,
    ) -> None:
        self.notices = Notices()
        self.wake_s = math.inf
        self._ground, self._guard = ground, EnergyGuard(charger)
        self._authority, self._fitness = authority, Fitness()
        self._turned_down: tuple[float, RouteMessage] | None = None
        self._located, self._trouble = False, ""
        self._guard.allow_for_halts(halt_s)
        self._tolerance_m, self._report_period_s = tolerance_m, report_period_s
        self._progress, self._position, self._sequence = RouteProgress(), charger.base, 0
        if memory:
            self._progress, self._position = dataclasses.replace(memory.progress), memory.position
            # Reports sent since the journal was written have used some numbers.
            self._sequence = memory.sequence + 1000
            self._guard.energy_j = memory.energy_j
            self._guard.set_deadline(memory.deadline_s)
        self._legs = self._progress.legs()
        self._state, self._command, self._reading = State.WAITING, Command(), Reading(None)
        self._stepped_s = self._reported_s = self._remembered_s = self._retry_s = -math.inf
        self._goal_since_s = 0.0
        self._reported: object = None
        self._reported_pose = (self._position, 0.0)
        self._remembered: object = None

    def on_mission(self, now_s: float, mission: Mission) -> None:
        self._authority.hear(mission)
        self._note_mission()
        if mismatch := self._authority.mismatch(mission.mission_id):
            self.notices.warn_once("field", mismatch, f"it will not set out: {mismatch}")
        # A takeover's route may have come first.
        if self._turned_down and self._turned_down[1].mission_id == mission.mission_id:
            (heard_s, route), self._turned_down = self._turned_down, None
            left_s = route.time_left_s - (now_s - heard_s)
            self.on_route(now_s, dataclasses.replace(route, time_left_s=left_s))

    def on_route(self, now_s: float, route: RouteMessage) -> None:
        progress, name = self._progress, route.mission_id[:80]
        if flaw := flaw_of(route):
            self.notices.warn_once("malformed", flaw, f"dropped a route: {flaw}")
            return
        if afresh := route.mission_id != progress.mission_id:
            free = self._is_free(now_s)
            if why := self._authority.objection(route.mission_id, progress, is_free=free):
                self.notices.warn_once("mission", name + why, f"refused mission {name}: {why}")
                self._turned_down = (now_s, route)
                return
            progress.join(route.mission_id)
            self._note_mission()
        elif route.revision < progress.revision:
            name = f"revision {route.revision} of mission {name}"
            self.notices.warn_once("stale", name, f"refused a stale route: {name}")
            return
        self._guard.hear(now_s + route.time_left_s, afresh=afresh)
        if route.revision > progress.revision:
            self._take(now_s, route)
        self._legs = progress.legs()

    def readiness(self, now_s: float) -> Readiness:
        return Readiness(
            charger=self._guard.charger.id,
            bound_to="" if self._is_free(now_s) else self._progress.mission_id,
            unfit=self._fitness.unfit,
            field=self._authority.field,
        )

    def step(self, now_s: float, reading: Reading) -> Command:
        self._account(now_s, reading)
        self.wake_s = math.inf
        previous = self._command
        self._fitness.step(now_s, previous, reading, is_home=self._state is State.HOME)
        unfit = self._fitness.unfit or self._authority.mismatch(self._progress.mission_id)
        self._trouble = reading.trouble or unfit
        self._command = self._decide(now_s, is_fit=not unfit)
        if self._command.goal is not previous.goal:
            self._goal_since_s = now_s
        return self._command

    def report(self, now_s: float) -> ChargerReport | None:
        """Return a report if one is due: periodically, and whenever something changes."""
        progress, reading = self._progress, self._reading
        gist = (self._gist(), reading.transmitting is True, self._trouble)
        due = gist != self._reported or now_s >= self._reported_s + self._report_period_s
        # With a report at each corner, a track drawn through the reports cuts none.
        where, heading_rad = self._reported_pose
        due |= (
            abs(reading.heading_rad - heading_rad) > 0.15 and math.dist(where, self._position) > 0.5
        )
        # A robot that has never known where it is must not be planned for.
        if not due or (not self._located and self._is_free(now_s)):
            return None
        self._reported, self._reported_s = gist, now_s
        self._reported_pose = (self._position, reading.heading_rad)
        self._sequence += 1
        return ChargerReport(
            charger=self._guard.charger.id,
            sequence=self._sequence,
            stamp_s=now_s,
            state=self._state,
            position=self._position,
            heading_rad=reading.heading_rad,
            energy_j=self._guard.energy_j,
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
            trouble=self._trouble,
        )

    def memory(self, now_s: float) -> ChargerMemory | None:
        """Return what to journal before acting on the last command, if anything has changed."""
        progress, is_free = self._progress, self._is_free(now_s)
        gist = (
            self._gist(),
            self._command.transmit,
            is_free,
            progress.announced,
            progress.finished,
        )
        busy = self._command != Command()
        if gist == self._remembered and not (busy and now_s >= self._remembered_s + LEASE_S / 2):
            return None
        self._remembered, self._remembered_s = gist, now_s
        lease_s = LEASE_S * self._command.transmit
        return ChargerMemory(
            progress=dataclasses.replace(progress, slot_done_s=progress.slot_done_s + lease_s),
            deadline_s=self._guard.deadline_s,
            energy_j=max(0.0, self._guard.energy_j - lease_s * self._guard.charger.power_w),
            position=self._position,
            sequence=self._sequence,
            is_free=is_free,
        )

    def _gist(self) -> object:
        progress = self._progress
        return (self._state, progress.slot, progress.mission_id, progress.revision)

    def _note_mission(self) -> None:
        if told := self._authority.told_of(self._progress.mission_id):
            self._progress.announced = True
            self._progress.finished |= told.finished

    def _is_near_home(self) -> bool:
        return math.dist(self._position, self._guard.charger.base) <= 1.5 * self._tolerance_m

    def _is_free(self, now_s: float) -> bool:
        """Whether it has come home, and its mission is over."""
        progress = self._progress
        if progress.route is None:
            return True
        idle = progress.route.order is Order.RECALL or self._legs[0].slot is None
        over = progress.finished or now_s > self._guard.deadline_s
        over |= idle and not progress.announced
        return over and (progress.spare_s is not None or self._is_near_home())

    def _take(self, now_s: float, route: RouteMessage) -> None:
        progress = self._progress
        if route.order is not progress.order:
            # The operator has been at work, and may have mended it.
            self._fitness.try_again()
        if route.order is Order.RECALL and not self._is_near_home():
            progress.spare_s = None
        progress.still_paused &= route.order is not Order.PAUSE
        if objection := self._objection(now_s, route):
            self.notices.warn(f"refused revision {route.revision}: {objection}")
            progress.refuse(route)
        else:
            progress.route = route

    def _objection(self, now_s: float, route: RouteMessage) -> str | None:
        legs = legs_ahead(route, self._progress.slot, self._progress.slot_done_s)
        if {leg.slot for leg in legs} <= {None, *(leg.slot for leg in self._legs)}:
            return None
        legs[0] = dataclasses.replace(legs[0], path=rest_of(legs[0].path, self._position))
        return self._guard.objection(now_s, legs)

    def _account(self, now_s: float, reading: Reading) -> None:
        radiated_s = max(0.0, now_s - self._stepped_s) if self._reading.transmitting else 0.0
        self._located |= reading.position is not None
        position = reading.position or self._position
        # The pose of a robot at rest jitters, which costs nothing.
        driven_m = math.dist(position, self._position) if self._command.goal else 0.0
        self._guard.spend(driven_m, radiated_s, reading.energy_j)
        if self._command.transmit:
            self._progress.serve(radiated_s)
        if self._command.goal and reading.motion is Motion.ARRIVED:
            self._guard.timed(self._command.goal.path, now_s - self._goal_since_s)
        self._stepped_s, self._position, self._reading = now_s, position, reading

    def _decide(self, now_s: float, *, is_fit: bool) -> Command:
        progress = self._progress
        if progress.route is None:
            return Command()
        if progress.order is Order.PAUSE:
            self._state = State.PAUSED
            return Command()
        if self._state is State.PAUSED:
            self._state = State.WAITING
        if self._reading.position is None:
            return Command(self._command.goal)
        if progress.spare_s is not None and self._is_free(now_s):
            # Whoever moves it now means to, so it does not drive back.
            self._state = State.HOME if self._is_near_home() else State.WAITING
            return Command()
        works = progress.order is Order.RUN and is_fit and not progress.finished
        while works and (slot := self._legs[0].slot) is not None:
            progress.begin(slot)
            if command := self._serve(now_s, self._legs[0]):
                progress.spare_s = None
                return command
            progress.begin(slot + 1)
            del self._legs[0]
        return self._go_home(now_s)

    def _serve(self, now_s: float, leg: Leg) -> Command | None:
        """Drive to a slot or dwell in it. Return None once it is done, or has to be given up."""
        assert self._progress.route is not None
        stop = leg.path[-1]
        whole_s = next(s.dwell_s for s in self._progress.route.slots if s.id == leg.slot)
        left_s = whole_s - self._progress.slot_done_s
        if left_s <= _INSTANT_S or stop in self._progress.blocked:
            return None
        home = self._ground.path(stop, self._guard.charger.base)
        if home and self._is_at(stop):
            left_s = min(left_s, self._guard.dwell_left_s(now_s, home))
            if left_s <= _INSTANT_S:
                return None
            self._state, self.wake_s = State.DWELLING, now_s + left_s
            return Command(transmit=self._reading.motion is not Motion.MOVING)
        if not home or not (goal := self._goal_along(leg.path)):
            self.notices.warn(f"can't reach the stop at ({stop[0]:.1f}, {stop[1]:.1f})")
            self._progress.give_up(stop)
            return None
        if self._guard.dwell_left_s(now_s, rest_of(goal.path, self._position), home) <= 0:
            return None
        self._state = State.DRIVING
        return self._drive(goal)

    def _go_home(self, now_s: float) -> Command:
        progress, base = self._progress, self._guard.charger.base
        if self._is_at(base):
            if progress.spare_s is None:
                progress.spare_s = self._guard.deadline_s - now_s
            self._state = State.HOME
            return Command()
        self._state, progress.spare_s = State.RETURNING, None
        planned = self._legs[-1].path
        if now_s >= self._retry_s:
            if goal := self._goal_along(planned if planned[-1:] == (base,) else (base,)):
                return self._drive(goal)
            self.notices.warn_once("home", "", "can't reach home; it will keep trying")
            self._retry_s = now_s + _RETRY_HOME_S
        self.wake_s = self._retry_s
        return Command()

    def _is_at(self, point: Point) -> bool:
        goal = self._command.goal
        if goal and self._reading.motion is Motion.MOVING:
            return False
        # Once parked, a little drift of the pose is no reason to park again.
        parked = goal is None and self._state in (State.DWELLING, State.HOME)
        return math.dist(self._position, point) <= self._tolerance_m * (1.5 if parked else 1)

    def _goal_along(self, planned: Path) -> Goal | None:
        """Return the goal that leads to the end of a planned path, or None if there is no way."""
        goal = self._command.goal
        if goal and goal.path[-1] == planned[-1]:
            # A drive that has ended anywhere but at the stop has failed, whatever it says.
            return goal if self._reading.motion in (Motion.MOVING, Motion.STILL) else None
        if len(planned) > 1 and math.dist(self._position, planned[0]) <= self._tolerance_m:
            return Goal(planned)
        path = self._ground.path(self._position, planned[-1])
        return Goal(path) if path else None

    def _drive(self, goal: Goal) -> Command:
        """The wheels wait until the transmitter is known to be off."""
        return Command(goal if self._reading.transmitting is False else None)
