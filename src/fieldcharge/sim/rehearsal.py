"""A whole mission in one process, on the same machines that the nodes run. A seed replays it."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

from fieldcharge.mission.charger.authority import Authority
from fieldcharge.mission.charger.control_loop import advance
from fieldcharge.mission.charger.machine import ChargerMachine
from fieldcharge.mission.charger.memory import ChargerMemory
from fieldcharge.mission.charger.robot import Command
from fieldcharge.mission.identity import REHEARSAL, fingerprint_of
from fieldcharge.mission.messages import Mission, RouteMessage
from fieldcharge.mission.monitor.machine import MonitorMachine, MonitorMemory
from fieldcharge.mission.monitor.settings import TallySettings
from fieldcharge.mission.parking import with_parking
from fieldcharge.mission.planner.machine import PlannerMachine
from fieldcharge.mission.planner.memory import PlannerMemory
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.model.plan import Plan
from fieldcharge.model.scenario import Scenario
from fieldcharge.planning.ground import Ground
from fieldcharge.sim.faults import Faults
from fieldcharge.sim.robot import SimulatedRobot
from fieldcharge.sim.simulator import (
    LONGEST_TICK_S,
    MONITOR,
    PLANNER,
    Happening,
    Simulator,
)

_TICKS = 1100


class Rehearsal:
    """A node that is killed loses all but what it last journalled. Planning takes one tick."""

    def __init__(
        self,
        scenario: Scenario,
        settings: PlannerSettings,
        faults: Faults,
        warn: Callable[[str], None] = lambda _: None,
    ) -> None:
        self.scenario = scenario = with_parking(scenario)
        self.ground, self._field = Ground(scenario), fingerprint_of(scenario)
        self.now_s = 1.0
        self.tick_s = min(LONGEST_TICK_S, scenario.deadline_s / _TICKS * 5)
        self.simulator = Simulator(scenario, faults, settings.seed)
        self.robots = {c.id: SimulatedRobot(c, self.now_s) for c in scenario.chargers}
        self.chargers: dict[str, ChargerMachine] = {}
        self.planner: PlannerMachine | None = None
        self.monitor: MonitorMachine | None = None
        self._settings, self._warn = settings, warn
        self._tally = TallySettings(sensor_silence_s=settings.sensor_silence_s)
        self._charger_memories: dict[str, ChargerMemory] = {}
        self._planner_memory: PlannerMemory | None = None
        self._monitor_memory: MonitorMemory | None = None
        self._plan: Plan | None = None
        self._mission_id = REHEARSAL
        for node in (PLANNER, MONITOR, *self.robots):
            self._start(node)

    def final_monitor(self) -> MonitorMachine:
        """Return the monitor, which knows how the mission went. If it is down, it is restarted."""
        if self.monitor is None:
            self._start(MONITOR)
        assert self.monitor is not None
        return self.monitor

    def ticks(self) -> Iterator[float]:
        """Yield after every tick. A mission that is left paused is given up in the end."""
        end_s = self.simulator.longest_s
        while self.now_s < end_s or (self.monitor and self.monitor.is_over(self.now_s)):
            self._tick()
            yield self.now_s
            if self.monitor and self.monitor.is_done(self.now_s):
                return
            self.now_s += self.tick_s

    def _tick(self) -> None:
        for name in self.chargers:
            self._advance(name)
        for happening in self.simulator.advance(self.now_s):
            self._carry_out(happening)
        of_sensors, of_chargers = self.simulator.radio.receive(self.now_s)
        for listener in (self.planner, self.monitor):
            if listener:
                for report in of_chargers:
                    listener.on_charger_report(self.now_s, report)
                if of_sensors:
                    listener.on_sensor_reports(self.now_s, of_sensors)
        if self.planner:
            self._step_planner(self.planner)
        if self.monitor:
            self.monitor.step(self.now_s)
            self._monitor_memory = self.monitor.memory(self.now_s) or self._monitor_memory
        self._pass_on_notices()

    def _pass_on_notices(self) -> None:
        for name, machine in (("planner", self.planner), *self.chargers.items()):
            for text in machine.notices.take() if machine else ():
                self._warn(f"{name}: {text}")

    def _step_planner(self, planner: PlannerMachine) -> None:
        for name, machine in self.chargers.items():
            if self.simulator.radio.reaches(self.now_s, name):
                readiness = machine.readiness(self.now_s)
                if readiness != planner.authority.readiness.get(name):
                    planner.on_readiness(self.now_s, readiness)
        if self._plan:
            planner.on_plan(self.now_s, self._plan)
        job = planner.step(self.now_s)
        # Without a time limit, the plan does not depend on the speed of this computer.
        self._plan = job.run(None) if job else None
        self._planner_memory = planner.memory(self.now_s) or self._planner_memory
        if messages := planner.messages(self.now_s):
            self._deliver(*messages)
        if series := planner.series_status(self.now_s):
            self.simulator.on_series(series)
            if self.monitor:
                self.monitor.on_series(self.now_s, series)
        status = planner.status(self.now_s)
        self.simulator.on_status(status)
        if self.monitor:
            self.monitor.on_status(self.now_s, status)

    def _deliver(self, mission: Mission, routes: Mapping[str, RouteMessage]) -> None:
        for name in self.robots:
            if self.monitor and name in routes:
                self.monitor.on_route(self.now_s, name, routes[name])
            if name in self.chargers and self.simulator.radio.reaches(self.now_s, name):
                self.chargers[name].on_mission(self.now_s, mission)
                if name in routes:
                    self.chargers[name].on_route(self.now_s, routes[name])
                self._advance(name)

    def _advance(self, name: str) -> None:
        robot, keep = self.robots[name], partial(self._charger_memories.__setitem__, name)
        for report in advance(self.chargers[name], robot, self.now_s, keep):
            self.simulator.radio.send_charger_report(self.now_s, report)
        for point, energy_j in robot.take_emissions().items():
            self.simulator.field.radiate(point, energy_j)

    def _carry_out(self, happening: Happening) -> None:
        if happening.action == "start":
            self._start(happening.node)
            if happening.node in self.chargers:
                self._advance(happening.node)
        elif happening.node == PLANNER:
            self.planner = self._plan = None
        elif happening.node == MONITOR:
            self.monitor = None
        elif happening.node:
            self.chargers.pop(happening.node, None)
            self.robots[happening.node].act(self.now_s, Command())
        elif self.planner:
            self.planner.on_request(self.now_s, happening.action)

    def _start(self, node: str) -> None:
        scenario, settings, now_s = self.scenario, self._settings, self.now_s
        if node == PLANNER:
            self._plan = None
            self.planner = PlannerMachine(
                scenario, settings, self._mission_id, now_s, self._planner_memory
            )
        elif node == MONITOR:
            self.monitor = MonitorMachine(scenario, self._tally, now_s, self._monitor_memory)
            self.monitor.has_sensor_network = True
        else:
            charger = next(charger for charger in scenario.chargers if charger.id == node)
            memory = self._charger_memories.get(node)
            self.chargers[node] = ChargerMachine(
                scenario,
                self.ground,
                charger,
                Authority(self._field, rehearses=True),
                tolerance_m=SimulatedRobot.tolerance_m,
                memory=memory and memory.after_restart(scenario, charger),
            )
