"""Missions with robots that are unlike the scenario's, or that meet things on their stops."""

import math
from dataclasses import replace

import pytest

from fieldcharge.mission.charger.robot import Goal, Motion
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.sim.faults import Faults
from fieldcharge.sim.rehearsal import Rehearsal
from fieldcharge.sim.robot import SimulatedRobot
from small_fields import charger, field, sensor


class Obstructed(SimulatedRobot):
    """Until a time, it gives up `short_m` before any stop that lies near a place."""

    place, near_m, short_m, until_s = (20, 0), 0.0, 0.0, math.inf
    _given = _own = None

    def sense(self, now_s):
        reading = super().sense(now_s)
        failed = self._own is not self._given and reading.motion is Motion.ARRIVED
        return reading._replace(motion=Motion.FAILED) if failed else reading

    def act(self, now_s, command):
        if command.goal is not self._given:
            self._given = self._own = goal = command.goal
            if goal and now_s < self.until_s and math.dist(goal.path[-1], self.place) < self.near_m:
                x, y = goal.path[-1]
                self._own = Goal((self.position, (x - self.short_m, y)))
        super().act(now_s, command._replace(goal=self._own))


def run(scenario, truly=None, **obstruction):
    warnings = []
    rehearsal = Rehearsal(scenario, PlannerSettings(), Faults(), warnings.append)
    robot = rehearsal.robots["c1"] = Obstructed(replace(scenario.chargers[0], **truly or {}), 1)
    vars(robot).update(obstruction)
    for _ in rehearsal.ticks():
        pass
    return rehearsal.simulator.truth(), "\n".join(warnings)


def test_it_dwells_where_it_stands_if_that_pays():
    truth, _ = run(field([sensor("s1", 20, 0)], deadline_s=300), near_m=6, short_m=1)
    assert truth.energies_j["s1"] > 950


def test_a_stop_that_was_given_up_is_tried_again_later():
    scenario = field([sensor("s1", 20, 0)], deadline_s=2000)
    truth, said = run(scenario, near_m=6, short_m=12, until_s=600)
    assert truth.energies_j["s1"] == pytest.approx(1000, rel=0.02)
    assert "can't reach the stop" in said


ROW = [sensor(f"s{i}", 15 * i, 6 * (i % 2), capacity_j=300) for i in range(1, 9)]


@pytest.mark.parametrize("truly", [{"halt_s": 1}, {"speed_mps": 0.5}], ids=str)
def test_it_plans_with_the_pace_that_it_measures(truly):
    stated = charger(halt_s=12)
    truth, said = run(field(ROW, [stated], deadline_s=500), truly)
    knowing, _ = run(field(ROW, [replace(stated, **truly)], deadline_s=500))
    assert truth.utility >= 0.95 * knowing.utility
    assert ("m/s, though its speed_mps is 1" in said) == ("speed_mps" in truly)


def test_a_robot_whose_halts_take_much_of_a_short_mission_still_sets_out():
    site = field([sensor("s1", 16, 0, capacity_j=9000)], [charger(halt_s=8.75)], deadline_s=69.7)
    run = Rehearsal(site, PlannerSettings(), Faults())
    list(run.ticks())
    # After 33 s of driving and 18 s of halts, over 10 s are left at 8 W.
    assert run.simulator.truth().held_j[0] > 80
