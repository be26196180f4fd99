"""Adding up a span of a site's `rounds.jsonl`, one line at a time."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Any

from fieldcharge.mission.messages import Alert
from fieldcharge.model.errors import InputError

ROBOT_SUMS = ("sorties", "driven_m", "radiated_j")


@dataclass(frozen=True)
class Bound:
    """One end of a span: a round's number, or a local day or month. The span includes all of it."""

    text: str

    def __post_init__(self) -> None:
        try:
            if not re.fullmatch(r"[0-9]{0,7}", self.text):
                parts = re.fullmatch(r"([0-9]{4})-([0-9]{2})(?:-([0-9]{2}))?", self.text)
                date(*(int(part or 1) for part in (parts.groups() if parts else (0, 0, 0))))
        except ValueError:
            raise InputError(
                f"{self.text!r} is no day, month or round; write as in 2027-03-26, 2027-03 or 12"
            ) from None

    def side_of(self, record: Mapping[str, Any]) -> int:
        """Return -1 for a round that starts before this, 1 for one after it, and else 0."""
        if not self.text:
            return 0
        if self.text.isdecimal():
            return int(record["round"] > int(self.text)) - int(record["round"] < int(self.text))
        # A round of an earlier release has no date, and so is older than any that has.
        day: str = record.get("started_at", "")[: len(self.text)]
        return (day > self.text) - (day < self.text)


@dataclass
class Totals:
    """A round's figures run from the end of the round before it to its own."""

    rounds: int = 0
    skipped: int = 0
    untimed: int = 0
    """Rounds of an earlier release, which kept neither time flat nor alerts."""
    first: Mapping[str, Any] = field(default_factory=dict)
    last: Mapping[str, Any] = field(default_factory=dict)
    flat_s: Counter[str] = field(default_factory=Counter)
    lowest_j: dict[str, float] = field(default_factory=dict)
    robots: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    alerts: dict[tuple[str, str, float], Alert] = field(default_factory=dict)
    origin: datetime | None = None
    """When the series' first round started, if that is on record."""

    def date_of(self, elapsed_s: float) -> datetime | None:
        """Return a moment of the series, at the offset from UTC that the span's last round had."""
        if self.origin is None:
            return None
        zone = datetime.fromisoformat(self.last["started_at"]).tzinfo
        return (self.origin + timedelta(seconds=elapsed_s)).astimezone(zone)

    def add(self, record: Mapping[str, Any], before: Mapping[str, Any]) -> None:
        self.rounds, self.skipped = self.rounds + 1, self.skipped + record["skipped"]
        self.untimed += "alerts" not in record
        self.first, self.last = self.first or record, record
        for name, sensor in record["sensors"].items():
            self.lowest_j[name] = min(sensor["energy_j"], self.lowest_j.get(name, float("inf")))
            if flat_s := sensor.get("flat_s", 0):
                earlier_s = before.get("sensors", {}).get(name, {}).get("flat_s", 0)
                # The count starts again if the monitor has lost its journal.
                self.flat_s[name] += flat_s - earlier_s * (earlier_s <= flat_s)
        for name, robot in record["chargers"].items():
            self.robots[name].update({key: robot.get(key, 0) for key in ROBOT_SUMS})
            self.robots[name]["rounds"] += robot.get("radiated_j", 0) > 0
        for alert in (Alert(**each) for each in record.get("alerts", ())):
            self.alerts[alert.kind, alert.subject, alert.raised_s] = alert


def totals_of(records: Iterable[Mapping[str, Any]], first: Bound, last: Bound) -> Totals:
    totals, before = Totals(), dict[str, Any]()
    for record in records:
        if record["round"] == 1 and record.get("started_at"):
            totals.origin = datetime.fromisoformat(record["started_at"])
        if last.side_of(record) > 0:
            break
        if first.side_of(record) >= 0:
            totals.add(record, before)
        before = dict(record)
    return totals
