"""What is shown and stored of a mission."""

from collections.abc import Mapping
from dataclasses import dataclass

from fieldcharge.mission.messages import Alert, Order, SeriesStatus, Status
from fieldcharge.mission.monitor.alerts.book import AlertRecord
from fieldcharge.mission.monitor.history import History
from fieldcharge.mission.monitor.replay import Replay
from fieldcharge.mission.monitor.verdict import Verdict
from fieldcharge.model.arrays import Point
from fieldcharge.model.scenario import Scenario


@dataclass(frozen=True, kw_only=True)
class ChargerOutcome:
    energy_j: float
    home: bool
    finished_s: float | None
    """When it came home; None if it has not."""
    radiated_j: float | None = None
    driven_m: float | None = None
    sorties: int | None = None
    """A summary of an earlier release lacks these three."""
    last_position: Point | None = None
    """Where it was last heard, if it is not home."""
    last_latitude: float | None = None
    last_longitude: float | None = None
    true_energy_j: float | None = None
    true_lowest_j: float | None = None
    stranded: bool | None = None
    """Only a rehearsal knows these three."""


@dataclass(frozen=True, kw_only=True)
class Summary:
    """How a mission ended, by the reports of its sensors and chargers."""

    mission_id: str
    complete: bool
    deadline_s: float
    planned_utility: float
    achieved_utility: float
    upper_bound: float
    coverage: float
    replans: int
    sensor_energy_j: Mapping[str, float]
    failed_sensors: tuple[str, ...]
    chargers: Mapping[str, ChargerOutcome]
    confirmed_utility: float
    """What the sensors' own readings vouch for. `achieved_utility` is the best estimate."""
    hmtsa_utility: float | None = None
    """What HMTSA's plan was worth, beside `planned_utility`."""
    asleep_sensors: tuple[str, ...] = ()
    distrusted_gauges: tuple[str, ...] = ()
    """The sensors whose gauges do not follow their charge."""
    drain_w: Mapping[str, float] | None = None
    """By sensor, as learnt. A summary of an earlier release lacks it."""
    true_utility: float | None = None
    true_energy_j: Mapping[str, float] | None = None
    true_flat_s: Mapping[str, float] | None = None
    """Only a rehearsal knows the truth."""
    round: int | None = None
    """In a series: the round's number, from 1. Its bound is on unweighted utility, as all here."""
    skipped: bool = False
    started_at: str | None = None
    ended_at: str | None = None
    """In ISO 8601, as local times with their offset. None until then, and in earlier releases."""
    verdict: Verdict | None = None
    """In a series, as of the last round that has ended. An earlier release's summary lacks it."""
    flat_s: Mapping[str, float] | None = None
    """In a series, by sensor that has been flat: for how long in all, as estimated."""
    alerts: tuple[Alert, ...] | None = None
    """Those that have stood since it started. A summary of an earlier release lacks them."""
    unmet: tuple[str, ...] | None = None
    """The required sensors that were too low when they were due. None if none is required."""


@dataclass(frozen=True, kw_only=True)
class SeriesAccount:
    status: SeriesStatus
    history: History
    next_unix_s: float | None = None
    """When the next round starts, if one is to come."""


@dataclass(frozen=True, kw_only=True)
class Account:
    """All that is shown of a mission, at one moment. Nothing changes it afterwards."""

    scenario: Scenario
    summary: Summary
    status: Status | None
    replay: Replay
    unheard: tuple[str, ...]
    efficiencies: tuple[float, ...]
    """Each sensor's, as a share of the field's."""
    series: SeriesAccount | None = None
    elapsed_s: float
    """Since the mission started, or a series' first round."""
    alerts: AlertRecord
    troubles: tuple[str, ...]
    """What is wrong now, and has no alert yet."""
    order: Order
    """That which holds for the whole fleet."""
    recalled: tuple[str, ...]
    """The robots that are out of service while the others are not."""
