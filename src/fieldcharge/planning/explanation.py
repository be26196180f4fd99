"""What a plan does for each zone, why it leaves sensors out, and what more time or robots gain."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fieldcharge.model.arrays import Bools, Floats
from fieldcharge.model.energy import usable_j, work_cost
from fieldcharge.model.limits import finished_s
from fieldcharge.model.plan import Plan, Route
from fieldcharge.model.requirements import GAUGE_STEP
from fieldcharge.model.scenario import Scenario
from fieldcharge.model.size import MOST_CHARGERS
from fieldcharge.model.subregions import subregions_of
from fieldcharge.planning.objective import Objective
from fieldcharge.planning.problem import Problem, Request
from fieldcharge.planning.solve import DEFAULT_PLANNER, solve
from fieldcharge.planning.stopwatch import Stopwatch

LEFT_OUT_BELOW = 0.5
"""A sensor that ends below this level is said to be left out."""
HOUR_S = 3600.0
_USED_UP = 0.9
"""Of a charger's time or battery. Missions keep margins, and the paper's planners whole slots."""
_NOTHING_LEFT = 0.999
"""Of the utility that the sensors in reach would give if they were full."""


class Gain(NamedTuple):
    utility: float
    is_hurried: bool
    """Whether a time limit cut its planning short, so that it may well be more."""


def zone_worths(scenario: Scenario, *levels: Floats) -> dict[str, list[float]]:
    """Return, by zone, its utility at each of these levels, and then with every sensor full."""
    subregions = subregions_of(scenario)
    columns = [subregions.utility_by_zone(e) for e in (*levels, np.ones(len(scenario.sensors)))]
    return dict(zip(subregions.zone_ids, np.transpose(columns).tolist(), strict=True))


def left_out(
    scenario: Scenario,
    levels: Floats,
    unreachable: Sequence[str],
    before: Mapping[str, Bools] | None = None,
    after: Mapping[str, Bools] | None = None,
) -> dict[str, list[int]]:
    """Return the indices of the sensors that are left out, by the first reason that holds.

    A mission adds reasons of its own, which go `before` and `after` that of being out of reach.
    """
    ids, objective = [sensor.id for sensor in scenario.sensors], Objective(subregions_of(scenario))
    reasons = {
        **(before or {}),
        "No charger can get near enough": np.isin(ids, unreachable),
        **(after or {}),
        "Charged as required; more earns more elsewhere": np.array(
            [
                0 < s.required_fraction <= at + GAUGE_STEP
                for s, at in zip(scenario.sensors, levels, strict=True)
            ]
        ),
        "More charge would add nothing: their ground is watched already, or has no worth": (
            objective.slopes(objective.headroom(levels)) <= 0
        ),
        "The time and energy earn more at other sensors": np.ones(len(ids), dtype=bool),
    }
    why, is_low = np.argmax(list(reasons.values()), axis=0), levels < LEFT_OUT_BELOW
    groups = {text: np.flatnonzero(is_low & (why == i)).tolist() for i, text in enumerate(reasons)}
    return {text: sensors for text, sensors in groups.items() if sensors}


def shares_used(scenario: Scenario, routes: Sequence[Route]) -> dict[str, tuple[float, float]]:
    """Return, by charger, the shares of the deadline and of its usable energy that it spends."""
    by_charger, shares = {route.charger: route for route in routes}, {}
    for charger in scenario.chargers:
        route = by_charger.get(charger.id, Route(charger.id, (), ()))
        spent_j = work_cost(charger, route.path, route.dwell_s, route.turns).joules
        shares[charger.id] = (
            finished_s(scenario, charger, route) / scenario.deadline_s,
            spent_j / (usable_j(scenario, charger) or np.inf),
        )
    return shares


def limit_of(scenario: Scenario, plan: Plan) -> str:
    """Say what keeps a plan from being worth more."""
    if _is_all_done(scenario, plan):
        return "nothing: no more charge would add to the utility"
    by_limit: dict[str, list[str]] = {}
    for name, (time, battery) in shares_used(scenario, plan.routes).items():
        limit = "the deadline" if time >= battery else "the battery"
        spare = "neither, as the planner left time and energy unused"
        by_limit.setdefault(limit if max(time, battery) >= _USED_UP else spare, []).append(name)
    if len(by_limit) == 1:
        return next(iter(by_limit)).replace("neither", "neither the deadline nor the batteries")
    return "; ".join(
        f"for {', '.join(names) if len(names) <= 4 else f'{len(names)} chargers'}, {limit}"
        for limit, names in by_limit.items()
    )


def gains_of_more(
    scenario: Scenario, plan: Plan, watch: Stopwatch, seed: int = 0
) -> dict[str, Gain]:
    """Return what one more hour, and one more robot like the first, would add to a plan's utility.

    Each is found by planning again from that plan, as quickly as a mission would.
    """
    scenario = replace(scenario, rounds=None)
    ids, first = {charger.id for charger in scenario.chargers}, scenario.chargers[0]
    spare = next(name for n in range(len(ids) + 1) if (name := f"spare{n}") not in ids)
    variants = {"one more hour": replace(scenario, deadline_s=scenario.deadline_s + HOUR_S)}
    if len(ids) < MOST_CHARGERS:
        fleet = (*scenario.chargers, replace(first, id=spare))
        variants[f"one more robot like {first.id}"] = replace(scenario, chargers=fleet)
    if _is_all_done(scenario, replace(plan, unreachable=())):
        return dict.fromkeys(variants, Gain(0.0, is_hurried=False))
    gains = {}
    for index, (what, variant) in enumerate(variants.items()):
        if not watch.expired():
            turn = watch.share(1 / (len(variants) - index))
            request = Request(turn, seed, plan, brisk=True, wants_bound=False)
            better = solve(Problem(variant), plan.planner or DEFAULT_PLANNER, request)
            gains[what] = Gain(max(0.0, better.utility - plan.utility), turn.progress > _USED_UP)
    return gains


def _is_all_done(scenario: Scenario, plan: Plan) -> bool:
    is_out = np.isin([sensor.id for sensor in scenario.sensors], plan.unreachable)
    most = np.where(is_out, scenario.energies_j / scenario.capacities_j, 1.0)
    return plan.utility >= _NOTHING_LEFT * subregions_of(scenario).utility(most)
