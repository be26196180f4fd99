"""What a study measures of one planner on one field."""

from dataclasses import dataclass

import numpy as np

from fieldcharge.model.energy import driving_j, radiated_j, radiated_share, usable_j
from fieldcharge.model.evaluation import evaluate
from fieldcharge.model.plan import Plan
from fieldcharge.model.scenario import Scenario
from fieldcharge.planning.explanation import shares_used


@dataclass(frozen=True, kw_only=True)
class Score:
    """Over rounds, the figures are the world's own, and most are means over the rounds."""

    utility: float
    coverage: float
    distance_m: float
    cpu_s: float
    time_used: float
    battery_used: float
    """Both are shares, and means over the chargers."""
    merged_loss: float = 0.0
    """The share of the deadline that the paper's merged budget would charge for this driving."""
    flat_share: float | None = None
    first_flat_s: float | None = None
    """None if no sensor ran flat."""
    j_per_delivered_j: float | None = None


def score_of(scenario: Scenario, plan: Plan, cpu_s: float) -> Score:
    """Every plan is scored afresh, whatever it claims."""
    evaluation, lengths_m = evaluate(scenario, plan), {r.charger: r.length_m for r in plan.routes}
    time_used, battery_used = np.mean(list(shares_used(scenario, plan.routes).values()), axis=0)
    # The merged budget is the lesser of the battery and of what can be radiated by the deadline.
    losses = [
        radiated_share(c) * driving_j(c, lengths_m.get(c.id, 0.0)) / clock_j
        if (clock_j := radiated_j(c, scenario.deadline_s))
        < radiated_share(c) * usable_j(scenario, c)
        else 0.0
        for c in scenario.chargers
    ]
    return Score(
        utility=evaluation.utility,
        coverage=evaluation.coverage,
        distance_m=sum(lengths_m.values()),
        cpu_s=cpu_s,
        time_used=float(time_used),
        battery_used=float(battery_used),
        merged_loss=float(np.mean(losses)),
    )
