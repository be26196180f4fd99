"""When to plan again, what to ask for, and whether to switch. It lasts one mission, or round."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.belief.fleet import FleetBelief
from fieldcharge.mission.belief.learnt import as_learnt
from fieldcharge.mission.messages import (
    ChargerReport,
    Replan,
    State,
)
from fieldcharge.mission.notices import REPLANNED, Notices, listed
from fieldcharge.mission.planner.ageing import Ageing
from fieldcharge.mission.planner.approval import as_driven, departure_from
from fieldcharge.mission.planner.authority import Authority
from fieldcharge.mission.planner.blocked_stops import BlockedStops
from fieldcharge.mission.planner.changes import ESTIMATES, Change
from fieldcharge.mission.planner.dispatcher import Dispatcher
from fieldcharge.mission.planner.forecast import Forecast, Visit, Work, changeable
from fieldcharge.mission.planner.job import Job, UpkeepPlan
from fieldcharge.mission.planner.memory import Progress
from fieldcharge.mission.planner.series import Series
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.mission.planner.sorties import Sorties, could_refill_in_time
from fieldcharge.mission.planner.triggers import Triggers
from fieldcharge.mission.timing import LONGEST_DELAY_S
from fieldcharge.model.arrays import Floats, Path
from fieldcharge.model.plan import Plan, Route
from fieldcharge.model.scenario import Charger, Scenario
from fieldcharge.planning.problem import keep_off_m

_FORECAST_S = 60.0
"""A forecast costs as much as a small plan, and plans are no closer than this by default."""
_FORECASTS_AT_WORK, _FORECASTS_AT_REST = 30, 12
"""In a long round. While the chargers are at home, only the sensors' drain moves the forecast."""
_HOPE = 0.6
"""Plans take an untried sensor to be this many spreads better than the mean, as a poor one is soon
found out and left. With less, good ones are never found; with more, the fleet only explores."""
_DEPARTURE = 0.01
"""Of the forecast from the promise. Late reports alone move it by less; more hides real losses."""
_FORCING_LOSS = 0.02
"""Of the utility. For less, an approved plan is kept: the crew goes by it, and estimates waver."""
_CATCHING_UP_S = 3.0
"""After an edit, for the chargers to say that they have it, so that one plan counts on them all."""


@dataclass(frozen=True)
class _Pending:
    reason: str
    committed: dict[str, list[Visit]]
    reports: dict[str, ChargerReport]
    """From which the commitments were worked out."""
    asked: bool


class Replanning:
    def __init__(
        self,
        sensors: FieldBelief,
        fleet: FleetBelief,
        authority: Authority,
        notices: Notices,
        settings: PlannerSettings,
        *,
        progress: Progress,
        ageing: Ageing,
        update: Callable[[float], object],
        wait_s: Callable[[float], float],
        now_s: float,
        approved: Plan | None = None,
    ) -> None:
        """`update` brings the belief about the sensors up to a moment.

        `wait_s` gives the time from this round's deadline to the next one's, as of a moment.
        `approved` is a plan to start on.
        """
        self._wait_s, self._approved = wait_s, approved
        self._sensors, self._fleet, self._authority = sensors, fleet, authority
        self._notices, self._settings, self._update = notices, settings, update
        self._progress, self._ageing = progress, ageing
        self.triggers = Triggers(settings.settle_s, settings.replan_interval_s)
        self.stops = BlockedStops(keep_off_m(sensors.scenario))
        self.sorties, self._lacking = Sorties(sensors.scenario), 0.0
        self.may_refill = any(
            could_refill_in_time(sensors.scenario, c) for c in fleet.chargers.values()
        )
        self.pending: _Pending | None = None
        self.forecast_utility, self._forecast_s = progress.promised_utility, now_s
        self._asked = False
        self._upkeep_costs_j: Floats | None = None
        self._refusals: dict[str, int] = {}
        self._given_up: set[str] = set()
        """The required sensors that the routes did not serve when they were last weighed."""
        if progress.is_outdated:
            self._asked = True
            self.triggers.add(now_s + _CATCHING_UP_S, "the site was edited", at_once=True)

    def note(self, now_s: float, changes: Iterable[Change]) -> None:
        for reason, subjects in changes:
            is_on = self._progress.start_s is not None and self._progress.finished_s is None
            # A fleet that is enough makes up for a poor estimate on its next sortie.
            can_wait = reason in ESTIMATES and self._upkeep_costs_j is not None
            if self._settings.replan and (self.pending or is_on) and not can_wait:
                self.triggers.add(now_s, reason, *subjects)

    def ask(self, now_s: float) -> None:
        self._asked = True
        self.triggers.add(now_s, "the operator asked", at_once=True)

    def is_due(self, now_s: float, *, is_over: bool) -> bool:
        """Look at the forecast if it is time to, and return whether to plan again."""
        if is_over:
            # The last chance to make up for what has crept up in steps too small to notice.
            self._check_forecast(now_s, _DEPARTURE / 10)
        elif now_s >= self._forecast_due_s:
            self._check_forecast(now_s, _DEPARTURE)
        if self._progress.is_approved:
            if now_s >= self.triggers.due_s and not self._is_forced(now_s):
                self.triggers.take(now_s)
        elif self._settings.replan:
            left_s = self._progress.left_s(now_s)
            ready = self.sorties.review(now_s, left_s, self._at_home(), self._lacking)
            self.note(now_s, [("time is left", ready)] * bool(ready))
        return now_s >= self.triggers.due_s

    def _is_forced(self, now_s: float) -> bool:
        """Whether the approved routes no longer do what they were approved for."""
        forecast, work = self._forecast_at(now_s), self._work(self._dispatcher)
        is_short = forecast.utility(work) < self._progress.promised_utility * (1 - _FORCING_LOSS)
        return self._asked or is_short or bool({*forecast.missed(work)} - self._given_up)

    def restate_forecast(self, now_s: float, *, at_once: bool = False) -> None:
        """Keep the forecast true while an order holds the fleet, and nothing is planned."""
        if self._progress.start_s is not None and (at_once or now_s >= self._forecast_due_s):
            self.forecast_utility = self._forecast_at(now_s).utility(self._work(self._dispatcher))
            self._forecast_s = now_s

    @property
    def wake_s(self) -> float:
        """When `is_due` next has something to decide, while the mission runs."""
        others_s = (self.triggers.due_s, self.stops.next_lift_s, self.sorties.wake_s)
        return min(self._forecast_due_s, *others_s)

    @property
    def _forecast_due_s(self) -> float:
        count = _FORECASTS_AT_WORK if self._fleet.is_at_work else _FORECASTS_AT_REST
        scenario = self._sensors.scenario
        return self._forecast_s + max(
            _FORECAST_S, bool(scenario.rounds) * scenario.deadline_s / count
        )

    def job(self, now_s: float, reason: str) -> Job | None:
        if not (available := self._available()):
            return None
        forecast = self._forecast_at(now_s, _HOPE)
        work = self._work(self._dispatcher)
        # The mission's clock starts with the first routes, so planning them takes none of it.
        latency_s = 0.0 if self._progress.clock_s is None else self._settings.time_limit_s / 2
        is_replan = self._progress.start_s is not None
        committed = forecast.commitments(work, is_replan * (2 * latency_s + LONGEST_DELAY_S))
        self.pending = _Pending(reason, committed, available, self._asked)
        self._asked = False
        scenario, approved = forecast.beyond(committed, latency_s), None
        if self._approved and not is_replan:
            as_now = replace(forecast.scenario, chargers=tuple(forecast.chargers.values()))
            approved = Plan(routes=as_driven(as_now, self._approved))
        return Job(
            scenario=scenario,
            approved=approved,
            wants_bound=not (is_replan or self.may_refill),
            planner=self._settings.planner,
            seed=self._settings.seed,
            blocked=self._blocked(),
            earlier=changeable(work, committed) if is_replan else None,
            prizes=forecast.rationing,
            upkeep=(self._as_learnt(), forecast.upkeep) if forecast.upkeep else None,
        )

    def weigh(self, now_s: float, plan: Plan, series: Series | None, *, is_running: bool) -> None:
        """Take up a first plan, unless its round is to be skipped, and a later one if it pays."""
        pending, self.pending = self.pending, None
        assert pending is not None
        progress, proposal = self._progress, self._dispatcher.copy()
        self._upkeep_costs_j = plan.costs_j if isinstance(plan, UpkeepPlan) else None
        first = progress.start_s is None
        proposal.revision += 1
        for route in plan.routes:
            if self._authority.bound_to(route.charger):
                continue
            kept = [visit.leg for visit in pending.committed[route.charger]]
            proposal.send(route, kept, pending.reports[route.charger])
        # Others have its work now, so one that can't work must not take it up again when it can.
        for name in self._authority.commanded().keys() & proposal.sent.keys():
            if name not in pending.reports and name not in self._fleet.silent:
                proposal.send(Route(name, (), ()), [], self._fleet.reports[name])
        forecast = self._forecast_at(now_s, _HOPE)
        work = self._work(proposal)
        needed = 0.0 if pending.asked else self._settings.replan_gain
        if first:
            progress.is_approved = self._approved is not None
            if series and not progress.is_approved and not forecast.is_worth_the_drive(work):
                series.skipped, proposal = True, self._dispatcher
            self._start(now_s, plan, forecast, self._work(proposal))
        elif is_running and forecast.is_better(work, self._work(self._dispatcher), needed):
            reason = pending.reason
            if progress.is_approved:
                progress.is_approved = False
                reason += f"; so {departure_from(self._work(self._dispatcher), work)}"
            replan = Replan(progress.elapsed_s(now_s), reason)
            progress.replans += 1
            self._notices.tell(f"{REPLANNED} {replan.at_s:,.0f} s: {replan.reason}")
            progress.latest_replans = (*progress.latest_replans, replan)[-100:]
        else:
            proposal = self._dispatcher
        self._go_by(now_s, proposal, plan, is_first=first)

    def _start(self, now_s: float, plan: Plan, forecast: Forecast, work: Work) -> None:
        """Set the mission's figures by its first routes."""
        progress, planned = self._progress, forecast.utility(work, forecast.scenario.reach_m)
        progress.start_s, progress.unreachable = now_s, plan.unreachable
        progress.planned_utility, progress.upper_bound = planned, plan.upper_bound or 0.0
        if self.may_refill:
            # The plan's bound holds for one tour of each charger, and they may make several.
            progress.upper_bound = forecast.full_utility
        # Neither plan's own figure counts what drains by the deadline, as `planned` does.
        kept_share = planned / plan.utility if plan.utility else 1.0
        progress.hmtsa_utility = plan.hmtsa_utility and plan.hmtsa_utility * kept_share
        routes = self._approved.routes if self._approved else ()
        if absent := [
            route.charger for route in routes if route.stops and route.charger not in work
        ]:
            self._asked = True
            self.note(now_s, [("charger absent", absent)])

    def _go_by(self, now_s: float, proposal: Dispatcher, plan: Plan, *, is_first: bool) -> None:
        """Make these the routes, and restate the mission's figures by them."""
        progress = self._progress
        self._authority.dispatcher, self._forecast_s = proposal, now_s
        forecast, work = self._forecast_at(now_s), self._work(proposal)
        self.forecast_utility, self._lacking = forecast.utility(work), forecast.lacking(work)
        missed = set(forecast.missed(work))
        if lost := sorted(missed - self._given_up):
            self._notices.warn(f"the routes do not charge these as required: {listed(lost)}")
        self._given_up = missed
        if progress.is_outdated:
            progress.is_outdated, progress.unreachable = False, plan.unreachable
            progress.planned_utility = self.forecast_utility
        elif self.may_refill:
            progress.planned_utility = max(
                progress.planned_utility, self.forecast_utility * (not is_first)
            )
        progress.promised_utility = self.forecast_utility
        self._authority.has_begun = self._authority.has_news = True

    @property
    def _dispatcher(self) -> Dispatcher:
        return self._authority.dispatcher

    def _available(self) -> dict[str, ChargerReport]:
        available = self._authority.available().items()
        return {name: report for name, report in available if name not in self.sorties.resting}

    def _at_home(self) -> dict[str, tuple[Charger, ChargerReport]]:
        return {
            name: (self._authority.as_reported(report), report)
            for name, report in self._fleet.in_contact.items()
            if report.state is State.HOME and not self._authority.objection(name)
        }

    def _check_forecast(self, now_s: float, departure: float) -> None:
        forecast = self._forecast_at(now_s)
        work = self._work(self._dispatcher)
        self.forecast_utility, self._forecast_s = forecast.utility(work), now_s
        if self._at_home():
            self._lacking = forecast.lacking(work)
        for name, report in self._fleet.in_contact.items():
            # If no plan beats what it holds, the refusal stands, and is no reason to plan again.
            if self._dispatcher.was_refused(report):
                revision = self._dispatcher.sent[name].revision
                if self._refusals.get(name) != revision:
                    self._refusals[name] = revision
                    self.note(now_s, [("route refused", [name])])
        if at_risk := sorted({*forecast.missed(work)} - self._given_up):
            self.note(now_s, [("required sensors at risk", at_risk)])
        promised = self._progress.promised_utility
        if abs(self.forecast_utility - promised) > departure * promised and not self.triggers:
            late = forecast.short_of(work)
            why = "charger late or low" if late else "reports depart from the forecast"
            self.note(now_s, [(why, late)])

    def _forecast_at(self, now_s: float, hope: float = 0.0) -> Forecast:
        self._update(now_s)
        able = {n: self._authority.as_reported(r) for n, r in self._available().items()}
        clock_s = (self._progress.elapsed_s(now_s), self._progress.left_s(now_s))
        return Forecast.of(
            self._sensors,
            able,
            clock_s,
            hope,
            self._ageing,
            self._wait_s(now_s),
            self._upkeep_costs_j,
        )

    def _as_learnt(self) -> Scenario:
        """Return the site with the robots that can work, whether or not they are now refilling."""
        robots = map(self._fleet.as_measured, self._authority.available())
        return as_learnt(self._sensors, map(self._fleet.with_its_dock, robots))

    def _blocked(self) -> Path:
        """Stops that could not be reached, and the spots where silent chargers may still stand."""
        reports, silent = self._fleet.reports, sorted(self._fleet.silent)
        spots = list(self.stops.points)
        if self._sensors.scenario.spacing_m:
            spots += [reports[name].position for name in silent if name in reports]
        return tuple(spots)

    def _work(self, dispatcher: Dispatcher) -> Work:
        return {name: dispatcher.legs(report) for name, report in self._available().items()}
