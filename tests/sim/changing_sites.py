"""The rules that a site owes as it changes, beside all those of a random series.

A robot is judged by what has reached it, or by what stood before: nobody can obey an unheard order.
"""

import numpy as np
import shapely

from fieldcharge.mission.charger.robot import Motion
from fieldcharge.mission.messages import Order
from fieldcharge.mission.planner.standing_orders import StandingOrders
from fieldcharge.sim.simulator import PLANNER
from sim.chaos import WatchedRehearsal
from sim.random_edits import random_changing_site
from wall_clock import is_within_hours


def known_of_sensors(belief):
    memory = belief.memory()
    return {
        name: [each.figures.get(key, 0) for key in ("level", "period_s", "divisions", "noise")]
        + [*each.learnt["drain"], *each.learnt["harvest"], *each.learnt["efficiency"]]
        for name, each in memory.beliefs.items()
    }


class ChangingRehearsal(WatchedRehearsal):
    def __init__(self, seed):
        self.out_of_service, self.told_out, self.told_site, self.fenced = set(), set(), {}, {}
        self.is_watching, self.stored_orders = False, StandingOrders()
        super().__init__(seed, True)
        self.is_watching, self.first_site = True, self.scenario

    def _draw(self, seed, site):
        return random_changing_site(seed)

    def _add_robots(self):
        known = set(self.robots)
        super()._add_robots()
        for name in self.robots.keys() - known:
            self.told_site[name] = self.scenario
            if self.is_watching:
                self._watch_robot(name, self.robots[name])

    def _step_planner(self, planner):
        """Its node stores the orders apart from the journal, unless its disk is full."""
        super()._step_planner(planner)
        if self.now_s >= self.until_s.get(("full_disk", PLANNER), 0):
            self.stored_orders = planner.authority.dispatcher.standing_orders

    def _start(self, node):
        super()._start(node)
        if node == PLANNER:
            self.planner.authority.keep(self.stored_orders)
            # The operator was told of an order that could not be stored.
            self.out_of_service &= set(self.stored_orders.out_of_service)
            self.told_out &= self.out_of_service

    def _carry_out(self, happening):
        if self.planner and happening.node and happening.action in ("recall", "resume"):
            self.out_of_service -= {happening.node}
            self.out_of_service |= {happening.node} if happening.action == "recall" else set()
            self.told_out -= {happening.node}
        super()._carry_out(happening)

    def _apply(self, planner, edited):
        same = set(self.scenario.sensors) & set(edited.sensors)
        is_same_law = edited.charging == self.scenario.charging
        before = known_of_sensors(planner.sensors)
        super()._apply(planner, edited)
        after = known_of_sensors(self.planner.sensors)
        for name in (each.id for each in same):
            # Efficiencies are multiples of the law, and are restated for a new one.
            was, now = (each[name][: None if is_same_law else -2] for each in (before, after))
            self.require(np.allclose(was, now), f"an edit lost what was learnt of {name}")

    def _deliver(self, mission, routes):
        reached = self._reachable()
        super()._deliver(mission, routes)
        for name in reached:
            self.told_out |= self.out_of_service & {name} & routes.keys()

    def _hand_on_site(self, name, mission):
        super()._hand_on_site(name, mission)
        if self.told_site[name] is not self.scenario:
            self.told_site[name] = self.scenario
            # An edit may leave it less time than the way home takes.
            self._excuse(name)

    def _boundary_for(self, name):
        """A robot that a new boundary has left outside is held to it once it has come in."""
        boundary, position = self._held[name].scenario.boundary, self.robots[name].position
        if boundary and shapely.contains_xy(boundary, *position):
            self.fenced[name] = boundary
        return boundary if self.fenced.get(name) is boundary else None

    def _watch_robot(self, name, robot):
        super()._watch_robot(name, robot)
        act, sense = robot.act, robot.sense

        def watched_act(now_s, command):
            was_docked, goal = robot.body.is_docked, robot._goal
            act(now_s, command)
            site = self.told_site[name]
            leaves = robot.motion is Motion.MOVING and command.goal.path[-1] != robot.charger.base
            if robot.transmitting or leaves:
                self.require(is_within_hours(site.rounds, now_s), f"{name} works out of hours")
                is_out = name in self.told_out and name not in self.forgetful
                self.require(not is_out, f"{name} works, though it is out of service")
                self.require(self.ordered.get(name) is Order.RUN, f"{name} works against an order")
            if command.goal and command.goal is not goal and not was_docked:
                way = shapely.LineString(command.goal.path)
                for obstacle in site.obstacles:
                    is_in_it = shapely.intersects_xy(obstacle.polygon, *robot.position)
                    hits = way.intersects(obstacle.polygon) and not is_in_it
                    self.require(not hits, f"{name} drives through {obstacle.id}")

        def watched_sense(now_s):
            if robot.transmitting and now_s > robot._now_s:
                rounds = self.told_site[name].rounds
                self.require(is_within_hours(rounds, now_s), f"{name} radiates out of hours")
            return sense(now_s)

        robot.act, robot.sense = watched_act, watched_sense


def broken_rules_of_a_changing_site(seed):
    return ChangingRehearsal(seed).broken_rules()
