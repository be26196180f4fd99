"""The estimator: one belief about all the sensors, of which planner and monitor each keep one."""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from fieldcharge.mission.belief.efficiency import LEAST, Efficiency, share_blame
from fieldcharge.mission.belief.habits import SUSPECT
from fieldcharge.mission.belief.memory import SensorMemory, copied
from fieldcharge.mission.belief.radiation import Dwell, Radiation
from fieldcharge.mission.belief.sensor import Peers, SensorBelief
from fieldcharge.mission.messages import ChargerReport, RouteMessage, SensorReport
from fieldcharge.mission.notices import Notices
from fieldcharge.mission.timing import NEVER_S
from fieldcharge.model.arrays import Bools, Floats, Point
from fieldcharge.model.charging import Charging
from fieldcharge.model.errors import InputError
from fieldcharge.model.scenario import Scenario, Sensor
from fieldcharge.model.size import require_plannable_size

MOST_NEWCOMERS = 500
"""Each one cuts the field into subregions anew, so a flood of them would stall the node."""
_OVERFULL = 1.1
"""A new battery may hold a little more than its rating; far more is a wrong unit."""
_REVIEW_S = 10.0
"""A review is a pass over all sensors. Within `settle_s`, it hardly delays a replan."""
_LULL_S = 60.0
"""With nothing heard for longer, and for longer than is usual, the gateway may be down."""
_MUTE_STOPS = 4
"""Stops where nothing answered, which convict a charger that has never been answered. With fewer,
a patch of dead sensors would cost a sound charger its work; with more, a mute one wastes more."""


class FieldBelief:
    """Takes reports in any order and state. An unheard sensor starts with the scenario's energy."""

    def __init__(self, scenario: Scenario, notices: Notices, silence_s: float) -> None:
        self.beliefs: list[SensorBelief] = []
        self.efficiency = Efficiency(1.0, {}, {})
        self.mute_chargers: set[str] = set()
        self.drained: dict[int, None] = {}
        """The sensors that have lost much unforeseen. Whoever acts on that empties it."""
        self._adopt(scenario)
        self._listed = len(scenario.sensors)
        self._notices, self._silence_s = notices, silence_s
        self._power_w = {charger.id: charger.power_w for charger in scenario.chargers}
        self._radiation = Radiation()
        self.peers = Peers.of(self.beliefs)
        self._listened_s, self._heard_s, self._reviewed_s = 0.0, NEVER_S, NEVER_S
        self._elapsed_s: float | None = 0.0
        self._measured = False

    def sensor(self, sensor_id: str) -> Sensor | None:
        index = self._index.get(sensor_id)
        return None if index is None else self.scenario.sensors[index]

    @property
    def is_being_charged(self) -> bool:
        """Whether any charger was at work when it was last heard."""
        return self._radiation.is_under_way

    def take(self, now_s: float, reports: Iterable[SensorReport]) -> list[int]:
        """Enter the reports that are sound and new, and return their sensors' indices."""
        self._credit(now_s, self._radiation.coast(now_s))
        listened_s = self._listened_s + min(now_s - self._heard_s, self._lull_s())
        wary, taken = self._radiation.is_under_way, []
        for report in reports:
            index = self._index.get(report.id)
            if index is None and (index := self._admit(report)) is None:
                continue
            if self._enter(now_s, listened_s, index, report, wary):
                taken.append(index)
        if taken:
            self._listened_s, self._heard_s = listened_s, now_s
        return taken

    def on_charger_report(
        self, now_s: float, report: ChargerReport, route: RouteMessage | None
    ) -> None:
        self._credit(now_s, self._radiation.hear(now_s, report, route))

    def update(self, now_s: float, elapsed_s: float, *, at_once: bool = False) -> bool:
        """Bring the belief up to this time of the mission, if it is due; return whether it was."""
        if now_s < self._reviewed_s + _REVIEW_S and not at_once:
            return False
        self._reviewed_s = now_s
        self._credit(now_s, self._radiation.coast(now_s))
        seconds = 0.0 if self._elapsed_s is None else max(0.0, elapsed_s - self._elapsed_s)
        self._elapsed_s = max(elapsed_s, self._elapsed_s or 0.0)
        self.peers = peers = Peers.of(self.beliefs)
        for index, (sensor, belief) in enumerate(self._pairs()):
            if rate := self._drain_rate(sensor, belief):
                belief.charge.drain(seconds * rate)
            had_charge = belief.had_charge
            belief.review(
                now_s, self._listened_s, peers, self._silence_s, self._efficiency_of(index)
            )
            if belief.had_charge and not had_charge:
                self.drained[index] = None
        if self._measured:
            self._measured = False
            self.efficiency = share_blame([belief.charge.reception for belief in self.beliefs])
        self._find_mute_chargers()
        return True

    def begin_mission(self, since_s: float) -> None:
        """Go back to the scenario's energy for each sensor that has not spoken since then."""
        self._elapsed_s = 0.0
        for index, (sensor, belief) in enumerate(self._pairs()):
            if max(belief.readings.arrived_s, belief.signs.arrived_s) < since_s:
                self.beliefs[index] = _as_stated(sensor)

    def levels(self) -> Floats:
        return np.array([belief.level for belief in self.beliefs])

    def energies_j(self) -> Floats:
        return self.levels() * self.scenario.capacities_j

    def drains_w(self) -> Floats:
        return np.array([self._drain_rate(s, b) * s.capacity_j for s, b in self._pairs()])

    def try_again(self, sensors: Iterable[int]) -> None:
        for index in sensors:
            self.beliefs[index].try_again()
            self._measured = True

    def failed(self) -> Bools:
        return np.array([belief.failed for belief in self.beliefs])

    def efficiencies(self, hope: float = 0.0) -> Floats:
        """Return each sensor's factor. One that is untried is put `hope` spreads above the mean."""
        usual, own = self.efficiency.field + hope * self.efficiency.spread, self.efficiency.sensors
        return np.array(
            [0 if b.broken or b.given_up else own.get(i, usual) for i, b in enumerate(self.beliefs)]
        )

    def charger_factor(self, name: str) -> float:
        return LEAST if name in self.mute_chargers else self.efficiency.chargers.get(name, 1.0)

    def unheard(self) -> list[str]:
        """Return the ids of the working sensors that have never been heard."""
        return [sensor.id for sensor, b in self._pairs() if not (b.is_heard or b.failed)]

    def has_doubts(self) -> bool:
        """Whether a sensor is falling silent, and may soon prove to be flat."""
        peers, listened_s = self.peers, self._listened_s
        return any(b.is_overdue(listened_s, SUSPECT, peers) and not b.lapsed for b in self.beliefs)

    def memory(self) -> SensorMemory:
        return SensorMemory(
            newcomers=self.scenario.sensors[self._listed :],
            ids=tuple(self._index),
            energies_j=tuple(self.energies_j().tolist()),
            heard=tuple(sensor.id for sensor, belief in self._pairs() if belief.is_heard),
            failed=tuple(sensor.id for sensor, belief in self._pairs() if belief.failed),
            beliefs=copied(tuple(self.beliefs)),
            listened_s=self._listened_s,
            elapsed_s=self._elapsed_s,
            mute_chargers=tuple(sorted(self.mute_chargers)),
            transmissions=tuple(map(dataclasses.replace, self._radiation.transmissions.values())),
        )

    def restore(self, memory: SensorMemory) -> None:
        for sensor in memory.newcomers:
            if sensor.id not in self._index:
                self._admit(SensorReport(sensor.id, 0, sensor.energy_j, newcomer=sensor))
        capacities_j = {sensor.id: sensor.capacity_j for sensor in self.scenario.sensors}
        for name, belief in memory.recalled(capacities_j).items():
            self.beliefs[self._index[name]] = belief
        self._listened_s, self._elapsed_s = memory.listened_s, memory.elapsed_s
        self.mute_chargers = set(memory.mute_chargers)
        self.efficiency = share_blame([belief.charge.reception for belief in self.beliefs])
        self.peers = Peers.of(self.beliefs)
        for each in memory.transmissions:
            if each.report.charger in self._power_w:
                self._radiation.transmissions[each.report.charger] = dataclasses.replace(each)

    def _pairs(self) -> Iterable[tuple[Sensor, SensorBelief]]:
        return zip(self.scenario.sensors, self.beliefs, strict=True)

    def _drain_rate(self, sensor: Sensor, belief: SensorBelief) -> float:
        """One mission is too short to learn it in."""
        stated = sensor.drain_w / sensor.capacity_j
        return belief.drain.estimate(stated) if self.scenario.rounds else stated

    def _efficiency_of(self, index: int) -> float:
        return self.efficiency.sensors.get(index, self.efficiency.field)

    def _lull_s(self) -> float:
        return max(_LULL_S, self.peers.quickest_s)

    def _enter(
        self, now_s: float, listened_s: float, index: int, report: SensorReport, wary: bool
    ) -> bool:
        belief, capacity_j = self.beliefs[index], self.scenario.sensors[index].capacity_j
        reads = 0 <= report.energy_j <= capacity_j * _OVERFULL
        if not (reads or math.isnan(report.energy_j)):
            self._warn_of_energy(report, capacity_j)
        stamps, differs = belief.signs, report.failed != belief.broken
        if reads:
            stamps, differs = belief.readings, differs or report.energy_j != belief.said_j
        if (age_s := stamps.age_s(now_s, report.stamp_s, differs=differs)) is None:
            return False
        rose = reads and belief.said_j is not None and report.energy_j > belief.said_j
        if rose and belief.charge.read_s < belief.habits.spoke_s:
            # Its last message had no reading, so the rise may have come before that one.
            belief.rose_s = belief.habits.spoke_s
        # An old message is no sign of life now, unless nothing newer is known.
        if listened_s - age_s >= (NEVER_S if belief.heard_at_s is None else belief.heard_at_s):
            broken = report.failed or (belief.broken and not reads)
            belief.hear(now_s - age_s, listened_s - age_s, broken=broken)
        if reads:
            if rose:
                belief.rose_s = now_s - age_s
            elif belief.said_j is None:
                # A first reading may be what a rise has brought, so its gap was not one of rest.
                belief.habits.began_s = None
            belief.said_j, level = report.energy_j, min(1.0, report.energy_j / capacity_j)
            self._measured |= belief.charge.reception.dose > 0 and (
                belief.charge.gained > 0 or belief.charge.is_charging(now_s)
            )
            if belief.read(now_s, age_s, level, self.peers, wary=wary):
                self.drained[index] = None
        return True

    def _credit(self, now_s: float, dwells: Iterable[Dwell]) -> None:
        for charger, spot, seconds, until_s, assumed_s in dwells:
            if spot is None:
                for belief in self.beliefs:
                    belief.may_be_full = True
                continue
            # A sensor that speaks only on a change will not repeat what it said into an outage.
            heard = now_s - min(self._heard_s, until_s - abs(seconds)) < _LULL_S
            power_w, factor = self._power_w[charger], self.charger_factor(charger)
            near, shares = self._charging.shares(spot)
            for index, share in zip(near.tolist(), shares.tolist(), strict=True):
                sensor, belief = self.scenario.sensors[index], self.beliefs[index]
                rate = share * power_w * sensor.efficiency / sensor.capacity_j
                own = self._efficiency_of(index)
                gain = belief.charge.dose(rate, own * factor, seconds, until_s)
                belief.charge.reception.charger, belief.spot = charger, spot
                belief.charge.assumed_s, belief.counted_on = assumed_s, own or belief.counted_on
                belief.dose += rate * seconds
                belief.unanswered = max(0.0, belief.unanswered + gain)
                if heard or (belief.habits if belief.is_heard else self.peers).resting.count:
                    belief.owed = max(0.0, belief.owed + gain)

    def _find_mute_chargers(self) -> None:
        silent: defaultdict[str, set[Point | None]] = defaultdict(set)
        answered = set()
        for belief in self.beliefs:
            if belief.given_up:
                silent[belief.charge.reception.charger].add(belief.spot)
            elif belief.rose_s > NEVER_S:
                answered.add(belief.charge.reception.charger)
        for name, spots in silent.items():
            if len(spots) >= _MUTE_STOPS and name not in answered:
                self.mute_chargers.add(name)
                self._notices.warn(f"nothing that {name} charges wakes up; check its transmitter")
                for belief in self.beliefs:
                    if belief.given_up and belief.charge.reception.charger == name:
                        belief.forgive()

    def _adopt(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.beliefs += map(_as_stated, scenario.sensors[len(self.beliefs) :])
        self._index = {sensor.id: index for index, sensor in enumerate(scenario.sensors)}
        self._charging = Charging(scenario, scenario.charging.range_m)

    def _admit(self, report: SensorReport) -> int | None:
        name = report.id[:80]
        if report.newcomer is None:
            why = "add it to the scenario, or report its position and hardware"
        elif len(self.beliefs) - self._listed >= MOST_NEWCOMERS:
            why = f"{MOST_NEWCOMERS} sensors have joined already"
        else:
            try:
                sensors = (*self.scenario.sensors, report.newcomer)
                larger = dataclasses.replace(self.scenario, sensors=sensors)
                require_plannable_size(larger)
            except InputError as error:
                why = str(error)
            else:
                self._adopt(larger)
                return self._index[report.id]
        self._notices.warn_once(
            "unknown", name, f"dropped a report of unknown sensor {name!r}: {why}"
        )
        return None

    def _warn_of_energy(self, report: SensorReport, capacity_j: float) -> None:
        text = (
            f"dropped a report of sensor {report.id!r}: {report.energy_j:g} J is not between 0 "
            f"and its capacity_j of {capacity_j:g}"
        )
        self._notices.warn_once("energy", report.id, text)


def _as_stated(sensor: Sensor) -> SensorBelief:
    return SensorBelief.stated(sensor.energy_j / sensor.capacity_j, broken=sensor.failed)
