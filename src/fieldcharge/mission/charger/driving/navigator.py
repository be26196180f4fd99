"""Taking a robot to its goal through Nav2: what to send, when to try again, when to give up."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from fieldcharge.mission.charger.driving.attempts import HEADWAY_M, PROBE_M, Attempts
from fieldcharge.mission.charger.driving.course import Course
from fieldcharge.mission.charger.driving.navigation_server import (
    SILENCE_S,
    ActiveGoals,
    Cancel,
    Outcome,
    Send,
    new_goal_id,
)
from fieldcharge.mission.charger.driving.pose import Pose
from fieldcharge.mission.charger.robot import Goal, Motion
from fieldcharge.mission.fields import setting
from fieldcharge.model.arrays import Path, Point
from fieldcharge.model.energy import drive_cost
from fieldcharge.model.errors import require_range
from fieldcharge.model.scenario import Charger
from fieldcharge.planning.ground import Ground

_FIRST_WAIT_S, _LONGEST_WAIT_S = 0.5, 8.0
"""Between goals that come to nothing: short for a hiccup, and never long after Nav2 is back."""
_SETTLING_S = 0.3
"""After a goal ends, for the last pose to arrive. Judged sooner, the robot seems to be short."""
_AFTER_CANCEL_S = 5.0
"""Whoever cancelled gets this long to send a goal of their own, before ours goes again."""
_CIRCLING_S = 6.0
"""Near a stop, without headway: more than a turn on the spot. Nav2 may circle a pallet for good."""
_LONGEST_REST_S = 3600.0
"""A robot that can't navigate and has no goal is tried again, ever later, up to this."""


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


@dataclass
class _SentGoal:
    """One goal as the server knows it."""

    goal_id: bytes
    heard_s: float
    replaces: frozenset[bytes] = frozenset()
    """The server ends these by itself, and a cancel might hit this one instead."""
    accepted: bool = False
    dropped_s: float | None = None
    """Since when it has been unwanted. Its outcome then counts for nothing."""


class Navigator:
    """Pass on what the server says, call `step` several times a second, and carry out its orders.

    The goals along one path preempt each other. Any other waits until the server has none.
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
        self.motion, self.trouble = Motion.STILL, ""
        self.unable = ""
        """Why it can't navigate at all."""
        self.has_goal_out = False
        """Whether a goal of ours may be driving the robot."""
        self.active = ActiveGoals()
        self._charger, self._ground, self._leaves = charger, ground, leaves
        self._settings, self._tolerance_m = settings, tolerance_m
        self._attempts: Attempts | None = None
        self._sent: _SentGoal | None = None
        self._setback, self._reach_m = "", settings.goal_reach_m
        self._next_s, self._due_s, self._wait_s = -math.inf, math.inf, _FIRST_WAIT_S
        self._stuck_s: float | None = None
        """Since when it has failed, and made no headway."""
        self._tried_s, self._rest_s = 0.0, settings.nav2_patience_s
        self._headway_s, self._is_stalled = 0.0, False
        self._track: deque[Point] = deque(maxlen=4)

    @property
    def is_hindered(self) -> bool:
        """Nav2 may wait for people, or back off and spin, without a word of it."""
        has_failed = bool(self._attempts and self._attempts.why) or self._stuck_s is not None
        return has_failed or (self._is_stalled and self._sent is not None)

    def on_answer(self, now_s: float, goal_id: bytes, *, accepted: bool) -> None:
        if not (sent := self._sent_of(goal_id)):
            return
        if not accepted:
            self._turned_away(now_s, "Nav2 rejects goals; is it active?")
            return
        sent.accepted, sent.heard_s = True, now_s
        # A cancel that overtook its goal has had no effect.
        self.active.cancel_afresh(goal_id)

    def on_feedback(self, now_s: float, goal_id: bytes) -> None:
        self.active.on_feedback(now_s, goal_id)
        if sent := self._sent_of(goal_id):
            sent.heard_s = now_s

    def on_end(self, now_s: float, goal_id: bytes, outcome: Outcome, why: str = "") -> None:
        self.active.forget(goal_id)
        if sent := self._sent_of(goal_id):
            self._conclude(now_s, sent, outcome, why)
            self._sent = None

    def on_nothing_to_cancel(self, goal_id: bytes, *, known: bool) -> None:
        """A server says this of a goal that it knows while it is still cancelling it, too."""
        if not (known and goal_id in self.active):
            self.active.forget(goal_id)
            if (sent := self._sent_of(goal_id)) and sent.accepted:
                self._sent = None

    def step(
        self, now_s: float, goal: Goal | None, pose: Pose | None, *, rolling: bool, served: bool
    ) -> list[Send | Cancel]:
        """`served` is whether the server is there, and `pose` is None while odometry is stale."""
        if goal is not (self._attempts and self._attempts.goal):
            self._begin(now_s, goal)
        if pose is None:
            self._drop(now_s)
        elif self._attempts:
            self._note_headway(now_s, self._attempts, pose.point)
        if self._sent:
            self._watch(now_s, self._sent, served)
        ours, foreign = self.active.ours() if served else set(), self.active.has_foreign(now_s)
        if sent := self._sent:
            wanted = {sent.goal_id, *sent.replaces}
            ours = ours - wanted if sent.dropped_s is None else ours | {sent.goal_id}
        orders: list[Send | Cancel] = [*self.active.cancel(now_s, ours)]
        attempts = self._attempts
        if attempts and pose and not (ours or foreign):
            orders += self._go_on(now_s, attempts, pose, rolling=rolling, served=served)
        self._judge_robot(now_s)
        self.has_goal_out = bool(self._sent or ours)
        settled = attempts.verdict if attempts else Motion.STILL
        self.motion = Motion.MOVING if self.has_goal_out or foreign else settled
        self.trouble = "Nav2 is following someone else's goal" if foreign else self._setback
        return orders

    def _begin(self, now_s: float, goal: Goal | None) -> None:
        self._drop(now_s)
        self._attempts = None
        if goal:
            course = Course(goal.path, self._ground)
            self._attempts = Attempts(goal, course, self._reach_m, self._tolerance_m)

    def _note_headway(self, now_s: float, attempts: Attempts, here: Point) -> None:
        if not self._track or math.dist(here, self._track[-1]) > PROBE_M / 3:
            self._track.append(here)
        attempts.course.advance(here)
        left_m = attempts.course.left_m(here)
        if left_m < attempts.least_left_m - HEADWAY_M:
            if attempts.least_left_m < math.inf and self._sent:
                self._has_moved()
                self._setback = ""
            attempts.least_left_m, self._headway_s = left_m, now_s
            self._allow_time(now_s, attempts.course.rest(here))
        stalled = now_s > self._headway_s + _CIRCLING_S + HEADWAY_M / self._charger.speed_mps
        self._is_stalled = stalled and bool(self._sent and self._sent.accepted)
        if self._is_stalled and self._sent and attempts.goal.will_do(here):
            self._conclude(now_s, self._sent, Outcome.TIMED_OUT, "Nav2 gets no nearer to the stop")

    def _has_moved(self) -> None:
        self._stuck_s, self._wait_s = None, _FIRST_WAIT_S
        self._rest_s = self._settings.nav2_patience_s

    def _allow_time(self, now_s: float, path: Path) -> None:
        self._due_s = now_s + 3 * drive_cost(self._charger, path)[0] + self._settings.goal_timeout_s

    def _go_on(
        self, now_s: float, attempts: Attempts, pose: Pose, *, rolling: bool, served: bool
    ) -> list[Send]:
        if sent := self._sent:
            if not (sent.accepted and sent.dropped_s is None and attempts.wants_next(pose)):
                return []
            self._sent = _SentGoal(
                new_goal_id(), now_s, frozenset({sent.goal_id, *self.active.ours()})
            )
        else:
            if attempts.ended and not rolling and now_s >= self._next_s:
                self._judge_attempt(now_s, attempts, pose.point)
            if attempts.verdict is not Motion.MOVING or attempts.ended or now_s < self._next_s:
                return []
            if not served:
                self._turned_away(now_s, "Nav2's action server is absent")
                return []
            self._sent, self._headway_s = _SentGoal(new_goal_id(), now_s), now_s
            self._allow_time(now_s, attempts.course.rest(pose.point))
        behind = (p for p in self._track if PROBE_M <= math.dist(p, pose.point) < 2 * PROBE_M)
        target = attempts.target(pose, next(behind, None))
        return [Send(self._sent.goal_id, target)]

    def _judge_attempt(self, now_s: float, attempts: Attempts, here: Point) -> None:
        too_far = attempts.ended is Outcome.TOO_FAR
        if attempts.judge(here, self._leaves):
            self._set_back(now_s)
        elif attempts.verdict is not Motion.MOVING:
            self._has_moved()
            self._setback = attempts.why
        if too_far:
            self._reach_m = attempts.reach_m

    def _judge_robot(self, now_s: float) -> None:
        if self._attempts:
            self._tried_s = now_s
        elif self._stuck_s is not None and now_s > self._tried_s + self._rest_s:
            self._stuck_s, self._rest_s = None, min(2 * self._rest_s, _LONGEST_REST_S)
        stuck_s = self._tried_s - self._stuck_s if self._stuck_s is not None else 0.0
        self.unable = self._setback * (stuck_s >= self._settings.nav2_patience_s)

    def _set_back(self, now_s: float) -> None:
        self._stuck_s = now_s if self._stuck_s is None else self._stuck_s
        self._next_s = max(self._next_s, now_s + self._wait_s)
        self._wait_s = min(2 * self._wait_s, _LONGEST_WAIT_S)

    def _sent_of(self, goal_id: bytes) -> _SentGoal | None:
        return self._sent if self._sent and self._sent.goal_id == goal_id else None

    def _drop(self, now_s: float) -> None:
        if self._sent and self._sent.dropped_s is None:
            self._sent.dropped_s = now_s

    def _watch(self, now_s: float, sent: _SentGoal, served: bool) -> None:
        silent = now_s - sent.heard_s > SILENCE_S
        if not served:
            self._conclude(now_s, sent, Outcome.INTERRUPTED, "Nav2 has vanished")
            self._sent = None
        elif not sent.accepted:
            # Should it be accepted after all, the server's status shows it and it is cancelled.
            if silent:
                self._turned_away(now_s, "Nav2 does not answer")
        elif sent.dropped_s is not None:
            if now_s - sent.dropped_s > SILENCE_S:
                self._setback = "Nav2 does not end a cancelled goal"
        elif silent:
            self._conclude(now_s, sent, Outcome.INTERRUPTED, "Nav2 has fallen silent")
        elif now_s > self._due_s:
            self._conclude(now_s, sent, Outcome.TIMED_OUT, "Nav2 took too long")

    def _conclude(self, now_s: float, sent: _SentGoal, outcome: Outcome, why: str) -> None:
        if (attempts := self._attempts) and sent.dropped_s is None:
            cancelled = outcome is Outcome.CANCELLED
            self._next_s = now_s + (_AFTER_CANCEL_S if cancelled else _SETTLING_S)
            attempts.ended = Outcome.INTERRUPTED if cancelled else outcome
            attempts.why, sent.dropped_s = why or attempts.why, now_s
            self._setback = why or self._setback

    def _turned_away(self, now_s: float, why: str) -> None:
        sent, self._sent, self._setback = self._sent, None, why
        if self._attempts and (sent is None or sent.dropped_s is None):
            self._set_back(now_s)
