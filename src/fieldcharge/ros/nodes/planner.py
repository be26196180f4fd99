"""The planner node: reports in, routes out."""

import os
import secrets
import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from fieldcharge_ros import msg
from std_srvs.srv import Trigger

from fieldcharge.mission.identity import fingerprint_of, mission_id, series_of
from fieldcharge.mission.messages import VERBS, Phase, Status
from fieldcharge.mission.notices import listed
from fieldcharge.mission.planner.job import Certification, Job
from fieldcharge.mission.planner.machine import PlannerMachine
from fieldcharge.mission.planner.memory import PlannerMemory
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.model.errors import InputError
from fieldcharge.ros import conversion, topics
from fieldcharge.ros.launching.launcher import LAUNCH
from fieldcharge.ros.nodes.base import MissionNode
from fieldcharge.ros.nodes.diagnostics import Diagnosis
from fieldcharge.ros.nodes.lifetime import run
from fieldcharge.ros.nodes.parameters import declared
from fieldcharge.ros.nodes.plan_worker import PlanWorker
from fieldcharge.ros.nodes.subscriptions import ReportSubscriptions
from fieldcharge.views.phrases import amount

_LISTEN_WALL_S = 2.0
"""For another planner, before this one speaks. Discovery mostly takes less; more delays a start."""
_CERTIFYING_S = 30.0
"""For the bound, once the first routes have gone. It mostly settles sooner; more gains little."""


class PlannerNode(MissionNode):
    def __init__(self, worker: PlanWorker, certifier: PlanWorker) -> None:
        super().__init__("planner")
        self._worker, self._settings = worker, declared(self, PlannerSettings)
        self._certifier, self._certified_id, self._baseline_id = certifier, "", ""
        self._journal, self._memory = self.open_journal("planner", PlannerMemory)
        self._launch = os.environ.get(LAUNCH, "")
        self._announced, self._has_spoken = Phase.GATHERING, False
        self._last_id = ""
        self._heard_ids: deque[str] = deque(maxlen=topics.LATEST_OF_EACH.depth)

    @property
    def awaits_real_time(self) -> bool:
        # An outside simulator may hold its clock until it has heard a first status.
        return not self._has_spoken

    def start(self, now_s: float) -> None:
        began, field = time.strftime("%Y%m%dT%H%M%SZ", time.gmtime()), fingerprint_of(self.scenario)
        name = mission_id(began, secrets.token_hex(2), field, rehearsal=self.is_rehearsal)
        settings, memory, past = self._settings, self._memory, None
        if memory and memory.is_past(now_s, self.scenario, self._launch):
            self.get_logger().info(f"that mission is over; keeping it as {self._journal.archive()}")
            memory, past = None, memory
        self._machine = machine = PlannerMachine(self.scenario, settings, name, now_s, memory)
        if past:
            machine.succeed(past)
        self._reports = ReportSubscriptions(self, machine, settings.percentage_scale)
        self.listen(msg.MissionStatus, topics.STATUS, self._on_status, topics.LATEST_OF_EACH)
        self.listen(msg.SeriesStatus, topics.SERIES, self._on_series, topics.LATEST_OF_EACH)
        for charger in self.scenario.chargers:
            topic = f"{charger.id}/{topics.READINESS}"
            self.listen(msg.Readiness, topic, self._on_readiness, topics.LATEST)
            topic = f"{charger.id}/{topics.CONSUMPTION}"
            self.listen(msg.Consumption, topic, self._on_consumption, topics.LATEST)
        # Every charger is told the same of a mission, so one's topic is enough to hear a successor.
        topic = f"{self.scenario.chargers[0].id}/{topics.MISSION}"
        self.listen(msg.Mission, topic, self._on_mission, topics.LATEST_OF_EACH)
        self._speak_wall_s = time.monotonic() + _LISTEN_WALL_S

    def tick(self, now_s: float) -> None:
        machine = self._machine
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
        return Diagnosis(
            status.phase.name.lower(), f"can't hear {silent}" if silent else "", figures
        )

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
        self.get_logger().info(
            f"planned a utility of {amount(status.planned_utility)} with {self._settings.planner}; "
            f"HMTSA's plan is worth {amount(status.hmtsa_utility or 0)}"
        )
        if self._certifier.job is None:
            self._certified_id = status.mission_id
            self._certifier.submit(certification, _CERTIFYING_S)

    def _offer_all(self) -> None:
        self._has_spoken, names = True, [charger.id for charger in self.scenario.chargers]
        self._missions, self._routes = (
            {name: self.offer(kind, f"{name}/{topic}", topics.LATEST) for name in names}
            for kind, topic in ((msg.Mission, topics.MISSION), (msg.Route, topics.ROUTE))
        )
        self._headings = {
            name: self.offer(msg.Headings, f"{name}/{topics.HEADINGS}", topics.LATEST)
            for name in (names if self.scenario.charging.beam_deg else ())
        }
        self._status = self.offer(msg.MissionStatus, topics.STATUS, topics.LATEST)
        self._series = self.offer(msg.SeriesStatus, topics.SERIES, topics.LATEST)
        self._baseline = self.offer(msg.Baseline, topics.BASELINE, topics.LATEST)
        for verb in VERBS:
            self.create_service(Trigger, verb, partial(self._serve, verb))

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

    def _serve(self, verb: str, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.success, response.message = self._machine.on_request(self.now_s(), verb)
        self._publish(self.now_s())
        if trouble := self._journal.trouble:
            response.message += f"; but the planner {trouble}"
        return response

    def _publish(self, now_s: float) -> None:
        stamp_s = self.stamp_s(now_s)
        if memory := self._machine.memory(now_s, self._launch):
            self._journal.write(now_s, memory)
        if messages := self._machine.messages(now_s):
            mission, routes = messages
            for name, outlet in self._missions.items():
                outlet.publish(conversion.to_mission(stamp_s, mission))
                if route := routes.get(name):
                    stamped = replace(route, stamp_s=stamp_s)
                    if self._headings:
                        self._headings[name].publish(conversion.to_headings(stamped))
                    self._routes[name].publish(conversion.to_route(stamped))
        if series := self._machine.series_status(now_s):
            self._series.publish(conversion.to_series(stamp_s, series))
        status = self._machine.status(now_s)
        if status.hmtsa_utility is not None and status.mission_id != self._baseline_id:
            self._baseline_id = status.mission_id
            self._baseline.publish(conversion.to_baseline(stamp_s, status))
        self._status.publish(conversion.to_status(replace(status, stamp_s=stamp_s)))
        self.log(self._machine.notices)
        if status.phase is not self._announced:
            self._announced = status.phase
            self.get_logger().info(f"mission {status.mission_id} is {status.phase.name.lower()}")


def main(arguments: list[str]) -> int:
    worker, certifier = PlanWorker(), PlanWorker(niceness=19)
    try:
        return run(lambda: PlannerNode(worker, certifier), arguments)
    finally:
        worker.close()
        certifier.close()
