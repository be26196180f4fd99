"""The loop between a charger's logic and its robot. Every backend and drive runs this one."""

from collections.abc import Callable

from fieldcharge.mission.charger.machine import ChargerMachine
from fieldcharge.mission.charger.memory import ChargerMemory
from fieldcharge.mission.charger.robot import Command, Robot
from fieldcharge.mission.messages import ChargerReport

_MOST_EXCHANGES = 4
"""At one instant: enough to switch off and then set out. Unbounded, a fickle robot would hang."""


def advance(
    machine: ChargerMachine, robot: Robot, until_s: float, keep: Callable[[ChargerMemory], None]
) -> list[ChargerReport]:
    """Bring both up to `until_s`, and return the reports to send. `keep` writes the journal.

    With a simulated robot, every arrival and every end of a dwell on the way is met at its exact
    time, so a fast clock with long ticks changes nothing.
    """
    reports = []
    while True:
        now_s = min(until_s, robot.next_event_s, machine.wake_s if robot.is_simulated else until_s)
        reading = robot.sense(now_s)
        for _ in range(_MOST_EXCHANGES):
            command = machine.step(now_s, reading)
            # Work is journalled before it begins, but stopping waits for no disk.
            if command == Command():
                robot.act(now_s, command)
            if memory := machine.memory(now_s):
                keep(memory)
            if command != Command():
                robot.act(now_s, command)
            if reading == (reading := robot.sense(now_s)):
                break
        if report := machine.report(now_s):
            reports.append(report)
        if now_s >= until_s:
            return reports
