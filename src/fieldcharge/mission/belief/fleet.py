"""What every charger has last said of itself. Planner and monitor each keep one."""

import dataclasses
import math
from collections.abc import Mapping

from fieldcharge.mission.belief.docks import DockRecord
from fieldcharge.mission.messages import ChargerReport, Readiness, State
from fieldcharge.mission.notices import Notices
from fieldcharge.mission.timing import RESET_S
from fieldcharge.model.energy import Rates, with_rates
from fieldcharge.model.scenario import Charger, Scenario

_AT_WORK = (State.DRIVING, State.DWELLING, State.RETURNING)


class FleetBelief:
    """Orders a charger's reports by their numbers, so its clock may be wrong."""

    def __init__(self, scenario: Scenario, notices: Notices) -> None:
        self.chargers = {charger.id: charger for charger in scenario.chargers}
        self.reports: dict[str, ChargerReport] = {}
        self.heard_s: dict[str, float] = {}
        self.silent: set[str] = set()
        self.readiness: dict[str, Readiness] = {}
        self.rates: dict[str, Rates] = {}
        """By charger: what it has learnt that its work costs."""
        self.docks: dict[str, DockRecord] = {}
        self._notices = notices
        self._behind: dict[str, int] = {}
        self._excused_s: dict[str, float] = {}
        """By charger: how much of the time since its last report this node was not listening."""

    @property
    def in_contact(self) -> dict[str, ChargerReport]:
        reports = self.reports
        return {n: reports[n] for n in self.chargers if n in reports and n not in self.silent}

    @property
    def is_at_work(self) -> bool:
        """Whether any charger that can be heard is driving or dwelling."""
        return any(r.state in _AT_WORK and n not in self.silent for n, r in self.reports.items())

    def as_measured(self, name: str) -> Charger:
        """Return a charger with the pace and the rates that it has told of."""
        stated, told, report = self.chargers[name], self.readiness.get(name), self.reports.get(name)
        speed_mps, halt_s = stated.speed_mps, max(report.halt_s if report else 0, stated.halt_s)
        if told and 0 < told.speed_mps < math.inf and 0 <= told.halt_s < math.inf:
            speed_mps, halt_s = told.speed_mps, told.halt_s
        charger = with_rates(stated, self.rates[name]) if name in self.rates else stated
        return dataclasses.replace(charger, speed_mps=speed_mps, halt_s=halt_s)

    def with_its_dock(self, charger: Charger) -> Charger:
        """Return a charger with the power that its dock is seen to give."""
        record = self.docks.get(charger.id, DockRecord())
        return record.applied_to(charger, self.reports.get(charger.id))

    def on_deafness(self, now_s: float, seconds: float) -> None:
        """This node has not listened for the last `seconds`, which is no charger's fault."""
        for name, heard_s in self.heard_s.items():
            self._excused_s[name] = min(now_s - heard_s, self._excused_s.get(name, 0.0) + seconds)

    def fell_silent(self, now_s: float, silence_s: float) -> list[str]:
        """Add the chargers that have been unheard for too long to `silent`, and return them."""
        news = [
            name
            for name, heard_s in self.heard_s.items()
            if now_s - heard_s - self._excused_s.get(name, 0.0) > silence_s
            and name not in self.silent
        ]
        self.silent.update(news)
        return news

    def take(self, now_s: float, report: ChargerReport) -> bool:
        """Enter a report, and return whether it was sound and new."""
        name = report.charger[:80]
        if name not in self.chargers or not report.is_sound():
            why = "a value is NaN or negative" if name in self.chargers else "it is unknown"
            self._notices.warn_once("charger", name, f"dropped a report of charger {name!r}: {why}")
            return False
        last = self.reports.get(name)
        if last and report.sequence <= last.sequence:
            # Only low numbers for a long time, and rising: it restarted without its journal.
            rising = report.sequence > self._behind.get(name, report.sequence)
            self._behind[name] = report.sequence
            if not (rising and now_s - self.heard_s[name] > RESET_S):
                return False
        self._behind.pop(name, None)
        if report.energy_j > (capacity_j := self.chargers[name].capacity_j):
            report = dataclasses.replace(report, energy_j=capacity_j)
        if report.trouble and not (last and last.trouble == report.trouble):
            self._notices.warn(f"{name}: {report.trouble[:200]}")
        # A robot that was unheard, or has had a new route, may have been out in between.
        if (
            last
            and name not in self.silent
            and (report.mission_id, report.revision) == (last.mission_id, last.revision)
        ):
            self.docks[name] = self.docks.get(name, DockRecord()).after(
                self.chargers[name], last, report, report.stamp_s - last.stamp_s
            )
        self.reports[name], self.heard_s[name] = report, now_s
        self.silent.discard(name)
        self._excused_s.pop(name, None)
        return True

    def restore(self, now_s: float, reports: Mapping[str, ChargerReport]) -> None:
        for name, report in reports.items():
            if name in self.chargers:
                self.reports[name], self.heard_s[name] = report, now_s
