"""The changes in field and fleet that no single report shows, as reasons to replan."""

from collections.abc import Iterator

import numpy as np

from fieldcharge.mission.belief.energy import EnergyBelief
from fieldcharge.mission.belief.fleet import FleetBelief
from fieldcharge.mission.belief.sensors import SensorBelief
from fieldcharge.mission.notices import Notices

Change = tuple[str, list[str]]
"""A reason to replan, and the sensors or chargers that it concerns."""
_FAR_FROM_STATED = 0.2
"""Parking and weather move alpha by less; beyond this, the scenario's value is worth mending."""


class Changes:
    def __init__(
        self, sensors: SensorBelief, energy: EnergyBelief, fleet: FleetBelief, notices: Notices
    ) -> None:
        self._sensors, self._energy, self._fleet, self._notices = sensors, energy, fleet, notices
        self._failed = sensors.failed()

    def review(self, now_s: float, charger_silence_s: float) -> Iterator[Change]:
        """Yield what has changed since the last call."""
        for name in self._fleet.fell_silent(now_s, charger_silence_s):
            silent_s = now_s - self._fleet.heard_s[name]
            self._notices.warn(f"nothing heard on {name}/report for {silent_s:.0f} s")
            yield "charger silent", [name]
        scenario, failed = self._sensors.scenario, self._sensors.failed()
        before = np.pad(self._failed, (0, len(failed) - len(self._failed)))
        self._failed = failed
        for reason, which in (
            ("sensors failed", failed & ~before),
            ("sensors back", before & ~failed),
        ):
            if which.any():
                yield reason, [scenario.sensors[index].id for index in np.flatnonzero(which)]
        if self._energy.learn():
            efficiency, stated = self._energy.efficiency, scenario.charging.alpha
            if abs(efficiency - 1) > _FAR_FROM_STATED:
                text = (
                    f"the field charges as if alpha were {stated * efficiency:.3g}, not {stated:g}"
                )
                self._notices.warn_once("alpha", f"{efficiency:.1f}", text)
            yield "the field charges unlike the scenario", []
