"""What `init` and `check` say that they have read."""

from collections.abc import Mapping

from fieldcharge.files.geography.projection import to_degrees
from fieldcharge.model.scenario import Scenario
from fieldcharge.model.words import amount, counted


def understood_text(scenario: Scenario, columns: Mapping[str, str]) -> str:
    lines = [f"  {key:<9} {phrase}" for key, phrase in columns.items()]
    return "\n".join([f"read {_field(scenario)}", *lines])


def _field(scenario: Scenario) -> str:
    """Say where the field is, since only its owner can tell if every row has the same slip."""
    points = scenario.sensor_points
    width_m, height_m = points.max(axis=0) - points.min(axis=0)
    text = counted(len(points), "sensor")
    text += f" over {amount(width_m)} x {amount(height_m)} m"
    if scenario.crs:
        east, north = to_degrees(scenario.crs, points.mean(axis=0))[0]
        text += f", around {abs(north):.4f} {'NS'[int(north < 0)]}"
        text += f" {abs(east):.4f} {'EW'[int(east < 0)]}"
    return text
