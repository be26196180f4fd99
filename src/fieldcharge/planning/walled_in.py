"""Bases that are shut off from the field, so that a poor plan is no fault of the sensors."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from fieldcharge.model.arrays import Bools, Floats, Ints, Point, as_points, compass, norms
from fieldcharge.model.plan import Plan
from fieldcharge.model.scenario import Scenario
from fieldcharge.planning.ground import Ground
from fieldcharge.planning.refined.stop_pool import INSIDE, beside


@dataclass(frozen=True)
class WalledIn:
    """A base, and the sensors that no way leads to from it."""

    base: Point
    chargers: tuple[str, ...]
    sensors: tuple[str, ...]
    clearance_m: float | None
    """Set where there is a gate, and only the clearance closes it."""

    def __str__(self) -> str:
        place = (
            f"the base {[round(axis, 3) for axis in self.base]} of "
            f"charger{'s' * (len(self.chargers) > 1)} {', '.join(self.chargers)} is walled in"
        )
        field = f"{len(self.sensors):,} sensor{'s' * (len(self.sensors) > 1)}"
        if self.clearance_m is None:
            return (
                f"{place}: no way leads from it to {field}, whatever clearance_m is; "
                "draw a gate, or move the base"
            )
        return (
            f"{place}: every way from it to {field} is too narrow for clearance_m, which keeps "
            f"{self.clearance_m:g} m free on each side; lower clearance_m, widen the gate, or move "
            "the base"
        )


def walled_in(scenario: Scenario, plan: Plan) -> list[WalledIn]:
    """Return the walled-in bases that left a charger of this plan idle or a sensor unreachable."""
    idle = {route.charger for route in plan.routes if not route.stops}
    bases: dict[Point, list[str]] = defaultdict(list)
    for charger in scenario.chargers:
        if plan.unreachable or charger.id in idle:
            bases[charger.base].append(charger.id)
    if not bases:
        return []
    ids = np.array([sensor.id for sensor in scenario.sensors])
    kept, waived = _Stops(scenario), _Stops(replace(scenario, clearance_m=0))
    found = []
    for base, chargers in bases.items():
        served, room_m2 = kept.served_from(base), kept.room_m2(base)
        if np.isinf(room_m2):
            continue
        gated = ~served & waived.served_from(base)
        # A wall has two sides, and what is walled in is on the smaller.
        beyond = ~served & (kept.rooms_m2 > room_m2)
        if not served.any():
            beyond |= gated & ((kept.rooms_m2 > 0) | (room_m2 == 0))
        # Separate plots with chargers of their own are no mistake.
        sealed = beyond & np.isin(ids, plan.unreachable)
        for shut_off, clearance_m in ((beyond & gated, scenario.clearance_m), (sealed, None)):
            if shut_off.any():
                named = tuple(ids[shut_off].tolist())
                found.append(WalledIn(base, tuple(chargers), named, clearance_m))
                break
    return found


class _Stops:
    """Free places in reach of each sensor, and the regions that they lie in."""

    def __init__(self, scenario: Scenario) -> None:
        self._ground = ground = Ground(scenario)
        sensors = scenario.sensor_points
        near = beside(sensors, scenario.clearance_m).reshape(len(sensors), -1, 2)
        rim = sensors[:, None] + scenario.reach_m * INSIDE * compass(16)
        places = np.concatenate([ground.nearest_free(sensors)[:, None], near, rim], axis=1)
        self._usable: Bools = norms(places - sensors[:, None]) <= scenario.reach_m
        self._usable &= ground.is_free(places.reshape(-1, 2)).reshape(len(sensors), -1)
        self._regions: Ints = ground.regions(places.reshape(-1, 2)).reshape(len(sensors), -1)
        areas_m2 = np.where(self._usable, ground.outline_areas_m2(self._regions), 0)
        self.rooms_m2: Floats = areas_m2.max(axis=1)
        """By sensor: the size of the largest region from which it can be charged."""

    def served_from(self, base: Point) -> Bools:
        return np.asarray((self._usable & np.isin(self._regions, self._region(base))).any(axis=1))

    def room_m2(self, base: Point) -> float:
        return float(self._ground.outline_areas_m2(self._region(base)).sum())

    def _region(self, base: Point) -> Ints:
        """Return the label of the base's region, or none if it can't get to free ground."""
        entry = self._ground.entry_point(base)
        joined = self._ground.is_free(as_points(entry)) & bool(self._ground.path(base, entry))
        return self._ground.regions(as_points(entry))[joined]
