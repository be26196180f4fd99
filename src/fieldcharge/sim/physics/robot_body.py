"""Where a robot really is, and what its battery really holds."""

import math
from dataclasses import dataclass, replace

Place = tuple[float, float]
_ROUNDING_M = 1e-7


@dataclass(frozen=True, kw_only=True)
class Hardware:
    capacity_j: float
    travel_j_per_m: float
    power_w: float
    """What leaves the antenna."""
    transmitter_w: float
    idle_w: float
    speed_mps: float
    base: Place
    base_radius_m: float
    """The robot is at its base while it is this near to it."""
    refill_w: float | None
    """What its dock gives it. None: its battery is exchanged for a full one for each new round."""


class RobotBody:
    """A robot with an empty battery neither moves nor radiates."""

    def __init__(self, hardware: Hardware, position: Place, held_j: float) -> None:
        self.hardware, self.position, self.held_j = hardware, position, held_j
        self.lowest_j = held_j
        """Since the present round began."""
        self.spent_j = self.driven_m = 0.0
        self.is_docked = self.is_at_base
        self.dock_has_power = True
        self.gauge_stuck_at: float | None = None
        self._awaits_exchange = False

    @property
    def is_powered(self) -> bool:
        return self.is_docked and self.dock_has_power

    @property
    def is_unchanging(self) -> bool:
        """Whether it stands on its dock, and time would change nothing about it."""
        has_filled = not self.hardware.refill_w or self.held_j == self.hardware.capacity_j
        return self.is_powered and has_filled

    @property
    def is_at_base(self) -> bool:
        return math.dist(self.position, self.hardware.base) <= self.hardware.base_radius_m

    @property
    def is_stranded(self) -> bool:
        return self.held_j <= 0 and not self.is_at_base

    def drive_towards(self, target: Place, seconds: float) -> None:
        """Drive for this long at the most, and stand for what is left of it."""
        hardware, (x, y), left_m = self.hardware, self.position, math.dist(self.position, target)
        per_m = hardware.travel_j_per_m + hardware.idle_w / hardware.speed_mps
        range_m = self.held_j / per_m if per_m else math.inf
        metres = min(left_m, hardware.speed_mps * seconds, range_m)
        if metres < left_m - _ROUNDING_M:
            share = metres / left_m
            target = (x + share * (target[0] - x), y + share * (target[1] - y))
        self.move_to(target, seconds)
        if metres == range_m:
            # Rounding may have left a crumb, and a stranded robot must read as empty.
            self._pay(self.held_j)

    def move_to(self, place: Place, seconds: float) -> None:
        """Pay for a straight drive that has taken place in this time."""
        driving_j = math.dist(self.position, place) * self.hardware.travel_j_per_m
        self._pay(driving_j + self.hardware.idle_w * seconds)
        self.driven_m += math.dist(self.position, place)
        self.position = place

    def radiate(self, seconds: float) -> float:
        """Return the energy that leaves the antenna."""
        draw_w = self.hardware.transmitter_w + self.hardware.idle_w
        return self._pay(draw_w * seconds) * (self.hardware.power_w / draw_w)

    def stand(self, seconds: float) -> None:
        """Let time pass with the wheels still and the transmitter off."""
        hardware = self.hardware
        if self.is_powered:
            gained_j = hardware.capacity_j if self._awaits_exchange else 0.0
            gained_j += (hardware.refill_w or 0.0) * seconds
            self.held_j = min(hardware.capacity_j, self.held_j + gained_j)
            self._awaits_exchange = False
        else:
            self._pay(hardware.idle_w * seconds)

    def move_dock(self, base: Place) -> None:
        """Whoever moves a dock carries along the robot that is on it."""
        if self.is_docked and base != self.hardware.base:
            self.position = base
        self.hardware = replace(self.hardware, base=base)

    def begin_round(self) -> None:
        """A robot that is still out gets its fresh battery once it is back on its dock."""
        self._awaits_exchange = self.hardware.refill_w is None
        self.stand(0.0)
        self.lowest_j = self.held_j

    def _pay(self, energy_j: float) -> float:
        paid_j = min(energy_j, self.held_j)
        self.held_j, self.spent_j = self.held_j - paid_j, self.spent_j + paid_j
        self.lowest_j = min(self.lowest_j, self.held_j)
        return paid_j
