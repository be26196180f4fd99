"""Looking over a site every little while, rule by rule, with causes before their effects."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.belief.fleet import FleetBelief
from fieldcharge.mission.messages import Alert, Order, SeriesStatus, State, Status
from fieldcharge.mission.monitor.alerts.book import AlertBook, AlertRecord, Survey
from fieldcharge.mission.monitor.alerts.robots import ROBOT_KINDS, survey_robots
from fieldcharge.mission.monitor.alerts.sensors import survey_gateway, survey_sensors
from fieldcharge.mission.monitor.history import History
from fieldcharge.mission.timing import LONGEST_DELAY_S
from fieldcharge.model.arrays import Bools
from fieldcharge.model.scenario import Scenario

_LOOKS = 6
"""How often the rules are checked within the time for which a condition must hold."""
_SHORTEST_HOLD_S, _LONGEST_HOLD_S = 120.0, 600.0
"""The first outlasts a reboot and two tries at a dock. The second also outlasts someone who stands
in the way, or an emergency stop that is soon released. Between them, it is a quarter of a round."""
_SETTLING_ROUNDS = 4
"""A field that starts flat takes a few rounds to fill, and the verdict takes as many to come."""
_STOPS_ROUNDS = ("planner_silent", *ROBOT_KINDS)


@dataclass(frozen=True, kw_only=True)
class Sight:
    """What the monitor knows at one moment, besides its beliefs."""

    now_s: float
    elapsed_s: float
    """Since the first round started."""
    is_overtime: bool
    """Whether the present round is over, or its time is up."""
    status: Status | None
    series: SeriesStatus | None
    history: History
    order: Order
    """That which holds for the whole fleet."""
    has_network: bool


class Watch:
    def __init__(
        self, sensors: FieldBelief, fleet: FleetBelief, now_s: float, record: AlertRecord
    ) -> None:
        self._sensors, self._fleet = sensors, fleet
        self.book = AlertBook(record, hold_s(sensors.scenario))
        self._since_s = self.planner_heard_s = self._looked_s = now_s
        self._listening_s, self._every_s = now_s, hold_s(sensors.scenario) / _LOOKS
        self.disks: Mapping[str, str] = {}
        """By node of the base station: why it can't write, if it can't."""

    @property
    def wake_s(self) -> float:
        return self.book.next_due_s

    def on_deafness(self, now_s: float) -> None:
        """Sensors' reports up to now may have been missed."""
        self._listening_s = now_s

    def is_due(self, now_s: float) -> bool:
        return now_s >= min(self.book.next_due_s, self._looked_s + self._every_s)

    def look(self, sight: Sight) -> list[Alert]:
        """Return what is raised or cleared."""
        survey, self._looked_s = self.book.new_survey(), sight.now_s
        self._survey_base(survey, sight)
        fleet, sensors = self._fleet, self._sensors
        if survey.has(("planner_silent",)) and not fleet.in_contact:
            # The monitor itself is cut off, or the whole base station is down.
            survey.cannot_tell((*ROBOT_KINDS, "gateway_silent"))
        else:
            is_late = sight.is_overtime and sight.order is not Order.PAUSE
            reports = fleet.in_contact.values() if is_late else ()
            late = [r.charger for r in reports if not r.is_home and r.state != State.PAUSED]
            survey_robots(survey, fleet, sensors, self._since_s, late)
            survey_gateway(
                survey, sensors, sight.now_s, self._listening_s, has_network=sight.has_network
            )
        self._survey_series(survey, sight)
        named = sight.history.unreachable
        if sensors.scenario.rounds is None:
            named = sight.status.unreachable_sensors if sight.status else ()
        unreachable = self._sensors_among(named)
        survey_sensors(survey, sensors, unreachable, self._left_short(survey, sight))
        return self.book.enter(survey, sight.now_s, sight.elapsed_s)

    def _survey_base(self, survey: Survey, sight: Sight) -> None:
        if sight.now_s > self.planner_heard_s + LONGEST_DELAY_S:
            text = "The planner can't be heard, so no round will start. Check the base station."
            survey.find("planner_silent", "planner", text)
        # The base station's nodes share a disk, so the first of them speaks for all.
        full = sorted(
            filter(self.disks.get, self.disks), key=lambda n: not survey.stands(("disk_full",), n)
        )
        for node in full[:1]:
            text = f"The base station's {node} {self.disks[node][:300]}. Make room on its disk."
            survey.find("disk_full", node, text)

    def _survey_series(self, survey: Survey, sight: Sight) -> None:
        series, history, verdict = sight.series, sight.history, sight.history.verdict
        if verdict.missing_w or (verdict.sustains is False and verdict.limit == "store"):
            survey.find("fleet_not_enough", "planner", verdict.text, at_once=True)
        elif not verdict.sustains:
            survey.cannot_tell(("fleet_not_enough",))
        if series is None or survey.has(_STOPS_ROUNDS) or sight.order is not Order.RUN:
            survey.cannot_tell(("round_missed",))
        elif series.next_in_s <= 0 and not series.is_last:
            text = "A round is due, and has not started. Check the base station's date and its log."
            survey.find("round_missed", "planner", text)
        elif history.was_missed:
            text = (
                f"No robot went out in round {history.points[-1].number}, though sensors are low. "
                "Run `fieldcharge status`, and read the planner's log."
            )
            survey.find("round_missed", "planner", text, at_once=True)

    def _left_short(self, survey: Survey, sight: Sight) -> Bools | None:
        history, series, belief = sight.history, sight.series, self._sensors
        causes = ("fleet_not_enough", "round_missed", *_STOPS_ROUNDS)
        if series is None or series.is_last or survey.has(causes):
            return None
        is_held = sight.order is not Order.RUN
        has_ended = history.closed_id == series.mission_id
        if not is_held and not (has_ended and series.round >= _SETTLING_ROUNDS):
            return None
        if history.was_disturbed and not is_held:
            return None
        rates = belief.drains_w() / belief.scenario.capacities_j
        at_end = np.array([history.evidence.levels.get(s.id, 1.0) for s in belief.scenario.sensors])
        # One that has lost its charge since the round's end will be seen to by the next.
        levels = np.maximum(
            belief.levels(), at_end - rates * (series.elapsed_s - history.evidence.at_s)
        )
        return np.asarray((rates > 0) & (levels <= rates * series.next_in_s))

    def _sensors_among(self, ids: tuple[str, ...]) -> Bools:
        names = set(ids)
        return np.array([sensor.id in names for sensor in self._sensors.scenario.sensors])


def hold_s(scenario: Scenario) -> float:
    """Return for how long a condition must hold before its alert is raised."""
    return min(max(scenario.deadline_s / 4, _SHORTEST_HOLD_S), _LONGEST_HOLD_S)


def stops_rounds(alerts: tuple[Alert, ...]) -> bool:
    """Whether any of these alerts explains why a round did not do its work."""
    return any(alert.kind in _STOPS_ROUNDS for alert in alerts)
