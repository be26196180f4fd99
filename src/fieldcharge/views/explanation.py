"""A plan's explanation in words, alike in a terminal and in a report."""

from collections.abc import Iterator

from fieldcharge.model.plan import Plan
from fieldcharge.model.scenario import Scenario
from fieldcharge.model.words import amount, capitalised
from fieldcharge.planning.explanation import gains_of_more, limit_of
from fieldcharge.planning.stopwatch import Stopwatch


def limit_lines(scenario: Scenario, plan: Plan, watch: Stopwatch, seed: int = 0) -> Iterator[str]:
    yield f"What limits the plan: {limit_of(scenario, plan)}."
    gains = gains_of_more(scenario, plan, watch, seed)
    for what, (utility, is_hurried) in gains.items():
        share = f", or {utility / plan.utility:.1%}" if plan.utility else ""
        words = f"{'at least' if is_hurried else 'about'} {amount(utility)}{share}"
        yield f"{capitalised(what)} would add {words}."
    if not gains:
        yield "There was no time to work out what one more hour or robot would add."
