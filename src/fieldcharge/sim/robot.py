"""An ideal robot: constant speed on each straight, a halt at its end, and exact parking.

It corners within that halt. A turn that aims its beam takes a time of its own.
"""

import math
from collections import deque

from fieldcharge.mission.charger.robot import Command, Dock, Goal, Motion, Reading
from fieldcharge.model.arrays import Point
from fieldcharge.model.scenario import Charger
from fieldcharge.sim.fleet import body_of
from fieldcharge.sim.physics.robot_body import RobotBody
from fieldcharge.sim.physics.robot_gauge import RobotGauge

_TURN_RADPS = math.pi / 2


class SimulatedRobot:
    """A `Robot` that docks in an instant. `charger` is as stated, and `body` is the truth."""

    tolerance_m = 1e-6
    halt_s = parking_s = 0.0
    is_simulated = True

    def __init__(self, charger: Charger, now_s: float, body: RobotBody | None = None) -> None:
        self.charger, self.body = charger, body or body_of(charger)
        self.transmitting, self.has_transmitter = False, True
        self.gauge = RobotGauge()
        self.stopped_by = ""
        """The stop input that is on, if any. It cuts the wheels and the transmitter."""
        self.motion = Motion.STILL
        self.next_event_s = math.inf
        self._heading_rad, self._now_s = 0.0, now_s
        self._goal: Goal | None = None
        self._ahead: deque[Point] = deque()
        self._turning_to_rad: float | None = None
        self._emissions: dict[tuple[Point, float], float] = {}

    @property
    def position(self) -> Point:
        return self.body.position

    @property
    def beam(self) -> tuple[Point, float]:
        """Where its transmitter is, and the heading of its antenna in degrees."""
        return self.position, math.degrees(self._heading_rad) + self.charger.antenna_deg

    def sense(self, now_s: float) -> Reading:
        body, seconds = self.body, max(0.0, now_s - self._now_s)
        if self.transmitting:
            if radiated_j := body.radiate(seconds):
                self._emissions[self.beam] = self._emissions.get(self.beam, 0) + radiated_j
            self.transmitting = body.held_j > 0
        elif not self._ahead:
            body.stand(seconds)
        while self._ahead and self.next_event_s <= now_s:
            self._finish_straight()
        if self._turning_to_rad is not None and self.next_event_s <= now_s:
            self._heading_rad = self._turning_to_rad
            self._set_out()
        if self._ahead:
            body.drive_towards(self._ahead[0], now_s - self._now_s)
        self._now_s = now_s
        if self.stopped_by:
            self.act(now_s, Command())
        level = self.gauge.level(body, is_loaded=self.transmitting or self.motion is Motion.MOVING)
        return Reading(
            body.position,
            self._heading_rad,
            self.motion,
            self.transmitting,
            # A gauge gives a percentage, which a drive multiplies by the stated capacity.
            energy_j=None if level is None else level * self.charger.capacity_j,
            dock=Dock.ON if body.is_docked else Dock.OFF,
            dock_failure="" if body.is_at_base else "it is not in front of its dock",
            charging=None if level is None else body.is_powered,
            stopped_by=self.stopped_by,
        )

    def act(self, now_s: float, command: Command) -> None:
        body = self.body
        command = Command() if self.stopped_by else command
        if command.dock is not None:
            body.is_docked = command.dock and body.is_at_base
        self.transmitting = command.transmit and self.has_transmitter and body.held_j > 0
        if command.goal is not self._goal:
            self._goal, self._now_s = command.goal, now_s
            self._ahead = deque(command.goal.path[1:] if command.goal else ())
            self._set_out()
            if self.motion is Motion.MOVING and body.is_docked:
                self._give_up()

    def take_emissions(self) -> dict[tuple[Point, float], float]:
        """Return the joules radiated as each `beam` since the last call."""
        taken, self._emissions = self._emissions, {}
        return taken

    def on_corner(self) -> None:
        """Called at the end of each straight, for a subclass that tells others of its track."""

    def _finish_straight(self) -> None:
        corner = self._ahead.popleft()
        self.body.drive_towards(corner, self.next_event_s - self._now_s + math.ulp(self._now_s))
        self._now_s = self.next_event_s
        self.on_corner()
        if math.dist(self.position, corner) <= self.tolerance_m:
            self._set_out()
        else:
            self._give_up()

    def _give_up(self) -> None:
        """Its battery has run out on the way, or it was told to drive against its dock."""
        self._ahead.clear()
        self._turning_to_rad = None
        self.motion, self.next_event_s = Motion.FAILED, math.inf

    def _set_out(self) -> None:
        self._turning_to_rad = None
        if not self._ahead:
            self._turn_or_rest()
            return
        (x, y), (to_x, to_y) = self.position, self._ahead[0]
        straight_m = math.hypot(to_x - x, to_y - y)
        self.motion, self.next_event_s = Motion.MOVING, self._now_s
        if straight_m > self.tolerance_m:
            self._heading_rad = math.atan2(to_y - y, to_x - x)
            self.next_event_s += straight_m / self.body.hardware.speed_mps + self.charger.halt_s

    def _turn_or_rest(self) -> None:
        facing_rad = self._goal.facing_rad if self._goal else None
        if facing_rad is None or facing_rad == self._heading_rad:
            self.motion = Motion.ARRIVED if self._goal else Motion.STILL
            self.next_event_s = math.inf
            return
        turn_rad = abs(math.remainder(facing_rad - self._heading_rad, math.tau))
        self.motion, self._turning_to_rad = Motion.MOVING, facing_rad
        self.next_event_s = self._now_s + max(self.charger.halt_s, turn_rad / _TURN_RADPS)
