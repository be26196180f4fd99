"""What to ask of Nav2 next on the way to one stop, and whose fault it is when that fails.

Nav2 reports the same errors for a stop that is walled in as for a robot that is. So before a stop
is given up, the robot is sent on a short test drive, the probe. Only a robot that completes the
probe at its first try may blame the stop.
"""

import math
from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

from fieldcharge.mission.charger.driving.course import Course
from fieldcharge.mission.charger.driving.navigation_server import Outcome
from fieldcharge.mission.charger.driving.pose import Pose, bearing_rad, wrapped
from fieldcharge.mission.charger.robot import Goal, Motion
from fieldcharge.model.arrays import Path, Point

PROBE_M = 1.5
"""The length of a probe. A shorter one would succeed inside a ring of bystanders."""
HEADWAY_M = PROBE_M / 2
"""The least distance that counts as movement. Nav2's recoveries move a stuck robot by less."""
_PARKING_TRIES = 3
"""These are the first try, one that aims further in, and one for a mishap. More only cost time."""
_OVERSHOOT = 0.8
"""How far past the stop a repeated try at parking aims, as a share of the tolerance."""
_AIMING_TRIES, _AIMED_RAD = 3, 0.08
"""Nav2 stops turning at the rim of its `yaw_goal_tolerance`, by default 0.25 rad, so the robot is
asked to turn further by what it lacked. Within this angle, a beam of 60 degrees loses under 2%."""
_LEAST_REACH_M = 3.0
"""No costmap is smaller than this, so a nearer goal that is off the costmap is off the map."""
_MOST_SKIPS = 2
"""How many intermediate goals may be left out. If more fail, the whole way is blocked."""


class Stage(Enum):
    APPROACHING = auto()
    """The robot is sent along the path, towards the stop."""
    AIMING = auto()
    """It is at the stop, and is sent there again to correct the way that it faces."""
    PROBING = auto()
    """Nav2 has failed to get there, and the robot is sent on a probe."""
    STUCK = auto()
    """A probe has failed too. It is repeated until the robot is free to approach again."""
    ARRIVED = auto()
    FAILED = auto()
    """The stop is given up, or the robot stays at a place near it that is good enough."""


class _Waypoint(NamedTuple):
    """The last goal along the path that was sent to Nav2."""

    point: Point
    is_stop: bool
    corner: Point
    """The corner of the path that the robot was heading for when the goal was sent."""
    distance_m: float
    """How far the robot was from the goal when it was sent."""


class Attempts:
    """Chooses each goal for Nav2 on the way to one `Goal` of the charger, and judges its end."""

    def __init__(self, goal: Goal, course: Course, reach_m: float, tolerance_m: float) -> None:
        """No goal is further away than `reach_m`. Within `tolerance_m`, the robot has arrived."""
        self.goal, self.course, self.reach_m = goal, course, reach_m
        self.stage = Stage.APPROACHING
        self.failure = ""
        """The last failure on the way, in words for the operator."""
        self._tolerance_m = tolerance_m
        self._waypoint = _Waypoint(goal.path[0], False, course.next_corner, 0.0)
        self._probe_start = goal.path[0]
        self._obstructions = self._parking_misses = self._skips = 0
        self._aiming_misses: list[float] = []
        """The angle that was left to turn, after each goal that ended at the stop."""

    @property
    def motion(self) -> Motion:
        ends = {Stage.ARRIVED: Motion.ARRIVED, Stage.FAILED: Motion.FAILED}
        return ends.get(self.stage, Motion.MOVING)

    def next_target(self, pose: Pose, came_from: Point | None) -> Pose:
        """Return the goal to send. A probe leads back to `came_from`, or else along the path."""
        here, facing_rad = pose.point, self.goal.facing_rad
        if self.stage is Stage.AIMING and facing_rad is not None:
            return Pose(*here, wrapped(facing_rad + sum(self._aiming_misses)))
        if self.stage is not Stage.APPROACHING:
            point, self._probe_start = came_from or self.course.target(pose, PROBE_M)[0].point, here
            return Pose(*point, bearing_rad(here, point))
        target, is_stop = self.course.target(pose, self.reach_m)
        distance_m = math.dist(here, target.point)
        self._waypoint = _Waypoint(target.point, is_stop, self.course.next_corner, distance_m)
        if self._parking_misses:
            # Nav2 stops at the rim of its own tolerance, and would call the same goal reached.
            stop = self.goal.path[-1]
            target = Pose(*stop, bearing_rad(here, stop)).of(Pose(_OVERSHOOT * self._tolerance_m))
        return Pose(*target.point, facing_rad) if is_stop and facing_rad is not None else target

    def is_next_target_due(self, pose: Pose) -> bool:
        """Whether to replace the current goal now, so that the robot drives on without stopping."""
        waypoint = self._waypoint
        if self.stage is not Stage.APPROACHING or waypoint.is_stop:
            return False
        if self.course.next_corner != waypoint.corner:
            return True
        left_m = math.dist(pose.point, waypoint.point)
        if left_m > waypoint.distance_m / 2:
            return False
        target, is_stop = self.course.target(pose, self.reach_m)
        return is_stop or math.dist(pose.point, target.point) > left_m + HEADWAY_M

    def judge(self, outcome: Outcome, pose: Pose, leaves: Callable[[Path], bool]) -> bool:
        """Choose the next stage, going by where the robot has come to rest before what Nav2 said.

        `leaves` tells whether a path leaves the boundary. Return whether the goal failed because
        of the robot or a passing obstacle, so that the next one should wait.
        """
        here = pose.point
        off_m = math.dist(here, self.goal.path[-1])
        if off_m <= self._tolerance_m or self.stage is Stage.AIMING:
            self._judge_aim(pose, is_at_stop=off_m <= self._tolerance_m)
        elif self.stage is not Stage.APPROACHING:
            return self._judge_probe(here)
        elif outcome in (Outcome.INTERRUPTED, Outcome.CANCELLED):
            return True
        elif outcome is Outcome.SUCCEEDED:
            if not self._waypoint.is_stop:
                return self._judge_waypoint(here)
            self._judge_parking(here, off_m)
        elif outcome is Outcome.TIMED_OUT or self.goal.will_do(here):
            self.stage = Stage.FAILED
        else:
            return self._judge_abort(outcome, here, leaves)
        return False

    def _judge_aim(self, pose: Pose, *, is_at_stop: bool) -> None:
        """After the last try, it is for the charger to judge whether the aim will do."""
        self.stage, self.failure = Stage.ARRIVED if is_at_stop else Stage.FAILED, ""
        if self.goal.facing_rad is not None and is_at_stop:
            self._aiming_misses.append(off_rad := wrapped(self.goal.facing_rad - pose.heading_rad))
            if abs(off_rad) > _AIMED_RAD and len(self._aiming_misses) < _AIMING_TRIES:
                self.stage = Stage.AIMING

    def _judge_probe(self, here: Point) -> bool:
        if math.dist(here, self._probe_start) < HEADWAY_M:
            self.stage = Stage.STUCK
            return True
        self.stage = Stage.APPROACHING if self.stage is Stage.STUCK else Stage.FAILED
        self._obstructions = 0
        return False

    def _judge_waypoint(self, here: Point) -> bool:
        # Nav2's NavFn planner ends short of a goal that is occupied, and calls that a success.
        rest = self.course.rest(here)
        if rest[1] == self._waypoint.corner and len(rest) > 2 and math.dist(*rest[:2]) < PROBE_M:
            self.course.skip()
            return False
        return math.dist(here, self._waypoint.point) > PROBE_M

    def _judge_parking(self, here: Point, off_m: float) -> None:
        """Nav2 says that it has reached the stop, but the robot is outside the tolerance."""
        self._parking_misses += 1
        if self.goal.will_do(here):
            self.stage, self.failure = Stage.FAILED, ""
        elif self._parking_misses == _PARKING_TRIES:
            self.stage = Stage.FAILED
            self.failure = (
                f"Nav2 reports success {off_m:.2f} m from the stop; something stands there, or "
                f"its xy_goal_tolerance is not well below {self._tolerance_m:g}"
            )

    def _judge_abort(self, outcome: Outcome, here: Point, leaves: Callable[[Path], bool]) -> bool:
        """Try a nearer goal, the same goal once more, or the following corner, before a probe."""
        rest, away_m = self.course.rest(here), math.dist(here, self._waypoint.point)
        may_skip = not self._waypoint.is_stop and self._skips < _MOST_SKIPS
        if outcome is Outcome.TOO_FAR and away_m > _LEAST_REACH_M:
            self.reach_m = max(_LEAST_REACH_M, away_m / 2)
        elif outcome is Outcome.OBSTRUCTED and not self._obstructions:
            self._obstructions += 1
            return True
        elif may_skip and math.dist(here, rest[1]) > self.reach_m:
            self._skips, self.reach_m = self._skips + 1, max(_LEAST_REACH_M, 0.8 * self.reach_m)
        elif may_skip and len(rest) > 2 and not leaves((here, rest[2])):
            self._skips += 1
            self.course.skip()
        else:
            self.stage = Stage.PROBING
        return False
