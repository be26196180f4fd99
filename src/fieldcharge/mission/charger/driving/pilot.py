"""Taking a bare base to its goal: steering, giving way, and knowing when to give up."""

import math

from fieldcharge.mission.charger.driving.pose import Pose, wrapped
from fieldcharge.mission.charger.driving.steering import Steering, SteeringSettings, Velocity
from fieldcharge.mission.charger.driving.traffic import Neighbours, has_passed
from fieldcharge.mission.charger.robot import Goal, Motion
from fieldcharge.mission.messages import Traffic
from fieldcharge.model.arrays import Point
from fieldcharge.model.scenario import Charger
from fieldcharge.planning.ground import Ground

_LONGEST_STEP_S = 0.3
"""After a stall of the node, a longer step would ask for a jump in speed."""
_PARKING_TRIES = 3
"""One mends an overshoot. A robot that is still off after a few would only shuffle for ever."""
_RETHINK_S = 2.0
"""Between searches for another way. Sooner, they would take the time that steering needs."""
# How long a charger waits before it goes round another, or aside: with the right of way, and
# without. They differ so that two who meet never both do the same.
_ROUND_S = {True: 1.0, False: 7.0}
_ASIDE_S = {True: 15.0, False: 3.0}


class Pilot:
    """Call `step` ten or more times a second, and tell the others its `traffic`."""

    def __init__(
        self,
        ground: Ground,
        spacing_m: float,
        charger: Charger,
        settings: SteeringSettings,
        tolerance_m: float,
    ) -> None:
        self.motion, self.trouble = Motion.STILL, ""
        self.steering = Steering(charger.speed_mps, settings)
        self._ground = ground
        self.neighbours = Neighbours(charger.id, self._ground, spacing_m)
        self._charger, self._settings, self._tolerance_m = charger, settings, tolerance_m
        self._goal: Goal | None = None
        self._tries = 0
        self._facing_rad: float | None = None
        self._stepped_s = self._rethought_s = self._facing_s = -math.inf
        self._held_s: float | None = None
        """Since when a charger that stands still has been in its way."""
        self._aside: tuple[str, float] | None = None
        """For whom it has left its path, and since when."""
        self._moved: tuple[float, Pose] | None = None

    @property
    def is_giving_way(self) -> bool:
        return self._held_s is not None or self._aside is not None

    def pursue(self, goal: Goal | None, facing_rad: float | None = None) -> None:
        """`facing_rad` is the way to park once there, for a goal that has no heading of its own."""
        if goal is not self._goal:
            self._facing_rad = goal.facing_rad if goal and facing_rad is None else facing_rad
            self._goal, self._tries, self._held_s, self._aside = goal, 0, None, None
            self.motion = Motion.MOVING if goal else Motion.STILL
            self.steering.follow(goal.path[1:] if goal else ())

    def step(self, now_s: float, pose: Pose | None) -> Velocity:
        seconds, self._stepped_s = min(now_s - self._stepped_s, _LONGEST_STEP_S), now_s
        steering, room_m = self.steering, math.inf
        if pose is None:
            steering.halt()
            self._moved = None
            return steering.velocity
        if steering.ahead:
            room_m = self._give_way(now_s, pose.point)
        elif steering.facing_rad is not None:
            if now_s > self._facing_s:
                steering.follow(())
        elif self._goal and self.motion is Motion.MOVING and steering.velocity == Velocity():
            self._at_end_of_path(now_s, pose.point, self._goal.path[-1])
        if self._is_stuck(now_s, pose):
            self._fail(f"stuck at ({pose.x:.1f}, {pose.y:.1f})")
            steering.halt()
        return steering.step(seconds, pose, room_m)

    def traffic(self, position: Point) -> Traffic:
        return Traffic(
            charger=self._charger.id,
            position=position,
            stopping_m=self.steering.stopping_m(self.steering.velocity.forward_mps),
            blocked=self._held_s is not None,
            path=self.steering.ahead,
        )

    def _give_way(self, now_s: float, here: Point) -> float:
        steering = self.steering
        stopping_m = steering.stopping_m(self._charger.speed_mps)
        room_m, blocker = self.neighbours.room(now_s, (here, *steering.ahead), stopping_m)
        if blocker is None or room_m > 0 or steering.velocity.forward_mps:
            self._held_s = None
            return room_m
        # Waiting for one that drives on is no deadlock, so only the wait for a standing one counts.
        if self._held_s is None or not blocker.stands:
            self._held_s = now_s
        if now_s - self._held_s > self._settings.give_way_s:
            self._fail(f"{blocker.charger} stands in its way")
        elif now_s > self._rethought_s + _RETHINK_S:
            self._find_another_way(now_s, here, blocker, now_s - self._held_s)
        return room_m

    def _find_another_way(self, now_s: float, here: Point, blocker: Traffic, held_s: float) -> None:
        neighbours, way = self.neighbours, None
        if held_s > _ROUND_S[neighbours.outranks(blocker) or not blocker.path]:
            self._rethought_s = now_s
            way = neighbours.way_round(now_s, here, self.steering.ahead[-1])
        if way is None or neighbours.room(now_s, way, 0)[0] == 0:
            way = None
            for other in neighbours.held_up_by(now_s, here):
                if held_s > _ASIDE_S[neighbours.outranks(other)]:
                    self._rethought_s = now_s
                    if way := neighbours.way_aside(now_s, here):
                        self._aside = (other.charger, now_s)
                    break
        if way:
            self.steering.follow(way[1:])

    def _at_end_of_path(self, now_s: float, here: Point, end: Point) -> None:
        if self._aside:
            name, since_s = self._aside
            passed = has_passed(self.neighbours.at(now_s)[name], here)
            in_the_way = self.neighbours.held_up_by(now_s, here)
            if passed or in_the_way or now_s - since_s > self._settings.give_way_s:
                self._aside = None
                way = self.neighbours.way_round(now_s, here, end) or self._ground.path(here, end)
                self.steering.follow(way[1:] if way else ())
        elif math.dist(here, end) <= self._tolerance_m / 2 or self._tries == _PARKING_TRIES:
            if self._facing_rad is None:
                self.motion, self.trouble = Motion.ARRIVED, ""
            else:
                self.steering.facing_rad, self._facing_rad = self._facing_rad, None
                self._facing_s, self._tries = now_s + 2 * self.steering.parking_s, _PARKING_TRIES
        else:
            self._tries += 1
            self.steering.follow((end,))

    def _is_stuck(self, now_s: float, pose: Pose) -> bool:
        forward_mps, turn_radps = self.steering.velocity
        since_s, then = self._moved or (now_s, pose)
        moved = math.dist(pose.point, then.point) > 0.05
        moved |= not forward_mps and abs(wrapped(pose.heading_rad - then.heading_rad)) > 0.05
        if moved or self._moved is None or not (forward_mps or abs(turn_radps) > 0.05):
            since_s, self._moved = now_s, (now_s, pose)
        return now_s - since_s > self._settings.stuck_s

    def _fail(self, trouble: str) -> None:
        self.motion, self.trouble = Motion.FAILED, trouble
        self._held_s = self._aside = self._moved = None
        self.steering.follow(())
