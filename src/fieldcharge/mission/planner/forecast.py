"""Where a mission stands at one moment, and where its routes will take it."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.belief.priors import TRIFLE
from fieldcharge.mission.legs import SPARE_FRACTION, SPARE_S, Leg
from fieldcharge.mission.planner.ageing import Ageing
from fieldcharge.mission.planner.required import TOLERANCE, due_in_s, restated
from fieldcharge.mission.planner.upkeep import Upkeep
from fieldcharge.model import energy
from fieldcharge.model.arrays import Floats
from fieldcharge.model.charging import Charging
from fieldcharge.model.plan import Plan, Route, Stop
from fieldcharge.model.scenario import Charger, Scenario
from fieldcharge.model.subregions import Subregions
from fieldcharge.planning.prizes import NO_PRIZES, Prizes
from fieldcharge.planning.routes import SHORTEST_DWELL_S

Work = Mapping[str, list[Leg]]
"""By charger: the legs ahead, the first from where it is now, the last to its home."""
_SLACK_S = 8.0
"""Kept back from the deadline. With none, the guard cuts the last dwell of a late route."""
_WORTH_THE_DRIVE = 0.02
"""Of utility, for a round. For less, robots wear and wake the neighbours to top up a full field."""
_NEARLY_FULL = 0.9
"""A round is skipped only if each sensor that it would charge keeps this level through the next."""
_BETTER_WORK = 10
"""In a series, new routes must beat what the old ones add by this many times `replan_gain`."""
_PLANNED_FOR = 0.5
"""Of a round's time left. A plan for the levels at its end would overfill those visited early."""


@dataclass(frozen=True)
class Visit:
    """A leg with its timing. `charger` is the charger as it will be when the leg is over."""

    leg: Leg
    charger: Charger


@dataclass(frozen=True, kw_only=True, eq=False)
class Forecast:
    """Times count from this moment. `chargers` are those that can work, as they are now."""

    scenario: Scenario
    subregions: Subregions
    left_s: float
    elapsed_s: float
    efficiency: float
    """The field's. A sensor's own is in `efficiencies`, and a charger's in `factors`."""
    efficiencies: Floats
    factors: Mapping[str, float]
    energies_j: Floats
    drains_w: Floats
    wait_s: float
    """From this round's deadline to the next one's."""
    upkeep: Upkeep | None
    upkeep_costs_j: Floats | None
    """By sensor: what it takes to fill it. None unless the fleet of a series is enough."""
    rationing: Prizes
    """The prizes that hold while the fleet is not enough."""
    chargers: Mapping[str, Charger]

    @classmethod
    def of(
        cls,
        sensors: FieldBelief,
        able: Mapping[str, Charger],
        clock_s: tuple[float, float],
        hope: float,
        ageing: Ageing,
        wait_s: float,
        upkeep_costs_j: Floats | None,
    ) -> Forecast:
        """`clock_s` is the time that has gone, and the time that is left."""
        elapsed_s, left_s = clock_s
        times_s = (left_s * _PLANNED_FOR, left_s, wait_s)
        upkeep = ageing.upkeep(sensors, times_s) if sensors.scenario.rounds else None
        if upkeep_costs_j is not None:
            # Sensors may have joined since.
            joined = len(sensors.scenario.sensors) - len(upkeep_costs_j)
            upkeep_costs_j = np.pad(upkeep_costs_j, (0, joined))
        chargers = {c.id: able[c.id] for c in sensors.scenario.chargers if c.id in able}
        return cls(
            scenario=sensors.scenario,
            subregions=sensors.subregions,
            left_s=left_s,
            elapsed_s=elapsed_s,
            efficiency=sensors.efficiency.field,
            efficiencies=sensors.efficiencies(hope) * ~sensors.sun_is_enough(),
            factors={name: sensors.charger_factor(name) for name in chargers},
            energies_j=sensors.energies_j(),
            drains_w=sensors.drains_w(),
            wait_s=wait_s,
            upkeep=upkeep,
            upkeep_costs_j=upkeep_costs_j,
            rationing=ageing.prizes(sensors, upkeep, left_s + wait_s) if upkeep else NO_PRIZES,
            chargers=chargers,
        )

    def utility(self, work: Work, range_m: float | None = None) -> float:
        """Return the utility at the deadline, if the chargers do this work."""
        return self.subregions.utility(self._levels(work, range_m, self.left_s))

    @property
    def full_utility(self) -> float:
        """The utility if every sensor that takes charge were full."""
        levels = np.where(self.efficiencies > 0, 1.0, self.energies_j / self.scenario.capacities_j)
        return self.subregions.utility(levels)

    def lacking(self, work: Work) -> float:
        """Return the share of that utility which more charging could add after this work.

        What drains after a sensor has been filled is lost whatever the fleet does, so it is the
        levels that count, as they would be with no further drain.
        """
        if self.missed(work):
            return 1.0
        undrained = dataclasses.replace(self, drains_w=0 * self.drains_w)
        full = self.full_utility
        lacking = 1 - undrained.utility(work) / full if full else 0.0
        if self.upkeep and self.upkeep_costs_j is not None:
            # A sensor of little worth that is falling behind counts as the whole field would.
            levels = undrained._levels(work, None, 0.0)
            drained = self.drains_w / self.scenario.capacities_j * self._planned_for_s
            return max(lacking, self.upkeep.behind(levels - drained, self.upkeep_costs_j))
        return lacking

    def missed(self, work: Work, *, in_time: bool = True) -> list[str]:
        """Return the required sensors that this work leaves short, when due or else in the end."""
        lacking = self._lacking_levels(work, in_time=in_time)
        return [self.scenario.sensors[i].id for i, each in lacking.items() if each > TOLERANCE]

    def _lacking_levels(self, work: Work, *, in_time: bool) -> dict[int, float]:
        """Return, by required sensor, what it will lack when it is due, as a level."""
        scenario, lacking = self.scenario, {}
        undrained = dataclasses.replace(self, drains_w=0 * self.drains_w)
        levels: dict[float, Floats] = {}
        for index, sensor in enumerate(scenario.sensors):
            if sensor.required_fraction:
                in_s = due_in_s(sensor, self.elapsed_s, self.left_s)
                until_s = in_s if in_time and 0 < in_s < self.left_s else math.inf
                if until_s not in levels:
                    visits = [v for name in work for v in self.visits(name, work[name], until_s)]
                    begun = [v for v in visits if v.charger.ready_s - v.leg.dwell_s < until_s]
                    levels[until_s] = undrained._final_j(begun, None, 0.0) / scenario.capacities_j
                needed = sensor.required_fraction + self.drains_w[index] * in_s / sensor.capacity_j
                lacking[index] = float(min(1.0, needed) - levels[until_s][index])
        return lacking

    def worth(self, work: Work) -> float:
        """Return what plans are chosen by: that utility, and the prizes."""
        return self.utility(work) + self.prizes_earned(work)

    def is_better(self, work: Work, than: Work, by: float) -> bool:
        """Whether work is worth more than other work, by this share of the utility.

        Work that meets more requirements is better, whatever it is worth.
        """
        for in_time in (True, False):
            missed, before_missed = (len(self.missed(w, in_time=in_time)) for w in (work, than))
            if missed != before_missed:
                return missed < before_missed
        current = self.worth(than)
        gain = self.worth(work) - current - 1e-9 * (1 + current)
        if not self.upkeep:
            return gain > by * current
        if gain > 0 and self.utility(work) > self.utility(than) * (1 + by):
            return True
        # A whole round may add only a trifle to what large batteries hold, so the utility is no
        # measure of it. Topping up a sensor that this round has filled is not worth a drive.
        before, after = (self._levels(each, None, self.left_s) for each in (than, work))
        rates = self.drains_w / self.scenario.capacities_j
        is_wanting = before < np.maximum(
            1 - rates * self.scenario.deadline_s - TRIFLE, rates * self.wait_s
        )
        is_more = gain > by * _BETTER_WORK * (current - self.worth({}))
        return is_more and bool((is_wanting & (after > before)).any())

    def is_worth_the_drive(self, work: Work) -> bool:
        """Whether a round is to be driven. It is, unless the sensors are nearly full."""
        is_charged = self._levels(work, None, self.left_s) > self._levels({}, None, self.left_s)
        is_low = self._levels({}, None, self.left_s + self.wait_s) < _NEARLY_FULL
        gains = self.utility(work) > self.utility({}) * (1 + _WORTH_THE_DRIVE) + 1e-9
        is_required = len(self.missed(work)) < len(self.missed({}))
        return gains or is_required or bool((is_charged & is_low).any())

    @property
    def prizes(self) -> Prizes:
        if self.upkeep and self.upkeep_costs_j is not None:
            return self.upkeep.prizes(self.upkeep_costs_j)
        return self.rationing

    def prizes_earned(self, work: Work) -> float:
        if not len((prizes := self.prizes).sensors):
            return 0.0
        return prizes.earned(self._levels(work, None, self._planned_for_s))

    def visits(self, name: str, legs: list[Leg], until_s: float = math.inf) -> list[Visit]:
        """Time the legs that begin by `until_s`, cut short there or where the guard will."""
        charger, visits = self.chargers[name], []
        now_s, energy_j = 0.0, charger.energy_j
        for leg in legs:
            if now_s >= until_s:
                break
            drive_s, drive_j = energy.drive_cost(charger, leg.path, leg.turns)
            dwell_s = leg.dwell_s
            if leg.slot is not None:
                home_s, home_j = energy.drive_cost(charger, (leg.path[-1], charger.base))
                spare_j = energy_j - drive_j - home_j
                spare_s = self.left_s - now_s - drive_s - home_s
                dwell_s = min(dwell_s, spare_s, energy.affordable_dwell_s(charger, spare_j))
                if dwell_s <= 0:
                    continue
                # A charger that is on its way stays for a moment at least, or it would turn back.
                dwell_s = min(dwell_s, max(until_s - now_s - drive_s, SHORTEST_DWELL_S))
            now_s += drive_s + dwell_s
            energy_j = max(0.0, energy_j - drive_j - energy.dwelling_j(charger, dwell_s))
            after = dataclasses.replace(
                charger, position=leg.path[-1], energy_j=energy_j, ready_s=now_s
            )
            visits.append(Visit(dataclasses.replace(leg, dwell_s=dwell_s), after))
        return visits

    def short_of(self, work: Work) -> list[str]:
        """Return the chargers that lack the time or energy for much of their work."""
        return [
            name
            for name, legs in work.items()
            if sum(visit.leg.dwell_s for visit in self.visits(name, legs))
            < 0.98 * sum(leg.dwell_s for leg in legs)
        ]

    def commitments(self, work: Work, horizon_s: float) -> dict[str, list[Visit]]:
        """Return what each charger will have done or begun before a new route reaches it."""
        return {name: self.visits(name, work[name], horizon_s) for name in self.chargers}

    def beyond(self, committed: Mapping[str, list[Visit]], latency_s: float) -> Scenario:
        """Return the scenario that is left to plan once the commitments are met."""
        scenario = self.scenario
        final_j = self._final_j(
            [v for visits in committed.values() for v in visits], None, self._planned_for_s
        )
        stated = [sensor.efficiency for sensor in scenario.sensors]
        sensors = [
            dataclasses.replace(sensor, energy_j=energy_j, efficiency=efficiency, failed=False)
            for sensor, energy_j, efficiency in zip(
                scenario.sensors,
                final_j.tolist(),
                (self.efficiencies * stated / self.efficiency).tolist(),
                strict=True,
            )
        ]
        begun = {name: [visit.leg for visit in visits] for name, visits in committed.items()}
        for index, lacking in self._lacking_levels(begun, in_time=False).items():
            in_s = due_in_s(sensors[index], self.elapsed_s, self.left_s)
            sensors[index] = restated(sensors[index], lacking, in_s, self.left_s)
        after = [v[-1].charger if v else self.chargers[name] for name, v in committed.items()]
        return dataclasses.replace(
            scenario,
            deadline_s=max(1e-3, self.left_s - SPARE_S - min(_SLACK_S, self.left_s / 100)),
            charging=scenario.charging.scaled(self.efficiency),
            sensors=tuple(sensors),
            chargers=tuple(
                _as_planned(charger, self.factors[charger.id], latency_s) for charger in after
            ),
            travel_takes_time=True,
            rounds=None,
            reserve_fraction=max(scenario.reserve_fraction, 2 * SPARE_FRACTION),
        )

    @property
    def _planned_for_s(self) -> float:
        return self.left_s * (_PLANNED_FOR if self.scenario.rounds else 1)

    def _levels(self, work: Work, range_m: float | None, at_s: float) -> Floats:
        visits = [visit for name in work for visit in self.visits(name, work[name])]
        return self._final_j(visits, range_m, at_s) / self.scenario.capacities_j

    def _final_j(self, visits: list[Visit], range_m: float | None, at_s: float) -> Floats:
        scenario = self.scenario
        charging = Charging(scenario, range_m or scenario.charging.range_m)
        drain_w = self.drains_w
        energies_j, known_s = self.energies_j.copy(), np.zeros(len(drain_w))
        for visit in sorted(visits, key=lambda visit: visit.charger.ready_s):
            if not (dwell_s := visit.leg.dwell_s):
                continue
            end_s = visit.charger.ready_s
            near, received_w = charging.received_w(visit.leg.source, visit.charger)
            since_s = end_s - known_s[near]
            before_s = np.maximum(0, since_s - dwell_s)
            before_j = np.maximum(0, energies_j[near] - drain_w[near] * before_s)
            factors = self.efficiencies[near] * self.factors[visit.charger.id]
            gained_j = factors * received_w * dwell_s
            after_j = before_j + gained_j - drain_w[near] * (since_s - before_s)
            energies_j[near] = np.clip(after_j, 0, scenario.capacities_j[near])
            known_s[near] = end_s
        return np.asarray(np.maximum(0, energies_j - drain_w * np.maximum(0, at_s - known_s)))


def _as_planned(charger: Charger, factor: float, latency_s: float) -> Charger:
    """Return a charger with its transmitter's measured factor, and with margins for travel."""
    careful = energy.with_travel_margin(
        energy.with_weaker_transmitter(charger, factor), energy.TRAVEL_MARGIN
    )
    return dataclasses.replace(careful, ready_s=max(charger.ready_s, latency_s))


def changeable(work: Work, committed: dict[str, list[Visit]]) -> Plan:
    """Return the part of the present routes that a new plan may change, for it to start from."""
    routes = []
    for name, legs in work.items():
        done_s = {visit.leg.slot: visit.leg.dwell_s for visit in committed[name]}
        left = ((leg, leg.dwell_s - done_s.get(leg.slot, 0.0)) for leg in legs)
        stops = (Stop(*leg.path[-1], left_s, leg.heading_deg) for leg, left_s in left if left_s > 0)
        routes.append(Route(name, tuple(stops), ()))
    return Plan(routes=tuple(routes))
