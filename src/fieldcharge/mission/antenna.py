"""Which way a robot must face for its beam to point along a heading, and whether it does."""

import math

from fieldcharge.model.scenario import Charger, Scenario

_TOLERANCE = 0.25
"""Of the beam's width. At this angle, 84% of the power still arrives. Drives aim far better, but
Nav2's default `yaw_goal_tolerance` is just within it for a beam of 60 degrees."""


class Antenna:
    def __init__(self, scenario: Scenario, charger: Charger) -> None:
        self.has_beam = scenario.charging.beam_deg is not None
        self._mounted_deg = charger.antenna_deg
        self._tolerance_rad = _TOLERANCE * math.radians(scenario.charging.beam_deg or math.inf)

    def facing_rad(self, heading_deg: float | None) -> float | None:
        """Return the robot's own heading that gives the beam this one."""
        if heading_deg is None:
            return None
        return math.radians(math.remainder(heading_deg - self._mounted_deg, 360))

    def heading_deg(self, facing_rad: float) -> float | None:
        """Return the beam's heading while the robot faces this way, if there is a beam."""
        return math.degrees(facing_rad) + self._mounted_deg if self.has_beam else None

    def is_aimed(self, heading_deg: float | None, facing_rad: float) -> bool:
        wanted_rad = self.facing_rad(heading_deg)
        if wanted_rad is None:
            return True
        return abs(math.remainder(facing_rad - wanted_rad, math.tau)) <= self._tolerance_rad
