"""What the monitor decides: the utility achieved, and when the last word is in."""

import math
from dataclasses import replace

from fieldcharge.mission.belief.conditions import conditions_of
from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.belief.fleet import FleetBelief
from fieldcharge.mission.checkpoints import Checkpoints
from fieldcharge.mission.identity import series_of
from fieldcharge.mission.legs import flaw_of
from fieldcharge.mission.messages import (
    Alert,
    ChargerReport,
    Consumption,
    Order,
    Phase,
    Readiness,
    RouteMessage,
    SensorReport,
    SensorTally,
    SeriesStatus,
    State,
    Status,
    Tally,
)
from fieldcharge.mission.monitor.alerts.book import AlertRecord
from fieldcharge.mission.monitor.alerts.watch import Sight, Watch, stops_rounds
from fieldcharge.mission.monitor.followed import FollowedMission
from fieldcharge.mission.monitor.history import History
from fieldcharge.mission.monitor.memory import MonitorMemory
from fieldcharge.mission.monitor.orders import Orders
from fieldcharge.mission.monitor.outcomes import outcome_of, troubles_of
from fieldcharge.mission.monitor.replay import FRAMES, Frame, Replay
from fieldcharge.mission.monitor.required import next_due_s, note_levels, unmet_of
from fieldcharge.mission.monitor.settings import TallySettings
from fieldcharge.mission.monitor.summary import Account, ChargerOutcome, SeriesAccount, Summary
from fieldcharge.mission.monitor.tallies import Tallies
from fieldcharge.mission.monitor.waiting import awaits_reports
from fieldcharge.mission.notices import Notices
from fieldcharge.mission.timing import CHARGER_SILENCE_S, LONGEST_DELAY_S
from fieldcharge.model.scenario import Scenario

_IN_FLIGHT_S = LONGEST_DELAY_S + 5
"""After the end, a report that arrives sooner than this may have been measured before it."""


class MonitorMachine:
    def __init__(
        self,
        scenario: Scenario,
        settings: TallySettings,
        now_s: float,
        memory: MonitorMemory | None = None,
    ) -> None:
        self.notices = Notices()
        self.sensors = FieldBelief(scenario, self.notices, settings.sensor_silence_s)
        self.fleet = FleetBelief(scenario, self.notices)
        self._mission = FollowedMission(now_s, memory, has_rounds=scenario.rounds is not None)
        self.has_sensor_network = False
        """Whether anything offers reports. If so, sensors that have said nothing may be slow."""
        self._waits_s = (1.5 * settings.sensor_silence_s, settings.report_wait_s)
        self._checkpoints, self._began_s = Checkpoints(scenario.deadline_s), now_s
        self.replay = _blank_replay(scenario)
        self.history = memory.history.copy() if memory and memory.history else History()
        self._ended: list[Summary] = []
        self._settings = settings
        if memory:
            self.sensors.restore(memory.sensors)
            self.history.forget_all_but(self._sensor_ids())
            self.fleet.docks |= memory.docks
            self.replay = memory.replay.for_sensors(self._sensor_ids())
            self.fleet.restore(now_s, memory.reports)
        self._tallies = Tallies(self.sensors)
        self._has_required = any(sensor.required_fraction for sensor in scenario.sensors)
        self._due_s = math.inf
        """When a required sensor is next due."""
        self.watch = Watch(
            self.sensors, self.fleet, now_s, memory.alerts if memory else AlertRecord()
        )
        self._late_alerts: tuple[str, tuple[Alert, ...]] | None = None
        self._orders = Orders(tuple(self.fleet.chargers))
        for name, routes in self.replay.routes.items():
            self._orders.hear(name, routes[-1][1].order)
        self._orders.take_change()

    def revised(self, now_s: float, scenario: Scenario) -> "MonitorMachine":
        """Return the machine that goes on with an edited scenario, as it would after a restart."""
        heir = MonitorMachine(scenario, self._settings, now_s, self._memory())
        heir.has_sensor_network, heir._began_s = self.has_sensor_network, self._began_s
        heir._mission.rounds, heir._ended = self._mission.rounds, self._ended
        heir.fleet.readiness |= self.fleet.readiness
        heir.fleet.rates |= self.fleet.rates
        heir.history.evidence.was_held = True
        return heir

    @property
    def status(self) -> Status | None:
        return self._mission.status

    @property
    def wake_s(self) -> float:
        """When `step` next has work, if the planner goes on speaking and nothing is new."""
        return min(self.sensors.review_due_s, self.watch.wake_s, self._due_s)

    def on_deafness(self, now_s: float, seconds: float) -> None:
        """The chargers' reports of the last `seconds` may have been missed."""
        self.fleet.on_deafness(now_s, seconds)

    def on_sensor_reports(self, now_s: float, reports: list[SensorReport]) -> None:
        self.sensors.take(now_s, reports)

    def on_charger_report(self, now_s: float, report: ChargerReport) -> None:
        if self.fleet.take(now_s, report):
            # A mission's clock stands once it has finished, so a refill after that has no place.
            if not (self._mission.has_finished and self.replay.shows_home(report.charger)):
                latest = self.fleet.reports[report.charger]
                heading_deg = self.sensors.radiation.source_of(latest).heading_deg
                self.replay.add_report(self.elapsed_s(now_s), latest, heading_deg)
            routes = reversed(self.replay.routes.get(report.charger, ()))
            held = next((route for _, route in routes if route.revision <= report.revision), None)
            self.sensors.on_charger_report(now_s, report, held)

    def on_readiness(self, now_s: float, readiness: Readiness) -> None:
        if readiness.charger in self.fleet.chargers:
            self.fleet.readiness[readiness.charger] = readiness

    def on_consumption(self, now_s: float, told: Consumption) -> None:
        if told.charger in self.fleet.chargers and told.is_sound():
            self.fleet.rates[told.charger] = told.rates

    def on_route(self, now_s: float, charger: str, route: RouteMessage) -> None:
        if not flaw_of(route) and (not self.status or route.mission_id == self.status.mission_id):
            self.replay.add_route(self.elapsed_s(now_s), charger, route)
            self._orders.hear(charger, self.replay.routes[charger][-1][1].order)

    def step(self, now_s: float) -> None:
        """Keep the belief and the replay up to date. Call it after any news, and by `wake_s`."""
        series = self.series(now_s)
        if self.sensors.scenario.rounds is None:
            self.sensors.update(now_s, self.elapsed_s(now_s))
        elif self.sensors.update(now_s, series.elapsed_s if series else 0.0) and series:
            self.history.advance(series.elapsed_s, self.sensors)
        if self._has_required and self.status:
            self._note_required(now_s, self.status)
        if self.status and self.status.phase is Phase.FINISHED:
            self._close_round(now_s, self.status)
        if self.status and self.replay.wants_frame(self.elapsed_s(now_s)):
            self.replay.add_frame(self._frame(now_s, self.tally(), self.sensor_tally()))
        for name in self.fleet.fell_silent(now_s, CHARGER_SILENCE_S):
            self.replay.add_silence(name)
        if change := self._orders.take_change():
            self.replay.add_order(self.elapsed_s(now_s), change)
        self.history.evidence.was_held |= self._orders.of_fleet is not Order.RUN
        if self.watch.is_due(now_s) and not (self._mission.has_finished and self.is_over(now_s)):
            for alert in self.watch.look(self._sight(now_s)):
                self.notices.warn(
                    f"{'alert' if alert.cleared_s is None else 'cleared'}: {alert.text}"
                )

    def _note_required(self, now_s: float, status: Status) -> None:
        """A series' field drains after a round's end, which is not held against that round."""
        elapsed_s, is_closed = self.elapsed_s(now_s), self.history.closed_id == status.mission_id
        has_ended = status.phase is Phase.FINISHED or elapsed_s >= status.deadline_s
        if not is_closed:
            note_levels(self.replay, self.sensors, elapsed_s, has_ended=has_ended)
        ahead_s = next_due_s(self.sensors.scenario, self.replay) - elapsed_s
        self._due_s = now_s + ahead_s if elapsed_s and not (has_ended or is_closed) else math.inf

    def on_status(self, now_s: float, status: Status) -> None:
        self.watch.planner_heard_s = now_s
        if self.status and self._is_another_round(self.status, status):
            if status.mission_id < self.status.mission_id:
                # A planner that has restarted from an old journal will soon catch up.
                return
            self._close_round(now_s, self.status)
            self._late_alerts = (self.status.mission_id, self.watch.book.record.of_round)
            self._begin_replay()
        elif self.status and self.status.mission_id != status.mission_id:
            if not self._mission.gives_way(now_s, status, self.fleet.reports.values()):
                return
            self._begin_replay()
            self.sensors.begin_mission(self._began_s)
            self.history = History()
        self._mission.hear(now_s, status)

    def on_series(self, now_s: float, series: SeriesStatus) -> None:
        self._mission.rounds.hear(now_s, series)

    def series(self, now_s: float) -> SeriesStatus | None:
        return self._mission.series(now_s)

    def take_ended_rounds(self) -> list[Summary]:
        """Return the summary of each round that has ended since the last call."""
        ended, self._ended = self._ended, []
        return ended

    def take_late_alerts(self) -> tuple[str, tuple[Alert, ...]] | None:
        """Once a round has started, return the id and all the alerts of the one before."""
        late, self._late_alerts = self._late_alerts, None
        return late

    def elapsed_s(self, now_s: float) -> float:
        return self._mission.elapsed_s(now_s)

    def is_over(self, now_s: float) -> bool:
        return self._mission.is_over(now_s)

    def is_done(self, now_s: float) -> bool:
        """Whether it is over, and every report that is due has come or been given up."""
        if not self.is_over(now_s) or now_s < (since_s := self._mission.over_s + _IN_FLIGHT_S):
            return False
        # The planner may have heard that a charger is home, and the monitor not yet.
        away_s = [s for name, s in self.fleet.heard_s.items() if not self._outcome(name).home]
        if away_s and now_s < min(max(away_s), self._mission.over_s) + min(self._waits_s):
            return False
        return not awaits_reports(
            self.sensors,
            since_s,
            now_s - since_s,
            *self._waits_s,
            has_network=self.has_sensor_network,
        )

    def is_waiting(self, now_s: float) -> bool:
        """Whether it has been over for longer than reports take to arrive."""
        return self.is_over(now_s) and now_s > self._mission.over_s + 3 * _IN_FLIGHT_S

    def tally(self) -> Tally:
        tally, status = self._tallies.latest()[0], self.status
        if status is None:
            return tally
        planned, bound = status.planned_utility, status.upper_bound
        return replace(tally, mission_id=status.mission_id, planned=planned, bound=bound)

    def sensor_tally(self) -> SensorTally:
        return replace(self._tallies.latest()[1], mission_id=self._mission.id)

    def account(self, now_s: float) -> Account:
        tally, of_sensors, replay = self.tally(), self.sensor_tally(), self.replay.copy()
        replay.frames += (self._frame(now_s, tally, of_sensors),)
        efficiencies = self.sensors.efficiencies() / self.sensors.efficiency.field
        return Account(
            series=self._series_account(now_s),
            scenario=self.sensors.scenario,
            summary=self._summary(now_s, tally, of_sensors),
            status=self.status,
            replay=replay,
            unheard=tuple(self.sensors.unheard()),
            efficiencies=tuple(efficiencies.tolist()),
            elapsed_s=self._sight(now_s).elapsed_s,
            alerts=self.watch.book.record,
            troubles=tuple(troubles_of(self.fleet, self.watch.book)),
            order=self._orders.of_fleet,
            recalled=self._orders.recalled,
        )

    def memory(self, now_s: float) -> MonitorMemory | None:
        """Return what to journal, if it is time to."""
        sensors, status, is_over = self.sensors, self.status, self.is_over(now_s)
        essentials = (
            status and (status.mission_id, status.phase, status.replans),
            (self.history.closed_id, is_over, len(sensors.scenario.sensors), sensors.failed_count),
            (self.watch.book.record, self.replay.orders),
        )
        # The last readings of a mission are its result, and no later ones replace them.
        is_idle = self.is_done(now_s) if is_over else not self.fleet.is_at_work
        if not self._checkpoints.take(now_s, essentials, is_idle=is_idle, at_once=False):
            return None
        return self._memory()

    def _memory(self) -> MonitorMemory:
        return MonitorMemory(
            replay=self.replay.for_sensors(self._sensor_ids()),
            sensors=self.sensors.memory(),
            reports=dict(self.fleet.reports),
            status=self.status,
            status_s=self._mission.heard_s,
            series=self._mission.rounds.heard,
            series_s=self._mission.rounds.heard_s,
            history=self.history.copy(),
            started_unix_s=self._mission.started_unix_s,
            alerts=self.watch.book.record,
            docks=dict(self.fleet.docks),
        )

    def _series_account(self, now_s: float) -> SeriesAccount | None:
        if (series := self.series(now_s)) is None:
            return None
        history = self.history.copy()
        unix_s = self._mission.unix_s(now_s)
        return SeriesAccount(
            status=series,
            history=history,
            next_unix_s=None if series.is_last and series.elapsed_s else unix_s + series.next_in_s,
        )

    @property
    def _deadline_s(self) -> float:
        """The site's hours may cut a round short."""
        return self.status.deadline_s if self.status else self.sensors.scenario.deadline_s

    def _date_after(self, seconds: float) -> str | None:
        return self._mission.date_after(seconds, self.sensors.scenario.timezone)

    @staticmethod
    def _is_another_round(own: Status, other: Status) -> bool:
        ids = (own.mission_id, other.mission_id)
        return ids[0] != ids[1] and series_of(ids[0]) == series_of(ids[1])

    def _close_round(self, now_s: float, status: Status) -> None:
        told, history = self._mission.rounds.of_round(status.mission_id), self.history
        if told is None or history.closed_id == status.mission_id:
            return
        elapsed_s = series.elapsed_s if (series := self.series(now_s)) else 0.0
        self.sensors.update(now_s, elapsed_s, at_once=True)
        history.advance(elapsed_s, self.sensors)
        tally, history.closed_id = self.tally(), status.mission_id
        history.close_round(
            told.round, self.sensors, tally.achieved, tally.coverage, skipped=told.skipped
        )
        history.judge(
            self.sensors,
            self.fleet,
            self._orders.recalled,
            has_worked=any(self._outcome(name).radiated_j for name in self.fleet.chargers),
            had_faults=stops_rounds(self.watch.book.record.of_round),
        )
        summary = self._summary(now_s, tally, self.sensor_tally())
        ended_at = summary.ended_at or self._date_after(
            min(self.elapsed_s(now_s), status.deadline_s)
        )
        self._ended.append(replace(summary, complete=True, ended_at=ended_at))

    def _sight(self, now_s: float) -> Sight:
        series, status, elapsed_s = self.series(now_s), self.status, self.elapsed_s(now_s)
        return Sight(
            now_s=now_s,
            elapsed_s=series.elapsed_s if series else elapsed_s,
            is_overtime=self._mission.has_finished or elapsed_s > self._deadline_s,
            status=status,
            series=series,
            history=self.history,
            order=self._orders.of_fleet,
            has_network=self.has_sensor_network,
        )

    def _sensor_ids(self) -> tuple[str, ...]:
        return tuple(sensor.id for sensor in self.sensors.scenario.sensors)

    def _summary(self, now_s: float, tally: Tally, of_sensors: SensorTally) -> Summary:
        energies_j = self.sensors.energies_j().tolist()
        drains_w = self.sensors.rates.drain * self.sensors.scenario.capacities_j
        told = self._mission.rounds.of_round(tally.mission_id)
        return Summary(
            round=told.round if told else None,
            skipped=bool(told and told.skipped),
            verdict=self.history.verdict if self.sensors.scenario.rounds else None,
            alerts=self.watch.book.record.of_round,
            unmet=unmet_of(self.sensors.scenario, self.replay),
            flat_s={n: round(r.flat_s) for n, r in self.history.sensors.items() if r.flat_s}
            or None,
            mission_id=tally.mission_id,
            complete=self.is_done(now_s),
            deadline_s=round(self._deadline_s, 3),
            started_at=self._date_after(0.0),
            ended_at=self._date_after(self.elapsed_s(now_s))
            if self._mission.has_finished
            else None,
            planned_utility=tally.planned,
            achieved_utility=tally.achieved,
            upper_bound=tally.bound,
            hmtsa_utility=self.status.hmtsa_utility if self.status else None,
            coverage=tally.coverage,
            replans=self.status.replans if self.status else 0,
            sensor_energy_j=dict(zip(self._sensor_ids(), energies_j, strict=True)),
            drain_w=dict(zip(self._sensor_ids(), drains_w.tolist(), strict=True)),
            distrusted_gauges=tuple(self.sensors.ids(self.sensors.distrusted())),
            failed_sensors=of_sensors.failed,
            asleep_sensors=of_sensors.asleep,
            confirmed_utility=of_sensors.confirmed_utility,
            chargers={name: self._outcome(name) for name in self.fleet.chargers},
        )

    def _frame(self, now_s: float, tally: Tally, of_sensors: SensorTally) -> Frame:
        forecast = self.status.forecast_utility if self.status else 0.0
        return Frame.of(
            self.elapsed_s(now_s),
            tally,
            forecast,
            of_sensors.confirmed_utility,
            self.sensors.levels(),
            conditions_of(self.sensors),
        )

    def _outcome(self, name: str) -> ChargerOutcome:
        return outcome_of(name, self.fleet, self.replay, self._mission.id, self._deadline_s)

    def _begin_replay(self) -> None:
        """A charger that is silent stays on the map, where it was last heard."""
        self.replay = _blank_replay(self.sensors.scenario)
        self.watch.book.begin_round()
        for name in sorted(self.fleet.silent):
            self.replay.add_report(0.0, replace(self.fleet.reports[name], state=State.PAUSED), None)
            self.replay.add_silence(name)


def _blank_replay(scenario: Scenario) -> Replay:
    return Replay(period_s=scenario.deadline_s / FRAMES)
