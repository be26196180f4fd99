"""A simulated robot whose pose is wrong at times. It steers by that pose, as a real one does."""

import math

from fieldcharge.mission.charger.driving.locator import Locator
from fieldcharge.mission.charger.driving.pose import Frame, Pose
from fieldcharge.mission.charger.robot import Command, Goal
from fieldcharge.mission.notices import Notices
from fieldcharge.sim.robot import SimulatedRobot
from fieldcharge.sim.simulator import LONGEST_TICK_S


class MisplacedRobot(SimulatedRobot):
    """It has no gauge, so that its charger books whatever it believes that it has driven."""

    def __init__(self, charger, now_s, body):
        super().__init__(charger, now_s, body)
        self.error, self.off = (0.0, 0.0), (0.0, 0.0)
        """What is added to the pose that it gives, and to the one that is believed."""
        self.locator = Locator(
            Frame(), Notices(), speed_mps=charger.speed_mps, timeout_s=LONGEST_TICK_S, error_m=2
        )
        self._last, self._goals = (now_s, self.position), (None, None)

    def sense(self, now_s):
        reading, (then_s, before) = super().sense(now_s), self._last
        (x, y), (dx, dy) = reading.position, self.error
        speed_mps = math.dist((x, y), before) / (now_s - then_s or 1)
        self._last = (now_s, (x, y))
        self.locator.on_odometry(now_s, 0, Pose(x + dx, y + dy), speed_mps)
        pose = self.locator.pose(now_s)
        if pose and pose.point == (x + dx, y + dy):
            self.off = self.error
        return reading._replace(position=pose and pose.point, energy_j=None)

    def act(self, now_s, command):
        self.locator.has_set_out |= command != Command()
        if command.goal is not self._goals[0]:
            dx, dy = self.off
            true = command.goal and Goal(tuple((x - dx, y - dy) for x, y in command.goal.path))
            self._goals = (command.goal, true)
        super().act(now_s, command._replace(goal=self._goals[1]))
