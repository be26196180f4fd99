"""The planner node: reports in, routes out."""

import os
import secrets
import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from fieldcharge_ros import msg, srv
from std_srvs.srv import Trigger

from fieldcharge.files.journal.file import Journal
from fieldcharge.files.plan import approved_plan
from fieldcharge.files.scenario_text import scenario_json
from fieldcharge.files.site import parse_site
from fieldcharge.mission.edits import edits_between
from fieldcharge.mission.identity import fingerprint_of, mission_id, series_of
from fieldcharge.mission.messages import VERBS, Phase, SeriesStatus, SiteMessage, Status
from fieldcharge.mission.notices import listed
from fieldcharge.mission.parking import with_parking
from fieldcharge.mission.planner.job import Certification, Job
from fieldcharge.mission.planner.machine import WRONG_DATE, PlannerMachine
from fieldcharge.mission.planner.memory import PlannerMemory
from fieldcharge.mission.planner.restart import restart_from
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.mission.planner.standing_orders import StandingOrders
from fieldcharge.mission.site import Revision, require_applicable
from fieldcharge.model.errors import InputError
from fieldcharge.model.plan import Plan
from fieldcharge.model.scenario import Scenario
from fieldcharge.model.timetable import Timetable
from fieldcharge.model.words import amount
from fieldcharge.ros import conversion, topics
from fieldcharge.ros.launching.launcher import LAUNCH
from fieldcharge.ros.nodes.base import MissionNode
from fieldcharge.ros.nodes.charger_outlets import ChargerOutlets
from fieldcharge.ros.nodes.diagnostics import Diagnosis
from fieldcharge.ros.nodes.lifetime import run
from fieldcharge.ros.nodes.parameters import declared
from fieldcharge.ros.nodes.plan_worker import PlanWorker
from fieldcharge.ros.nodes.subscriptions import ReportSubscriptions
from fieldcharge.views.phrases import next_round_line

_LISTEN_WALL_S = 2.0
"""For another planner, before this one speaks. Discovery mostly takes less; more delays a start."""
_CERTIFYING_S = 30.0
"""For the bound, once the first routes have gone. It mostly settles sooner; more gains little."""
_EARLIEST_DATE_S = 1_735_689_600
"""The start of 2025. A computer without a clock battery boots in 1970, or at its system's build."""


class PlannerNode(MissionNode):
    def __init__(self, worker: PlanWorker, certifier: PlanWorker) -> None:
        super().__init__("planner")
        self._worker, self._settings = worker, declared(self, PlannerSettings)
        self._certifier, self._certified_id, self._baseline_id = certifier, "", ""
        self.open_site("planner")
        self._journal, self._memory = self.open_journal("planner", PlannerMemory)
        path, warn = self.journals / "orders.record", self.notices.warn
        self._orders = Journal(
            path, StandingOrders, self.scenario, warn, durable=not self.on_sim_time
        )
        self._stored_orders = self._orders.recover()
        self._troubles.append(lambda: self._orders.trouble)
        self._followed: set[str] = set()
        self._launch = os.environ.get(LAUNCH, "")
        self._announced, self._has_spoken = Phase.GATHERING, False
        self._last_id = self._next_round_line = ""
        self._heard_ids: deque[str] = deque(maxlen=topics.LATEST_OF_EACH.depth)

    @property
    def awaits_real_time(self) -> bool:
        # An outside simulator may hold its clock until it has heard a first status.
        return not self._has_spoken

    def start(self, now_s: float) -> None:
        began, field = time.strftime("%Y%m%dT%H%M%SZ", time.gmtime()), fingerprint_of(self.scenario)
        name = mission_id(began, secrets.token_hex(2), field, rehearsal=self.is_rehearsal)
        self._machine = self._first_machine(now_s, name)
        self._reports = ReportSubscriptions(self, self._machine, self._settings.percentage_scale)
        self.listen(msg.MissionStatus, topics.STATUS, self._on_status, topics.LATEST_OF_EACH)
        self.listen(msg.SeriesStatus, topics.SERIES, self._on_series, topics.LATEST_OF_EACH)
        self._follow_chargers()
        self._speak_wall_s = time.monotonic() + _LISTEN_WALL_S

    def tick(self, now_s: float) -> None:
        machine = self._machine
        self._tell_date(now_s)
        self._reports.hand_over(now_s)
        self.log(machine.notices)
        if machine.authority.refusal:
            raise InputError(f"this planner will not start: {machine.authority.refusal}")
        if machine.authority.successor:
            self.get_logger().info(f"this planner ends, as {machine.authority.successor}")
            self.done = True
            return
        if not self._has_spoken:
            if time.monotonic() < self._speak_wall_s:
                return
            self._offer_all()
        self._take_results(now_s)
        if job := machine.step(now_s):
            self._worker.submit(job, self._settings.time_limit_s)
        self._publish(now_s)

    def on_deafness(self, now_s: float, seconds: float) -> None:
        self._machine.on_deafness(now_s, seconds)
        self._machine.sensors.on_deafness(now_s)

    def close(self, now_s: float, spin: Callable[[], None]) -> None:
        if self._machine.is_done or self._machine.authority.successor:
            self._journal.archive()

    def diagnose(self) -> Diagnosis:
        status = self._machine.status(self.now_s())
        figures = {
            "mission": status.mission_id,
            "elapsed (s)": status.elapsed_s,
            "forecast utility": status.forecast_utility,
            "replans": status.replans,
        }
        silent = status.elapsed_s and listed(status.silent_chargers)
        trouble = WRONG_DATE * self._machine.doubts_date(self.now_s())
        trouble = trouble or (f"can't hear {silent}" if silent else "")
        return Diagnosis(status.phase.name.lower(), trouble, figures)

    def _first_machine(self, now_s: float, name: str) -> PlannerMachine:
        sites, memory, past = self.sites, self._memory, None
        scenarios = [self.scenario, *filter(None, [sites.previous])]
        orders, why_afresh = restart_from(
            memory, self._stored_orders, scenarios, now_s, self._launch
        )
        why_afresh = why_afresh or "that mission is of another field" * sites.is_another_site
        if memory and why_afresh:
            self.get_logger().info(f"{why_afresh}; keeping it as {self._journal.archive()}")
            memory, past = None, memory
        revision = sites.site.revision
        has_begun = memory is not None and memory.progress.clock_s is not None
        approved = None if has_begun else self._approved(sites.site.scenario)
        machine = PlannerMachine(
            self.scenario, self._settings, name, now_s, memory, revision, approved
        )
        if past:
            machine.authority.dispatcher.takes_over = (past.dispatcher.mission_id,)
        machine.authority.keep(orders)
        return machine

    def _approved(self, scenario: Scenario) -> Plan | None:
        path = self._settings.from_plan
        return approved_plan(scenario, path) if path else None

    def _tell_date(self, now_s: float) -> None:
        unix_s = self.stamp_s(now_s)
        self._machine.set_date(now_s, unix_s, is_set=self.on_sim_time or unix_s > _EARLIEST_DATE_S)

    def _follow_chargers(self) -> None:
        names = [charger.id for charger in self.scenario.chargers]
        # Every charger is told the same of a mission, so one's topic is enough to hear a successor.
        wanted = {f"{names[0]}/{topics.MISSION}": (msg.Mission, self._on_mission)}
        for name in names:
            wanted[f"{name}/{topics.READINESS}"] = (msg.Readiness, self._on_readiness)
            wanted[f"{name}/{topics.CONSUMPTION}"] = (msg.Consumption, self._on_consumption)
        for topic in [topic for topic in wanted if topic not in self._followed]:
            self._followed.add(topic)
            self.listen(wanted[topic][0], topic, wanted[topic][1], topics.LATEST_OF_EACH)

    def _take_results(self, now_s: float) -> None:
        machine, job = self._machine, self._worker.job
        if isinstance(result := self._worker.result(), str):
            machine.on_failure(now_s, result)
        elif result:
            machine.on_plan(now_s, result)
            if isinstance(job, Job) and job.earlier is None:
                self._after_first_plan(machine.status(now_s), Certification(job.scenario, result))
        if isinstance(certified := self._certifier.result(), str):
            self.notices.warn(f"the bound stays as it is: {certified}")
        elif certified and certified.upper_bound:
            machine.on_bound(self._certified_id, certified.upper_bound)

    def _after_first_plan(self, status: Status, certification: Certification) -> None:
        how = (
            "as approved"
            if status.hmtsa_utility is None and self._settings.from_plan
            else f"with {self._settings.planner}"
        )
        papers = (
            f"; HMTSA's plan is worth {amount(status.hmtsa_utility)}"
            if status.hmtsa_utility is not None
            else ""
        )
        self.get_logger().info(
            f"planned a utility of {amount(status.planned_utility)} {how}{papers}"
        )
        if self._certifier.job is None:
            self._certified_id = status.mission_id
            self._certifier.submit(certification, _CERTIFYING_S)

    def _offer_all(self) -> None:
        """Only a planner that is going to run may store its revision, or hand it on."""
        self._has_spoken, self._outlets, sites = True, ChargerOutlets(self, self._serve), self.sites
        sites.store(sites.site, was_handed=sites.was_handed)
        sites.archive()
        if sites.remark:
            self.notices.warn(sites.remark)
        self._hand_on_site()
        self._status = self.offer(msg.MissionStatus, topics.STATUS, topics.LATEST)
        self._series = self.offer(msg.SeriesStatus, topics.SERIES, topics.LATEST)
        self._baseline = self.offer(msg.Baseline, topics.BASELINE, topics.LATEST)
        for verb in VERBS:
            self.create_service(Trigger, verb, partial(self._serve, verb, ""))
        self.create_service(srv.Apply, topics.APPLY, self._serve_apply)

    def _hand_on_site(self) -> None:
        site, rounds = self.sites.site, self.scenario.rounds
        told = SiteMessage(
            mission_id=series_of(self._machine.authority.dispatcher.mission_id),
            revision=Revision(site.revision.number, site.layouts),
            scenario_json=scenario_json(site.scenario),
        )
        timezone = (rounds and rounds.timezone) or ""
        self._outlets.hand_on(conversion.to_site(self.stamp_s(self.now_s()), told, timezone))

    def _on_status(self, message: msg.MissionStatus) -> None:
        # Word that a round is the last comes on another topic, so a first status is not judged.
        name = message.mission_id
        if series_of(name) != name and name not in self._heard_ids:
            self._heard_ids.append(name)
            return
        self._machine.authority.on_status(
            conversion.from_status(message),
            is_last=message.mission_id == self._last_id,
            has_spoken=self._has_spoken,
            has_finished=self._machine.is_done,
        )

    def _on_series(self, message: msg.SeriesStatus) -> None:
        if message.is_last:
            self._last_id = message.mission_id

    def _on_mission(self, message: msg.Mission) -> None:
        self._machine.authority.on_mission(conversion.from_mission(message))

    def _on_readiness(self, message: msg.Readiness) -> None:
        self._machine.on_readiness(self.now_s(), conversion.from_readiness(message))

    def _on_consumption(self, message: msg.Consumption) -> None:
        self._machine.on_consumption(self.now_s(), conversion.from_consumption(message))

    def _serve(
        self, verb: str, charger: str, _: Trigger.Request, response: Trigger.Response
    ) -> Trigger.Response:
        response.success, response.message = self._machine.on_request(self.now_s(), verb, charger)
        return self._once_stored(response)

    def _serve_apply(self, request: srv.Apply.Request, response: srv.Apply.Response) -> Any:
        try:
            self._apply(request.scenario, request.based_on)
        except InputError as error:
            response.message = str(error)
        else:
            response.success = True
            response.message = f"the site is at revision {self.sites.site.revision.number}"
        response.revision = self.sites.site.revision.number
        return self._once_stored(response)

    def _apply(self, text: str, based_on: int) -> None:
        """All that can fail comes first, so that a bad scenario changes nothing."""
        held, edited = self.sites.site, parse_site(text, "the scenario")
        if not (edits := edits_between(held.scenario, edited)):
            return
        if based_on not in (0, held.revision.number):
            raise InputError("someone else has just edited the site; look at the changes again")
        require_applicable(held.scenario, edited)
        if not self._machine.authority.has_begun:
            self._approved(edited)
        site, now_s = held.succeeded_by(edited), self.now_s()
        self._reports.hand_over(now_s)
        self.log(self._machine.notices)
        revised = self._machine.revised(now_s, with_parking(edited), site.revision)
        # Robots that took a revision which a restart then lost would refuse to work.
        self.sites.commit(site)
        self._machine = revised
        self.go_by(site)
        self._tell_date(now_s)
        self._worker.abandon()
        self._certified_id = ""
        self._reports.pass_to(self._machine)
        self._follow_chargers()
        self._hand_on_site()
        self.get_logger().info(f"revision {site.revision.number}: {listed(edits, 20, '; ')}")

    def _once_stored(self, response: Any) -> Any:
        self._publish(self.now_s())
        if trouble := self.disk_trouble:
            response.message += f"; but the planner {trouble}"
        return response

    def _publish(self, now_s: float) -> None:
        stamp_s = self.stamp_s(now_s)
        orders = self._machine.authority.dispatcher.standing_orders
        orders = orders.after_its_mission() if self._machine.is_done else orders
        if orders != (self._stored_orders or StandingOrders()):
            self._stored_orders = orders
            self._orders.write(now_s, orders)
        if memory := self._machine.memory(now_s, self._launch):
            self._journal.write(now_s, memory)
        if messages := self._machine.messages(now_s):
            self._outlets.send(stamp_s, *messages)
        if series := self._machine.series_status(now_s):
            self._series.publish(conversion.to_series(stamp_s, series))
            self._log_next_round(stamp_s, series)
        status = self._machine.status(now_s)
        if status.hmtsa_utility is not None and status.mission_id != self._baseline_id:
            self._baseline_id = status.mission_id
            self._baseline.publish(conversion.to_baseline(stamp_s, status))
        self._status.publish(conversion.to_status(replace(status, stamp_s=stamp_s)))
        self.log(self._machine.notices)
        if status.phase is not self._announced:
            self._announced = status.phase
            self.get_logger().info(f"mission {status.mission_id} is {status.phase.name.lower()}")

    def _log_next_round(self, stamp_s: float, series: SeriesStatus) -> None:
        if self._machine.authority.has_begun:
            is_waiting = self._machine.phase is Phase.FINISHED and series.elapsed_s > 0
        else:
            is_waiting = Timetable.of(self.scenario).hours is not None
        if is_waiting and (zone := self.scenario.timezone):
            line = next_round_line(series, stamp_s, zone)
            if line not in ("", self._next_round_line):
                self._next_round_line = line
                self.get_logger().info(line)


def main(arguments: list[str]) -> int:
    worker, certifier = PlanWorker(), PlanWorker(niceness=19)
    try:
        return run(lambda: PlannerNode(worker, certifier), arguments)
    finally:
        worker.close()
        certifier.close()
