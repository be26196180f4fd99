"""The field simulator: the ground truth of a rehearsal, and its clock."""

import json
import math
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from fieldcharge_ros import msg, srv
from std_srvs.srv import Trigger

from fieldcharge.files.faults import load_faults
from fieldcharge.files.scenario_text import scenario_json
from fieldcharge.files.summary import add_truth
from fieldcharge.mission.messages import VERBS, Phase
from fieldcharge.mission.notices import listed
from fieldcharge.model.errors import InputError
from fieldcharge.ros import conversion, topics
from fieldcharge.ros.lineup import LOCKSTEP_VARIABLE, RADIO
from fieldcharge.ros.nodes.base import MissionNode
from fieldcharge.ros.nodes.lifetime import run
from fieldcharge.ros.nodes.parameters import declared
from fieldcharge.ros.nodes.site_follower import SiteFollower
from fieldcharge.ros.rehearsal.worlds.bridged import BridgedWorld
from fieldcharge.ros.rehearsal.worlds.ideal import IdealWorld
from fieldcharge.ros.rehearsal.worlds.lockstep import LockstepWorld
from fieldcharge.ros.rehearsal.worlds.world import Context, World
from fieldcharge.ros.settings import FieldSettings
from fieldcharge.sim.faults import Faults
from fieldcharge.sim.gazebo.layout import HARMONIC
from fieldcharge.sim.pacer import Pacer
from fieldcharge.sim.simulator import MONITOR, OVERTIME_S, PLANNER, Happening, Simulator
from fieldcharge.sim.start import EPOCH_S, start_of

_ROLL_CALL_WALL_S = 60.0
_REPORTS_PER_MESSAGE = 50
_ROUTES_S = 4.0
"""For the planner's new topics to be discovered. Fast DDS announces a node every 3 s."""
_END_OF_STAMPS_S = 2**31 - 366 * 86_400
"""A year before the seconds of a ROS stamp overflow."""


class FieldNode(MissionNode):
    owns_clock = True

    def __init__(self) -> None:
        super().__init__("field")
        self._settings = settings = declared(self, FieldSettings)
        faults = load_faults(settings.faults, self.own_scenario) if settings.faults else Faults()
        self._commands = [each for each in faults.events if each.kind in (*VERBS, topics.APPLY)]
        self.open_site("field")
        self._sim_s = start_s = start_of(self.scenario, settings.start or None)
        if start_s >= _END_OF_STAMPS_S:
            raise InputError(
                "ROS's stamps end in 2038; rehearse this date with --backend in-process"
            )
        self._simulator = Simulator(self.scenario, faults, settings.seed, start_s)
        context = Context(self, settings, self._simulator, faults.robot_gauge, self._hear, start_s)
        self._world = _world_of(context)
        self._pacer, self.period_s = Pacer(self._world.speed), self._world.period_s
        self._nodes = [PLANNER, MONITOR, *(charger.id for charger in self.scenario.chargers)]
        self._down: set[str] = set()
        self._unrouted: set[str] = set()
        self._booting: dict[str, float] = {}
        self._orders: list[tuple[Any, Any]] = []
        """The operator's commands that are due, each as a client and its request."""
        self._operator: dict[str, Any] = {}
        self._mission_id = ""
        self._elapsed_s = self._told_s = 0.0
        self._wall_s = time.monotonic()
        self._roll_call_s = self._wall_s + _ROLL_CALL_WALL_S + len(self._nodes)

    def start(self, now_s: float) -> None:
        self._sensors = self.offer(msg.SensorReports, topics.SENSOR_REPORTS, topics.BACKLOG)
        self.listen(msg.MissionStatus, topics.STATUS, self._on_status, topics.LATEST)
        self.listen(msg.SeriesStatus, topics.SERIES, self._on_series, topics.LATEST)
        self.listen(msg.Utility, topics.UTILITY, self._on_utility, topics.LATEST)
        relayed = self._nodes[2:] if self._settings.faults else []
        self._reports = {name: self._relay(name) for name in relayed}
        self._revisions = SiteFollower(self)
        # The planner must have discovered each client before it is called.
        for fault in self._commands:
            self._client_for(Happening(fault.kind, fault.charger))
        self._world.start()

    def tick(self, now_s: float) -> None:
        wall_s, before_s = time.monotonic(), self._wall_s
        self._wall_s, revisions = wall_s, self._revisions
        if (offer := revisions.wanted(revisions.is_of_own_kind)) and revisions.take(offer):
            self._revise()
        for node, until_s in self._booting.items():
            # A slow computer must not turn a short restart into a long absence.
            if wall_s < until_s:
                self._pacer.hear(node, -math.inf, wall_s)
        if self._all_present(wall_s):
            allowed_s = self._pacer.step_s(self._sim_s, wall_s, wall_s - before_s)
            self._sim_s = self._world.advance(allowed_s)
            self._advance_field(self._sim_s)
        else:
            # The clock creeps, as nodes speak only when it moves.
            self._sim_s = self._world.advance((wall_s - before_s) * 2)
        self._world.announce()

    def close(self, now_s: float, spin: Callable[[], None]) -> None:
        self._world.close(spin)
        if self._settings.out:
            truth = self._simulator.truth()
            add_truth(
                Path(self._settings.out).expanduser(),
                self._mission_id,
                truth,
                self._simulator.truths,
            )

    def _all_present(self, wall_s: float) -> bool:
        if self._roll_call_s:
            absent = [node for node in self._nodes if not self._pacer.has_heard(node)]
            if absent and wall_s < self._roll_call_s:
                return False
            if absent:
                self.notices.warn(f"starting without {listed(absent)}, as nothing was heard")
            self._roll_call_s = 0.0
        return True

    def _advance_field(self, now_s: float) -> None:
        for happening in self._simulator.advance(now_s):
            self._carry_out(happening)
        # A request to a planner that has yet to be discovered would be lost.
        while self._orders and self._orders[0][0].service_is_ready():
            client, request = self._orders.pop(0)
            client.call_async(request)
        of_sensors, of_chargers = self._simulator.radio.receive(now_s)
        for first in range(0, len(of_sensors), _REPORTS_PER_MESSAGE):
            batch = map(
                conversion.to_sensor_report, of_sensors[first : first + _REPORTS_PER_MESSAGE]
            )
            self._sensors.publish(msg.SensorReports(reports=list(batch)))
        for report in of_chargers:
            self._reports[report.charger].publish(conversion.to_charger_report(report))

    def _revise(self) -> None:
        self._simulator.revise(self._sim_s, self.scenario)
        for name in [c.id for c in self.scenario.chargers if c.id not in self._nodes]:
            self._nodes.append(name)
            self._world.add_charger(name)
            if self._settings.faults:
                self._reports[name] = self._relay(name)
            self._carry_out(Happening("start", name))

    def _client_for(self, happening: Happening) -> Any:
        name = "/".join(filter(None, [happening.action, happening.node]))
        if name not in self._operator:
            kind = srv.Apply if happening.action == topics.APPLY else Trigger
            self._operator[name] = self.create_client(kind, name)
        return self._operator[name]

    def _relay(self, name: str) -> Any:
        """Pass a charger's routes and reports through the faulty radio."""
        routes = self.offer(msg.Route, f"{name}/{RADIO}/{topics.ROUTE}", topics.LATEST)

        self._unrouted.add(name)

        def on_route(message: msg.Route) -> None:
            self._unrouted.discard(name)
            if self._simulator.radio.reaches(self._sim_s, name):
                routes.publish(message)

        def on_report(message: msg.ChargerReport) -> None:
            self._simulator.radio.send_charger_report(
                self._sim_s, conversion.from_charger_report(message)
            )

        self.listen(msg.Route, f"{name}/{topics.ROUTE}", on_route, topics.LATEST)
        self.listen(msg.ChargerReport, f"{name}/{RADIO}/{topics.REPORT}", on_report, topics.RECENT)
        return self.offer(msg.ChargerReport, f"{name}/{topics.REPORT}", topics.RECENT)

    def _carry_out(self, happening: Happening) -> None:
        if happening.action not in ("kill", "start"):
            if PLANNER not in self._down:
                client, edited = self._client_for(happening), happening.scenario
                fields = {"scenario": scenario_json(edited)} if edited else {}
                self._orders.append((client, client.srv_type.Request(**fields)))
            return
        if happening.action == "kill":
            self._down.add(happening.node)
            self._booting.pop(happening.node, None)
            self._pacer.excuse(happening.node)
            self._pacer.planning &= happening.node != PLANNER
        else:
            self._down.discard(happening.node)
            self._booting[happening.node] = time.monotonic() + _ROLL_CALL_WALL_S
        if happening.node not in (PLANNER, MONITOR):
            self._world.set_down(happening.node, down=happening.action == "kill")
        self._tell({happening.action: happening.node})

    def _hear(self, node: str, stamp_s: float) -> None:
        if node not in self._down:
            self._booting.pop(node, None)
            self._pacer.hear(node, stamp_s, time.monotonic())

    def _on_status(self, message: msg.MissionStatus) -> None:
        self._hear(PLANNER, conversion.from_stamp(message.header.stamp))
        status = conversion.from_status(message)
        # Discovery takes real time, and the planner must not give a charger up meanwhile.
        gathering = self._simulator.start_s is None and status.phase is Phase.GATHERING
        gathering &= bool(status.silent_chargers)
        # Nor must a fault strike before the first routes have found their way here.
        awaits_routes = bool(self._unrouted) and status.elapsed_s < _ROUTES_S
        is_busy = status.planning or gathering or (awaits_routes and status.phase is Phase.RUNNING)
        self._pacer.planning = is_busy and PLANNER not in self._down
        self._elapsed_s, self._mission_id = status.elapsed_s, status.mission_id
        self._simulator.on_status(status)

    def _on_series(self, message: msg.SeriesStatus) -> None:
        self._simulator.on_series(conversion.from_series(message))

    def _on_utility(self, message: msg.Utility) -> None:
        self._hear(MONITOR, conversion.from_stamp(message.header.stamp))
        if time.monotonic() > self._told_s + 0.2:
            self._told_s = time.monotonic()
            elapsed_s = self._sim_s - (self._simulator.start_s or self._sim_s)
            self._tell({"progress": [elapsed_s, message.achieved, message.planned]})
            if self._elapsed_s > self.scenario.deadline_s + OVERTIME_S:
                self._tell({"give_up": True})

    def _tell(self, news: dict[str, object]) -> None:
        if self._settings.supervised:
            print(json.dumps(news), flush=True)


def _world_of(context: Context) -> World:
    if not context.settings.gazebo:
        return IdealWorld(context)
    if context.settings.gazebo == HARMONIC and not os.environ.get(LOCKSTEP_VARIABLE):
        if context.start_s != EPOCH_S:
            raise InputError(
                "under ros_gz, Gazebo's clock counts from 0, so it can't rehearse hours or a date; "
                "use `fieldcharge rehearse --backend gazebo`"
            )
        return BridgedWorld(context)
    return LockstepWorld(context)


def main(arguments: list[str]) -> int:
    return run(FieldNode, arguments)
