"""The wait for reports before a mission's first plan, and what is said of those that lack."""

import math

from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.belief.fleet import FleetBelief
from fieldcharge.mission.notices import Notices, listed
from fieldcharge.model.plan import Plan
from fieldcharge.planning.walled_in import walled_in

_CROSSING_S = 1.0
"""For an announcement to reach a charger on a sound link."""


class Gathering:
    def __init__(
        self,
        sensors: FieldBelief,
        fleet: FleetBelief,
        notices: Notices,
        wait_s: float,
        now_s: float,
    ) -> None:
        self._sensors, self._fleet, self._notices = sensors, fleet, notices
        self._wait_s, self._began_s = wait_s, now_s
        self.first_heard_s = math.inf
        """When a charger that can work was first heard."""

    def is_done(self, now_s: float, *, has_chargers: bool, has_energy: bool) -> bool:
        if not self._fleet.in_contact and now_s > self._began_s + self._wait_s:
            text = f"waiting: nothing heard on {listed(self._absent())}"
            self._notices.warn_once("gather", "", text)
        if has_chargers and not has_energy:
            self._notices.warn_once("flat", "", "waiting: no charger is above its reserve")
        complete = not self._absent() and not self._sensors.unheard()
        return has_energy and (complete or now_s >= self.first_heard_s + self._wait_s)

    def is_fresh(self, now_s: float) -> bool:
        """For a later round: whether every charger in contact has spoken since it was announced."""
        # Its first report may have been on the way already.
        since_s = self._began_s + _CROSSING_S
        heard_s = [self._fleet.heard_s[name] for name in self._fleet.in_contact]
        return min(heard_s, default=0.0) > since_s or now_s > since_s + self._wait_s

    def name_the_silent(self) -> None:
        # A sensor that is stated to be flat is expected to be silent.
        stated = map(self._sensors.sensor, self._sensors.unheard())
        if unheard := [each.id for each in stated if each and each.energy_j > 0]:
            self._notices.warn(
                f"nothing heard on sensor_reports or sensor_battery from {listed(unheard)}; "
                "planning with the scenario's energy for them"
            )
        if absent := self._absent():
            self._notices.warn(f"nothing heard on {listed(absent)}; planning without them")

    def name_the_unreachable(self, plan: Plan) -> None:
        shut_in = walled_in(self._sensors.scenario, plan)
        for base in shut_in:
            self._notices.warn(str(base))
        if rest := [s for s in plan.unreachable if not any(s in b.sensors for b in shut_in)]:
            self._notices.warn(f"no charger can reach {listed(rest)}")

    def _absent(self) -> list[str]:
        return [f"{n}/report" for n in self._fleet.chargers if n not in self._fleet.in_contact]
