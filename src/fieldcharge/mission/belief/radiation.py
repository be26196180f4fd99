"""Where and when the chargers have radiated, from reports that come late or not at all."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from fieldcharge.mission.antenna import Antenna
from fieldcharge.mission.legs import legs_ahead
from fieldcharge.mission.messages import ChargerReport, RouteMessage, State
from fieldcharge.mission.timing import LONGEST_DELAY_S
from fieldcharge.model.charging import Source
from fieldcharge.model.scenario import Scenario

COASTING_S = 2 * LONGEST_DELAY_S
"""A transmitter is taken to stay on this long after a report: past lost ones, but not a death."""
_WORKING = (State.DRIVING, State.DWELLING)
_STEADY_S = 1.0
"""Reports that come as far apart as they were stamped, within this, are in no queue."""
_ROUNDING_S = 0.1
"""A dwell that is no longer than this is left over from sums of times, and charges nothing."""


class Dwell(NamedTuple):
    charger: str
    source: Source | None
    """None, if neither a report nor a route says where."""
    seconds: float
    """Negative, to take back what was assumed."""
    until_s: float
    assumed_s: float = 0.0
    """How long the charger has been taken to dwell there, without its word."""
    earliest_s: float = math.inf
    """The earliest that the dwell can have begun. After a gap in reports, `until_s` is a guess."""


@dataclass
class Transmission:
    """A charger's last report, and the dwell that has been assumed since."""

    report: ChargerReport
    heard_s: float
    """When it would have come, had it not waited in a queue."""
    assumed_s: float = 0.0
    queued_s: float = 0.0

    def next_heard_s(self, now_s: float, report: ChargerReport) -> float:
        """Date the next report. Only the gap between stamps counts, as its clock may be wrong."""
        stamped_s = report.stamp_s - self.report.stamp_s
        keeps_pace = abs(now_s - self.heard_s - self.queued_s - stamped_s) < _STEADY_S
        return min(now_s, self.heard_s + stamped_s) if stamped_s > 0 and not keeps_pace else now_s


class Radiation:
    def __init__(self, scenario: Scenario) -> None:
        self.transmissions: dict[str, Transmission] = {}
        self._deadline_s = scenario.deadline_s
        self._antennas = {charger.id: Antenna(scenario, charger) for charger in scenario.chargers}

    def source_of(self, report: ChargerReport) -> Source:
        """Return where the charger really stood, and where its beam really pointed."""
        heading_deg = self._antennas[report.charger].heading_deg(report.heading_rad)
        return Source(report.position, heading_deg)

    @property
    def is_under_way(self) -> bool:
        """Whether a transmitter may be on that has not been heard of yet."""
        return self.may_be_radiating(-math.inf)

    def may_be_radiating(self, now_s: float, silent_s: float = -math.inf) -> bool:
        """Whether a charger that was last heard at work may still be, which lasts one mission.

        With `silent_s`, only a charger counts that has not been heard for that long.
        """
        return any(
            latest.report.state in _WORKING
            and silent_s <= now_s - latest.heard_s < self._deadline_s
            for latest in self.transmissions.values()
        )

    def coast(self, now_s: float) -> Iterator[Dwell]:
        for name, latest in self.transmissions.items():
            due_s = min(now_s - latest.heard_s, COASTING_S)
            if latest.report.transmitting and due_s > latest.assumed_s + 1:
                seconds, latest.assumed_s = due_s - latest.assumed_s, due_s
                source = self.source_of(latest.report)
                yield Dwell(name, source, seconds, latest.heard_s + due_s, due_s)

    def hear(self, now_s: float, report: ChargerReport, route: RouteMessage | None) -> list[Dwell]:
        """Return the dwell since the charger's last report. Its route says where that was."""
        name, before = report.charger, self.transmissions.get(report.charger)
        heard_s = before.next_heard_s(now_s, report) if before else now_s
        self.transmissions[name] = Transmission(report, heard_s, queued_s=now_s - heard_s)
        if before is None:
            return _unplaced(name, report.dwell_done_s, now_s)
        last, done_s = before.report, report.dwell_done_s
        if last.mission_id == report.mission_id:
            done_s = max(0.0, done_s - last.dwell_done_s)
        else:
            last = replace(last, slot=0, slot_done_s=0.0)
        spells = _spells(last, report, route, done_s, self.source_of)
        was_at = self.source_of(last)
        dwells = _unplaced(name, done_s - sum(spells.values()), heard_s)
        if before.assumed_s:
            spells[was_at] = spells.get(was_at, 0.0) - before.assumed_s
        until_s = earliest_s = before.heard_s + before.assumed_s
        idle_s, latest_s = max(0.0, heard_s - before.heard_s - done_s), max(heard_s, until_s)
        for spot, seconds in spells.items():
            until_s = min(latest_s, until_s + max(0.0, seconds))
            if spot != was_at:
                until_s = min(latest_s, until_s + idle_s / len(spells))
            if seconds or before.assumed_s:
                dwells.append(Dwell(name, spot, seconds, until_s, earliest_s=earliest_s))
        return dwells


def _unplaced(charger: str, seconds: float, until_s: float) -> list[Dwell]:
    return [Dwell(charger, None, seconds, until_s)] if seconds > _ROUNDING_S else []


def _spells(
    last: ChargerReport,
    report: ChargerReport,
    route: RouteMessage | None,
    done_s: float,
    source_of: Callable[[ChargerReport], Source],
) -> dict[Source, float]:
    """Share out the dwell between two reports, in the order in which it was done."""
    known = [source_of(each) for each in (last, report) if each.transmitting]
    legs = []
    if route and route.mission_id == report.mission_id and done_s:
        legs = legs_ahead(route, last.slot, last.slot_done_s)[:-1]
    if last.slot == report.slot and known:
        return {known[0]: done_s}
    spots = {leg.slot: leg.source for leg in legs}
    spots |= {each.slot: source_of(each) for each in (last, report) if each.transmitting}
    latest_s = min(done_s, report.slot_done_s)
    left_s, spells = done_s - latest_s, dict.fromkeys(known[: last.transmitting], 0.0)
    passed = [leg for leg in legs if leg.slot is not None and leg.slot < report.slot]
    for leg in passed:
        spells[spots[leg.slot]] = spells.get(spots[leg.slot], 0.0) + min(left_s, leg.dwell_s)
        left_s -= min(left_s, leg.dwell_s)
    # What no known slot explains was done where it stood, unless it has had time to go elsewhere.
    if last.transmitting and (left_s < COASTING_S or report.position == last.position):
        spells[source_of(last)] += left_s
    if spot := spots.get(report.slot):
        spells[spot] = spells.get(spot, 0.0) + latest_s
    return spells
