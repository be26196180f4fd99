"""Following the route in hand: when to drive, when to radiate, and when to turn home."""

import math

from fieldcharge.mission.charger.energy_guard import EnergyGuard
from fieldcharge.mission.charger.geofence import Geofence
from fieldcharge.mission.charger.homing import Homing
from fieldcharge.mission.charger.robot import Command, Goal, Motion, Reading
from fieldcharge.mission.charger.route_progress import RouteProgress
from fieldcharge.mission.legs import Leg, rest_of
from fieldcharge.mission.messages import Order, State
from fieldcharge.mission.notices import Notices
from fieldcharge.model.arrays import Path, Point
from fieldcharge.planning.ground import Ground

_INSTANT_S = 1e-6
"""A dwell with less left is done; rounding would otherwise wake the charger for ever."""


class Follower:
    def __init__(
        self,
        ground: Ground,
        geofence: Geofence,
        guard: EnergyGuard,
        progress: RouteProgress,
        notices: Notices,
        tolerance_m: float,
    ) -> None:
        self.state, self.command, self.reading = State.WAITING, Command(), Reading(None)
        self.position, self.legs = guard.charger.base, progress.legs()
        self.wake_s = math.inf
        self._ground, self._geofence, self._guard = ground, geofence, guard
        self._progress, self._notices, self._tolerance_m = progress, notices, tolerance_m
        self._homing = Homing()
        self._stepped_s, self._goal_since_s = -math.inf, 0.0

    def step(self, now_s: float, *, is_fit: bool) -> Command:
        """Decide on the reading that `account` was last given."""
        self.wake_s, previous = math.inf, self.command
        self.command = self._decide(now_s, is_fit=is_fit)
        if self.command.goal is not previous.goal:
            self._goal_since_s = now_s
        return self.command

    def on_order(self, order: Order) -> None:
        """The operator has given another."""
        self._homing = Homing()
        if order is Order.RECALL:
            self._geofence.let_back(self.position)

    def is_near_home(self) -> bool:
        return math.dist(self.position, self._guard.charger.base) <= 1.5 * self._tolerance_m

    def is_free(self, now_s: float) -> bool:
        """Whether it has come home, and its mission is over."""
        progress = self._progress
        if progress.route is None:
            return True
        idle = progress.route.order is Order.RECALL or self.legs[0].slot is None
        over = progress.finished or now_s > self._guard.deadline_s
        over |= idle and not progress.announced
        return over and (progress.spare_s is not None or self.is_near_home())

    def account(self, now_s: float, reading: Reading) -> None:
        radiated_s = max(0.0, now_s - self._stepped_s) if self.reading.transmitting else 0.0
        position = reading.position or self.position
        # The pose of a robot at rest jitters, which costs nothing.
        driven_m = math.dist(position, self.position) if self.command.goal else 0.0
        if self.command.goal and self.state is State.RETURNING:
            self._homing.driven_s += max(0.0, now_s - self._stepped_s)
        self._guard.spend(driven_m, radiated_s, reading.energy_j)
        if self.command.transmit:
            self._progress.serve(radiated_s)
        if self.command.goal and reading.motion is Motion.ARRIVED:
            self._guard.timed(self.command.goal.path, now_s - self._goal_since_s)
        self._stepped_s, self.position, self.reading = now_s, position, reading

    def _decide(self, now_s: float, *, is_fit: bool) -> Command:
        progress = self._progress
        if progress.route is None:
            return Command()
        if progress.order is Order.PAUSE:
            self.state = State.PAUSED
            return Command()
        if self.state is State.PAUSED:
            self.state = State.WAITING
        if self.reading.position is None:
            return self._stand(now_s)
        if progress.spare_s is not None and self.is_free(now_s):
            # Whoever moves it now means to, so it does not drive back.
            self.state = State.HOME if self.is_near_home() else State.WAITING
            return Command()
        if why := self._geofence.watch(self.position):
            return self._halt(why)
        works = progress.order is Order.RUN and is_fit and not progress.finished
        while works and (slot := self.legs[0].slot) is not None:
            progress.begin(slot)
            if command := self._serve(now_s, self.legs[0]):
                progress.spare_s = None
                return command
            progress.begin(slot + 1)
            del self.legs[0]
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
            self.state, self.wake_s = State.DWELLING, now_s + left_s
            return Command(transmit=self.reading.motion is not Motion.MOVING)
        if not home or not (goal := self._goal_along(leg.path)):
            self._notices.warn(f"can't reach the stop at ({stop[0]:.1f}, {stop[1]:.1f})")
            self._progress.give_up(stop)
            return None
        if self._guard.dwell_left_s(now_s, rest_of(goal.path, self.position), home) <= 0:
            return None
        self.state = State.DRIVING
        return self._drive(now_s, goal)

    def _go_home(self, now_s: float) -> Command:
        progress, base = self._progress, self._guard.charger.base
        if self._is_at(base):
            if progress.spare_s is None:
                progress.spare_s = self._guard.deadline_s - now_s
            self.state, self._homing = State.HOME, Homing()
            return Command()
        self.state, progress.spare_s = State.RETURNING, None
        planned = self.legs[-1].path
        if now_s >= self._homing.retry_s:
            if goal := self._goal_along(planned if planned[-1:] == (base,) else (base,)):
                if self._homing.has_time_for(self._guard.charger, goal.path):
                    return self._drive(now_s, goal)
                return self._halt("it has given up driving home; `fieldcharge recall` tries again")
            self._notices.warn_once("home", "", "can't reach home; it will try again")
            self._homing.fail(now_s)
        self.wake_s = self._homing.retry_s
        return Command()

    def _stand(self, now_s: float) -> Command:
        """To a planner, one that waits with a route in hand has finished it."""
        if self.state is State.WAITING and not self.is_free(now_s):
            if self._progress.order is Order.RUN and self.legs[0].slot is not None:
                self.state = State.DRIVING
            elif self._progress.spare_s is None:
                self.state = State.RETURNING
        return Command()

    def _halt(self, why: str) -> Command:
        self._progress.halt(why)
        self.state = State.PAUSED
        return Command()

    def _is_at(self, point: Point) -> bool:
        goal = self.command.goal
        if goal and self.reading.motion is Motion.MOVING:
            return False
        # Once parked, a little drift of the pose is no reason to park again.
        parked = goal is None and self.state in (State.DWELLING, State.HOME)
        return math.dist(self.position, point) <= self._tolerance_m * (1.5 if parked else 1)

    def _goal_along(self, planned: Path) -> Goal | None:
        """Return the goal that leads to the end of a planned path, or None if there is no way."""
        goal = self.command.goal
        if goal and goal.path[-1] == planned[-1]:
            # A drive that has ended anywhere but at the stop has failed, whatever it says.
            return goal if self.reading.motion in (Motion.MOVING, Motion.STILL) else None
        if len(planned) > 1 and math.dist(self.position, planned[0]) <= self._tolerance_m:
            return Goal(planned)
        path = self._ground.path(self.position, planned[-1])
        return Goal(path) if path else None

    def _drive(self, now_s: float, goal: Goal) -> Command:
        """The wheels wait until the transmitter is known to be off."""
        if (range_s := self._guard.range_s) <= _INSTANT_S:
            return self._halt("its battery is empty; recharge it, and `fieldcharge recall`")
        self.wake_s = now_s + range_s
        return Command(goal if self.reading.transmitting is False else None)
