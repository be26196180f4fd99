"""Taking a robot to its goal through Nav2: what to send, when to try again, when to give up."""

import math
from dataclasses import dataclass

from fieldcharge.mission.charger.driving.navigation_server import (
    SILENCE_S,
    ActiveGoals,
    Cancel,
    Outcome,
    Send,
    new_goal_id,
)
from fieldcharge.mission.charger.driving.pose import Pose, bearing_rad
from fieldcharge.mission.charger.robot import Goal, Motion
from fieldcharge.mission.fields import setting
from fieldcharge.mission.legs import drive_cost
from fieldcharge.model.errors import require_range
from fieldcharge.model.scenario import Charger

_TRIES = 3
"""For one stop: a first, one that aims further in, and one for a mishap. More only spend time."""
_FIRST_WAIT_S, _LONGEST_WAIT_S = 0.5, 8.0
"""Between goals that are turned away: short for a hiccup, and never long after Nav2 is back."""
_SETTLING_S = 0.5
"""After a goal ends, for the last pose to arrive. Judged sooner, the robot seems to be short."""
_AFTER_INTERRUPTION_S = 5.0
"""Whoever interrupted gets this long to send a goal of their own, before ours goes again."""
_BEYOND = 0.8
"""How far past the stop a second try aims, as a share of the tolerance."""


@dataclass(frozen=True, kw_only=True)
class NavigatorSettings:
    nav2_patience_s: float = setting(
        60.0, "nav2: a stop is given up once Nav2 has taken no goal for this long."
    )
    goal_timeout_s: float = setting(
        60.0, "nav2: how long a drive may take beyond three times the planned time."
    )

    def __post_init__(self) -> None:
        require_range("nav2_patience_s", self.nav2_patience_s, above=0)
        require_range("goal_timeout_s", self.goal_timeout_s, at_least=0)


@dataclass
class _SentGoal:
    """One goal as the server knows it."""

    goal_id: bytes
    heard_s: float
    due_s: float
    accepted: bool = False
    dropped_s: float | None = None
    """Since when it has been unwanted. Its outcome then counts for nothing."""


@dataclass
class _Attempts:
    """All that has been tried for one `Goal`."""

    goal: Goal
    verdict: Motion = Motion.MOVING
    tries: int = 0
    next_s: float = -math.inf
    wait_s: float = _FIRST_WAIT_S
    unheeded_s: float | None = None
    """Since when the server has taken no goal."""
    ended: Outcome | None = None
    """The last outcome, until the robot is at rest and it can be judged."""
    fell_short: bool = False


class Navigator:
    """Pass on what the server says, call `step` several times a second, and carry out its orders.

    A goal is sent only when the server has no other, so a new one waits for a cancel to finish.
    """

    def __init__(self, charger: Charger, settings: NavigatorSettings, tolerance_m: float) -> None:
        self.motion, self.trouble = Motion.STILL, ""
        self.has_goal_out = False
        """Whether a goal of ours may be driving the robot."""
        self.active = ActiveGoals()
        self._charger, self._settings, self._tolerance_m = charger, settings, tolerance_m
        self._attempts: _Attempts | None = None
        self._sent: _SentGoal | None = None
        self._setback = ""

    def on_answer(self, now_s: float, goal_id: bytes, *, accepted: bool) -> None:
        if not (sent := self._sent_of(goal_id)):
            return
        if not accepted:
            self._turned_away(now_s, "Nav2 rejects goals; is it active?")
            return
        sent.accepted, sent.heard_s, self._setback = True, now_s, ""
        # A cancel that overtook its goal has had no effect.
        self.active.cancel_afresh(goal_id)
        if self._attempts:
            self._attempts.unheeded_s, self._attempts.wait_s = None, _FIRST_WAIT_S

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
            self._attempts = _Attempts(goal) if goal else None
            self._drop(now_s)
        if pose is None:
            self._drop(now_s)
        if self._sent:
            self._watch(now_s, self._sent, served)
        ours, foreign = self.active.ours() if served else set(), self.active.has_foreign(now_s)
        if sent := self._sent:
            ours = ours - {sent.goal_id} if sent.dropped_s is None else ours | {sent.goal_id}
        orders: list[Send | Cancel] = [*self.active.cancel(now_s, ours)]
        attempts = self._attempts
        if attempts and pose and now_s >= attempts.next_s and not (sent or ours or foreign):
            if attempts.ended and not rolling:
                self._judge(now_s, attempts, pose)
            if (
                attempts.verdict is Motion.MOVING
                and not attempts.ended
                and now_s >= attempts.next_s
            ):
                orders += self._send(now_s, attempts, pose, served)
        self.has_goal_out = bool(self._sent or ours)
        settled = attempts.verdict if attempts else Motion.STILL
        self.motion = Motion.MOVING if self.has_goal_out or foreign else settled
        self.trouble = "Nav2 is following someone else's goal" if foreign else self._setback
        return orders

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
        elif now_s > sent.due_s:
            self._conclude(now_s, sent, Outcome.IMPOSSIBLE, "Nav2 took too long")

    def _conclude(self, now_s: float, sent: _SentGoal, outcome: Outcome, why: str) -> None:
        if self._attempts and sent.dropped_s is None:
            self._attempts.ended, self._attempts.next_s = outcome, now_s + _SETTLING_S
            self._setback, sent.dropped_s = why, now_s

    def _judge(self, now_s: float, attempts: _Attempts, pose: Pose) -> None:
        """Go by where the robot stands, whatever the server said."""
        outcome, attempts.ended = attempts.ended, None
        attempts.tries += 1
        off_m = math.dist(pose.point, attempts.goal.path[-1])
        if off_m <= self._tolerance_m:
            attempts.verdict, self._setback = Motion.ARRIVED, ""
            return
        if outcome is Outcome.SUCCEEDED:
            attempts.fell_short = True
        elif outcome is Outcome.INTERRUPTED:
            attempts.next_s = now_s + _AFTER_INTERRUPTION_S
        if outcome is Outcome.IMPOSSIBLE or attempts.tries == _TRIES:
            attempts.verdict = Motion.FAILED
            if outcome is Outcome.SUCCEEDED:
                self._setback = (
                    f"Nav2 reports success {off_m:.2f} m from the stop; "
                    f"set its xy_goal_tolerance well below {self._tolerance_m:g}"
                )

    def _send(self, now_s: float, attempts: _Attempts, pose: Pose, served: bool) -> list[Send]:
        if not served:
            self._turned_away(now_s, "Nav2's action server is absent")
            return []
        path = attempts.goal.path
        start = pose.point if attempts.fell_short or len(path) < 2 else path[-2]
        target = Pose(*path[-1], bearing_rad(start, path[-1]))
        if attempts.fell_short:
            # Nav2 stops at the rim of its own tolerance, and would call the same goal reached.
            target = target.of(Pose(_BEYOND * self._tolerance_m))
        allowed_s = 3 * drive_cost(self._charger, path)[0] + self._settings.goal_timeout_s
        self._sent = _SentGoal(new_goal_id(), now_s, now_s + allowed_s)
        return [Send(self._sent.goal_id, target)]

    def _turned_away(self, now_s: float, why: str) -> None:
        sent, self._sent, self._setback = self._sent, None, why
        if (attempts := self._attempts) and (sent is None or sent.dropped_s is None):
            if attempts.unheeded_s is None:
                attempts.unheeded_s = now_s
            if now_s - attempts.unheeded_s >= self._settings.nav2_patience_s:
                attempts.verdict = Motion.FAILED
            attempts.next_s = now_s + attempts.wait_s
            attempts.wait_s = min(2 * attempts.wait_s, _LONGEST_WAIT_S)
