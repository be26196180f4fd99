"""How a mission is tallied. The monitor offers each of these as a parameter."""

from dataclasses import dataclass

from fieldcharge.mission.belief.settings import BeliefSettings
from fieldcharge.mission.fields import setting
from fieldcharge.model.errors import require_range


@dataclass(frozen=True, kw_only=True)
class TallySettings(BeliefSettings):
    report_wait_s: float = setting(
        7200.0, "After a mission, the longest wait for sensor reports that are due."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range("report_wait_s", self.report_wait_s, at_least=0)
