"""What the planner decides: when a mission or round begins and is over, and what to say of it."""

import copy
import dataclasses
import math
from functools import partial

from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.belief.fleet import FleetBelief
from fieldcharge.mission.checkpoints import Checkpoints
from fieldcharge.mission.identity import fingerprint_of, tag_of
from fieldcharge.mission.messages import (
    ORDERS,
    PHASES,
    ChargerReport,
    Consumption,
    Mission,
    Order,
    Phase,
    Readiness,
    RouteMessage,
    SensorReport,
    SeriesStatus,
    Status,
)
from fieldcharge.mission.notices import Notices
from fieldcharge.mission.planner import ending, requests
from fieldcharge.mission.planner.ageing import Ageing
from fieldcharge.mission.planner.authority import Authority
from fieldcharge.mission.planner.changes import Changes
from fieldcharge.mission.planner.dispatcher import Dispatcher
from fieldcharge.mission.planner.gathering import Gathering
from fieldcharge.mission.planner.job import Job
from fieldcharge.mission.planner.memory import PlannerMemory, Progress
from fieldcharge.mission.planner.replanning import Replanning
from fieldcharge.mission.planner.restart import note_edits
from fieldcharge.mission.planner.series import Schedule, Series
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.mission.site import Revision
from fieldcharge.model.energy import rates_of
from fieldcharge.model.plan import Plan
from fieldcharge.model.scenario import Scenario
from fieldcharge.model.timetable import Timetable

_HEARTBEAT_S = 10.0
"""A charger that missed its route waits this long for the repeat; sooner only loads the radio."""
_UNBEGUN_S = 3600.0
"""Added to the time left before the start, so that chargers don't count down from a pause then."""
WRONG_DATE = (
    "this computer's date is unset, or before the last round's, so robots stay home until it is "
    "set; if it is right, `fieldcharge resume` accepts it"
)


class PlannerMachine:
    """Call `step` after any news, and by `wake_s`. It returns jobs, whose plans go to `on_plan`."""

    def __init__(
        self,
        scenario: Scenario,
        settings: PlannerSettings,
        mission_id: str,
        now_s: float,
        memory: PlannerMemory | None = None,
        revision: Revision | None = None,
        approved: Plan | None = None,
    ) -> None:
        """`approved` is a plan on which the mission, or a series' first round, is to start."""
        self._approved = approved
        self.notices = Notices()
        self._settings, self._deadline_s = settings, scenario.deadline_s
        self._revision = revision or Revision()
        self._progress = dataclasses.replace(memory.progress) if memory else Progress()
        self._progress.deadline_s = self._progress.deadline_s or scenario.deadline_s
        self._ageing = memory.ageing if memory else Ageing()
        series = copy.copy(memory.series) if memory else Series(series_id=mission_id)
        self._schedule: Schedule | None = None
        if scenario.rounds and series:
            self._schedule = Schedule(Timetable.of(scenario), series, self._progress.clock_s, now_s)
            mission_id = self._schedule.mission_id
        dispatcher = memory.dispatcher.copy() if memory else Dispatcher(mission_id=mission_id)
        self.sensors = FieldBelief(scenario, self.notices, settings.sensor_silence_s)
        if memory:
            self.sensors.restore(memory.sensors)
        self.fleet = FleetBelief(scenario, self.notices)
        self.authority = Authority(
            dispatcher,
            self.fleet,
            fingerprint_of(scenario),
            self.notices,
            takes_over=settings.takeover,
            lineage=self._revision.lineage,
        )
        if memory:
            note_edits(memory, self._revision, self.authority, self._progress, self.sensors)
        self.authority.has_begun = self._progress.clock_s is not None
        self._changes = Changes(self.sensors, self.fleet, self.notices)
        self._open(now_s)
        self._has_drain = any(sensor.drain_w for sensor in scenario.sensors)
        self._noted_s = -math.inf
        self._sent_s, self._checkpoints = -math.inf, Checkpoints(scenario.deadline_s)
        if memory:
            self.fleet.restore(now_s, memory.reports)
            self.fleet.silent.update(self.fleet.chargers.keys() & memory.silent)
            # Reasons that were being gathered were lost, and fresh reports take a while.
            if not self._progress.is_outdated:
                self._plans.note(now_s + settings.gather_s, [("the planner restarted", [])])

    def revised(self, now_s: float, scenario: Scenario, revision: Revision) -> "PlannerMachine":
        """Return the machine that goes on with an edited scenario, as it would after a restart."""
        approved = self._approved if self._progress.clock_s is None else None
        heir = PlannerMachine(
            scenario, self._settings, "", now_s, self._memory(), revision, approved
        )
        for told in self.authority.readiness.values():
            heir.on_readiness(now_s, told)
        heir.fleet.rates |= self.fleet.rates
        return heir

    @property
    def phase(self) -> Phase:
        if self._progress.finished_s is not None:
            return Phase.FINISHED
        if self._progress.start_s is None and self._dispatcher.order is Order.RUN:
            return Phase.GATHERING
        return PHASES[self._dispatcher.order]

    @property
    def is_done(self) -> bool:
        """Whether its mission has finished, and no round is to come."""
        return self.phase is Phase.FINISHED and (not self._schedule or self._schedule.is_last)

    def wake_s(self, now_s: float) -> float:
        """Return when `step` next has work, if the chargers go on reporting and nothing is new."""
        if self.is_done:
            return math.inf
        next_round_s = self._schedule.next_announcement_s(now_s) if self._schedule else math.inf
        times_s = [self.sensors.review_due_s, next_round_s]
        if self.phase is not Phase.FINISHED:
            if self._plans.pending:
                return now_s
            if self.phase is Phase.GATHERING:
                times_s.append(now_s if self._progress.due_s else self._earliest_s(now_s))
            if self._progress.clock_s is not None:
                times_s.append(now_s + self._left_s(now_s))
            if self.phase is Phase.RUNNING:
                times_s.append(self._plans.wake_s)
        return min(times_s)

    def set_date(self, now_s: float, unix_s: float, *, is_set: bool = True) -> None:
        """Tell it the date, where that is not its own time. `is_set` is false for one like 1970."""
        if self._schedule:
            self._schedule.set_date(now_s, unix_s, is_set=is_set)
        self._keep_to_hours(now_s)

    def doubts_date(self, now_s: float) -> bool:
        return self._schedule is not None and self._schedule.doubts_date(now_s)

    def on_deafness(self, now_s: float, seconds: float) -> None:
        """The chargers' reports of the last `seconds` may have been missed."""
        self.fleet.on_deafness(now_s, seconds)

    def on_sensor_reports(self, now_s: float, reports: list[SensorReport]) -> None:
        self.sensors.take(now_s, reports)

    def on_charger_report(self, now_s: float, report: ChargerReport) -> None:
        name = report.charger
        last, was_silent = self.fleet.reports.get(name), name in self.fleet.silent
        if self.fleet.take(now_s, report):
            self.sensors.on_charger_report(now_s, report, self._dispatcher.route_of(report))
            self._plans.note(now_s, self._changes.of_report(last, report, was_silent=was_silent))
            own, is_new = (
                report.mission_id == self._dispatcher.mission_id,
                name in self.authority.readiness,
            )
            if own and self._plans.stops.hear(now_s, report, tries_again=is_new):
                self._plans.note(now_s, [("stop blocked", [name])])
        if name in self.fleet.reports:
            self._attend_to(now_s, name)

    def on_readiness(self, now_s: float, readiness: Readiness) -> None:
        if readiness.charger in self.fleet.chargers:
            last = self.authority.readiness.get(readiness.charger)
            self._plans.note(now_s, self._changes.of_pace(last, readiness))
            self.authority.readiness[readiness.charger] = readiness
        if readiness.charger in self.fleet.reports:
            self._attend_to(now_s, readiness.charger)

    def on_consumption(self, now_s: float, told: Consumption) -> None:
        if (stated := self.fleet.chargers.get(told.charger)) and told.is_sound():
            if told.rates != self.fleet.rates.get(told.charger, rates_of(stated)):
                self._plans.note(now_s, [("energy use measured", [told.charger])])
            self.fleet.rates[told.charger] = told.rates

    def on_request(self, now_s: float, verb: str, charger: str = "") -> tuple[bool, str]:
        """Carry out one of the operator's `VERBS`. Return whether it was done, and a sentence."""
        if verb == "end":
            return requests.end_series(self._series, self.authority)
        if verb == "replan":
            if self.phase is not Phase.RUNNING:
                return False, f"the mission is {self.phase.name.lower()}, not running"
            self._plans.ask(now_s)
            return True, "replanning"
        if charger:
            self.authority.give_to_one(ORDERS[verb], charger)
            return requests.answer_for_one(charger, self.authority, self.fleet)
        if verb == "resume" and self._schedule:
            self._schedule.believe_date(now_s)
        if self.authority.give(ORDERS[verb]) and verb == "resume":
            self._plans.note(now_s, [("the mission resumed", [])])
        if self.phase is not Phase.FINISHED:
            self._plans.restate_forecast(now_s, at_once=True)
        return requests.answer_for_fleet(self.phase, self.authority, self.fleet)

    def step(self, now_s: float) -> Job | None:
        if self.is_done:
            return None
        silence_s = self._settings.charger_silence_s
        self._plans.note(now_s, self._changes.of_silence(now_s, silence_s))
        self._update(now_s)
        # A forecast updates the belief too, so this can't go by whether the line above has.
        if self._noted_s != (reviewed_s := self.sensors.reviewed_s):
            self._noted_s = reviewed_s
            self._plans.note(now_s, self._changes.of_sensors())
        if self._plans.stops.lift(now_s):
            self._plans.note(now_s, [("a blocked stop may be clear", [])])
        self._keep_to_hours(now_s)
        if doubts_date := self.doubts_date(now_s):
            self.notices.warn_once("date", "", WRONG_DATE)
        if self._plans.pending or doubts_date:
            return None
        if self._schedule and now_s >= self._schedule.next_announcement_s(now_s):
            self._make_way(now_s, self._schedule)
        return None if self.phase is Phase.FINISHED else self._run(now_s)

    def _run(self, now_s: float) -> Job | None:
        if self._progress.start_s is None and self._left_s(now_s) > 0:
            return self._begin(now_s)
        is_running = self.phase is Phase.RUNNING and self._left_s(now_s) > 0
        if is_running and self._plans.is_due(now_s, is_over=self._is_over(now_s)):
            return self._plans.job(now_s, self._plans.triggers.take(now_s))
        if self.phase in (Phase.PAUSED, Phase.RECALLED):
            self._plans.restate_forecast(now_s)
        if self._is_over(now_s):
            self._finish(now_s)
        return None

    def on_plan(self, now_s: float, plan: Plan) -> None:
        is_very_first = self._progress.clock_s is None
        self._plans.weigh(now_s, plan, self._series, is_running=self.phase is Phase.RUNNING)
        if is_very_first:
            for note in plan.notes:
                self.notices.warn(note)
            self._gathering.name_the_unreachable(plan)
            if self._schedule:
                self._schedule.begin(now_s)
                self._keep_to_hours(now_s)

    def on_bound(self, mission_id: str, bound: float) -> None:
        """Take a bound on the first plan that was worked out after its routes had gone."""
        if mission_id == self._dispatcher.mission_id and not self._plans.may_refill:
            self._progress.upper_bound = min(self._progress.upper_bound, bound)

    def on_failure(self, now_s: float, cause: str) -> None:
        """A job has failed. Keep the routes in hand, and try again later."""
        self._plans.pending = None
        self._gathering.first_heard_s = now_s
        self.notices.warn(f"planning failed; the routes stay as they are: {cause}")
        self._plans.note(now_s, [("planning failed", [])])

    def messages(self, now_s: float) -> tuple[Mission, dict[str, RouteMessage]] | None:
        """Return what to tell the chargers: when it changes, and again as a heartbeat."""
        if now_s < self._sent_s + _HEARTBEAT_S and not self.authority.has_news:
            return None
        self.authority.has_news = False
        self._sent_s, dispatcher, finished = now_s, self._dispatcher, self.phase is Phase.FINISHED
        left_s = self._left_s(now_s) + _UNBEGUN_S * (self._progress.clock_s is None)
        mission = Mission(
            mission_id=dispatcher.mission_id,
            finished=finished,
            takes_over=dispatcher.takes_over,
            field=self.authority.field,
        )
        routes = {name: dispatcher.outstanding(name, finished=finished) for name in dispatcher.sent}
        return mission, {
            name: dataclasses.replace(route, stamp_s=now_s, time_left_s=left_s)
            for name, route in routes.items()
        }

    def status(self, now_s: float) -> Status:
        progress = self._progress
        end_s = now_s if progress.finished_s is None else progress.finished_s
        return Status(
            mission_id=self._dispatcher.mission_id,
            phase=self.phase,
            planning=self._plans.pending is not None,
            stamp_s=now_s,
            elapsed_s=progress.elapsed_s(end_s),
            deadline_s=progress.deadline_s,
            planned_utility=progress.planned_utility,
            forecast_utility=self._plans.forecast_utility,
            upper_bound=progress.upper_bound,
            alpha=self.sensors.scenario.charging.strength * self._changes.efficiency,
            replans=progress.replans,
            latest_replans=progress.latest_replans,
            silent_chargers=tuple(sorted(self.fleet.chargers - self.fleet.in_contact.keys())),
            unreachable_sensors=progress.unreachable,
            hmtsa_utility=progress.hmtsa_utility,
        )

    def series_status(self, now_s: float) -> SeriesStatus | None:
        if self.is_done:
            now_s = self._progress.finished_s or now_s
        return self._schedule.status(now_s) if self._schedule else None

    def memory(self, now_s: float, launch: str = "") -> PlannerMemory | None:
        """Return what to journal before any route is sent, if it is time to."""
        sensors, is_idle = self.sensors, not self.fleet.is_at_work
        essentials = (
            len(sensors.scenario.sensors),
            sensors.failed_count,
            self._progress.upper_bound,
        )
        has_news = self.authority.has_news
        if not self._checkpoints.take(now_s, essentials, is_idle=is_idle, at_once=has_news):
            return None
        return self._memory(launch)

    def _memory(self, launch: str = "") -> PlannerMemory:
        return PlannerMemory(
            progress=dataclasses.replace(self._progress),
            dispatcher=self._dispatcher.copy(),
            sensors=self.sensors.memory(),
            reports=dict(self.fleet.reports),
            silent=tuple(sorted(self.fleet.silent)),
            efficiency=self._changes.efficiency,
            launch=launch,
            series=copy.copy(self._series),
            ageing=self._ageing,
            revision=self._revision.number,
            layout=tag_of(self.authority.field),
        )

    def _keep_to_hours(self, now_s: float) -> None:
        """Fit the deadline to the hours, which an edit or a new date may move either way."""
        progress, elapsed_s = self._progress, self._progress.elapsed_s(now_s)
        room_s = self._schedule.room_s(now_s) if self._schedule else math.inf
        if progress.finished_s is None and (room_s > 0 or elapsed_s < progress.deadline_s):
            before_s = progress.deadline_s
            progress.deadline_s = min(self._deadline_s, elapsed_s + room_s)
            if progress.clock_s is not None and abs(progress.deadline_s - before_s) > 1:
                self.authority.has_news = True
                self._plans.note(now_s, [("the deadline moved", [])])

    def _earliest_s(self, now_s: float) -> float:
        return self._schedule.earliest_s(now_s) if self._schedule else now_s

    def _attend_to(self, now_s: float, name: str) -> None:
        self.authority.attend_to(self.fleet.reports[name])
        objection = self.authority.objection(name)
        self._plans.note(now_s, self._changes.of_objection(now_s, name, objection))
        if not objection:
            self._gathering.first_heard_s = min(self._gathering.first_heard_s, now_s)

    @property
    def _dispatcher(self) -> Dispatcher:
        return self.authority.dispatcher

    @property
    def _series(self) -> Series | None:
        return self._schedule.series if self._schedule else None

    def _left_s(self, now_s: float) -> float:
        return self._progress.left_s(now_s)

    def _begin(self, now_s: float) -> Job | None:
        gathering, available = self._gathering, self.authority.available().values()
        has_energy = ending.count_able(self.authority, self.sensors.scenario) > 0
        if (due_s := self._progress.due_s) is None:
            done = gathering.is_done(now_s, has_chargers=bool(available), has_energy=has_energy)
            done = done and self._earliest_s(now_s) <= now_s
        else:
            done = (
                has_energy
                and now_s >= due_s
                and gathering.is_fresh(now_s)
                and self._left_s(now_s) > 0
            )
        if not (done and self.phase is Phase.GATHERING):
            return None
        if due_s is None:
            gathering.name_the_silent()
        return self._plans.job(now_s, "")

    def _open(self, now_s: float) -> None:
        """Make what lasts for one mission, or one round."""
        parts = (self.sensors, self.fleet)
        self._gathering = Gathering(*parts, self.notices, self._settings.gather_s, now_s)
        self._plans = Replanning(
            *parts,
            self.authority,
            self.notices,
            self._settings,
            progress=self._progress,
            ageing=self._ageing,
            update=partial(self._update, at_once=True),
            wait_s=self._schedule.wait_s if self._schedule else lambda _: 0.0,
            now_s=now_s,
            approved=self._approved if self._progress.clock_s is None else None,
        )

    def _finish(self, now_s: float) -> None:
        if self._series:
            self._update(now_s, at_once=True)
            self._ageing = self._ageing.after_round(self.sensors)
        self._progress.finished_s, self.authority.has_news = now_s, True

    def _make_way(self, now_s: float, schedule: Schedule) -> None:
        """Close this round as soon as may be, and then open the one that is due."""
        if self.phase is not Phase.FINISHED:
            # Whatever holds its chargers up, it must not hold up the series.
            if self._left_s(now_s) <= 0:
                self._finish(now_s)
            return
        self._progress = Progress(due_s=schedule.advance(now_s))
        self._progress.deadline_s = min(self._deadline_s, schedule.room_s(now_s))
        self.authority.dispatcher = self._dispatcher.successor(schedule.mission_id)
        self.authority.has_news = True
        self._open(now_s)

    def _update(self, now_s: float, *, at_once: bool = False) -> None:
        series = self.series_status(now_s)
        elapsed_s = series.elapsed_s if series else self._progress.elapsed_s(now_s)
        self.sensors.update(now_s, elapsed_s, at_once=at_once)

    def _is_over(self, now_s: float) -> bool:
        is_time_up = self._left_s(now_s) <= 0
        if not ending.are_all_home(self.authority, self.fleet, is_time_up=is_time_up):
            return False
        if is_time_up or (self._series and self._series.skipped):
            return True
        parts = (self.sensors, self.fleet, self.authority, self._plans, self._progress)
        is_awaited = self._has_drain or ending.may_have_more_work(*parts)
        return self.phase is Phase.RUNNING and not is_awaited
