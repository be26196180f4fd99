"""Random missions, watched for any broken rule. A seed replays one.

Every rule is judged by the world's truth and the faults that were drawn, never by what a node
believes.
"""

import dataclasses
import math
from collections import Counter, defaultdict

import numpy as np
import shapely

from fieldcharge.mission.charger.robot import Motion
from fieldcharge.mission.confirmation import doubt_about
from fieldcharge.mission.messages import ORDERS, Mission, Order, Phase, RouteMessage, Slot
from fieldcharge.mission.planner.machine import PlannerMachine
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.model.energy import drive_cost
from fieldcharge.planning.ground import Ground
from fieldcharge.sim.rehearsal import Rehearsal
from fieldcharge.sim.simulator import LONGEST_TICK_S, MONITOR, PLANNER, Happening
from sim.estimator_rules import ESTIMATOR, tally_errors, wronged_sensors
from sim.misplaced_robot import MisplacedRobot
from sim.random_missions import MISPLACINGS, is_brief, is_site, random_mission

STRANGER = "z-stranger"
LONGEST_LEG_M = 80
"""Across the 40 m field, and round its walls."""


class WatchedRehearsal(Rehearsal):
    """Checks each command as it reaches a robot, and plays old routes back to the chargers."""

    def __init__(self, seed, site):
        self.unstored = {}
        self.broken, self.served_s, self.sent, self.newest = [], Counter(), {}, {}
        self.held_until_s, self.deadlines_s, self.ordered = Counter(), {}, {}
        self.wish, self.over, self.takeovers = Order.RUN, set(), 0
        self.until_s, self.clock_off_s, self.misled = {}, 0.0, set()
        self.rng = np.random.default_rng(seed)
        scenario, self.faults, self.upsets, start_s = self._draw(seed, site)
        planner = "ugreedy" if is_brief(seed) and seed % 5 else "refined"
        settings = PlannerSettings(seed=seed, planner=planner)
        super().__init__(scenario, settings, self.faults, start_s=start_s)
        self.tick_s = LONGEST_TICK_S if is_brief(seed) else self.tick_s
        self.journalled = {PLANNER, MONITOR}
        self.backups, self.forgetful = defaultdict(list), set()
        """The nodes that have restarted from a journal that was behind."""
        self.misplaced = {each.charger for each in self.upsets if each.kind in MISPLACINGS}
        for name in self.misplaced:
            robot = self.robots[name]
            self.robots[name] = MisplacedRobot(robot.charger, self.now_s, robot.body)
        if self.upsets and self.upsets[0].kind == "wrong_frame":
            self._upset(self.upsets.pop(0))
        for name, robot in self.robots.items():
            self._watch_robot(name, robot)
        radio = self.simulator.radio
        send = radio.send_sensor_reports
        radio.send_sensor_reports = lambda now_s, reports: send(now_s, self._misdated(reports))

    def _draw(self, seed, site):
        return (*random_mission(seed, site=site), None)

    def require(self, holds, rule):
        if not holds:
            self.broken.append(f"at {self.now_s:.0f} s, {rule}")

    def _misdated(self, messages):
        if not self.clock_off_s:
            return messages
        return [dataclasses.replace(m, stamp_s=m.stamp_s + self.clock_off_s) for m in messages]

    def _next_wake_s(self):
        start_s = self.simulator.start_s or math.inf
        return min([super()._next_wake_s(), *(start_s + each.at_s for each in self.upsets[:1])])

    def _keep(self, node, memory):
        if self.now_s < self.until_s.get(("full_disk", node), 0):
            self.unstored[node] = memory
        else:
            self.backups[node].append(memory)
            super()._keep(node, memory)

    def _is_behind(self, node):
        return node in self.unstored

    def _start(self, node):
        super()._start(node)
        if self.unstored.get(node):
            self.forgetful.add(node)

    def _tick(self):
        if self.misplaced or any(self.now_s <= each_s + 5 for each_s in self.until_s.values()):
            self._unsettled_s = self.now_s
        # Whatever held a robot at the last tick has held it through any jump since.
        for name in filter(self._is_held, self.robots):
            self._excuse(name)
        start_s = self.simulator.start_s
        while self.upsets and start_s and start_s + self.upsets[0].at_s <= self.now_s:
            self._upset(self.upsets.pop(0))
        self._keep_up_upsets()
        super()._tick()

    def _keep_up_upsets(self):
        for (kind, name), until_s in self.until_s.items():
            if kind == "dead_transmitter":
                self.robots[name].has_transmitter = self.now_s > until_s
            elif kind == "full_disk":
                # A node that still runs tries again, and one that was killed has lost the record.
                is_up = {PLANNER: self.planner, MONITOR: self.monitor, **self.chargers}.get(name)
                if self.now_s > until_s and is_up and name in self.unstored:
                    self._keep(name, self.unstored.pop(name))
            elif kind in MISPLACINGS:
                if self.now_s > until_s:
                    self.robots[name].error = (0.0, 0.0)
            elif self.now_s < until_s:
                self._meddle(name)

    def _upset(self, upset):
        self._unsettled_s = self.now_s
        if upset.kind == "takeover" and not self.over:
            self.takeovers += 1
            self._mission_id = f"s{self.takeovers}-rehearsal"
            self._settings = dataclasses.replace(self._settings, takeover=True)
            self.journals.pop(PLANNER, None)
            self.backups.pop(PLANNER, None)
            self.unstored.pop(PLANNER, None)
            self._start(PLANNER)
        elif upset.kind == "clock_step":
            self.clock_off_s = self.rng.choice([-1, 1]) * upset.for_s**2
        elif upset.kind == "battery_swap":
            body = self.robots[upset.charger].body
            body.held_j = body.hardware.capacity_j
        elif upset.kind == "older_journal":
            if backups := self.backups[upset.charger]:
                self.journals[upset.charger] = backups[self.rng.integers(len(backups))]
                self.forgetful.add(upset.charger)
        elif upset.kind == "reboot":
            self._reboot(upset.charger)
        else:
            self.until_s[upset.kind, upset.charger] = self.now_s + upset.for_s
        if upset.kind in MISPLACINGS:
            off_m, angle = 10 ** self.rng.uniform(1.3, 6.8), self.rng.uniform(0, math.tau)
            self.robots[upset.charger].error = (off_m * math.cos(angle), off_m * math.sin(angle))
        if upset.kind == "second_planner" and self.planner and not self.over:
            second = PlannerMachine(self.scenario, PlannerSettings(), STRANGER, self.now_s)
            status = self.planner.status(self.now_s)
            second.authority.on_status(status, has_spoken=False, has_finished=False)
            self.require(second.authority.refusal, "a second planner would start")

    def _reboot(self, name):
        if name in self.chargers:
            self._carry_out(Happening("kill", name))
            self._excuse(name)
            self._carry_out(Happening("start", name))

    def _meddle(self, name):
        """Be a second planner that can't hear the first, while the charger's mission is open."""
        if name in self.chargers and not self.over and self.now_s < self.deadlines_s.get(name, 0):
            machine, (x, y) = self.chargers[name], self.robots[name].position
            path = ((x, y), (x + 1, y), self.robots[name].charger.base)
            route = RouteMessage(
                mission_id=STRANGER,
                revision=9,
                time_left_s=500,
                waypoints=path,
                slots=(Slot(99, 1, 5),),
            )
            machine.on_mission(self.now_s, Mission(mission_id=STRANGER))
            machine.on_route(self.now_s, route)
            self.require(machine._progress.mission_id != STRANGER, f"{name} followed a stranger")

    def _carry_out(self, happening):
        if self.planner and happening.action in ORDERS and not happening.node:
            self.wish = ORDERS[happening.action]
        super()._carry_out(happening)

    def _deliver(self, mission, routes):
        if mission.finished:
            self.over.add(mission.mission_id)
        routes = dict(zip(routes, self._misdated(list(routes.values())), strict=True))
        reached = [name for name in self._reachable() if name in routes]
        for name in reached:
            route = routes[name]
            # Only the operator lifts a pause, whatever a new planner may send.
            if self.ordered.get(name) is not Order.PAUSE or self.wish is not Order.PAUSE:
                self.ordered[name] = route.order
            # A planner with an older journal may speak of a round that has since been followed.
            missions = list(dict.fromkeys(each for each, _ in self.sent.setdefault(name, {})))
            if route.mission_id not in missions[:-1]:
                self.deadlines_s[name] = self.now_s + route.time_left_s
            self.sent[name][route.mission_id, route.revision] = route
        super()._deliver(mission, routes)
        for name in reached:
            machine, history = self.chargers[name], list(self.sent[name].values())
            held = machine._progress.route
            is_own = (held and held.mission_id == mission.mission_id) or PLANNER in self.forgetful
            self.require(is_own, f"{name} refused its own planner")
            if len(history) > 1 and not self.forgetful:
                self._replay(name, history[self.rng.integers(len(history) - 1)])

    def _replay(self, name, stale):
        """An old order to stop holds a robot until the next heartbeat, so it comes only rarely."""
        machine = self.chargers[name]
        held = machine._progress.route
        if stale.order is Order.RUN or self.rng.random() < 0.1:
            machine.on_route(self.now_s, stale)
            self.require(machine._progress.route is held, f"{name} took a stale route")
            if stale.order is not Order.RUN:
                self._advance(name)
                self._unsettled_s = self.now_s

    def _watch_robot(self, name, robot):
        act, sense, dwell = robot.act, robot.sense, {}

        def watched_sense(now_s):
            if robot.transmitting:
                key = (name, dwell["mission"], dwell["slot"].id)
                self.served_s[key] += now_s - dwell["since_s"]
                served_s, since_s, dwell["since_s"] = self.served_s[key], dwell["since_s"], now_s
                self.require(
                    now_s == since_s
                    or served_s <= dwell["slot"].dwell_s + 1e-5
                    or name in self.forgetful,
                    f"{key} served twice",
                )
            reading = sense(now_s)
            self._check_place(name, robot)
            return reading

        def watched_act(now_s, command):
            act(now_s, command)
            moving, order = robot.motion is Motion.MOVING, self.ordered.get(name)
            self.require(not (moving and robot.transmitting), f"{name} radiates while moving")
            if order in (None, Order.PAUSE):
                self.require(not (moving or command.transmit), f"{name} is busy without leave")
            if robot.transmitting:
                progress = self.chargers[name]._progress
                route = progress.route
                self.require(order is Order.RUN, f"{name} radiates when recalled")
                number = (route.mission_id, route.revision)
                self.require(number >= self.newest.get(name, number), f"{name} went back")
                self.newest[name] = number
                slot = next(s for s in route.slots if s.id == progress.slot)
                spot = route.waypoints[slot.waypoint]
                believed = np.add(robot.position, getattr(robot, "off", 0))
                self.require(math.dist(spot, believed) < 1e-5, f"{name} is off its stop")
                dwell.update(slot=slot, since_s=now_s, mission=route.mission_id)

        robot.act, robot.sense = watched_act, watched_sense

    def _check_place(self, name, robot):
        if any(getattr(robot, "off", ())):
            wrong_from_the_start = self.until_s.get(("wrong_frame", name))
            # While it waits for its first route, a jump is taken for its localiser being set.
            self.misled |= (
                {name} if wrong_from_the_start or not robot.locator.has_set_out else set()
            )
            self.require(name in self.misled, f"{name} believes a jump")
        elif (boundary := self._boundary_for(name)) and name not in self.misled:
            inside = shapely.intersects_xy(boundary, *robot.position)
            self.require(inside, f"{name} is outside the boundary")

    def _boundary_for(self, name):
        return self.scenario.boundary

    def broken_rules(self):
        for now_s in self.ticks():
            for name in self.robots.keys() - self.misled:
                self.require(not self.robots[name].body.is_stranded, f"{name} is stranded")
            for node in filter(None, (self.planner, self.monitor)):
                # Nobody can tell a sensor that a misled robot has missed from a dead one.
                for text in () if self.misled else wronged_sensors(node.sensors, self.faults):
                    self.require(False, text)
            self._check_nobody_is_late(now_s)
            last_s = max((e.at_s + (e.for_s or 0) for e in self.faults.events), default=0)
            if self._is_paused() and now_s > last_s + self.scenario.deadline_s:
                break
        # A planner waits for a charger, and begins nothing if none is in reach and in its place.
        unbegun = set(self._reachable()) <= self.misplaced and self._has_not_begun()
        # Nor does it begin while the operator's last word to it is a recall.
        if self.planner and self.wish is Order.RECALL:
            unbegun |= not self.planner.authority.has_begun
        if not (self._is_paused() or unbegun):
            monitor = self.final_monitor()
            self.require(monitor.is_done(self.now_s), "the mission never ended")
            for text in tally_errors(monitor.sensors, self.simulator.truth(), self.faults):
                self.require(False, text)
            self._check_the_morning_after()
        # The estimator must not hide a rule of the fleet's.
        return sorted(self.broken, key=lambda text: ESTIMATOR in text)[:3]

    def _reachable(self):
        return [name for name in self.chargers if self.simulator.radio.reaches(self.now_s, name)]

    def _has_not_begun(self):
        return self.planner and self.planner.phase is Phase.GATHERING

    def _is_paused(self):
        planner = self.planner
        return Order.PAUSE in self.ordered.values() or (planner and planner.phase is Phase.PAUSED)

    def _check_nobody_is_late(self, now_s):
        for name, robot in self.robots.items():
            if math.dist(robot.position, robot.charger.base) > 1e-5 and name not in self.misled:
                if self._is_held(name):
                    self._excuse(name)
                due_s = max(self.deadlines_s[name] + 1e-6, self.held_until_s[name])
                # A robot that is slower than stated can't know so until it has driven a leg.
                slower_s = 1 / robot.body.hardware.speed_mps - 1 / robot.charger.speed_mps
                due_s += max(0, slower_s) * 2 * LONGEST_LEG_M
                self.require(now_s <= due_s, f"{name} is late")

    def _is_held(self, name):
        robot, machine = self.robots[name], self.chargers.get(name)
        is_lost = any(getattr(robot, "error", ()))
        is_out = robot.position != robot.charger.base
        return is_out and (
            not machine or robot.stopped_by or machine._progress.order is Order.PAUSE or is_lost
        )

    def _excuse(self, name):
        """A charger can't be blamed for the time that it was held still."""
        robot = self.robots[name]
        grounds = [self.ground]
        if (field := self.simulator.field.scenario).sensors != self.scenario.sensors:
            grounds.append(Ground(field))
        homes = filter(None, (each.path(robot.position, robot.charger.base) for each in grounds))
        drive_s = max((drive_cost(robot.charger, home)[0] for home in homes), default=0)
        self.held_until_s[name] = self.now_s + self.tick_s + drive_s

    def _check_the_morning_after(self):
        """Robots that are rebooted after the end stay at home, and still answer a pause."""
        home = {
            name: (robot.position, robot.body.lowest_j)
            for name, robot in self.robots.items()
            if name in self.chargers and robot.position == robot.charger.base
        }
        if not (self.planner and self.planner.phase is Phase.FINISHED):
            return
        self.upsets, self.until_s = [], {}
        for name in home:
            self._reboot(name)
        for tick in range(5):
            if tick == 3:
                reached = self._reachable()
                self._carry_out(Happening("pause"))
            self.now_s += LONGEST_TICK_S
            self._tick()
        for name, before in home.items():
            robot = self.robots[name]
            self.require((robot.position, robot.body.lowest_j) == before, f"{name} set out again")
            if self.planner and name in reached and name in self._reachable():
                route = self.planner.authority.dispatcher.sent.get(name)
                report = self.chargers[name].report(self.now_s + 100)
                lost = report is None and name in self.misplaced
                doubt = doubt_about(Order.PAUSE, route, report)
                self.require(lost or not doubt, f"{name} does not pause")


def broken_rules(seed, site=None):
    return WatchedRehearsal(seed, is_site(seed) if site is None else site).broken_rules()
