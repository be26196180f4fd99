"""All that is tried for one `Goal` under Nav2, and whose fault a failure is."""

import math
from collections.abc import Callable

from fieldcharge.mission.charger.driving.course import Course
from fieldcharge.mission.charger.driving.navigation_server import Outcome
from fieldcharge.mission.charger.driving.pose import Pose, bearing_rad
from fieldcharge.mission.charger.robot import Goal, Motion
from fieldcharge.model.arrays import Path, Point

PROBE_M = 1.5
"""How far a robot is sent, to see whether it can move at all. Less fits within a ring of people."""
HEADWAY_M = PROBE_M / 2
"""More than Nav2's recoveries move a robot that is stuck."""
_TRIES = 3
"""At parking: a first, one that aims further in, and one for a mishap. More only spend time."""
_BEYOND = 0.8
"""How far past the stop a second try aims, as a share of the tolerance."""
_LEAST_REACH_M = 3.0
"""No costmap is smaller, so a nearer goal that is off it is really off the map."""
_MOST_SKIPS = 2
"""Goals on the way that are left out. With more, it is the way that is shut, not one place."""


class Attempts:
    """A stop is blamed only once the robot has shown, by a short probe, that it can move."""

    def __init__(self, goal: Goal, course: Course, reach_m: float, tolerance_m: float) -> None:
        self.goal, self.course, self.reach_m = goal, course, reach_m
        self.verdict, self.why = Motion.MOVING, ""
        self.ended: Outcome | None = None
        """The last outcome, until the robot is at rest and it can be judged."""
        self.least_left_m = math.inf
        self._tolerance_m = tolerance_m
        self._target, self._is_end, self._corner = Pose(), False, course.next_corner
        self._sent_m = 0.0
        self._probe_from: Point | None = None
        self._was_stuck = self._was_obstructed = False
        self._short = self._skips = 0

    def target(self, pose: Pose, came_from: Point | None) -> Pose:
        """Return the next goal to send. `came_from` is a place a probe's length behind it."""
        here, self._corner = pose.point, self.course.next_corner
        if self._probe_from:
            ahead = self.course.target(pose, PROBE_M)[0].point
            point, self._probe_from = came_from or ahead, here
            return Pose(*point, bearing_rad(here, point))
        self._target, self._is_end = self.course.target(pose, self.reach_m)
        self._sent_m = math.dist(here, self._target.point)
        if self._short:
            # Nav2 stops at the rim of its own tolerance, and would call the same goal reached.
            end = self.goal.path[-1]
            return Pose(*end, bearing_rad(here, end)).of(Pose(_BEYOND * self._tolerance_m))
        return self._target

    def wants_next(self, pose: Pose) -> bool:
        """Whether it is time for the next goal on the way, while the robot still drives."""
        if self._probe_from or self._is_end:
            return False
        if self.course.next_corner != self._corner:
            return True
        left_m = math.dist(pose.point, self._target.point)
        if left_m > self._sent_m / 2:
            return False
        target, is_end = self.course.target(pose, self.reach_m)
        return is_end or math.dist(pose.point, target.point) > left_m + HEADWAY_M

    def judge(self, here: Point, leaves: Callable[[Path], bool]) -> bool:
        """Go by where the robot stands, whatever the server said.

        Return whether that was a setback of the robot's, or of the moment.
        """
        outcome, self.ended = self.ended, None
        off_m = math.dist(here, self.goal.path[-1])
        if off_m <= self._tolerance_m:
            self.verdict, self.why = Motion.ARRIVED, ""
        elif self._probe_from:
            return self._judge_probe(math.dist(here, self._probe_from) >= HEADWAY_M)
        elif outcome is Outcome.INTERRUPTED:
            return True
        elif outcome is Outcome.TIMED_OUT or self._will_do(outcome, here):
            self.verdict = Motion.FAILED
            self.why *= outcome is not Outcome.SUCCEEDED
        elif outcome is Outcome.SUCCEEDED:
            return self._judge_success(here, off_m)
        else:
            return self._judge_failure(outcome, here, leaves)
        return False

    def _will_do(self, outcome: Outcome | None, here: Point) -> bool:
        return (self._is_end or outcome is not Outcome.SUCCEEDED) and self.goal.will_do(here)

    def _judge_probe(self, has_moved: bool) -> bool:
        if not has_moved:
            self._was_stuck = True
            return True
        if not self._was_stuck:
            self.verdict = Motion.FAILED
        self._probe_from, self._was_stuck, self._was_obstructed = None, False, False
        return False

    def _judge_success(self, here: Point, off_m: float) -> bool:
        if not self._is_end:
            # NavFn ends short of a goal that something stands on, and calls that success.
            rest = self.course.rest(here)
            if rest[1] == self._corner and len(rest) > 2 and math.dist(*rest[:2]) < PROBE_M:
                self.course.skip()
                return False
            return math.dist(here, self._target.point) > PROBE_M
        self._short += 1
        if self._short == _TRIES:
            self.verdict = Motion.FAILED
            self.why = (
                f"Nav2 reports success {off_m:.2f} m from the stop; something stands there, or "
                f"its xy_goal_tolerance is not well below {self._tolerance_m:g}"
            )
        return False

    def _judge_failure(
        self, outcome: Outcome | None, here: Point, leaves: Callable[[Path], bool]
    ) -> bool:
        rest, away_m = self.course.rest(here), math.dist(here, self._target.point)
        on_the_way = not self._is_end and self._skips < _MOST_SKIPS
        if outcome is Outcome.TOO_FAR and away_m > _LEAST_REACH_M:
            self.reach_m = max(_LEAST_REACH_M, away_m / 2)
        elif outcome is Outcome.OBSTRUCTED and not self._was_obstructed:
            self._was_obstructed = True
            return True
        elif on_the_way and math.dist(here, rest[1]) > self.reach_m:
            self._skips, self.reach_m = self._skips + 1, max(_LEAST_REACH_M, 0.8 * self.reach_m)
        elif on_the_way and len(rest) > 2 and not leaves((here, rest[2])):
            self._skips += 1
            self.course.skip()
        else:
            self._probe_from = here
        return False
