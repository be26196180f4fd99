"""Raising and clearing alerts, each once.

As in Prometheus, a condition must hold for a time before its alert is raised, and must have ceased
for a time before it is cleared. A rule may also say that it can't tell, as of a robot that is not
heard. The alert then stays as it is, so that nothing flaps and a restart changes nothing.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from fieldcharge.mission.messages import Alert

_MOST_KEPT = 1000
"""Of the alerts of one round, and of the news that waits to be sent. Older ones are dropped."""


class Finding(NamedTuple):
    text: str
    for_s: float


@dataclass(frozen=True, kw_only=True)
class AlertRecord:
    """What must survive a restart."""

    standing: tuple[Alert, ...] = ()
    cleared: tuple[Alert, ...] = ()
    """Since the present round started."""
    unsent: tuple[Alert, ...] = ()
    """Each raising and clearing that the webhook has yet to deliver, in order."""

    @property
    def of_round(self) -> tuple[Alert, ...]:
        return tuple(sorted((*self.cleared, *self.standing), key=lambda alert: alert.raised_s))


@dataclass
class Survey:
    """What the rules make of one moment. Each goes by what those before it have found."""

    standing: dict[tuple[str, str], Alert]
    hold_s: float
    """For how long a condition must hold, unless its rule says otherwise."""
    found: dict[tuple[str, str], Finding] = field(default_factory=dict)
    undecided: set[tuple[str, str]] = field(default_factory=set)
    """All three are by kind and subject."""

    def find(self, kind: str, subject: str, text: str, *, at_once: bool = False) -> None:
        self.found[kind, subject] = Finding(text, 0.0 if at_once else self.hold_s)

    def cannot_tell(self, kinds: tuple[str, ...], subject: str | None = None) -> None:
        """Without a subject, this goes for all."""
        self.undecided.update(self._matching(kinds, subject, self.standing))

    def stands(self, kinds: tuple[str, ...], subject: str | None = None) -> bool:
        return bool(self._matching(kinds, subject, self.standing))

    def has(self, kinds: tuple[str, ...]) -> bool:
        """Whether an alert of these kinds stands, or is on its way."""
        return bool(self._matching(kinds, None, {**self.standing, **self.found}))

    @staticmethod
    def _matching(
        kinds: tuple[str, ...], subject: str | None, among: Mapping[tuple[str, str], object]
    ) -> list[tuple[str, str]]:
        return [key for key in among if key[0] in kinds and subject in (None, key[1])]


class AlertBook:
    def __init__(self, record: AlertRecord, hold_s: float) -> None:
        self.record, self._hold_s = record, hold_s
        self._due_s: dict[tuple[str, str], float] = {}
        """By kind and subject: when its alert will be raised or cleared, unless things change."""
        self.pending: dict[tuple[str, str], str] = {}
        """The texts of the conditions that have not yet held for long enough."""

    @property
    def next_due_s(self) -> float:
        return min(self._due_s.values(), default=float("inf"))

    def new_survey(self) -> Survey:
        return Survey(
            {(each.kind, each.subject): each for each in self.record.standing}, self._hold_s
        )

    def enter(self, survey: Survey, now_s: float, elapsed_s: float) -> list[Alert]:
        """Return what is raised or cleared now. Alerts are dated by `elapsed_s`."""
        standing, found = dict(survey.standing), survey.found
        waits_s = {key: each.for_s for key, each in found.items() if key not in standing}
        waits_s |= {
            k: self._hold_s for k in standing if k not in found and k not in survey.undecided
        }
        self._due_s = {key: self._due_s.get(key, now_s + wait_s) for key, wait_s in waits_s.items()}
        news, at_s = [], round(elapsed_s, 1)
        for key in [key for key, due_s in self._due_s.items() if due_s <= now_s]:
            del self._due_s[key]
            if key in standing:
                news.append(replace(standing.pop(key), cleared_s=at_s))
            else:
                standing[key] = Alert(*key, found[key].text, at_s)
                news.append(standing[key])
        self.pending = {key: each.text for key, each in found.items() if key not in standing}
        if news:
            record, cleared = self.record, (each for each in news if each.cleared_s is not None)
            self.record = AlertRecord(
                standing=tuple(standing.values()),
                cleared=(*record.cleared, *cleared)[-_MOST_KEPT:],
                unsent=(*record.unsent, *news)[-_MOST_KEPT:],
            )
        return news

    def begin_round(self) -> None:
        self.record = replace(self.record, cleared=())

    def sent(self, alert: Alert) -> None:
        if self.record.unsent[:1] == (alert,):
            self.record = replace(self.record, unsent=self.record.unsent[1:])
