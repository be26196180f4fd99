"""The estimator: one belief about all the sensors, of which planner and monitor each keep one."""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from fieldcharge.mission.belief.efficiency import LEAST, Efficiency, share_blame
from fieldcharge.mission.belief.habits import SUSPECT
from fieldcharge.mission.belief.memory import SensorMemory, copied
from fieldcharge.mission.belief.newcomers import with_newcomer
from fieldcharge.mission.belief.radiation import Dwell, Radiation
from fieldcharge.mission.belief.sensor import Peers, SensorBelief
from fieldcharge.mission.messages import ChargerReport, RouteMessage, SensorReport
from fieldcharge.mission.notices import Notices
from fieldcharge.mission.timing import NEVER_S
from fieldcharge.model.arrays import Bools, Floats, Point
from fieldcharge.model.charging import Charging
from fieldcharge.model.errors import InputError
from fieldcharge.model.scenario import Scenario, Sensor
from fieldcharge.model.subregions import Subregions, subregions_of

_OVERFULL = 1.1
"""A new battery may hold a little more than its rating; far more is a wrong unit."""
_PROMPT_REVIEW_S = 10.0
"""A review is a pass over all sensors. This is within `settle_s`, so it hardly delays a replan."""
_LONGEST_REVIEW_S = 600.0
"""In a series with no news, only the drain and the sensors' silences are left to review."""
_REVIEWS_PER_REPORT = 3
"""A silence means something after several reporting periods, so reviewing it this often in each
period delays a conclusion by a small part of the time that it takes anyway."""
_REVIEWS_PER_REPORT_IN_CHARGING = 20
"""While readings show how well sensors receive. A twentieth of them is new at each review."""
_LULL_S = 60.0
"""With nothing heard for longer, and for longer than is usual, the gateway may be down."""
_MUTE_STOPS = 4
"""Stops where nothing answered, which convict a charger that has never been answered. With fewer,
a patch of dead sensors would cost a sound charger its work; with more, a mute one wastes more."""


class FieldBelief:
    """Takes reports in any order and state. An unheard sensor starts with the scenario's energy."""

    def __init__(self, scenario: Scenario, notices: Notices, silence_s: float) -> None:
        self.beliefs: list[SensorBelief] = []
        self._drain_rates: list[float] = []
        """By sensor: the share of its capacity that it uses in a second."""
        self.efficiency = Efficiency(1.0, {}, {})
        self.mute_chargers: set[str] = set()
        self.drained: dict[int, None] = {}
        """The sensors that have lost much unforeseen. Whoever acts on that empties it."""
        self._subregions: Subregions | None = None
        self._adopt(scenario)
        self._listed = len(scenario.sensors)
        self._notices, self._silence_s = notices, silence_s
        self._chargers = {charger.id: charger for charger in scenario.chargers}
        self.radiation = Radiation(scenario)
        self.peers = Peers.of(self.beliefs)
        self._listened_s, self._heard_s, self.reviewed_s = 0.0, NEVER_S, NEVER_S
        self._elapsed_s: float | None = 0.0
        self._is_draining = self._measured = self._has_news = False
        self._drained_ahead_s: dict[int, float] = {}
        """By sensor: the seconds since the last review for which its drain is booked already."""
        self.edition = 0
        """Rises whenever the belief may have changed, so that what rests on it can be kept."""
        self.failed_count = 0
        """As of the last review."""

    @property
    def review_due_s(self) -> float:
        """When `update` next has work to do."""
        if self._has_news or not self.scenario.rounds:
            return self.reviewed_s + _PROMPT_REVIEW_S
        period_s = self.peers.quickest_s / _REVIEWS_PER_REPORT or _LONGEST_REVIEW_S
        if self._measured:
            period_s = self.peers.quickest_s / _REVIEWS_PER_REPORT_IN_CHARGING
        return self.reviewed_s + min(max(period_s, _PROMPT_REVIEW_S), _LONGEST_REVIEW_S)

    @property
    def subregions(self) -> Subregions:
        """They are cut when first asked for, as many sensors may join at once."""
        self._subregions = self._subregions or subregions_of(self.scenario)
        return self._subregions

    def on_deafness(self, now_s: float) -> None:
        """Reports up to now may have been missed, so that time counts as no sensor's silence."""
        self._heard_s = now_s

    def sensor(self, sensor_id: str) -> Sensor | None:
        index = self._index.get(sensor_id)
        return None if index is None else self.scenario.sensors[index]

    @property
    def is_being_charged(self) -> bool:
        """Whether any charger was at work when it was last heard."""
        return self.radiation.is_under_way

    def take(self, now_s: float, reports: Iterable[SensorReport]) -> list[int]:
        """Enter the reports that are sound and new, and return their sensors' indices."""
        self._credit(now_s, self.radiation.coast(now_s))
        listened_s = self._listened_s + min(now_s - self._heard_s, self._lull_s())
        may_be_charging, taken = self.radiation.is_under_way, []
        for report in reports:
            index = self._index.get(report.id)
            if index is None and (index := self._admit(report)) is None:
                continue
            if self._enter(now_s, listened_s, index, report, may_be_charging):
                taken.append(index)
        if taken:
            self._listened_s, self._heard_s = listened_s, now_s
            self.edition += 1
            # Until some sensor has shown its period, any report may change what a silence means.
            self._has_news |= not self.peers.quickest_s
        return taken

    def on_charger_report(
        self, now_s: float, report: ChargerReport, route: RouteMessage | None
    ) -> None:
        self._credit(now_s, self.radiation.hear(now_s, report, route))

    def update(self, now_s: float, elapsed_s: float, *, at_once: bool = False) -> bool:
        """Bring the belief up to this time of the mission, if it is due; return whether it was."""
        if now_s < self.review_due_s and not at_once:
            return False
        self._credit(now_s, self.radiation.coast(now_s))
        seconds = 0.0 if self._elapsed_s is None else max(0.0, elapsed_s - self._elapsed_s)
        self._elapsed_s = max(elapsed_s, self._elapsed_s or 0.0)
        if now_s > self.reviewed_s:
            self._is_draining = seconds > 0
        # Whether the series' clock runs shows only when a second review finds that it has moved.
        self.reviewed_s, self._has_news = now_s, not self._is_draining
        self.edition += 1
        ahead_s, self._drained_ahead_s = self._drained_ahead_s, {}
        self.peers = peers = Peers.of(self.beliefs)
        for index, (belief, rate) in enumerate(zip(self.beliefs, self._drain_rates, strict=True)):
            if rate:
                belief.charge.drain(max(0.0, seconds - ahead_s.get(index, 0.0)) * rate)
            had_charge = belief.had_charge
            belief.review(
                now_s, self._listened_s, peers, self._silence_s, self._efficiency_of(index)
            )
            if belief.had_charge and not had_charge:
                self.drained[index] = None
            self._has_news |= belief.full_s is not None
        self.failed_count = sum(belief.failed for belief in self.beliefs)
        if self._measured:
            self._measured = False
            self.efficiency = share_blame([belief.charge.reception for belief in self.beliefs])
        self._find_mute_chargers()
        return True

    def begin_mission(self, since_s: float) -> None:
        """Go back to the scenario's energy for each sensor that has not spoken since then."""
        self._elapsed_s, self.edition = 0.0, self.edition + 1
        for index, (sensor, belief) in enumerate(self._pairs()):
            if max(belief.readings.arrived_s, belief.signs.arrived_s) < since_s:
                self.beliefs[index] = _as_stated(sensor)
                self._learn_drain(index)

    def levels(self) -> Floats:
        return np.array([belief.level for belief in self.beliefs])

    def energies_j(self) -> Floats:
        return self.levels() * self.scenario.capacities_j

    def drains_w(self) -> Floats:
        return np.asarray(self._drain_rates * self.scenario.capacities_j)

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
            newcomers={sensor.id: sensor for sensor in self.scenario.sensors[self._listed :]},
            beliefs=copied(dict(zip(self._index, self.beliefs, strict=True))),
            listened_s=self._listened_s,
            elapsed_s=self._elapsed_s,
            mute_chargers=tuple(sorted(self.mute_chargers)),
            transmissions={
                n: dataclasses.replace(t) for n, t in self.radiation.transmissions.items()
            },
        )

    def restore(self, memory: SensorMemory) -> None:
        for sensor in memory.newcomers.values():
            if sensor.id not in self._index:
                self._admit(SensorReport(sensor.id, 0, sensor.energy_j, newcomer=sensor))
        for name, belief in copied(memory.beliefs).items():
            if name in self._index:
                self.beliefs[self._index[name]] = belief
                self._learn_drain(self._index[name])
        self._listened_s, self._elapsed_s = memory.listened_s, memory.elapsed_s
        self.mute_chargers = set(memory.mute_chargers)
        self.efficiency = share_blame([belief.charge.reception for belief in self.beliefs])
        self.peers = Peers.of(self.beliefs)
        for name, transmission in memory.transmissions.items():
            if name in self._chargers:
                self.radiation.transmissions[name] = dataclasses.replace(transmission)

    def _pairs(self) -> Iterable[tuple[Sensor, SensorBelief]]:
        return zip(self.scenario.sensors, self.beliefs, strict=True)

    def _learn_drain(self, index: int) -> None:
        """A single mission is too short to learn it in, and goes by the scenario."""
        if self.scenario.rounds:
            sensor, drain = self.scenario.sensors[index], self.beliefs[index].drain
            self._drain_rates[index] = drain.estimate(sensor.drain_w / sensor.capacity_j)

    def _drain_until(self, now_s: float, index: int) -> None:
        """Bring one sensor up to date for a reading or a dose, if the last review is long past."""
        since_s = now_s - self.reviewed_s
        if self.scenario.rounds and self._is_draining and since_s > _PROMPT_REVIEW_S:
            seconds, rate = since_s - self._drained_ahead_s.get(index, 0), self._drain_rates[index]
            if seconds > 0:
                self.beliefs[index].charge.drain(seconds * rate, _PROMPT_REVIEW_S * rate)
                self._drained_ahead_s[index] = since_s

    def _efficiency_of(self, index: int) -> float:
        return self.efficiency.sensors.get(index, self.efficiency.field)

    def _lull_s(self) -> float:
        return max(_LULL_S, self.peers.quickest_s)

    def _enter(
        self,
        now_s: float,
        listened_s: float,
        index: int,
        report: SensorReport,
        may_be_charging: bool,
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
        self._drain_until(now_s, index)
        self._has_news |= belief.failed or belief.given_up or report.failed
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
            if belief.read(now_s, age_s, level, self.peers, may_be_charging=may_be_charging):
                self.drained[index], self._has_news = None, True
            self._has_news |= belief.full_s is not None
            self._learn_drain(index)
        return True

    def _credit(self, now_s: float, dwells: Iterable[Dwell]) -> None:
        for charger, source, seconds, until_s, assumed_s in dwells:
            self.edition += 1
            if source is None:
                for belief in self.beliefs:
                    belief.may_be_full = True
                continue
            # A sensor that speaks only on a change will not repeat what it said into an outage.
            heard = now_s - min(self._heard_s, until_s - abs(seconds)) < _LULL_S
            factor = self.charger_factor(charger)
            near, received_w = self._charging.received_w(source, self._chargers[charger])
            for index, watts in zip(near.tolist(), received_w.tolist(), strict=True):
                self._drain_until(now_s, index)
                belief, rate = self.beliefs[index], watts / self.scenario.sensors[index].capacity_j
                own = self._efficiency_of(index)
                gain = belief.charge.dose(rate, own * factor, seconds, until_s)
                belief.charge.reception.charger, belief.spot = charger, source.point
                belief.charge.assumed_s, belief.counted_on = assumed_s, own or belief.counted_on
                belief.dose += rate * seconds
                belief.unanswered = max(0.0, belief.unanswered + gain)
                if heard or (belief.habits if belief.is_heard else self.peers).resting.count:
                    belief.answer_due = max(0.0, belief.answer_due + gain)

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
        self.scenario, self._subregions = scenario, None
        added = scenario.sensors[len(self.beliefs) :]
        self.beliefs += map(_as_stated, added)
        self._drain_rates += [sensor.drain_w / sensor.capacity_j for sensor in added]
        self._index = {sensor.id: index for index, sensor in enumerate(scenario.sensors)}
        self._charging = Charging(scenario, scenario.charging.range_m)

    def _admit(self, report: SensorReport) -> int | None:
        name = report.id[:80]
        if report.newcomer is None:
            why = "add it to the scenario, or report its position and hardware"
        else:
            try:
                larger = with_newcomer(self.scenario, self._listed, report.newcomer)
            except InputError as error:
                why = str(error)
            else:
                self._adopt(larger)
                self._has_news, self.edition = True, self.edition + 1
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
