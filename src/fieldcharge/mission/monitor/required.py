"""Whether each required sensor held its charge when it was due, by the monitor's estimate."""

import math

from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.monitor.replay import Replay
from fieldcharge.model.requirements import GAUGE_STEP
from fieldcharge.model.scenario import Scenario


def next_due_s(scenario: Scenario, replay: Replay) -> float:
    """Return the mission's time at which a sensor is next due, before the mission's end."""
    waiting = (s for s in scenario.sensors if s.id not in replay.levels_when_due)
    return min((s.required_by_s for s in waiting if s.required_by_s), default=math.inf)


def note_levels(replay: Replay, belief: FieldBelief, elapsed_s: float, *, has_ended: bool) -> None:
    """Keep the level of each sensor that is due. The last readings still count for the deadline."""
    due = {
        sensor.id: index
        for index, sensor in enumerate(belief.scenario.sensors)
        if sensor.required_fraction
        and (
            has_ended
            if (by_s := sensor.required_by_s) is None or by_s > elapsed_s
            else sensor.id not in replay.levels_when_due
        )
    }
    if due:
        levels = belief.levels()
        noted = {name: round(float(levels[index]), 4) for name, index in due.items()}
        replay.levels_when_due = {**replay.levels_when_due, **noted}


def unmet_of(scenario: Scenario, replay: Replay) -> tuple[str, ...] | None:
    required = [sensor for sensor in scenario.sensors if sensor.required_fraction]
    levels = replay.levels_when_due
    unmet = (s.id for s in required if levels.get(s.id, 1) < s.required_fraction - GAUGE_STEP)
    return tuple(unmet) if required else None
