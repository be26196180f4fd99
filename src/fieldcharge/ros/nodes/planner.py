"""The planner node: reports in, routes out."""

import secrets
import time
from collections.abc import Callable
from functools import partial

from fieldcharge_ros import msg
from std_srvs.srv import Trigger

from fieldcharge.mission.messages import VERBS, Phase
from fieldcharge.mission.notices import listed
from fieldcharge.mission.planner.machine import PlannerMachine, PlannerMemory
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.ros import conversion, topics
from fieldcharge.ros.nodes.base import MissionNode
from fieldcharge.ros.nodes.diagnostics import Diagnosis
from fieldcharge.ros.nodes.lifetime import run
from fieldcharge.ros.nodes.parameters import declared
from fieldcharge.ros.nodes.plan_worker import PlanWorker
from fieldcharge.ros.nodes.subscriptions import ReportSubscriptions


class PlannerNode(MissionNode):
    def __init__(self, worker: PlanWorker) -> None:
        super().__init__("planner")
        self._worker, self._settings = worker, declared(self, PlannerSettings)
        self._journal, self._memory = self.open_journal("planner", PlannerMemory)
        self._announced = Phase.GATHERING

    def start(self, now_s: float) -> None:
        mission_id = f"{time.strftime('%Y%m%dT%H%M%SZ', time.gmtime())}-{secrets.token_hex(2)}"
        settings = self._settings
        self._machine = machine = PlannerMachine(
            self.scenario, settings, mission_id, now_s, self._memory
        )
        self._routes = {
            charger.id: self.offer(msg.Route, f"{charger.id}/{topics.ROUTE}", topics.LATEST)
            for charger in self.scenario.chargers
        }
        self._status = self.offer(msg.MissionStatus, topics.STATUS, topics.LATEST)
        self._reports = ReportSubscriptions(self, machine, settings.percentage_scale)
        for verb in VERBS:
            self.create_service(Trigger, verb, partial(self._serve, verb))

    def tick(self, now_s: float) -> None:
        self._reports.hand_over(now_s)
        if isinstance(result := self._worker.result(), str):
            self._machine.on_failure(now_s, result)
        elif result:
            self._machine.on_plan(now_s, result)
        if job := self._machine.step(now_s):
            self._worker.submit(job, self._settings.time_limit_s)
        self._publish(now_s)

    def close(self, now_s: float, spin: Callable[[], None]) -> None:
        if self._machine.phase is Phase.FINISHED:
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

    def _serve(self, verb: str, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.success, response.message = self._machine.on_request(self.now_s(), verb)
        self._publish(self.now_s())
        return response

    def _publish(self, now_s: float) -> None:
        if memory := self._machine.memory(now_s):
            self._journal.write(now_s, memory)
        for name, route in self._machine.routes(now_s).items():
            if name in self._routes:
                self._routes[name].publish(conversion.to_route(route))
        status = self._machine.status(now_s)
        self._status.publish(conversion.to_status(status))
        self.log(self._machine.notices)
        if status.phase is not self._announced:
            self._announced = status.phase
            self.get_logger().info(f"mission {status.mission_id} is {status.phase.name.lower()}")


def main(arguments: list[str]) -> int:
    worker = PlanWorker()
    try:
        return run(lambda: PlannerNode(worker), arguments)
    finally:
        worker.close()
