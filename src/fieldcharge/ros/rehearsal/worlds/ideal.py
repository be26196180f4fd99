"""The world for ideal robots, which live in the charger nodes and say what they radiate."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from fieldcharge_ros import msg
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Bool, Float64

from fieldcharge.ros import conversion, topics
from fieldcharge.ros.lineup import SIMULATED
from fieldcharge.ros.rehearsal.worlds.world import Context
from fieldcharge.sim.simulator import LONGEST_TICK_S

_MISSION_WALL_S = 20.0


class IdealWorld:
    def __init__(self, context: Context) -> None:
        self._context, self._node = context, context.node
        usual = max(1.0, self._node.scenario.deadline_s / _MISSION_WALL_S)
        self.speed = context.settings.speed or usual
        self.period_s = min(0.02, max(0.004, LONGEST_TICK_S / self.speed * 0.9))
        self._now_s = context.start_s
        self._fault_lines: dict[tuple[str, str], Any] = {}
        """By kind of fault and charger: the latched topic that tells the robot whether it holds."""
        self._told: dict[tuple[str, str], bool] = {}
        self._gauge_lines: dict[str, Any] = {}
        """By charger: the latched topic that says what its gauge is stuck at, or NaN."""
        self._told_stuck_at: dict[str, float | None] = {}

    def start(self) -> None:
        self._clock = self._node.offer(Clock, "/clock", topics.best_effort(1))
        for charger in self._node.scenario.chargers:
            self.add_charger(charger.id)

    def add_charger(self, name: str) -> None:
        node = self._node
        topic = f"{name}/{topics.EMISSION}"
        node.listen(msg.Emission, topic, partial(self._on, name), topics.BACKLOG)
        topic = f"{name}/{topics.AIMED_EMISSION}"
        node.listen(msg.AimedEmission, topic, partial(self._on_aimed, name), topics.BACKLOG)
        for kind in (topics.DOCK_FAILS, topics.EMERGENCY_STOP):
            topic = f"{name}/{SIMULATED}/{kind}"
            self._fault_lines[kind, name] = node.offer(Bool, topic, topics.LATEST)
        topic = f"{name}/{SIMULATED}/{topics.GAUGE_STICKS}"
        self._gauge_lines[name] = node.offer(Float64, topic, topics.LATEST)

    def advance(self, allowed_s: float) -> float:
        self._now_s += allowed_s
        return self._now_s

    def announce(self) -> None:
        for fault, line in self._fault_lines.items():
            if (holds := self._context.simulator.afflicts(*fault)) != self._told.get(fault, False):
                self._told[fault] = holds
                line.publish(Bool(data=holds))
        for name, body in self._context.simulator.fleet.bodies.items():
            if (reads := body.gauge_stuck_at) != self._told_stuck_at.get(name):
                self._told_stuck_at[name] = reads
                self._gauge_lines[name].publish(Float64(data=math.nan if reads is None else reads))
        self._clock.publish(Clock(clock=conversion.to_stamp(self._now_s)))

    def set_down(self, charger: str, *, down: bool) -> None:
        """The robot ends with its node."""

    def close(self, spin: Callable[[], None]) -> None:
        """Nothing is held."""

    def _on_aimed(self, name: str, message: msg.AimedEmission) -> None:
        self._on(name, message.emission, message.heading_deg)

    def _on(self, name: str, message: msg.Emission, heading_deg: float = 0.0) -> None:
        simulator, at_s = self._context.simulator, conversion.from_stamp(message.header.stamp)
        self._context.hear(name, at_s)
        position = (message.position.x, message.position.y)
        is_sound = 0 <= message.radiated_j < math.inf and math.isfinite(sum(position) + heading_deg)
        if is_sound and name not in simulator.dead:
            body = simulator.fleet.bodies[name]
            simulator.fleet.see(name, at_s, position, message.radiated_j / body.hardware.power_w)
            # An ideal robot docks in an instant, so it is docked whenever it rests at its base.
            body.is_docked = body.is_at_base and not message.radiated_j
            if message.radiated_j:
                simulator.field.radiate(position, message.radiated_j, heading_deg)
