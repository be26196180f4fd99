"""Takes a robot to a stop through Nav2: what to send, when to try again, and when to give up.

The navigator has no ROS in it. It is told what Nav2's action server says, and returns the goals
to send and to cancel. Each question that it must answer has a class of its own:

- `SentGoal`: how far has the server got with the last goal?
- `Attempts`: which goal comes next, and whose fault is a failure?
- `ProgressChecker`: is the robot making headway?
- `NavigationHealth`: can the robot navigate at all?
- `ControllerGuard`: has Nav2 left its controller driving, so that the charger must stop it?
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from fieldcharge.mission.charger.driving.attempts import PROBE_M, Attempts
from fieldcharge.mission.charger.driving.controller_guard import ControllerGuard
from fieldcharge.mission.charger.driving.course import Course
from fieldcharge.mission.charger.driving.navigation_health import Health, NavigationHealth
from fieldcharge.mission.charger.driving.navigation_server import ActiveGoals, Cancel, Outcome, Send
from fieldcharge.mission.charger.driving.pose import Pose
from fieldcharge.mission.charger.driving.progress_checker import ProgressChecker
from fieldcharge.mission.charger.driving.sent_goal import GoalState, SentGoal
from fieldcharge.mission.charger.driving.trail import Trail
from fieldcharge.mission.charger.robot import Goal, Motion
from fieldcharge.mission.fields import setting
from fieldcharge.model.arrays import Path, Point
from fieldcharge.model.errors import require_range
from fieldcharge.model.scenario import Charger
from fieldcharge.planning.ground import Ground

_SETTLING_S = 0.3
"""The wait for the last pose after a goal ends. Judged sooner, the robot seems to be short."""
_AFTER_CANCEL_S = 5.0
"""Someone who cancels the charger's goal gets this long to send one of their own."""
_PRESUMED_DEAD_S = 3.0
"""A dropped goal with no feedback for this long drives nothing. Nav2 gives it at 100 Hz."""


@dataclass(frozen=True, kw_only=True)
class NavigatorSettings:
    nav2_patience_s: float = setting(
        60.0, "nav2: the robot can't work once Nav2 has got nowhere for this long."
    )
    goal_timeout_s: float = setting(
        60.0, "nav2: how long a drive may take beyond three times the planned time."
    )
    goal_reach_m: float = setting(20.0, "nav2: the furthest goal. Keep it within the costmap.")

    def __post_init__(self) -> None:
        require_range("nav2_patience_s", self.nav2_patience_s, above=0)
        require_range("goal_timeout_s", self.goal_timeout_s, at_least=0)
        require_range("goal_reach_m", self.goal_reach_m, at_least=PROBE_M)


class Status(NamedTuple):
    """What the navigator found at its last step."""

    motion: Motion = Motion.STILL
    has_goal_out: bool = False
    """Whether a goal of this charger's may be driving the robot."""
    cancels_controller: bool = False
    """Whether every goal of Nav2's controller server must be cancelled now."""
    is_hindered: bool = False
    """Whether the drive has had a failure or a wait, so that it says nothing of the pace."""
    trouble: str = ""
    unable: str = ""
    """Why the robot can't navigate at all. It is empty if the robot can."""


class Navigator:
    """Pass on what the server says, call `step` several times a second, and carry out its orders.

    After each step, also cancel the controller's goals if `status.cancels_controller` says so.
    The goals along one path preempt each other. Any other goal waits until the server has none.
    """

    def __init__(
        self,
        charger: Charger,
        ground: Ground,
        leaves: Callable[[Path], bool],
        settings: NavigatorSettings,
        tolerance_m: float,
    ) -> None:
        """`leaves` tells whether a path leaves the boundary."""
        self.status = Status()
        self.active = ActiveGoals()
        self._goal_timeout_s = settings.goal_timeout_s
        self.revise(charger, ground, leaves, tolerance_m)
        self._reach_m = settings.goal_reach_m
        """The furthest that a goal may be. It shrinks when one proves to be off the costmap."""
        self._health = NavigationHealth(settings.nav2_patience_s)
        self._controller = ControllerGuard()
        self._trail = Trail(PROBE_M)
        self._attempts: Attempts | None = None
        self._sent: SentGoal | None = None
        self._unjudged: Outcome | None = None
        """How the last goal ended. It is judged once the robot is at rest."""
        self._settled_s = -math.inf
        """Until this time, the last goal is not judged and no other goal is sent."""
        self._last_failure = ""

    def revise(
        self, charger: Charger, ground: Ground, leaves: Callable[[Path], bool], tolerance_m: float
    ) -> None:
        """Go by an edited scenario, from the next drive on."""
        self._ground, self._leaves, self._tolerance_m = ground, leaves, tolerance_m
        self._progress = ProgressChecker(charger, self._goal_timeout_s)

    def on_answer(self, now_s: float, goal_id: bytes, *, accepted: bool) -> None:
        if not (sent := self._sent_with(goal_id)):
            return
        if accepted:
            sent.accept(now_s)
            # A cancel that overtook its goal has had no effect.
            self.active.allow_cancel_at_once(goal_id)
        else:
            self._fail_to_start(now_s, "Nav2 rejects goals; is it active?")

    def on_feedback(self, now_s: float, goal_id: bytes) -> None:
        self.active.on_feedback(now_s, goal_id)
        if sent := self._sent_with(goal_id):
            sent.heard_s = now_s
        if sent or goal_id in self.active.ours():
            self._controller.on_feedback(now_s)

    def on_end(self, now_s: float, goal_id: bytes, outcome: Outcome, why: str = "") -> None:
        self.active.forget(goal_id)
        if sent := self._sent_with(goal_id):
            if outcome not in (Outcome.SUCCEEDED, Outcome.CANCELLED):
                self._controller.on_abort(now_s)
            elif sent.is_wanted:
                # The robot has arrived, or whoever cancelled the goal is now in charge of it.
                self._controller.release()
            self._end_attempt(now_s, sent, outcome, why)
            self._sent = None

    def on_nothing_to_cancel(self, goal_id: bytes, *, known: bool) -> None:
        """A server also gives this answer for a `known` goal that it is still cancelling."""
        if not (known and goal_id in self.active):
            self.active.forget(goal_id)
            if (sent := self._sent_with(goal_id)) and sent.is_accepted:
                self._sent = None

    def on_docking(self) -> None:
        """Call this before each step while the robot docks or undocks.

        Nav2's docking server reaches the dock through a goal of its own, which is no stranger's,
        and whose controller must be left alone.
        """
        self.active.expect_all()
        self._controller.release()

    def step(
        self, now_s: float, goal: Goal | None, pose: Pose | None, *, rolling: bool, served: bool
    ) -> list[Send | Cancel]:
        """Return the orders for the server, and update `status`.

        `pose` is None while it is not known. `rolling` is whether odometry shows movement, and
        `served` is whether the action server is in the ROS graph.
        """
        if goal is not (self._attempts and self._attempts.goal):
            self._change_goal(now_s, goal)
        if pose is None:
            self._drop_sent_goal(now_s)
        elif self._attempts:
            self._check_progress(now_s, self._attempts, pose.point)
        if self._sent:
            self._check_server(now_s, self._sent, served=served)
        unwanted, foreign = self._unwanted_goals(served=served), self.active.has_foreign(now_s)
        orders: list[Send | Cancel] = [*self.active.cancels_due(now_s, unwanted)]
        if self._attempts and pose and not (unwanted or foreign):
            orders += self._advance(now_s, self._attempts, pose, rolling=rolling, served=served)
        self._health.step(now_s, is_trying=self._attempts is not None)
        if foreign:
            self._controller.release()
        elif not served:
            self._controller.on_abort(now_s)
        is_wanted = bool(self._sent and self._sent.is_wanted)
        self._controller.step(
            now_s, is_wanted=is_wanted, is_unended=bool(unwanted), rolling=rolling
        )
        has_goal_out = is_wanted or self._may_still_drive(now_s, unwanted)
        self.status = self._status(now_s, has_goal_out=has_goal_out, foreign=foreign)
        return orders

    def _change_goal(self, now_s: float, goal: Goal | None) -> None:
        self._drop_sent_goal(now_s)
        self._progress.begin_path()
        self._attempts = self._unjudged = None
        if goal:
            course = Course(goal.path, self._ground)
            self._attempts = Attempts(goal, course, self._reach_m, self._tolerance_m)

    def _check_progress(self, now_s: float, attempts: Attempts, here: Point) -> None:
        self._trail.extend(here)
        attempts.course.advance(here)
        sent = self._sent
        if self._progress.update(now_s, attempts.course.rest(here)) and sent:
            self._health.on_movement()
            self._last_failure = ""
        if sent and self._is_stalled(now_s) and attempts.goal.will_do(here):
            # Nav2 may circle for ever round something that stands on the stop.
            self._end_attempt(now_s, sent, Outcome.TIMED_OUT, "Nav2 gets no nearer to the stop")

    def _check_server(self, now_s: float, sent: SentGoal, *, served: bool) -> None:
        if not served:
            self._end_attempt(now_s, sent, Outcome.INTERRUPTED, "Nav2 has vanished")
            self._sent = None
            return
        match sent.state:
            case GoalState.REQUESTED | GoalState.WITHDRAWN if sent.is_silent(now_s):
                # If it is accepted after all, the server's status shows it and it is cancelled.
                self._fail_to_start(now_s, "Nav2 does not answer")
            case GoalState.DRIVING if sent.is_silent(now_s):
                self._end_attempt(now_s, sent, Outcome.INTERRUPTED, "Nav2 has fallen silent")
            case GoalState.DRIVING if self._progress.is_overdue(now_s):
                self._end_attempt(now_s, sent, Outcome.TIMED_OUT, "Nav2 took too long")
            case GoalState.CANCELLING if sent.is_cancel_overdue(now_s):
                self._last_failure = "Nav2 does not end a cancelled goal"

    def _unwanted_goals(self, *, served: bool) -> set[bytes]:
        """Return the charger's goals that must be cancelled, including any from before a crash."""
        ours, sent = self.active.ours() if served else set(), self._sent
        if sent is None:
            return ours
        return ours - {sent.goal_id, *sent.replaces} if sent.is_wanted else ours | {sent.goal_id}

    def _advance(
        self, now_s: float, attempts: Attempts, pose: Pose, *, rolling: bool, served: bool
    ) -> list[Send]:
        """Judge the last goal if it has ended, and return the next one if it is due."""
        if sent := self._sent:
            if sent.state is not GoalState.DRIVING or not attempts.is_next_target_due(pose):
                return []
            self._sent = SentGoal(now_s, replaces={sent.goal_id, *self.active.ours()})
        else:
            if now_s < self._settled_s or (self._unjudged and rolling):
                return []
            if self._unjudged:
                self._judge(now_s, attempts, self._unjudged, pose)
            if attempts.motion is not Motion.MOVING or not self._health.may_try(now_s):
                return []
            if not served:
                self._fail_to_start(now_s, "Nav2's action server is absent")
                return []
            self._sent = SentGoal(now_s)
            self._progress.restart_timers(now_s, attempts.course.rest(pose.point))
        target = attempts.next_target(pose, self._trail.point_behind(pose.point))
        return [Send(self._sent.goal_id, target)]

    def _judge(self, now_s: float, attempts: Attempts, outcome: Outcome, pose: Pose) -> None:
        self._unjudged = None
        if attempts.judge(outcome, pose, self._leaves):
            self._health.on_failure(now_s)
        elif attempts.motion is not Motion.MOVING:
            self._health.on_movement()
            self._last_failure = attempts.failure
        if outcome is Outcome.TOO_FAR:
            self._reach_m = attempts.reach_m

    def _end_attempt(self, now_s: float, sent: SentGoal, outcome: Outcome, why: str) -> None:
        """Drop a goal and keep its outcome to be judged, unless it was dropped already."""
        if self._attempts and sent.is_wanted:
            sent.drop(now_s)
            wait_s = _AFTER_CANCEL_S if outcome is Outcome.CANCELLED else _SETTLING_S
            self._unjudged, self._settled_s = outcome, now_s + wait_s
            if why:
                self._attempts.failure = self._last_failure = why

    def _fail_to_start(self, now_s: float, why: str) -> None:
        sent, self._sent, self._last_failure = self._sent, None, why
        if self._attempts and (sent is None or sent.is_wanted):
            self._health.on_failure(now_s)

    def _drop_sent_goal(self, now_s: float) -> None:
        if self._sent:
            self._sent.drop(now_s)

    def _sent_with(self, goal_id: bytes) -> SentGoal | None:
        return self._sent if self._sent and self._sent.goal_id == goal_id else None

    def _is_stalled(self, now_s: float) -> bool:
        """Nav2 may wait for people, or back off and spin, without reporting it."""
        return bool(self._sent and self._sent.is_accepted) and self._progress.is_stalled(now_s)

    def _may_still_drive(self, now_s: float, unwanted: set[bytes]) -> bool:
        """A dead server never ends its goals, so they count only until the robot is stopped."""
        heard_s = [self.active.last_heard_s(goal_id) for goal_id in unwanted]
        if self._sent:
            heard_s.append(self._sent.heard_s)
        is_answering = now_s < max(heard_s, default=-math.inf) + _PRESUMED_DEAD_S
        return is_answering or self._controller.awaits_rest

    def _status(self, now_s: float, *, has_goal_out: bool, foreign: bool) -> Status:
        attempts, health = self._attempts, self._health.state
        motion = attempts.motion if attempts else Motion.STILL
        has_failed = bool(attempts and attempts.failure) or health is not Health.WORKING
        is_taken_over = foreign and self.active.has_unexpected()
        return Status(
            motion=Motion.MOVING if has_goal_out or foreign else motion,
            has_goal_out=has_goal_out,
            cancels_controller=self._controller.must_cancel,
            is_hindered=has_failed or self._is_stalled(now_s),
            trouble="Nav2 is following someone else's goal"
            if is_taken_over
            else self._last_failure,
            unable=self._last_failure if health is Health.UNABLE else "",
        )
