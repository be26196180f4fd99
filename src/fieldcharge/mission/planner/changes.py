"""The changes in field and fleet that are reasons to replan."""

import math
from collections.abc import Iterator

import numpy as np

from fieldcharge.mission.belief import gauge
from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.belief.fleet import FleetBelief
from fieldcharge.mission.legs import pace_text
from fieldcharge.mission.messages import ChargerReport, Readiness, State
from fieldcharge.mission.notices import Notices
from fieldcharge.mission.parking import OFF_ITS_PLACE_M
from fieldcharge.mission.planner.authority import CANNOT_AIM, OUTDATED
from fieldcharge.mission.timing import LONGEST_DELAY_S
from fieldcharge.model.arrays import Bools
from fieldcharge.model.energy import docked_gain_w

Change = tuple[str, list[str]]
"""A reason to replan, and the sensors or chargers that it concerns."""
ESTIMATES = (
    *("pace measured", "energy use measured", "reports depart from the forecast"),
    *("the field charges unlike the scenario", "sensors charge unlike the rest"),
    "charger late or low",
)
"""The reasons that only refine an estimate."""
_FIELD_MOVED = 0.05
"""Late reports alone move the field's efficiency by less; more leaves sensors visibly short."""
_SENSOR_MOVED = 0.2
"""Of one sensor's efficiency. Less hardly changes a plan, and the forecast catches it in time."""
_RECHARGED = 0.05
"""Of a charger's capacity. A gauge rebounds by less when the load comes off."""
_FAR_FROM_STATED = 0.2
"""Parking and weather move alpha or a speed by less; beyond this, the scenario needs mending."""


class Changes:
    def __init__(self, sensors: FieldBelief, fleet: FleetBelief, notices: Notices) -> None:
        self._sensors, self._fleet, self._notices = sensors, fleet, notices
        self.efficiency = sensors.efficiency.field
        """The field's efficiency when it was last given as a reason to replan."""
        self._own = sensors.efficiencies()
        self._objections: dict[str, str] = {}
        self._warn_at_s: dict[str, float] = {}
        self._lowest_j: dict[str, float] = {}

    def of_report(
        self, last: ChargerReport | None, report: ChargerReport, *, was_silent: bool
    ) -> Iterator[Change]:
        name, stated = report.charger, self._fleet.chargers[report.charger]
        if last is None or was_silent:
            yield "charger back" if last else "charger joined", [name]
        off_m = math.dist(report.position, stated.base)
        if last is None and report.state is State.WAITING and off_m > OFF_ITS_PLACE_M:
            self._notices.warn(
                f"{name} believes that it is {off_m:,.1f} m from its parking place; if it is "
                "not, pause, and check its frame_ parameters"
            )
        lowest_j = min(report.energy_j, self._lowest_j.get(name, math.inf))
        if report.energy_j > lowest_j + _RECHARGED * stated.capacity_j:
            lowest_j = report.energy_j
            # One that refills bit by bit is sent out again when a sortie pays.
            if not docked_gain_w(stated):
                yield "charger recharged", [name]
        self._lowest_j[name] = lowest_j

    def of_pace(self, last: Readiness | None, told: Readiness) -> Iterator[Change]:
        name, stated = told.charger, self._fleet.chargers[told.charger].speed_mps
        if told.speed_mps and not (
            last and (last.speed_mps, last.halt_s) == (told.speed_mps, told.halt_s)
        ):
            yield "pace measured", [name]
            # One that seems faster may only halt for less long than it says.
            if told.speed_mps < (1 - _FAR_FROM_STATED) * stated:
                self._notices.warn_once("pace", name, f"{name} {pace_text(told.speed_mps, stated)}")

    def of_objection(self, now_s: float, name: str, objection: str) -> Iterator[Change]:
        """Take why a charger can't be given work, or nothing if it can."""
        if objection != (before := self._objections.get(name, "")):
            self._objections[name] = objection
            # A charger's word that it can aim, or has a new revision, may be a little late.
            self._warn_at_s[name] = now_s + LONGEST_DELAY_S * (objection in (CANNOT_AIM, OUTDATED))
            if not (objection and before):
                yield "charger can't work" if objection else "charger can work again", [name]
        if objection and now_s >= self._warn_at_s.get(name, math.inf):
            del self._warn_at_s[name]
            self._notices.warn(f"{name} gets no work: {objection}")

    def of_silence(self, now_s: float, charger_silence_s: float) -> Iterator[Change]:
        for name in self._fleet.fell_silent(now_s, charger_silence_s):
            silent_s = now_s - self._fleet.heard_s[name]
            self._notices.warn(f"nothing heard on {name}/report for {silent_s:.0f} s")
            yield "charger silent", [name]

    def of_sensors(self) -> Iterator[Change]:
        """Yield what has changed in the belief about the sensors since the last call."""
        sensors, own = self._sensors.scenario.sensors, self._sensors.efficiencies()
        if drained := self._sensors.take_drained():
            yield "sensors drained", [sensors[index].id for index in drained]
        if joined := sensors[len(self._own) :]:
            yield "sensors joined", [sensor.id for sensor in joined]
            self._own = np.append(self._own, own[len(self._own) :])
        yield from self._review_field()
        measured = np.isin(np.arange(len(own)), list(self._sensors.efficiency.sensors))
        failed, back = (own == 0) & (self._own > 0), (own > 0) & (self._own == 0)
        moved = measured & (np.abs(own - self._own) > _SENSOR_MOVED * self.efficiency)
        yield from self._about("sensors take no charge", failed)
        yield from self._about("sensors back", back & ~measured)
        yield from self._about("sensors charge unlike the rest", moved & ~failed)
        self._own = np.where(measured & ~moved & ~failed, self._own, own)

    def _review_field(self) -> Iterator[Change]:
        learnt = self._sensors.efficiency
        # Among unlike sensors the mean is unsure, and wanders as each is measured.
        unsure = learnt.spread / max(1, len(learnt.sensors)) ** 0.5 if learnt.sensors else np.inf
        if abs(learnt.field - self.efficiency) > max(_FIELD_MOVED * self.efficiency, unsure / 4):
            self._own = self._own * learnt.field / self.efficiency
            self.efficiency = learnt.field
            yield "the field charges unlike the scenario", []
        is_plain = abs(self.efficiency - 1) > max(_FAR_FROM_STATED, 2 * learnt.error)
        if is_plain and len(learnt.sensors) > max(1, 2 * self._count_doubted_gauges()):
            text = f"the field receives {self.efficiency:.0%} of what its curve says"
            if alpha := self._sensors.scenario.charging.alpha:
                found = alpha * self.efficiency
                text = f"the field charges as if alpha were {found:.3g}, not {alpha:g}"
            # The estimate wanders as it settles, and one remedy will do.
            self._notices.warn_once("alpha", str(round(math.log2(self.efficiency) / 2)), text)

    def _count_doubted_gauges(self) -> int:
        measured = list(self._sensors.efficiency.sensors)
        return int(gauge.is_in_doubt(self._sensors.table)[measured].sum())

    def _about(self, reason: str, which: Bools) -> Iterator[Change]:
        if which.any():
            yield reason, self._sensors.ids(which)
