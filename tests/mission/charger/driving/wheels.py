"""Pilots on differential bases that answer late, for tests of steering and giving way."""

import itertools
import math
from collections import deque

from fieldcharge.mission.charger.driving.pilot import Pilot
from fieldcharge.mission.charger.driving.pose import Pose
from fieldcharge.mission.charger.driving.steering import SteeringSettings, Velocity
from fieldcharge.mission.charger.robot import Goal, Motion
from fieldcharge.planning.ground import Ground

STEP_S = 0.1


class Wheels:
    def __init__(self, scenario, charger, heading_rad=0.0, late_steps=2, **settings):
        self.pilot = Pilot(
            Ground(scenario),
            scenario.spacing_m,
            charger,
            SteeringSettings(**settings),
            tolerance_m=0.25,
        )
        self.pose, self.jammed = Pose(*charger.base, heading_rad), False
        self.track, self.asked = [self.pose.point], [Velocity()]
        self._ground, self._late = Ground(scenario), deque([Velocity()] * late_steps)

    def send_to(self, end):
        self.goal = Goal(self._ground.path(self.pose.point, end))
        self.pilot.pursue(self.goal)
        return self

    def step(self, now_s):
        self.asked.append(self.pilot.step(now_s, self.pose))
        self._late.append(self.asked[-1])
        forward_mps, turn_radps = self._late.popleft()
        if not self.jammed:
            self.pose = self.pose.of(Pose(forward_mps * STEP_S, 0, turn_radps * STEP_S))
        self.track.append(self.pose.point)


def drive(robots, most_s=600):
    """Run until every drive has ended. Return the time taken, and the least gap between two."""
    gap_m, told = math.inf, deque([[]] * 2)
    for step in range(round(most_s / STEP_S)):
        now_s = step * STEP_S
        told.append([(robot, robot.pilot.traffic(robot.pose.point)) for robot in robots])
        for (sender, traffic), robot in itertools.product(told.popleft(), robots):
            if robot is not sender:
                robot.pilot.neighbours.hear(now_s, traffic)
        for robot in robots:
            robot.step(now_s)
        for one, other in itertools.combinations(robots, 2):
            gap_m = min(gap_m, math.dist(one.pose.point, other.pose.point))
        if all(robot.pilot.motion is not Motion.MOVING for robot in robots):
            break
    return now_s, gap_m
