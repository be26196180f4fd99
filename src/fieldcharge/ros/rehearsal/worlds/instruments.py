"""What a robot in Gazebo says of itself, besides its pose: its battery and its emergency stop."""

import math

from sensor_msgs.msg import BatteryState
from std_msgs.msg import Bool

from fieldcharge.ros import conversion, topics
from fieldcharge.ros.nodes.base import MissionNode
from fieldcharge.sim.physics.robot_body import RobotBody
from fieldcharge.sim.physics.robot_gauge import RobotGauge

_PERIOD_S = 0.5
"""Between two messages while nothing happens. One for every pose would slow the rehearsal."""


class Instruments:
    def __init__(self, node: MissionNode, name: str, body: RobotBody, gauge: RobotGauge) -> None:
        self._body, self._gauge = body, gauge
        self._stop = node.offer(Bool, f"{name}/{topics.EMERGENCY_STOP}", topics.LATEST)
        if gauge.is_fitted:
            self._battery = node.offer(
                BatteryState, f"{name}/{topics.BATTERY_STATE}", topics.RECENT
            )
        self._told: tuple[bool, ...] = ()
        self._due_s = -math.inf

    def publish(self, now_s: float, *, is_loaded: bool, is_stopped: bool) -> None:
        """Send both messages if they are due, or if the robot's condition has changed."""
        condition = (is_loaded, is_stopped, self._body.is_powered)
        if now_s < self._due_s and condition == self._told:
            return
        self._due_s, self._told = now_s + _PERIOD_S, condition
        self._stop.publish(Bool(data=is_stopped))
        if (level := self._gauge.level(self._body, is_loaded=is_loaded)) is not None:
            # The message's convention is NaN for whatever is not measured.
            unmeasured = dict.fromkeys(("voltage", "current", "charge", "capacity"), math.nan)
            self._battery.publish(
                BatteryState(
                    header=conversion.to_header(now_s),
                    percentage=float(level),
                    power_supply_status=self._status(),
                    present=True,
                    **unmeasured,
                )
            )

    def _status(self) -> int:
        body = self._body
        if not body.is_powered:
            return int(BatteryState.POWER_SUPPLY_STATUS_DISCHARGING)
        if body.held_j < body.hardware.capacity_j:
            return int(BatteryState.POWER_SUPPLY_STATUS_CHARGING)
        return int(BatteryState.POWER_SUPPLY_STATUS_FULL)
