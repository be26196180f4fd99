"""Random missions with random faults, watched for any broken rule. A seed replays one."""

import dataclasses
import math
from collections import Counter

import numpy as np

from fieldcharge.mission.charger.robot import Motion
from fieldcharge.mission.legs import drive_cost
from fieldcharge.mission.messages import Order
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.sim.faults import KINDS, Fault, Faults
from fieldcharge.sim.rehearsal import Rehearsal
from fieldcharge.sim.reporting import Reporting
from small_fields import rough_field, sensor


def random_mission(seed):
    rng = np.random.default_rng([seed, 1])
    scenario = rough_field(seed, reserve_fraction=rng.choice([0, 0.05]))
    if rng.random() < 0.3:
        draining = (dataclasses.replace(s, drain_w=rng.uniform(0, 0.3)) for s in scenario.sensors)
        scenario = dataclasses.replace(scenario, sensors=tuple(draining))
    events = []
    for number in range(rng.integers(7)):
        kind, at_s = str(rng.choice(list(KINDS))), rng.uniform(0, scenario.deadline_s)
        needs = {
            "charger": rng.choice(scenario.chargers).id,
            "sensors": tuple(s.id for s in rng.choice(scenario.sensors, 2)),
            "sensor": sensor(f"new{number}", *rng.uniform(0, 40, 2).tolist()),
        }
        for_s = rng.choice([None, rng.uniform(1, 200)])
        events.append(
            Fault(at_s=at_s, kind=kind, for_s=for_s, **{k: needs[k] for k in KINDS[kind][0]})
        )
        if kind in ("pause", "recall"):
            events.append(Fault(at_s=at_s + rng.uniform(1, 150), kind="resume"))
    habits = Reporting(
        **[
            {},
            {"period_s": 86_400, "on_change": rng.uniform(0.005, 0.05)},
            {"period_s": rng.uniform(30, 1800)},
        ][rng.choice(3, p=[0.5, 0.25, 0.25])],
        step=rng.choice([0, 0, 0, 0.1, 0.25]),
        error=rng.choice([0, 0, 0, 0.02]),
        full_while_charging=rng.random() < 0.2,
        silent_below=rng.choice([-1, 0, 0, 0, 0.05]),
    )
    odd = rng.choice(scenario.sensors, rng.integers(3))
    faults = Faults(
        reporting=habits,
        efficiency={each.id: rng.choice([0, rng.uniform(0, 1.5)]) for each in odd},
        alpha=rng.choice([None, rng.uniform(40, 120)]),
        report_loss=rng.choice([0, 0.2, 0.4]),
        report_delay_s=rng.choice([0, 15.0]),
        report_noise=rng.choice([0, 0.1]),
        events=tuple(events),
    )
    return scenario, faults


class WatchedRehearsal(Rehearsal):
    """Checks each command as it reaches a robot, and plays old routes back to the chargers."""

    def __init__(self, seed):
        self.broken, self.served_s, self.sent, self.newest = [], Counter(), {}, {}
        self.held_until_s, self.ordered = Counter(), {}
        self.rng = np.random.default_rng(seed)
        scenario, faults = random_mission(seed)
        self.faults = faults
        super().__init__(scenario, PlannerSettings(seed=seed), faults)
        for name, robot in self.robots.items():
            self._watch_robot(name, robot)

    def require(self, holds, rule):
        if not holds:
            self.broken.append(f"at {self.now_s:.0f} s, {rule}")

    def _start(self, node):
        super()._start(node)
        if machine := self.chargers.get(node):
            deliver = machine.on_route

            def on_route(now_s, route):
                history = self.sent.setdefault(node, {})
                history[route.revision] = route
                self.ordered[node] = history[max(history)].order
                deliver(now_s, route)
                held = machine._progress.route
                deliver(now_s, history[self.rng.choice(list(history))])
                self.require(machine._progress.route is held, f"{node} took a stale route")

            machine.on_route = on_route

    def _watch_robot(self, name, robot):
        act, sense, dwell = robot.act, robot.sense, {}

        def watched_sense(now_s):
            if robot.transmitting:
                key = (name, dwell["slot"].id)
                self.served_s[key] += now_s - dwell["since_s"]
                dwell["since_s"] = now_s
                self.require(
                    self.served_s[key] <= dwell["slot"].dwell_s + 1e-5, f"{key} served twice"
                )
            return sense(now_s)

        def watched_act(now_s, command):
            act(now_s, command)
            moving = robot.motion is Motion.MOVING
            self.require(not (moving and robot.transmitting), f"{name} radiates while moving")
            if self.ordered.get(name) is Order.PAUSE:
                self.require(not (moving or robot.transmitting), f"{name} is busy while paused")
            if robot.transmitting:
                progress = self.chargers[name]._progress
                self.require(
                    progress.route.revision >= self.newest.get(name, 0), f"{name} went back"
                )
                self.newest[name] = progress.route.revision
                slot = next(s for s in progress.route.slots if s.id == progress.slot)
                spot = progress.route.waypoints[slot.waypoint]
                self.require(math.dist(spot, robot.position) < 1e-5, f"{name} is off its stop")
                dwell.update(slot=slot, since_s=now_s)

        robot.act, robot.sense = watched_act, watched_sense

    def broken_rules(self):
        away_s = Counter()
        for now_s in self.ticks():
            self._check_nobody_is_wronged()
            for name, robot in self.robots.items():
                if math.dist(robot.position, robot.charger.base) > 1e-5:
                    away_s[name] = now_s
                    # A charger can't be blamed for the time that it was held still.
                    if name not in self.chargers or self.ordered.get(name) is Order.PAUSE:
                        home = self.ground.path(robot.position, robot.charger.base)
                        self.held_until_s[name] = (
                            now_s + self.tick_s + drive_cost(robot.charger, home)[0]
                        )
        deadline_s = (self.simulator.start_s or 0) + self.scenario.deadline_s
        for name in self.robots.keys() - self.simulator.dead:
            self.require(self.robots[name].energy_j >= 0, f"{name} is stranded")
            self.require(
                away_s[name] <= max(deadline_s, self.held_until_s[name]), f"{name} is late"
            )
        if Order.PAUSE not in self.ordered.values():
            monitor = self.final_monitor()
            self.require(monitor.is_done(self.now_s), "the mission never ended")
            self._check_tally(monitor.sensors)
        return self.broken[:3]

    def _check_tally(self, belief):
        """Each sensor that can speak, by the clock, is tallied as well as its gauge allows."""
        habits, field = self.faults.reporting, self.simulator.field
        truths = field.energies_j / field.scenario.capacities_j
        # A rare report may be lost twice running, and is then not waited for.
        if habits.on_change or (
            habits.period_s > 10 and self.faults.report_loss + self.faults.report_noise
        ):
            return
        beliefs = dict(zip((s.id for s in belief.scenario.sensors), belief.beliefs, strict=True))
        for each, truth in zip(field.scenario.sensors, truths, strict=True):
            if truth > max(0, habits.silent_below):
                held = beliefs[each.id]
                # Nobody says which way a gauge rounds, and a few round readings look like steps.
                step = habits.step or held.charge.gauge.step(0.25) * (habits.period_s > 10)
                near = abs(held.level - truth) <= 2 * step + 5 * habits.error + 1e-3
                self.require(near, f"{each.id} holds {truth}, not {held.level}")

    def _check_nobody_is_wronged(self):
        struck = {n for e in self.faults.events for n in e.sensors}
        for node in filter(None, (self.planner, self.monitor)):
            for index in np.flatnonzero(node.sensors.failed()):
                name = node.sensors.scenario.sensors[index].id
                receives = self.faults.efficiency.get(name, 1) > 0.25
                self.require(name in struck or not receives, f"{name} is healthy, but failed")


def broken_rules(seed):
    return WatchedRehearsal(seed).broken_rules()
