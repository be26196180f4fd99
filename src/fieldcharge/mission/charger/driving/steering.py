"""Following a path on a differential base: turn on the spot, drive the straight, stop, repeat."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from fieldcharge.mission.charger.driving.pose import Pose, bearing_rad, wrapped
from fieldcharge.mission.fields import setting
from fieldcharge.model.arrays import Path, Point
from fieldcharge.model.errors import require_range

REACTION_S = 0.5
"""The delay between a pose and the wheels' answer to it that steering allows for."""
_BRAKING_SHARE = 0.8
"""Of the hardest braking. The rest corrects errors: with none it overshoots, with more it lags."""
_GAIN_PER_S = 1.5
"""Speed for each unit left to go. Higher rings, given the reaction time; lower parks slowly."""
_CREEP_MPS = 0.05
"""The least speed asked for. Below it wheels stall, and the approach would never end."""
_THERE_M = 0.02
"""About what a robot creeps in its reaction time: aiming for less only overshoots."""
_AIMED_RAD, _ASTRAY_RAD = 0.06, 0.6
"""It sets out within the first and stops to turn beyond the second: far apart, lest it dither."""
_FACING_RAD, _CREEP_RADPS = 0.002, 0.02
"""For parking: 20 cm in 100 m of tomorrow's route, and the least turn at which wheels move."""
_FACING_PER_S = 0.4 / REACTION_S
"""The most that does not overshoot."""
_SETTLING_S = 4.0
"""What the slow ends of a turn and an approach add to a halt. Less makes every route late."""


@dataclass(frozen=True, kw_only=True)
class SteeringSettings:
    acceleration_mps2: float = setting(0.5, "cmd_vel: the hardest that it speeds up or brakes.")
    turn_rate_radps: float = setting(1.0, "cmd_vel: the fastest that it turns.")
    turn_acceleration_radps2: float = setting(2.0, "cmd_vel: the hardest that it begins a turn.")
    stuck_s: float = setting(10.0, "cmd_vel: it is stuck when it has not moved for this long.")
    give_way_s: float = setting(90.0, "cmd_vel: the longest wait for a charger in its way.")

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            require_range(name, value, above=0)


class Velocity(NamedTuple):
    forward_mps: float = 0.0
    turn_radps: float = 0.0


class Steering:
    """Corners are never cut, since a planned path already runs at the edge of its clearance."""

    def __init__(self, speed_mps: float, settings: SteeringSettings) -> None:
        self.velocity = Velocity()
        self.ahead: Path = ()
        self.facing_rad: float | None = None
        """The way to turn once the path is driven, until it has."""
        self._speed_mps, self._settings = speed_mps, settings
        self._from: Point | None = None
        """Where the present straight began; None until the robot is aimed along it."""

    @property
    def halt_s(self) -> float:
        """What a corner or a stop usually costs, beyond driving at full speed."""
        limits = self._settings
        ramps_s = self._speed_mps / limits.acceleration_mps2 * (1 + 1 / _BRAKING_SHARE) / 2
        turn_s = (
            2.0 / limits.turn_rate_radps + limits.turn_rate_radps / limits.turn_acceleration_radps2
        )
        return ramps_s + turn_s + _SETTLING_S

    @property
    def parking_s(self) -> float:
        """What half a turn at home costs."""
        return math.pi / self._settings.turn_rate_radps + 5 / _FACING_PER_S

    def stopping_m(self, speed_mps: float) -> float:
        braking_mps2 = _BRAKING_SHARE * self._settings.acceleration_mps2
        return speed_mps * REACTION_S + speed_mps**2 / (2 * braking_mps2)

    def follow(self, ahead: Path) -> None:
        self.ahead, self._from, self.facing_rad = ahead, None, None

    def halt(self) -> None:
        """Ask for zero at once, without a ramp."""
        self.velocity, self._from = Velocity(), None

    def step(self, seconds: float, pose: Pose, room_m: float = math.inf) -> Velocity:
        """Return the velocity to ask for, such that the robot can stop within `room_m`."""
        wanted, limits = self._wanted(pose, room_m), self._settings
        self.velocity = Velocity(
            _towards(self.velocity[0], wanted[0], limits.acceleration_mps2 * seconds),
            _towards(self.velocity[1], wanted[1], limits.turn_acceleration_radps2 * seconds),
        )
        return self.velocity

    def _wanted(self, pose: Pose, room_m: float) -> Velocity:
        if not self.ahead:
            return self._face(pose)
        end = self.ahead[0]
        if self._from is None:
            if self.velocity.forward_mps:
                return Velocity()
            off_rad = wrapped(bearing_rad(pose.point, end) - pose.heading_rad)
            near = math.dist(pose.point, end) < 2 * _THERE_M
            if not near and (abs(off_rad) > _AIMED_RAD or abs(self.velocity.turn_radps) > 0.2):
                return Velocity(0.0, self._turn_radps(off_rad))
            self._from = end if near else pose.point
        straight = Pose(*end, bearing_rad(self._from, end))
        seen = straight.inverse().of(pose)
        if self._from == end or seen.x > -_THERE_M:
            self.follow(self.ahead[1:])
            return Velocity()
        lookahead_m = max(0.4, 1.5 * self.velocity.forward_mps)
        off_rad = wrapped(math.atan2(-seen.y, lookahead_m) - seen.heading_rad)
        if abs(off_rad) > _ASTRAY_RAD:
            self._from = None
            return Velocity()
        approach_mps = _approach(min(-seen.x, room_m), self._settings.acceleration_mps2)
        speed_mps = max(_CREEP_MPS, approach_mps) * (room_m > _THERE_M)
        return Velocity(min(self._speed_mps, speed_mps), self._turn_radps(off_rad))

    def _face(self, pose: Pose) -> Velocity:
        if self.facing_rad is None:
            return Velocity()
        off_rad, turn_radps = wrapped(self.facing_rad - pose.heading_rad), self.velocity.turn_radps
        # A noisy heading is never that near for long, so passing the mark at a creep is enough.
        passed = off_rad * turn_radps < 0 and abs(turn_radps) < 2 * _CREEP_RADPS
        if passed or (abs(off_rad) < _FACING_RAD and abs(turn_radps) < 2 * _CREEP_RADPS):
            self.facing_rad = None
            return Velocity()
        rate_radps = max(
            _CREEP_RADPS, min(abs(self._turn_radps(off_rad)), _FACING_PER_S * abs(off_rad))
        )
        return Velocity(0.0, math.copysign(rate_radps, off_rad))

    def _turn_radps(self, off_rad: float) -> float:
        limits = self._settings
        rate_radps = _approach(abs(off_rad), limits.turn_acceleration_radps2)
        return math.copysign(min(rate_radps, limits.turn_rate_radps), off_rad)


def _approach(left: float, acceleration: float) -> float:
    """Return the speed from which a late and gentle braking ends within `left`."""
    late = _BRAKING_SHARE * acceleration * REACTION_S
    braking = math.sqrt(late**2 + 2 * _BRAKING_SHARE * acceleration * max(0.0, left)) - late
    return min(braking, _GAIN_PER_S * left)


def _towards(value: float, wanted: float, most: float) -> float:
    return min(max(wanted, value - most), value + most)
