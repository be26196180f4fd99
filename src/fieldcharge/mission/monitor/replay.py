"""What the monitor remembers of a mission's course, in bounded memory, for the report."""

import base64
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from fieldcharge.mission.messages import ChargerReport, Condition, RouteMessage, State, Tally
from fieldcharge.model.arrays import Floats, Ints

FRAMES = 240
"""About one for every few pixels of the slider. More only swell the journal and the report."""
FAILED = 255
"""In place of a percentage, for a sensor that has failed."""
SILENT = -1
"""In place of a state, for a charger that can't be heard."""
_MOST_MARKS = 1500
"""Of a track. Fewer cut the corners of a long route; more slow the live page."""
_MOST_ROUTES = 60
"""Of a charger: an hour of replans at the fastest. Older ones go, but for the first."""

_DRIVING, _WORKING = (State.DRIVING, State.RETURNING), (State.DRIVING, State.DWELLING)

Mark: TypeAlias = tuple[float, ...]
"""Time, x, y, energy and state of a charger; and while it radiates a beam, the beam's heading."""


@dataclass(frozen=True)
class Frame:
    at_s: float
    achieved: float
    forecast: float
    coverage: float
    levels: str
    """Each sensor's percentage as a byte, in base 64."""
    confirmed: float | None = None
    conditions: str = ""
    """Each sensor's `Condition`, likewise. A frame of the first release has neither of these."""

    @classmethod
    def of(
        cls,
        at_s: float,
        tally: Tally,
        forecast: float,
        confirmed: float,
        levels: Floats,
        conditions: Ints,
    ) -> "Frame":
        percents = np.where(conditions == Condition.FAILED, FAILED, np.round(100 * levels))
        texts = [
            base64.b64encode(e.astype(np.uint8).tobytes()).decode() for e in (percents, conditions)
        ]
        return cls(at_s, tally.achieved, forecast, tally.coverage, texts[0], confirmed, texts[1])

    def percentages(self) -> Ints:
        return np.frombuffer(base64.b64decode(self.levels), np.uint8)


@dataclass(kw_only=True)
class Replay:
    """Times count from the mission's start. Whatever grows too long is thinned, not cut off."""

    period_s: float
    sensor_ids: tuple[str, ...] = ()
    """The sensors that the frames' bytes stand for. Early frames lack any that joined later."""
    frames: tuple[Frame, ...] = ()
    tracks: dict[str, tuple[Mark, ...]] = field(default_factory=dict)
    routes: dict[str, tuple[tuple[float, RouteMessage], ...]] = field(default_factory=dict)
    driven_m: dict[str, float] = field(default_factory=dict)
    sorties_s: dict[str, tuple[float, ...]] = field(default_factory=dict)
    """By charger: when it set out from its base, each time."""
    orders: tuple[tuple[float, str], ...] = ()
    """When the operator's orders changed, and to what."""
    levels_when_due: Mapping[str, float] = field(default_factory=dict)
    """By required sensor whose time has come: its level then."""

    def copy(self) -> "Replay":
        return replace(
            self,
            tracks=dict(self.tracks),
            routes=dict(self.routes),
            driven_m=dict(self.driven_m),
            sorties_s=dict(self.sorties_s),
        )

    def for_sensors(self, ids: tuple[str, ...]) -> "Replay":
        """Return a copy whose frames list these sensors, as a scenario may have been reordered."""
        frames = self.frames
        if ids[: len(self.sensor_ids)] != self.sensor_ids:

            def reordered(text: str, absent: int) -> str:
                by_id = dict(zip(self.sensor_ids, base64.b64decode(text), strict=False))
                return text and base64.b64encode(bytes(by_id.get(i, absent) for i in ids)).decode()

            frames = tuple(
                replace(
                    frame,
                    levels=reordered(frame.levels, 0),
                    conditions=reordered(frame.conditions, Condition.ASLEEP),
                )
                for frame in frames
            )
        return replace(self.copy(), sensor_ids=ids, frames=frames)

    def wants_frame(self, at_s: float) -> bool:
        return not self.frames or at_s >= self.frames[-1].at_s + self.period_s

    def add_frame(self, frame: Frame) -> None:
        self.frames += (frame,)
        if len(self.frames) > 2 * FRAMES:
            self.frames, self.period_s = self.frames[::2], 2 * self.period_s

    def add_report(self, at_s: float, report: ChargerReport, heading_deg: float | None) -> None:
        x, y = (round(float(value), 2) for value in report.position)
        name, track = report.charger, self.tracks.get(report.charger, ())
        if track and not (track[-1][4] == report.state and report.state not in _DRIVING):
            self.driven_m[name] = self.driven_m.get(name, 0.0) + math.dist(track[-1][1:3], (x, y))
        if report.state in _WORKING:
            states = (mark[4] for mark in reversed(track) if mark[4] not in (SILENT, State.PAUSED))
            if name not in self.sorties_s or next(states, State.HOME) == State.HOME:
                self.sorties_s[name] = (*self.sorties_s.get(name, ()), round(at_s, 1))
        is_aimed = heading_deg is not None and report.state is State.DWELLING
        beam = [round(heading_deg or 0) % 360] * is_aimed
        self._add_mark(report.charger, (at_s, x, y, report.energy_j, int(report.state), *beam))

    def shows_home(self, charger: str) -> bool:
        return any(mark[4] == State.HOME for mark in self.tracks.get(charger, ())[-1:])

    def add_silence(self, charger: str) -> None:
        if (track := self.tracks.get(charger)) and track[-1][4] != SILENT:
            self._add_mark(charger, (*track[-1][:4], SILENT))

    def add_order(self, at_s: float, words: str) -> None:
        self.orders = (*self.orders, (round(at_s, 1), words))[-_MOST_ROUTES:]

    def add_route(self, at_s: float, charger: str, route: RouteMessage) -> None:
        known = self.routes.get(charger, ())
        if not known or route.revision > known[-1][1].revision:
            self.routes[charger] = (*known[:1], *known[1:][-_MOST_ROUTES:], (at_s, route))

    def _add_mark(self, charger: str, mark: Mark) -> None:
        track = self.tracks.get(charger, ())
        at_s = max(round(mark[0], 1), track[-1][0] if track else 0.0)
        # A stay in one place and state needs only its first and last marks, and one wherever the
        # energy levels off, as when a refill is complete.
        is_stay = len(track) > 1 and _stay(track[-2]) == _stay(track[-1]) == _stay(mark)
        if is_stay and not _levels_off(track[-2], track[-1], mark):
            track = track[:-1]
        if len(track) >= _MOST_MARKS:
            kept = [b for i, (a, b) in enumerate(pairwise(track)) if i % 2 or a[4] != b[4]]
            track = (track[0], *(kept if len(kept) < 0.9 * len(track) else kept[1::2]))
        self.tracks[charger] = (*track, (at_s, *mark[1:]))


def _levels_off(first: Mark, middle: Mark, last: Mark) -> bool:
    """Whether the energy has changed by more than a gauge's noise, and has now stopped changing."""
    return middle[3] == last[3] and abs(middle[3] - first[3]) > 0.05 * middle[3]


def _stay(mark: Mark) -> tuple[float, ...]:
    return (round(mark[1], 1), round(mark[2], 1), *mark[4:])
