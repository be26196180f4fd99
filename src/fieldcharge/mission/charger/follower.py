"""Following the route in hand: when to drive, when to radiate, and when to turn home."""

import math
from enum import Enum, auto
from functools import partial

from fieldcharge.mission.antenna import Antenna
from fieldcharge.mission.charger.energy_guard import EnergyGuard
from fieldcharge.mission.charger.geofence import Geofence
from fieldcharge.mission.charger.homing import Homing
from fieldcharge.mission.charger.robot import Command, Goal, Motion, Reading
from fieldcharge.mission.charger.route_progress import RouteProgress, Stage
from fieldcharge.mission.charger.stop_quality import WELL_PARKED, WORTH_STAYING, StopQuality
from fieldcharge.mission.legs import Leg, rest_of
from fieldcharge.mission.messages import Order, State
from fieldcharge.mission.notices import Notices
from fieldcharge.model.arrays import Path, Point, length_m
from fieldcharge.model.charging import Source
from fieldcharge.model.energy import turning_s
from fieldcharge.model.scenario import Scenario
from fieldcharge.planning.ground import Ground

_INSTANT_S = 1e-6
"""A dwell with less left is done; rounding would otherwise wake the charger for ever."""


class Duty(Enum):
    """What the charger is to do now. The first of these that applies is the one."""

    AWAIT_ROUTE = auto()
    PAUSE = auto()
    HOLD = auto()
    """A stop input holds it, or it awaits the site's new map. That is no fault of any stop."""
    AWAIT_POSE = auto()
    """It does not know where it is, so it stands still."""
    REST = auto()
    """Its mission is over. Whoever moves it now means to, so it does not drive back."""
    SERVE = auto()
    """It drives to its next stop, or dwells there."""
    GO_HOME = auto()


class Follower:
    """`Duty` is what it is to do, and `state` is how far it has got with that."""

    def __init__(
        self,
        scenario: Scenario,
        ground: Ground,
        guard: EnergyGuard,
        progress: RouteProgress,
        notices: Notices,
        tolerance_m: float,
    ) -> None:
        self.state, self.command, self.reading = State.WAITING, Command(), Reading(None)
        self.position, self.legs = guard.charger.base, progress.legs()
        self.wake_s = math.inf
        self.geofence = Geofence(scenario, guard.charger)
        self._ground, self._guard = ground, guard
        self._quality, self._antenna = StopQuality(scenario), Antenna(scenario, guard.charger)
        self._settled_for: tuple[int | None, Point] | None = None
        """The slot whose stop could not be had, and where it is served from instead."""
        self._is_leg_unhindered = False
        self._drove_blind = progress.route is not None and progress.spare_s is None
        """Whether it may have driven since the last pose that it had, or that its journal has."""
        self._progress, self._notices, self._tolerance_m = progress, notices, tolerance_m
        self._homing = Homing()
        self._stepped_s, self._goal_since_s = -math.inf, 0.0

    def step(self, now_s: float, *, is_fit: bool, awaits_map: bool = False) -> Command:
        """Decide on the reading that `account` was last given."""
        self.wake_s, previous = math.inf, self.command
        self.command = self._decide(now_s, self._duty(now_s, is_fit=is_fit, awaits_map=awaits_map))
        if self.command.goal is not previous.goal:
            self._goal_since_s = now_s
            self._is_leg_unhindered = self.state is State.DRIVING
        return self.command

    def on_order(self, order: Order) -> None:
        """The operator has given a new order, so a charger that had given up tries again."""
        self._homing = Homing()
        if order is Order.RECALL:
            self.geofence.let_back(self.position)

    def is_near_home(self) -> bool:
        return math.dist(self.position, self._guard.charger.base) <= 1.5 * self._tolerance_m

    def way_home(self) -> Path | None:
        return self._ground.path(self.position, self._guard.charger.base)

    def is_free(self, now_s: float) -> bool:
        """Whether it has come home, and its mission is over."""
        progress = self._progress
        if progress.route is None:
            return True
        idle = progress.route.order is Order.RECALL or self.legs[0].slot is None
        over = progress.stage is Stage.FINISHED or now_s > self._guard.deadline_s
        over |= idle and progress.stage is Stage.UNANNOUNCED
        return over and (progress.spare_s is not None or self.is_near_home())

    def account(self, now_s: float, reading: Reading, *, was_powered: bool) -> None:
        """Book the energy, dwell and driving time that the robot has spent since the last call.

        `was_powered` is whether its base has fed it meanwhile.
        """
        seconds = max(0.0, now_s - self._stepped_s) if self._stepped_s > -math.inf else 0.0
        radiated_s = seconds if self.reading.transmitting else 0.0
        position = reading.position or self.position
        # The pose of a robot at rest jitters, which costs nothing.
        has_driven = self._drove_blind or self.command.goal is not None
        driven_m = math.dist(position, self.position) if has_driven else 0.0
        self._drove_blind = has_driven and reading.position is None
        if self.command.goal and self.state is State.RETURNING:
            self._homing.driven_s += seconds
        self._guard.battery.spend(seconds * (not was_powered), driven_m, radiated_s)
        if self.command.transmit:
            self._progress.serve(radiated_s)
        self._is_leg_unhindered &= not reading.hindered
        goal, ended = self.command.goal, reading.motion in (Motion.ARRIVED, Motion.FAILED)
        if goal and ended and (reading.motion is Motion.ARRIVED or goal.will_do(position)):
            turns, took_s = int(goal.facing_rad is not None), now_s - self._goal_since_s
            # A turn on the spot says nothing of the pace of driving.
            if not turns or length_m(goal.path) > 1.5 * self._tolerance_m:
                is_telling = self._is_leg_unhindered
                self._guard.timed(goal.path, took_s, was_unhindered=is_telling, turns=turns)
        self._stepped_s, self.position, self.reading = now_s, position, reading

    def _duty(self, now_s: float, *, is_fit: bool, awaits_map: bool) -> Duty:
        progress = self._progress
        if progress.route is None:
            return Duty.AWAIT_ROUTE
        if progress.order is Order.PAUSE:
            return Duty.PAUSE
        if (self.reading.stopped_by or awaits_map) and not self.is_free(now_s):
            return Duty.HOLD
        if self.reading.position is None:
            return Duty.AWAIT_POSE
        if progress.spare_s is not None and self.is_free(now_s):
            return Duty.REST
        works = progress.order is Order.RUN and is_fit and progress.stage is not Stage.FINISHED
        return Duty.SERVE if works else Duty.GO_HOME

    def _decide(self, now_s: float, duty: Duty) -> Command:
        if self.state is State.PAUSED:
            self.state = State.WAITING
        match duty:
            case Duty.PAUSE:
                self.state = State.PAUSED
            case Duty.HOLD | Duty.AWAIT_POSE:
                self._stand(now_s)
            case Duty.REST:
                self.state = State.HOME if self.is_near_home() else State.WAITING
            case Duty.SERVE | Duty.GO_HOME:
                if why := self.geofence.watch(self.position):
                    return self._halt(why)
                return (duty is Duty.SERVE and self._serve_next(now_s)) or self._go_home(now_s)
        return Command()

    def _serve_next(self, now_s: float) -> Command | None:
        """Work on the first slot that can still be served. Return None if there is none."""
        progress = self._progress
        while (slot := self.legs[0].slot) is not None:
            progress.begin(slot)
            if command := self._serve(now_s, self.legs[0]):
                progress.spare_s = None
                return command
            self._note_if_blocked(self.legs[0])
            progress.begin(slot + 1)
            del self.legs[0]
        return None

    def _serve(self, now_s: float, leg: Leg) -> Command | None:
        """Drive to a slot or dwell in it. Return None once it is done, or has to be given up."""
        assert self._progress.route is not None
        stop, spot = leg.path[-1], self._spot_for(leg)
        is_there = self._is_at(spot)
        whole_s = next(s.dwell_s for s in self._progress.route.slots if s.id == leg.slot)
        left_s = whole_s - self._progress.slot_done_s
        if self.state is State.DWELLING and is_there:
            left_s = max(left_s, self._dwell_corrected_for_offset_s(now_s, leg, whole_s, left_s))
        if left_s <= _INSTANT_S or (self._antenna.has_beam and not leg.turns):
            return None
        base, planned = self._guard.charger.base, self.legs[-1].path
        # The planned way also goes round sensors that have joined, of which a charger is not told.
        is_planned = planned[:1] == (stop,) and planned[-1] == base
        home = planned if is_planned else self._ground.path(stop, base)
        if home and is_there and self._antenna.is_aimed(leg.heading_deg, self.reading.heading_rad):
            left_s = min(left_s, self._guard.dwell_left_s(now_s, home))
            if left_s <= _INSTANT_S:
                return None
            self.state, self.wake_s = State.DWELLING, now_s + left_s
            return Command(transmit=self.reading.motion is not Motion.MOVING)
        way = (self.position, spot) if is_there or spot != stop else leg.path
        if not home or not (goal := self._goal_along(way, leg)):
            task = "aim its beam from" if home and is_there else "reach"
            self._notices.warn(f"can't {task} the stop at ({stop[0]:.1f}, {stop[1]:.1f})")
            self._progress.give_up(stop)
            return None
        spare_s = self._guard.dwell_left_s(now_s, rest_of(goal.path, self.position), home)
        if spare_s <= leg.turns * turning_s(self._guard.charger):
            return None
        self.state = State.DRIVING
        return self._drive(now_s, goal)

    def _spot_for(self, leg: Leg) -> Point:
        """Return its stop, or where the drive to that has ended, if it pays to dwell there."""
        goal, stop = self.command.goal, leg.path[-1]
        failed = goal and goal.path[-1] == stop and self.reading.motion is Motion.FAILED
        if failed and self._quality.is_worth_staying(leg.source, self.position):
            self._settled_for = (leg.slot, self.position)
        slot, spot = self._settled_for or (None, stop)
        return spot if slot == leg.slot else stop

    def _dwell_corrected_for_offset_s(
        self, now_s: float, leg: Leg, whole_s: float, left_s: float
    ) -> float:
        """Lengthen a dwell by what parking off its stop loses, if the rest can spare the time."""
        actual = Source(self.position, self._antenna.heading_deg(self.reading.heading_rad))
        share = self._quality.share(leg.source, actual) if left_s <= _INSTANT_S else 1.0
        if not WORTH_STAYING < share < WELL_PARKED:
            return left_s
        rest = self.legs[1:]
        spare_s = self._guard.dwell_left_s(now_s, *(each.path for each in rest))
        needed_s = sum(each.dwell_s + each.turns * turning_s(self._guard.charger) for each in rest)
        return min(left_s + whole_s * (1 / share - 1), spare_s - needed_s)

    def _note_if_blocked(self, leg: Leg) -> None:
        """Report a blocked stop only after its dwell, which the planner would else cut short."""
        settled, self._settled_for, stop = self._settled_for, None, leg.path[-1]
        if settled and math.dist(settled[1], stop) > 2 * self._tolerance_m:
            self._progress.give_up(stop)

    def _go_home(self, now_s: float) -> Command:
        progress, base = self._progress, self._guard.charger.base
        if self._is_at(base):
            if progress.spare_s is None:
                progress.spare_s = self._guard.deadline_s - now_s
            self.state, self._homing = State.HOME, Homing()
            return Command()
        self.state, progress.spare_s = State.RETURNING, None
        planned = self.legs[-1].path
        if self._homing.retry.is_due(now_s):
            # Once the planned way would be late, any detour in it gives way to the shortest way.
            home_s = now_s + length_m(planned) / self._guard.charger.speed_mps
            is_kept = planned[-1:] == (base,) and home_s <= self._guard.deadline_s
            way = planned if is_kept else (base,)
            if goal := self._goal_along(way, self.legs[-1]):
                if self._homing.has_time_for(self._guard.charger, goal.path):
                    return self._drive(now_s, goal)
                return self._halt("it has given up driving home; `fieldcharge recall` tries again")
            self._notices.warn_once("home", "", "can't reach home; it will try again")
            self._homing.retry.fail(now_s)
        self.wake_s = self._homing.retry.due_s
        return Command()

    def _stand(self, now_s: float) -> None:
        """Say that it is under way, as a planner takes a waiting charger's route to be done."""
        if self.state is State.WAITING and not self.is_free(now_s):
            if self._progress.order is Order.RUN and self.legs[0].slot is not None:
                self.state = State.DRIVING
            elif self._progress.spare_s is None:
                self.state = State.RETURNING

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

    def _goal_along(self, planned: Path, leg: Leg) -> Goal | None:
        """Return the goal that leads to the end of a planned path, or None if there is no way."""
        goal, facing_rad = self.command.goal, self._antenna.facing_rad(leg.heading_deg)
        if goal and (goal.path[-1], goal.facing_rad) == (planned[-1], facing_rad):
            # A drive that has ended anywhere but at the stop has failed, whatever it says.
            return goal if self.reading.motion in (Motion.MOVING, Motion.STILL) else None
        on_it = len(planned) > 1 and math.dist(self.position, planned[0]) <= self._tolerance_m
        if not (path := planned if on_it else self._ground.path(self.position, planned[-1])):
            return None
        if path[-1] == self._guard.charger.base:
            return Goal(path, facing_rad=facing_rad)
        return Goal(path, partial(self._quality.is_worth_staying, leg.source), facing_rad)

    def _drive(self, now_s: float, goal: Goal) -> Command:
        """The wheels wait until the transmitter is known to be off."""
        if (range_s := self._guard.range_s) <= _INSTANT_S:
            return self._halt("its battery is empty; recharge it, and `fieldcharge recall`")
        self.wake_s = now_s + range_s
        return Command(goal if self.reading.transmitting is False else None)
