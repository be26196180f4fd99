"""The size of a fleet in words, and its margin drawn against the number of robots."""

from collections.abc import Iterator

from fieldcharge.mission.notices import listed
from fieldcharge.model.scenario import Scenario
from fieldcharge.model.sun import MEAN_BRIGHTNESS
from fieldcharge.model.timetable import Timetable
from fieldcharge.model.words import amount, counted, duration, power
from fieldcharge.planning.balance.power import Balance
from fieldcharge.planning.balance.sizing import MORE, Sizing, robots_for
from fieldcharge.planning.balance.words import LIMITS

_ENOUGH_AT = 20
"""The column of the chart at which the margin is 1."""


def sizing_text(scenario: Scenario, sizing: Sizing) -> str:
    one, count, like = sizing.one, sizing.chargers, f"like {scenario.chargers[0].id}"
    if count == 0:
        lines = ["No robot is needed: no sensor in reach uses more than its panel gives."]
    elif count is None:
        lines = [f"No fleet of robots {like} is shown to sustain this field."]
    else:
        proved = "No smaller fleet can."
        if sizing.at_least < count:
            proved = f"Fewer than {sizing.at_least:,} can't; the sizes between may."
        lines = [
            f"{counted(count, 'robot')} {like} can sustain this field. {proved}",
            f"margin  {sizing.margin(count):.2f} times the {power(one.needed_w)} that sensors use",
        ]
    lines += [f"limit   {LIMITS[sizing.limit]}"] * (count != 0)
    lines += ["", *warnings] if (warnings := list(_obstacles(scenario, one))) else []
    if sizing.limit == "store" and not one.too_small:
        lines += ["", _stores(scenario, one.barely_lasting, "may not last")]
    lines += ["", *_chart(sizing, count)] if count else []
    return "\n".join([*lines, *_changes(sizing)] if sizing.limit != "store" else lines)


def shortage_warnings(scenario: Scenario, balance: Balance) -> Iterator[str]:
    """Yield a sentence for each way in which a scenario's own figures can't sustain its field."""
    yield from _obstacles(scenario, balance)
    if balance.margin < 1 and balance.needed_w:
        yield (
            f"this fleet {'can' if balance.best_margin < 1 else 'may '}not sustain this field: its "
            f"sensors use {power(balance.needed_w)}, and it can bring them "
            f"{power(balance.needed_w * balance.margin)}. The limit is {LIMITS[balance.limit]}; "
            "`fieldcharge size` says what it takes"
        )


def _obstacles(scenario: Scenario, balance: Balance) -> Iterator[str]:
    if ids := balance.unreachable:
        yield f"No robot can reach {counted(len(ids), 'sensor')}, left out here: {listed(ids, 50)}."
    if ids := balance.crowded:
        yield (
            f"Even a robot on each side does not keep up with {listed(ids)}. "
            "Let robots stand nearer, or radiate more."
        )
    if balance.too_small:
        yield _stores(scenario, balance.too_small, "does not last")


def _stores(scenario: Scenario, ids: tuple[str, ...], verb: str) -> str:
    wait_s, names = Timetable.of(scenario).cycle().longest_wait_s, set(ids)
    used_w = max(
        s.drain_w - MEAN_BRIGHTNESS * s.harvest_w for s in scenario.sensors if s.id in names
    )
    return (
        f"A full charge {verb} from one visit to the next, which may take {duration(wait_s)}: "
        f"{listed(ids)}. Fit stores of {amount(used_w * wait_s)} J, or hold rounds more often."
    )


def _chart(sizing: Sizing, count: int) -> Iterator[str]:
    yield f"robots  margin  {'enough':>{_ENOUGH_AT + 3}}"
    step = max(1, count // 4)
    for robots in range(count - (count - 1) // step * step, count + 3 * step, step):
        margin = sizing.margin(robots)
        bar = ("#" * min(int(margin * _ENOUGH_AT), 3 * _ENOUGH_AT)).ljust(_ENOUGH_AT)
        yield f"{robots:6,}  {margin:6.2f}  {bar[:_ENOUGH_AT]}|{bar[_ENOUGH_AT:]}"


def _changes(sizing: Sizing) -> Iterator[str]:
    if sizing.changes and sizing.chargers != 0 and not sizing.one.crowded:
        yield f"\nWhat would help, each by {MORE - 1:.0%}, the best first:"
        for what, of_one in sizing.changes:
            count = robots_for(of_one) or 0
            margin = sizing.margin(count, of_one)
            yield f"  {what:22}{counted(count, 'robot')}, with a margin of {margin:.2f}"
