"""An ideal robot: constant speed on each straight, a halt at its end, and exact parking."""

import math
from collections import deque

from fieldcharge.mission.charger.robot import Command, Goal, Motion, Reading
from fieldcharge.model.arrays import Point
from fieldcharge.model.limits import SAME_SPOT_M
from fieldcharge.model.scenario import Charger


class SimulatedRobot:
    """A `Robot` that moves and spends energy as `charger` says, which the planner may not know."""

    tolerance_m = SAME_SPOT_M
    halt_s = parking_s = 0.0
    is_simulated = True

    def __init__(self, charger: Charger, now_s: float) -> None:
        self.charger = charger
        self.position, self.energy_j = charger.start, charger.energy_j
        self.transmitting, self.has_transmitter = False, True
        self.motion = Motion.STILL
        self.next_event_s = math.inf
        self._heading_rad, self._now_s = 0.0, now_s
        self._goal: Goal | None = None
        self._ahead: deque[Point] = deque()
        self._emissions: dict[Point, float] = {}

    def sense(self, now_s: float) -> Reading:
        if self.transmitting and now_s > self._now_s:
            radiated_j = min(self.energy_j, self.charger.power_w * (now_s - self._now_s))
            self._emissions[self.position] = self._emissions.get(self.position, 0) + radiated_j
            self.energy_j -= radiated_j
        while self._ahead and self.next_event_s <= now_s:
            self._now_s = self.next_event_s
            self._roll(math.inf)
            self._ahead.popleft()
            self._set_out()
        if self._ahead:
            self._roll(self.charger.speed_mps * (now_s - self._now_s))
        self._now_s = now_s
        return Reading(
            self.position, self._heading_rad, self.motion, self.transmitting, self.energy_j
        )

    def act(self, now_s: float, command: Command) -> None:
        self.transmitting = command.transmit and self.has_transmitter
        if command.goal is not self._goal:
            self._goal, self._now_s = command.goal, now_s
            self._ahead = deque(command.goal.path[1:] if command.goal else ())
            self._set_out()

    def refill(self, energy_j: float) -> None:
        self.energy_j = min(self.charger.capacity_j, self.energy_j + energy_j)

    def take_emissions(self) -> dict[Point, float]:
        """Return the joules radiated at each place since the last call."""
        taken, self._emissions = self._emissions, {}
        return taken

    def _set_out(self) -> None:
        if not self._ahead:
            self.motion = Motion.ARRIVED if self._goal else Motion.STILL
            self.next_event_s = math.inf
            return
        (x, y), (to_x, to_y) = self.position, self._ahead[0]
        straight_m = math.hypot(to_x - x, to_y - y)
        self.motion, self.next_event_s = Motion.MOVING, self._now_s
        if straight_m > SAME_SPOT_M:
            self._heading_rad = math.atan2(to_y - y, to_x - x)
            self.next_event_s += straight_m / self.charger.speed_mps + self.charger.halt_s

    def _roll(self, most_m: float) -> None:
        (x, y), (to_x, to_y) = self.position, self._ahead[0]
        left_m = math.hypot(to_x - x, to_y - y)
        share = most_m / left_m if most_m < left_m else 1.0
        self.position = (
            (x + share * (to_x - x), y + share * (to_y - y)) if share < 1 else (to_x, to_y)
        )
        self.energy_j -= share * left_m * self.charger.travel_j_per_m
