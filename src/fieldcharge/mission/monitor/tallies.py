"""What the belief about the sensors is worth. It is worked out only when the belief has changed."""

import numpy as np

from fieldcharge.mission.belief.conditions import conditions_of, confirmed_levels
from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.messages import Condition, SensorTally, Tally


class Tallies:
    """The tallies that it returns name no mission, and have no planned utility or bound."""

    def __init__(self, sensors: FieldBelief) -> None:
        self._sensors = sensors
        self._edition, self._latest = sensors.edition, self._work_out()

    def latest(self) -> tuple[Tally, SensorTally]:
        if self._edition != self._sensors.edition:
            self._edition, self._latest = self._sensors.edition, self._work_out()
        return self._latest

    def _work_out(self) -> tuple[Tally, SensorTally]:
        sensors = self._sensors
        subregions, levels, conditions = (
            sensors.subregions,
            sensors.levels(),
            conditions_of(sensors),
        )
        by_zone = subregions.utility_by_zone(levels).tolist()
        tally = Tally(
            mission_id="",
            achieved=sum(by_zone),
            planned=0.0,
            bound=0.0,
            coverage=subregions.coverage(levels),
            by_zone=tuple(zip(subregions.zone_ids, by_zone, strict=True)),
        )
        return tally, SensorTally(
            mission_id="",
            confirmed_utility=subregions.utility(confirmed_levels(sensors)),
            confirmed=int(np.sum(conditions == Condition.CONFIRMED)),
            estimated=int(np.sum(conditions == Condition.ESTIMATED)),
            asleep=tuple(sensors.ids(conditions == Condition.ASLEEP)),
            failed=tuple(sensors.ids(conditions == Condition.FAILED)),
        )
