"""How many robots like a scenario's first its field needs, and what change would help most."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from fieldcharge.model import energy
from fieldcharge.model.scenario import Charger, Scenario
from fieldcharge.model.timetable import Cycle, Timetable
from fieldcharge.planning.balance.power import Balance, balance_of
from fieldcharge.planning.balance.proof import fewest_robots

MORE = 1.25
"""Each change is tried at this factor, so that they can be compared."""
_ROUNDING = 1e-9
_MOST_TRIALS = 3
"""Each is a rehearsal with one more robot. A store that needs yet more is too small."""


@dataclass(frozen=True, kw_only=True)
class Sizing:
    chargers: int | None
    """A fleet that is shown to keep up every sensor in reach. None if none is."""
    at_least: int
    """No smaller fleet can."""
    limit: str
    one: Balance
    """The balance for a single robot."""
    changes: tuple[tuple[str, float], ...]
    """Each with the margin that it would give a single robot, the best first."""

    def margin(self, count: int, of_one: float | None = None) -> float:
        return min(count * (self.one.margin if of_one is None else of_one), self.one.most_margin)


def size(
    scenario: Scenario, holds_up: Callable[[Scenario], bool], show: Callable[[float, str], None]
) -> Sizing:
    """`holds_up` rehearses a site. It is asked only where the order of the visits matters."""
    single, cycle = with_fleet(scenario, 1), Timetable.of(scenario).cycle()
    show(0.0, "finding where robots can stand")
    one = balance_of(single)
    show(0.4, "proving the least number")
    at_least = math.ceil(fewest_robots(single) - _ROUNDING)
    chargers, limit = robots_for(one.margin), one.limit
    if one.too_small or one.crowded:
        chargers, limit = None, "store" if one.too_small else "reach"
    elif chargers and one.barely_lasting:
        counts = range(chargers, chargers + _MOST_TRIALS)
        chargers = next((count for count in counts if holds_up(with_fleet(scenario, count))), None)
        limit = limit if chargers == counts[0] else "store"
    show(0.8, "trying changes")
    margins = [(what, balance_of(site, own).margin) for what, site, own in _changes(single, cycle)]
    helpful = [each for each in margins if each[1] > 1.01 * one.margin]
    changes = tuple(sorted(helpful, key=lambda each: -each[1]))
    return Sizing(chargers=chargers, at_least=at_least, limit=limit, one=one, changes=changes)


def robots_for(margin_of_one: float) -> int | None:
    return math.ceil(1 / margin_of_one) if margin_of_one else None


def with_fleet(scenario: Scenario, count: int) -> Scenario:
    """Return the scenario with so many robots like its first, which share that one's base."""
    first = scenario.chargers[0]
    return replace(scenario, chargers=tuple(replace(first, id=f"c{z + 1}") for z in range(count)))


def _changes(single: Scenario, cycle: Cycle) -> Iterator[tuple[str, Scenario, Cycle]]:
    def site(changed: Charger) -> Scenario:
        return replace(single, chargers=(changed,))

    robot, (open_s, closed_s) = single.chargers[0], cycle
    added_s = [min((MORE - 1) * each, wait) for each, wait in zip(open_s, closed_s, strict=True)]
    longer = Cycle(
        tuple(each + more for each, more in zip(open_s, added_s, strict=True)),
        tuple(each - more for each, more in zip(closed_s, added_s, strict=True)),
    )
    yield "longer hours", single, longer
    yield "a larger battery", site(replace(robot, capacity_j=MORE * robot.capacity_j)), cycle
    if dock_w := energy.docked_gain_w(robot):
        yield "a stronger dock", site(replace(robot, refill_w=MORE * dock_w)), cycle
    yield "a faster robot", site(replace(robot, speed_mps=MORE * robot.speed_mps)), cycle
    yield "a thriftier computer", site(replace(robot, idle_w=robot.idle_w / MORE)), cycle
