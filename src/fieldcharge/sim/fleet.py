"""The robots as they really are: as the scenario says, but for what the faults file corrects."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from fieldcharge.model.arrays import Point
from fieldcharge.model.scenario import Charger, Scenario
from fieldcharge.sim.physics.robot_body import Hardware, RobotBody

_LEAST_BASE_RADIUS_M = 0.5
_AT_REST_M = 1e-3


class RobotTruth(NamedTuple):
    energy_j: float
    lowest_j: float
    stranded: bool


def body_of(
    charger: Charger, scenario: Scenario | None = None, truth: Mapping[str, float] | None = None
) -> RobotBody:
    """Return a robot at its start. A battery of another size starts just as full as is stated."""
    stated = Hardware(
        capacity_j=charger.capacity_j,
        travel_j_per_m=charger.travel_j_per_m,
        power_w=charger.power_w,
        transmitter_w=charger.transmitter_w or charger.power_w,
        idle_w=charger.idle_w,
        speed_mps=charger.speed_mps,
        base=charger.base,
        base_radius_m=max(_LEAST_BASE_RADIUS_M, 2 * scenario.stop_tolerance_m if scenario else 0),
        refill_w=charger.refill_w,
    )
    hardware = replace(stated, **truth or {})  # type: ignore[arg-type]
    held_j = charger.energy_j * (hardware.capacity_j / charger.capacity_j)
    return RobotBody(hardware, charger.start, held_j)


class Fleet:
    def __init__(self, scenario: Scenario, truths: Mapping[str, Mapping[str, float]]) -> None:
        self.bodies = {c.id: body_of(c, scenario, truths.get(c.id)) for c in scenario.chargers}
        self._truths = truths
        self._seen_s: dict[str, float] = {}

    def revise(self, scenario: Scenario) -> None:
        """Add robots and move docks. A robot that is no longer listed is still in the world."""
        for charger in scenario.chargers:
            if charger.id in self.bodies:
                self.bodies[charger.id].move_dock(charger.base)
            else:
                self.bodies[charger.id] = body_of(charger, scenario, self._truths.get(charger.id))

    def see(self, name: str, at_s: float, position: Point, transmitted_s: float) -> float:
        """Follow a robot that another process moves, and return what it has really radiated."""
        body, seen_s = self.bodies[name], self._seen_s.get(name, at_s)
        # Several places may be told at one time, and no second's idle draw is to be paid twice.
        seconds, self._seen_s[name] = max(0.0, at_s - seen_s), max(at_s, seen_s + transmitted_s)
        # A robot in Gazebo trembles at rest, which costs it nothing.
        has_moved = math.dist(body.position, position) > _AT_REST_M
        other_s = max(0.0, seconds - transmitted_s)
        if has_moved:
            body.move_to(position, other_s)
        else:
            body.stand(other_s)
        return body.radiate(transmitted_s)

    def begin_round(self) -> None:
        for body in self.bodies.values():
            body.begin_round()

    def truth(self) -> dict[str, RobotTruth]:
        return {
            n: RobotTruth(b.held_j, b.lowest_j, bool(b.is_stranded)) for n, b in self.bodies.items()
        }
