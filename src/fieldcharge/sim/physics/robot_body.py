"""Where a robot really is, and what its battery really holds."""

import math
from dataclasses import dataclass

Place = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Hardware:
    capacity_j: float
    travel_j_per_m: float
    power_w: float
    speed_mps: float
    base: Place
    base_radius_m: float
    """The robot is at its base while it is this near to it."""
    refill_w: float | None
    """What the base gives it. None: its battery is exchanged for a full one for each new round."""


class RobotBody:
    """A robot with an empty battery neither moves nor radiates."""

    def __init__(self, hardware: Hardware, position: Place, held_j: float) -> None:
        self.hardware, self.position, self.held_j = hardware, position, held_j
        self.lowest_j = held_j
        """Since the present round began."""
        self._awaits_exchange = False

    @property
    def is_at_base(self) -> bool:
        return math.dist(self.position, self.hardware.base) <= self.hardware.base_radius_m

    @property
    def is_stranded(self) -> bool:
        return self.held_j <= 0 and not self.is_at_base

    @property
    def range_m(self) -> float:
        per_m = self.hardware.travel_j_per_m
        return self.held_j / per_m if per_m else math.inf

    def drive_towards(self, target: Place, most_m: float) -> None:
        (x, y), left_m = self.position, math.dist(self.position, target)
        if (metres := min(most_m, self.range_m)) < left_m:
            share = metres / left_m
            target = (x + share * (target[0] - x), y + share * (target[1] - y))
        runs_out = self.range_m <= min(most_m, left_m)
        self.move_to(target)
        if runs_out:
            # Rounding may have left a crumb, and a stranded robot must read as empty.
            self._pay(self.held_j)

    def move_to(self, place: Place) -> None:
        """Pay for a straight drive that has taken place."""
        self._pay(math.dist(self.position, place) * self.hardware.travel_j_per_m)
        self.position = place

    def radiate(self, seconds: float) -> float:
        """Return the energy that leaves the antenna."""
        return self._pay(self.hardware.power_w * seconds)

    def stand(self, seconds: float) -> None:
        """Let time pass with the wheels still and the transmitter off."""
        if self.is_at_base:
            hardware = self.hardware
            gained_j = hardware.capacity_j if self._awaits_exchange else 0.0
            gained_j += (hardware.refill_w or 0.0) * seconds
            self.held_j = min(hardware.capacity_j, self.held_j + gained_j)
            self._awaits_exchange = False

    def begin_round(self) -> None:
        """A robot that is still out gets its fresh battery once it is back."""
        self._awaits_exchange = self.hardware.refill_w is None
        self.stand(0.0)
        self.lowest_j = self.held_j

    def _pay(self, energy_j: float) -> float:
        paid_j = min(energy_j, self.held_j)
        self.held_j -= paid_j
        self.lowest_j = min(self.lowest_j, self.held_j)
        return paid_j
