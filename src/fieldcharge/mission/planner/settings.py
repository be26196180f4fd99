"""How a mission is planned. The planner offers each of these as a parameter."""

from dataclasses import dataclass

from fieldcharge.mission.belief.settings import BeliefSettings
from fieldcharge.mission.fields import setting
from fieldcharge.mission.timing import CHARGER_SILENCE_S
from fieldcharge.model.errors import require_range
from fieldcharge.planning.solve import DEFAULT_PLANNER, require_planner


@dataclass(frozen=True, kw_only=True)
class PlannerSettings(BeliefSettings):
    planner: str = setting(DEFAULT_PLANNER, "The name of the planner.")
    from_plan: str = setting("", "A plan file to start on, in place of planning. Empty: none.")
    seed: int = setting(0, "Seeds the planner's random choices.")
    time_limit_s: float = setting(10.0, "The longest that one plan may take.")
    gather_s: float = setting(30.0, "The longest wait for first reports, once a charger is heard.")
    takeover: bool = setting(False, "Take the chargers over from another planner's mission.")
    replan: bool = setting(True, "Replan when the field departs from the forecast.")
    settle_s: float = setting(15.0, "How long reasons to replan are gathered before planning.")
    replan_interval_s: float = setting(60.0, "The least time between two plans.")
    replan_gain: float = setting(0.005, "The share of utility that new routes must add.")
    charger_silence_s: float = setting(
        CHARGER_SILENCE_S, "A charger unheard for this long is not counted on."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        require_planner(self.planner)
        require_range("time_limit_s", self.time_limit_s, above=0)
        require_range("charger_silence_s", self.charger_silence_s, above=0)
        require_range("replan_gain", self.replan_gain, at_least=0, below=1)
        for name in ("seed", "gather_s", "settle_s", "replan_interval_s"):
            require_range(name, getattr(self, name), at_least=0)
