"""How reports are read. Planner and monitor offer each of these as a parameter."""

from dataclasses import dataclass

from fieldcharge.mission.fields import setting
from fieldcharge.model.errors import require_range


@dataclass(frozen=True, kw_only=True)
class BeliefSettings:
    sensor_silence_s: float = setting(
        300.0, "No sensor is called failed after less silence than this, however often it spoke."
    )
    percentage_scale: float = setting(
        1.0, "What BatteryState.percentage reads when full: 1, or 100 for some drivers."
    )

    def __post_init__(self) -> None:
        require_range("sensor_silence_s", self.sensor_silence_s, above=0)
        require_range("percentage_scale", self.percentage_scale, above=0)
