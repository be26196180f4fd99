"""Where a robot is in the field. What it says of that is evidence, and is weighed."""

import math
from collections import deque

from fieldcharge.mission.charger.driving.pose import Frame, Pose
from fieldcharge.mission.notices import Notices

_REMEMBERED = 200
"""Odometry to match a late fix with: 4 s at 50 Hz, which is later than localisers run."""
_MOST_AHEAD_S = 1.0
"""A fix further ahead of the odometry is on another clock, and no use waiting with."""
_LASTING_S = 2.0
"""Two fixes of a 1 Hz receiver. Less stops a robot for one bad fix; more drives it on blind."""
_BRAKING_S = 2.0
"""A robot whose odometry has gone stale is stopped, and rolls on for no longer than this."""
_UNCORRECTED_M = 20.0
"""Of odometry since the last fix. Localisers speak every metre or so, and wheels drift by 1-5%."""


class Locator:
    """Odometry, which is smooth but drifts, corrected by a localiser's fixes where there are any.

    `frame` is that of the fixes, or else of the odometry. A pose is believed only if the robot
    could have got there from the last one that was, give or take `error_m`.
    """

    def __init__(
        self, frame: Frame, notices: Notices, *, speed_mps: float, timeout_s: float, error_m: float
    ) -> None:
        self.frame = frame
        self.expects_fixes = False
        self.has_set_out = False
        """Until it has, a jump that lasts is taken for the localiser being given its pose."""
        self._notices, self._timeout_s, self._error_m = notices, timeout_s, error_m
        # Slopes and a joystick may take it beyond its stated speed.
        self.speed_mps = speed_mps
        self._odometry: deque[tuple[float, Pose]] = deque(maxlen=_REMEMBERED)
        self._heard_s = self._sure_s = -math.inf
        self._drift = self._claimed_drift = Pose()
        self._sure: Pose | None = None
        self._rolled_m = 0.0
        """How far it may have gone since it was at `_sure`."""
        self._uncorrected_m = math.inf
        self._is_unsure = False
        self._jumped_s: float | None = None
        self._early_fix: tuple[float, Pose] | None = None
        """One that has overtaken the odometry of its time, and is matched again when that comes."""

    @property
    def _fastest_mps(self) -> float:
        return 2 * self.speed_mps

    def on_odometry(self, now_s: float, stamp_s: float, pose: Pose, speed_mps: float) -> None:
        # A driver that has hung may go on repeating its last message.
        if not pose.is_finite() or (
            stamp_s and self._odometry and stamp_s == self._odometry[-1][0]
        ):
            return
        # One that a jump has stopped goes nowhere unheard. Else gaps would add up to any jump.
        stands = self._jumped_s is not None and (
            self._heard_s > self._jumped_s + _LASTING_S + _BRAKING_S
        )
        gap_s, self._heard_s = now_s - self._heard_s, now_s
        if (gap_s > self._timeout_s and not stands) or not speed_mps <= self._fastest_mps:
            speed_mps = self._fastest_mps
        rolled_m = speed_mps * min(gap_s, self._timeout_s + _BRAKING_S)
        self._rolled_m += rolled_m
        self._uncorrected_m += rolled_m
        self._odometry.append((stamp_s, pose))
        if fix := self._early_fix:
            self.on_fix(now_s, *fix)
        else:
            self._weigh(now_s)

    def on_fix(
        self, now_s: float, stamp_s: float, pose: Pose, spread_m: float | None = None
    ) -> None:
        """Take a localiser's word for where the robot was at `stamp_s`, and how sure it is."""
        if not pose.is_finite():
            return
        if spread_m is not None:
            self._is_unsure = not spread_m <= self._error_m
        if self._is_unsure:
            return
        early = not self._odometry or 0 < stamp_s - self._odometry[-1][0] < _MOST_AHEAD_S
        self._early_fix = (stamp_s, pose) if early else None
        if self._odometry:
            _, then = min(reversed(self._odometry), key=lambda entry: abs(entry[0] - stamp_s))
            self._claimed_drift = pose.of(then.inverse())
            if self._uncorrected_m == math.inf and not self.has_set_out:
                self._sure = None
            self._uncorrected_m = 0.0
            self._weigh(now_s)

    def confirm(self, now_s: float) -> None:
        """The operator vouches for the pose as it is now given."""
        self._sure, self._is_unsure = None, False
        if self._odometry:
            self._weigh(now_s)

    def pose(self, now_s: float) -> Pose | None:
        """Return the pose in the field, or None while there is any `doubt`."""
        return None if self._sure is None or self.doubt(now_s) else self.frame.of(self._sure)

    def is_heard(self, now_s: float) -> bool:
        return now_s - self._heard_s <= self._timeout_s

    @property
    def hears_fixes(self) -> bool:
        """Whether its localiser, if it is to have one, has spoken lately."""
        return not self.expects_fixes or self._uncorrected_m <= _UNCORRECTED_M or self._is_unsure

    def doubt(self, now_s: float) -> str:
        if not self.is_heard(now_s):
            return "odometry is stale"
        if self._is_unsure:
            return f"its localiser is unsure by more than pose_error_m, which is {self._error_m:g}"
        if not self.hears_fixes:
            return "its localiser gives no pose"
        lasts = self._jumped_s is not None and now_s > self._jumped_s + _LASTING_S
        if lasts or now_s - self._sure_s > self._timeout_s:
            return "its pose has jumped; if the new one is right, `fieldcharge confirm` it"
        return ""

    def _weigh(self, now_s: float) -> None:
        odometry = self._odometry[-1][1]
        claimed = self._claimed_drift.of(odometry)
        lasts = self._jumped_s is not None and now_s > self._jumped_s + _LASTING_S
        if self._is_within_reach(claimed) or (lasts and not self.has_set_out):
            self._drift, self._jumped_s = self._claimed_drift, None
            self._believe(now_s, claimed)
            return
        if self._jumped_s is None and self._sure:
            self._jumped_s = now_s
            text = (
                f"ignoring a pose that is {math.dist(claimed.point, self._sure.point):,.1f} m "
                "from the last, as no robot could have made that step"
            )
            self._notices.warn_once("jump", f"{now_s // 60}", text)
        # If the localiser has jumped, the wheels still tell.
        if self._is_within_reach(reckoned := self._drift.of(odometry)):
            self._believe(now_s, reckoned)

    def _is_within_reach(self, pose: Pose) -> bool:
        sure = self._sure
        return sure is None or math.dist(sure.point, pose.point) <= self._error_m + self._rolled_m

    def _believe(self, now_s: float, pose: Pose) -> None:
        self._sure, self._sure_s, self._rolled_m = pose, now_s, 0.0
