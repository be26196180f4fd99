"""Required sensors in a mission that is under way."""

from dataclasses import replace

from fieldcharge.model.scenario import Sensor

TOLERANCE = 0.005
"""A forecast that falls short of a required level by less than this meets it."""
_MARGIN = 0.01
"""Plans aim this much above a required level, as a robot parks a little off its stop."""
_EARLY_S = 10.0
"""They also aim to be done this much sooner, for the time that new routes take to arrive."""


def due_in_s(sensor: Sensor, elapsed_s: float, left_s: float) -> float:
    """Return the time until a sensor must hold its level. It is negative once that is past."""
    return min(left_s, (sensor.required_by_s or float("inf")) - elapsed_s)


def restated(sensor: Sensor, lacking: float, in_s: float, left_s: float) -> Sensor:
    """Return a sensor as a plan is to see it, which must raise it by `lacking` within `in_s`.

    One whose time is up is still charged by the deadline.
    """
    if lacking <= TOLERANCE:
        return replace(sensor, required_fraction=0.0, required_by_s=None)
    level = min(1.0, sensor.energy_j / sensor.capacity_j + lacking + _MARGIN)
    by_s = max(in_s - _EARLY_S, in_s / 2) if 0 < in_s < left_s else None
    return replace(sensor, required_fraction=level, required_by_s=by_s, drain_w=0.0)
