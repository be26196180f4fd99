"""A whole mission in one process, on the same machines that the nodes run. A seed replays it.

Time moves in short ticks while robots work, and for a while after anything has happened, so that
messages can be lost, repeated and missed. Otherwise it jumps to the next moment at which a machine
or the world has something to do. Each sensor's report is still delivered at its own time. Only the
heartbeats of chargers and planner are left out of a jump, as they would carry no news. For the same
reason a charger that stands unchanged on its dock is not woken until something concerns it.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

from fieldcharge.mission.charger.authority import Authority
from fieldcharge.mission.charger.control_loop import advance
from fieldcharge.mission.charger.machine import ChargerMachine
from fieldcharge.mission.charger.robot import Command, Motion
from fieldcharge.mission.identity import REHEARSAL, fingerprint_of, series_of
from fieldcharge.mission.messages import ChargerReport, Mission, RouteMessage, SiteMessage
from fieldcharge.mission.monitor.machine import MonitorMachine
from fieldcharge.mission.monitor.settings import TallySettings
from fieldcharge.mission.parking import with_parking
from fieldcharge.mission.planner.machine import PlannerMachine
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.mission.site import Revision, Site
from fieldcharge.mission.timing import CHARGER_SILENCE_S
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
from fieldcharge.sim.start import start_of

_FEWEST_TICKS = 220
"""In a mission, so that a short one is not decided by the length of a tick."""
_LONGEST_WORKING_TICK_S = 25.0
"""The estimator takes a transmitter to stay on for 30 s after a report. Robots still arrive and
switch at their exact times between ticks."""
_REPEATS = 2
"""Reports that a parked charger sends before it is left to sleep, as the first may be lost."""


class Rehearsal:
    """A node that is killed loses all but what it last journalled. Planning takes one tick."""

    def __init__(
        self,
        scenario: Scenario,
        settings: PlannerSettings,
        faults: Faults,
        warn: Callable[[str], None] = lambda _: None,
        start_s: float | None = None,
        approved: Plan | None = None,
    ) -> None:
        """`start_s` is the Unix time at which it begins, and `approved` a plan to start on."""
        self._approved = approved
        self._hold(Site(scenario))
        scenario, self.now_s = self.scenario, start_s or start_of(scenario)
        self.tick_s = min(LONGEST_TICK_S, scenario.deadline_s / _FEWEST_TICKS)
        self.simulator = Simulator(scenario, faults, settings.seed, self.now_s)
        self.robots: dict[str, SimulatedRobot] = {}
        self._gauge = faults.robot_gauge
        self._held: dict[str, Site] = {}
        """By node: the revision of the site that it has stored."""
        self.chargers: dict[str, ChargerMachine] = {}
        self.planner: PlannerMachine | None = None
        self.monitor: MonitorMachine | None = None
        self._settings, self._warn = settings, warn
        self._tally = TallySettings(sensor_silence_s=settings.sensor_silence_s)
        self.journals: dict[str, Any] = {}
        """By node: the last that it has journalled."""
        self.journalled = {
            PLANNER if fault.kind == "planner_restarts" else MONITOR
            for fault in faults.events
            if fault.kind in ("planner_restarts", "monitor_restarts")
        }
        """The base station's nodes that may restart. No other's journal would ever be read."""
        self._unsettled_s = self._worked_s = self._ticked_s = self.now_s
        self._quiet_ticks = Counter[str]()
        """By charger: the ticks in a row at which it has stood on its dock, unchanged."""
        self._asleep: set[str] = set()
        self._plan: Plan | None = None
        self._mission_id = REHEARSAL
        self._start(PLANNER)
        self._start(MONITOR)
        self._add_robots()

    def final_monitor(self) -> MonitorMachine:
        """Return the monitor, which knows how the mission went. If it is down, it is restarted."""
        if self.monitor is None:
            self._start(MONITOR)
        assert self.monitor is not None
        return self.monitor

    def ticks(self) -> Iterator[float]:
        """Yield after every tick or jump. A mission that is left paused is given up in the end."""
        simulator = self.simulator
        while self.now_s < simulator.give_up_s or (
            self.monitor and self.monitor.is_over(self.now_s)
        ):
            self._tick()
            yield self.now_s
            if self.monitor and self.monitor.is_done(self.now_s):
                return
            self._move_on()

    def _move_on(self) -> None:
        last_s, tick_s, has_jumped = self.now_s, self.now_s + self.tick_s, False
        self._ticked_s = last_s
        if any(
            robot.transmitting or robot.motion is Motion.MOVING for robot in self.robots.values()
        ):
            self._worked_s = self.now_s
        is_settled = not self._is_recent(self._unsettled_s)
        if not is_settled:
            self.now_s = tick_s
        elif self._is_recent(self._worked_s):
            self.now_s = max(tick_s, min(self._next_wake_s(), self.now_s + self._working_tick_s()))
        elif has_jumped := (wake_s := self._next_wake_s()) > tick_s:
            self._jump_to(wake_s)
        else:
            self.now_s = tick_s
        # On a poor radio, a parked charger goes on reporting, so that its reports can be lost.
        may_sleep = is_settled and (has_jumped or self.simulator.radio.is_perfect)
        self._asleep = set(filter(self._has_nothing_to_do, self.chargers)) if may_sleep else set()
        if self._asleep or has_jumped:
            unheard_s = self.now_s - last_s - self.tick_s * (not self._asleep)
            for listener in (self.planner, self.monitor):
                if listener:
                    listener.on_deafness(self.now_s, unheard_s)

    def _has_nothing_to_do(self, name: str) -> bool:
        is_still = self.robots[name].body.is_unchanging and self._quiet_ticks[name] >= _REPEATS
        return is_still and self.now_s < self.chargers[name].wake_s

    def _is_recent(self, at_s: float) -> bool:
        """Whether the nodes may not know of it yet. A charger takes longest to be found silent."""
        return self.now_s < at_s + 2 * max(CHARGER_SILENCE_S, self._settings.charger_silence_s)

    def _working_tick_s(self) -> float:
        """Where no report is late, one can stand for those in which a charger repeats itself."""
        if not self.simulator.radio.is_prompt:
            return self.tick_s
        return min(_LONGEST_WORKING_TICK_S, self.scenario.deadline_s / _FEWEST_TICKS)

    def _next_wake_s(self) -> float:
        simulator = self.simulator
        times_s = [simulator.next_fault_s, simulator.next_change_report_s, simulator.give_up_s]
        times_s += [machine.wake_s for machine in self.chargers.values()]
        if self.planner:
            times_s.append(self.planner.wake_s(self.now_s))
        if self.monitor:
            times_s.append(self.monitor.wake_s)
        return min(times_s)

    def _jump_to(self, wake_s: float) -> None:
        listeners = [machine for machine in (self.planner, self.monitor) if machine]
        self.simulator.send_reports_until(wake_s)
        for at_s, report in self.simulator.radio.arrivals(wake_s):
            for listener in listeners:
                if isinstance(report, ChargerReport):
                    listener.on_charger_report(at_s, report)
                else:
                    listener.on_sensor_reports(at_s, [report])
        self.now_s = wake_s

    def _advance_world(self) -> None:
        if self.now_s >= self.simulator.next_fault_s:
            self._unsettled_s = self.now_s
        for name, robot in self.robots.items():
            if name not in self._asleep or self._unsettled_s == self.now_s:
                self._quiet_ticks[name] = (self._quiet_ticks[name] + 1) * robot.body.is_unchanging
                self._advance(name)
        for happening in self.simulator.advance(self.now_s):
            self._carry_out(happening)
        self._press_stops()

    def _tick(self) -> None:
        self._advance_world()
        of_sensors, of_chargers = self.simulator.radio.receive(self.now_s)
        for listener in (self.planner, self.monitor):
            if listener:
                for report in of_chargers:
                    listener.on_charger_report(self.now_s, report)
                if of_sensors:
                    listener.on_sensor_reports(self.now_s, of_sensors)
                self._tell_of_chargers(listener)
        if self.planner:
            self._step_planner(self.planner)
        if self.monitor:
            if self.planner and self._held[MONITOR] is not self.site:
                self._held[MONITOR] = self.site
                self.monitor = self.monitor.revised(self.now_s, self.scenario)
            self.monitor.step(self.now_s)
            self._journal(MONITOR, self.monitor)
        self._pass_on_notices()

    def _press_stops(self) -> None:
        for name, robot in self.robots.items():
            stopped_by = "its emergency stop" * self.simulator.afflicts("emergency_stop", name)
            if stopped_by != robot.stopped_by:
                robot.stopped_by = stopped_by
                self._advance(name)

    def _pass_on_notices(self) -> None:
        for name, machine in (("planner", self.planner), *self.chargers.items()):
            for text in machine.notices.take() if machine else ():
                self._warn(f"{name}: {text}")
        # The monitor's other notices repeat the planner's.
        for text in self.monitor.notices.take() if self.monitor else ():
            if text.startswith(("alert: ", "cleared: ")):
                self._warn(f"monitor: {text}")

    def _step_planner(self, planner: PlannerMachine) -> None:
        if self._plan:
            planner.on_plan(self.now_s, self._plan)
        job = planner.step(self.now_s)
        # Without a time limit, the plan does not depend on the speed of this computer.
        self._plan = job.run(None) if job else None
        if planner.authority.has_news:
            self._unsettled_s = self.now_s
        self._journal(PLANNER, planner)
        if self._is_recent(self._unsettled_s) and (messages := planner.messages(self.now_s)):
            self._deliver(*messages)
        if series := planner.series_status(self.now_s):
            self.simulator.on_series(series)
            if self.monitor:
                self.monitor.on_series(self.now_s, series)
        status = planner.status(self.now_s)
        self.simulator.on_status(status)
        if self.monitor:
            self.monitor.on_status(self.now_s, status)

    def _tell_of_chargers(self, listener: PlannerMachine | MonitorMachine) -> None:
        """Their nodes publish these when they change, and they are kept for a restart."""
        for name, machine in self.chargers.items():
            if self.simulator.radio.reaches(self.now_s, name):
                if (told := machine.readiness(self.now_s)) != listener.fleet.readiness.get(name):
                    listener.on_readiness(self.now_s, told)
                if (use := machine.consumption()).rates != listener.fleet.rates.get(name):
                    listener.on_consumption(self.now_s, use)

    def _deliver(self, mission: Mission, routes: Mapping[str, RouteMessage]) -> None:
        for name in self.robots:
            if self.monitor and name in routes:
                self.monitor.on_route(self.now_s, name, routes[name])
            if name in self.chargers and self.simulator.radio.reaches(self.now_s, name):
                self.chargers[name].on_mission(self.now_s, mission)
                self._hand_on_site(name, mission)
                if name in routes:
                    self.chargers[name].on_route(self.now_s, routes[name])
                self._advance(name)

    def _hand_on_site(self, name: str, mission: Mission) -> None:
        machine, robot, revision = self.chargers[name], self.robots[name], self._offered
        offer = SiteMessage(
            mission_id=series_of(mission.mission_id), revision=revision, scenario_json=""
        )
        if self._held[name] is not self.site and machine.may_take(self.now_s, offer):
            self._advance(name)
            self._held[name] = self.site
            robot.charger = next((c for c in self.scenario.chargers if c.id == name), robot.charger)
            machine.revise(self.now_s, self.scenario, self.ground, robot.charger, robot.tolerance_m)

    def _hold(self, site: Site) -> None:
        self.site, self.scenario = site, with_parking(site.scenario)
        """The planner's revision of the site, and its scenario with each robot's parking place."""
        self.ground, self._offered = (
            Ground(self.scenario),
            Revision(site.revision.number, site.layouts),
        )

    def _apply(self, planner: PlannerMachine, edited: Scenario) -> None:
        self._hold(self.site.succeeded_by(edited))
        self._plan = None
        self.planner = planner.revised(self.now_s, self.scenario, self.site.revision)
        self.simulator.revise(self.now_s, self.scenario)
        self._add_robots()

    def _add_robots(self) -> None:
        for charger in self.scenario.chargers:
            if charger.id not in self.robots:
                body = self.simulator.fleet.bodies[charger.id]
                self.robots[charger.id] = SimulatedRobot(charger, self.now_s, body)
                self.robots[charger.id].gauge = self._gauge
                self._start(charger.id)

    def _advance(self, name: str) -> None:
        robot, keep = self.robots[name], partial(self._keep, name)
        if name not in self.chargers:
            # Its node is down, but its base goes on refilling it.
            robot.sense(self.now_s)
            return
        reports = advance(self.chargers[name], robot, self.now_s, keep)
        for report in reports:
            # The last would have been repeated at each short tick that a long one stands for.
            since_s = max([self._ticked_s, *(r.stamp_s for r in reports if r is not report)])
            repeats = min(report.stamp_s - since_s, _LONGEST_WORKING_TICK_S) // self.tick_s
            self.simulator.radio.send_charger_report(self.now_s, report, max(1, int(repeats)))
        for (point, heading_deg), energy_j in robot.take_emissions().items():
            self.simulator.field.radiate(point, energy_j, heading_deg)

    def _journal(self, node: str, machine: PlannerMachine | MonitorMachine) -> None:
        if node in self.journalled and (memory := machine.memory(self.now_s)):
            self._keep(node, memory)

    def _keep(self, node: str, memory: object) -> None:
        self.journals[node] = memory

    def _is_behind(self, node: str) -> bool:
        """Whether the node could not store its last record. No disk here is ever full."""
        return False

    def _carry_out(self, happening: Happening) -> None:
        self._unsettled_s = self.now_s
        if happening.action == "start":
            self._start(happening.node)
            if happening.node in self.chargers:
                self._advance(happening.node)
        elif happening.action == "kill":
            self._kill(happening.node)
        elif self.planner and happening.scenario:
            self._apply(self.planner, happening.scenario)
        elif self.planner:
            self.planner.on_request(self.now_s, happening.action, happening.node)

    def _kill(self, node: str) -> None:
        if node == PLANNER:
            self.planner = self._plan = None
        elif node == MONITOR:
            self.monitor = None
        else:
            self.chargers.pop(node, None)
            self.robots[node].act(self.now_s, Command())

    def _start(self, node: str) -> None:
        memory, now_s = self.journals.get(node), self.now_s
        site = self.site if node == PLANNER else self._held.setdefault(node, self.site)
        scenario = self.scenario if site is self.site else with_parking(site.scenario)
        if node == PLANNER:
            self._plan = None
            self.planner = PlannerMachine(
                scenario,
                self._settings,
                self._mission_id,
                now_s,
                memory,
                site.revision,
                self._approved,
            )
        elif node == MONITOR:
            self.monitor = MonitorMachine(scenario, self._tally, now_s, memory)
            self.monitor.has_sensor_network = True
        else:
            charger, is_behind = self.robots[node].charger, self._is_behind(node)
            self.chargers[node] = ChargerMachine(
                scenario,
                self.ground if site is self.site else Ground(scenario),
                charger,
                Authority(fingerprint_of(scenario), rehearses=True),
                tolerance_m=SimulatedRobot.tolerance_m,
                memory=memory and memory.after_restart(scenario, charger, is_behind=is_behind),
            )
