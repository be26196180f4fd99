"""The estimator: one belief about all the sensors, of which planner and monitor each keep one.

`docs/estimator.md` has the model. This file feeds it reports, doses and time, in that order.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from fieldcharge.mission.belief import charge, gauge, kalman, rates, silence
from fieldcharge.mission.belief.edits import forget_outdated, installation_of, is_replaced
from fieldcharge.mission.belief.efficiency import Efficiency, share_blame
from fieldcharge.mission.belief.intake import Intake
from fieldcharge.mission.belief.memory import SensorMemory, StoredSensor, learnt_by_sensor, recall
from fieldcharge.mission.belief.newcomers import with_newcomer
from fieldcharge.mission.belief.priors import COARSEST, MEMORY, SIGMAS, SUSPECT
from fieldcharge.mission.belief.radiation import COASTING_S, Dwell, Radiation
from fieldcharge.mission.belief.rates import Rates
from fieldcharge.mission.belief.readings import Readings, is_charging
from fieldcharge.mission.belief.silence import Peers
from fieldcharge.mission.belief.stamps import Stamps
from fieldcharge.mission.belief.table import EFFICIENCY, Life, Table
from fieldcharge.mission.belief.transmitters import Transmitter, blame, expected_share
from fieldcharge.mission.messages import ChargerReport, RouteMessage, SensorReport
from fieldcharge.mission.notices import Notices
from fieldcharge.mission.timing import NEVER_S
from fieldcharge.model.arrays import Bools, Floats, Ints
from fieldcharge.model.charging import Charging
from fieldcharge.model.errors import InputError
from fieldcharge.model.scenario import Scenario, Sensor
from fieldcharge.model.subregions import Subregions, subregions_of
from fieldcharge.model.sun import sunshine_s

_PROMPT_REVIEW_S, _LONGEST_REVIEW_S = 10.0, 600.0
"""A review is a pass over all sensors. The first is within `settle_s`, so it hardly delays a
replan. The second is for a series with no news, where only drain and silences are left."""


class FieldBelief:
    """Takes reports in any order and state. An unheard sensor starts with the scenario's energy."""

    def __init__(self, scenario: Scenario, notices: Notices, silence_s: float) -> None:
        self._table, self._intake = Table.blank(0), Intake(notices)
        self._notices, self._silence_s = notices, silence_s
        self.radiation, self._listed = Radiation(scenario), len(scenario.sensors)
        self._chargers = {charger.id: index for index, charger in enumerate(scenario.chargers)}
        self._transmitters = [Transmitter() for _ in scenario.chargers]
        self.efficiency, self.peers, self._usual_step = Efficiency(1.0, {}, {}), Peers(), COARSEST
        self._subregions: Subregions | None = None
        self._adopt(scenario)
        self._drained: dict[int, None] = {}
        self._listened_s, self._heard_s, self.reviewed_s = 0.0, NEVER_S, NEVER_S
        self._elapsed_s: float | None = 0.0
        """The mission's time, up to which drain is booked, as of `_now_s`."""
        self._now_s, self._told_s = NEVER_S, 0.0
        self._is_draining = self._measured = self._has_news = False
        self.edition = 0
        """Rises whenever the belief may have changed, so that what rests on it can be kept."""
        self.unplaced_s = NEVER_S
        """When a charger was last found to have radiated in a place that is not known."""
        self.failed_count = 0
        """As of the last review."""
        self.unix_offset_s = 0.0
        """Added to the node's own time, it gives the date. The sun goes by that."""

    @property
    def table(self) -> Table:
        """The belief, with every report so far taken in."""
        for batch in self._intake.batches():
            self._enter(batch[0].astype(int), *batch[1:])
        return self._table

    @property
    def review_due_s(self) -> float:
        """When `update` next has work to do. It is due several times in each reporting period."""
        if self._has_news or not self.scenario.rounds:
            return self.reviewed_s + _PROMPT_REVIEW_S
        reviews = MEMORY if self.is_being_charged else SIGMAS
        period_s = self.peers.period_s / reviews or _LONGEST_REVIEW_S
        return self.reviewed_s + min(max(period_s, _PROMPT_REVIEW_S), _LONGEST_REVIEW_S)

    @property
    def subregions(self) -> Subregions:
        """They are cut when first asked for, as many sensors may join at once."""
        self._subregions = self._subregions or subregions_of(self.scenario)
        return self._subregions

    @property
    def is_being_charged(self) -> bool:
        """Whether any charger was at work when it was last heard."""
        return self.radiation.is_under_way

    def on_deafness(self, now_s: float) -> None:
        """Reports up to now may have been missed, so that time counts as no sensor's silence."""
        self._heard_s = now_s

    def sensor(self, sensor_id: str) -> Sensor | None:
        index = self._index.get(sensor_id)
        return None if index is None else self.scenario.sensors[index]

    def take(self, now_s: float, reports: Iterable[SensorReport]) -> list[int]:
        """Queue the reports that are sound and new, and return their sensors' indices."""
        self._credit(now_s, self.radiation.coast(now_s))
        listened_s = self._listened_s + min(now_s - self._heard_s, self._lull_s)
        is_under_way, taken = self.radiation.may_be_radiating(now_s), []
        for report in reports:
            index = self._index.get(report.id)
            if index is None and (index := self._admit(report)) is None:
                continue
            capacity_j = self.scenario.sensors[index].capacity_j
            if checked := self._intake.check(now_s, index, report, capacity_j):
                age_s, level = checked
                row = (index, now_s - age_s, listened_s - age_s, age_s, level)
                self._intake.waiting[index].append((*row, report.failed, is_under_way))
                is_far = abs(level - self._table.level[index]) > COARSEST
                self._has_news |= bool(report.failed or self._table.life[index] or is_far)
                taken.append(index)
        if taken:
            self._listened_s, self._heard_s, self.edition = listened_s, now_s, self.edition + 1
            # Until some sensor has shown its period, any report may change what a silence means.
            self._has_news |= not self.peers.period_s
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
        if now_s > self.reviewed_s:
            self._is_draining = self._elapsed_s is not None and elapsed_s > self._told_s
        self._told_s = elapsed_s
        self._run(now_s, elapsed_s)
        table = self.table
        # Whether the series' clock runs shows only when a second review finds that it has moved.
        self.reviewed_s, self._has_news = now_s, not self._is_draining
        self._take_full_readings(now_s)
        self._review()
        missing = silence.review_clocks(table, now_s, self._listened_s, self.peers)
        self._drained |= dict.fromkeys(np.flatnonzero(missing).tolist())
        if table.unanswered.any():
            factors = np.array([*map(self.charger_factor, self._chargers), 1.0])
            efficiencies = self._own * factors[table.charger.astype(int)]
            given_up = silence.review_answers(
                table, self._listened_s, self.peers, efficiencies, self._silence_s
            )
            silence.try_again(
                table, blame(self._transmitters, table, given_up, self.scenario, self._notices)
            )
        self.failed_count, self.edition = int(self.failed().sum()), self.edition + 1
        return True

    def begin_mission(self, since_s: float) -> None:
        """Go back to the scenario's energy for each sensor that has not spoken since then."""
        self._elapsed_s, self._told_s, self.edition = 0.0, 0.0, self.edition + 1
        arrived_s = np.array([max(s.arrived_s for s in pair) for pair in self._intake.stamps])
        unheard = np.flatnonzero(arrived_s < since_s)
        self.table[unheard] = self._as_stated(self.scenario.sensors)[unheard]
        self._measured = True

    def take_drained(self) -> list[int]:
        """Return the sensors that have lost much unforeseen since the last call."""
        drained, self._drained = self._drained, {}
        return list(drained)

    def levels(self) -> Floats:
        """Return what each is counted on to hold."""
        table = self.table
        levels = np.where(table.life >= Life.GIVEN_UP, table.held, np.minimum(1, table.level))
        return np.asarray(levels * ~self.failed())

    def energies_j(self) -> Floats:
        return self.levels() * self.scenario.capacities_j

    def drains_w(self) -> Floats:
        """Return what each uses beyond its harvest, as a mean over a day."""
        return np.asarray(np.maximum(0, self.rates.net_drain) * self.scenario.capacities_j)

    def failed(self) -> Bools:
        table = self.table
        is_long = self._listened_s - table.heard_s > self._silence_s
        failed = (table.life >= Life.DEAD) | ((table.life == Life.MISSING) & is_long)
        # Where the charger is as likely to be at fault, its sensors are not yet called failed.
        for index, transmitter in enumerate(self._transmitters):
            if transmitter.is_doubted:
                failed &= (table.charger != index) | (table.life == Life.BROKEN)
        return np.asarray(failed)

    def distrusted(self) -> Bools:
        """Return the gauges that have lied since their sensors last used a whole battery."""
        table = self.table
        return np.asarray(
            (table.false_s > NEVER_S) & ((self._now_s - table.false_s) * self.rates.drain < 1)
        )

    def gauge_steps(self) -> Floats:
        return gauge.steps(self.table, self._usual_step)

    def sun_is_enough(self) -> Bools:
        return rates.sun_is_enough(self.table, self._stated, self.rates)

    def try_again(self, which: Bools) -> None:
        """These may have been mended, so they are worth one more visit."""
        silence.try_again(self.table, which)
        kalman.restart_efficiency(self.table, which)
        self._measured = True

    def efficiencies(self, hope: float = 0.0) -> Floats:
        """Return each sensor's factor. One that is untried is put `hope` spreads above the mean."""
        own = np.full(len(self.table), self.efficiency.field + hope * self.efficiency.spread)
        own[list(self.efficiency.sensors)] = list(self.efficiency.sensors.values())
        return np.asarray(own * (self.table.life < Life.GIVEN_UP))

    def charger_factor(self, name: str) -> float:
        index = self._chargers[name]
        return self.efficiency.chargers.get(index, 1.0) * expected_share(self._transmitters, index)

    def unheard(self) -> list[str]:
        """Return the ids of the working sensors that have never been heard."""
        return self.ids((self.table.heard_s == NEVER_S) & ~self.failed())

    def ids(self, which: Bools) -> list[str]:
        return [self.scenario.sensors[index].id for index in np.flatnonzero(which)]

    def has_doubts(self) -> bool:
        """Whether a sensor is falling silent, and may soon prove to be flat."""
        return bool(silence.is_overdue(self.table, self._now_s, self._listened_s, SUSPECT).any())

    def memory(self) -> SensorMemory:
        table, names, beliefs = self.table, [*self._chargers, ""], {}
        nearest_m = self.scenario.clearance_m
        for (name, index), learnt in zip(self._index.items(), learnt_by_sensor(table), strict=True):
            figures, (readings, signs) = (
                table.record(index),
                map(replace, self._intake.stamps[index]),
            )
            charger = names[int(figures.pop("charger", -1))]
            life = Life(int(figures.pop("life", Life.AWAKE)))
            beliefs[name] = StoredSensor(
                figures=figures,
                learnt=learnt,
                life=life,
                charger=charger,
                readings=readings,
                signs=signs,
                installation=installation_of(self.scenario.sensors[index]),
            )
        return SensorMemory(
            newcomers={sensor.id: sensor for sensor in self.scenario.sensors[self._listed :]},
            beliefs=beliefs,
            listened_s=self._listened_s,
            elapsed_s=self._elapsed_s,
            law=(nearest_m, float(self.scenario.charging.share(nearest_m))),
            transmitters=dict(zip(self._chargers, self._transmitters, strict=True)),
            transmissions={n: replace(t) for n, t in self.radiation.transmissions.items()},
        )

    def restore(self, memory: SensorMemory) -> None:
        """Take back what still holds, though the scenario may have been edited since."""
        for sensor in memory.newcomers.values():
            if sensor.id not in self._index:
                self._admit(SensorReport(sensor.id, 0, sensor.energy_j, newcomer=sensor))
        stored = {self._index[n]: each for n, each in memory.beliefs.items() if n in self._index}
        sensors, law = self.scenario.sensors, self.scenario.charging
        stored = {i: s for i, s in stored.items() if not is_replaced(s.installation, sensors[i])}
        recall(self._table, stored)
        if memory.law and 0 < (share := float(law.share(memory.law[0]))) != memory.law[1] > 0:
            kalman.scale_efficiency(self._table, memory.law[1] / share)
        before = {i: each.installation for i, each in stored.items() if each.installation}
        forget_outdated(self._table, self._as_stated(sensors), sensors, before)
        for index, each in stored.items():
            self._table.charger[index] = self._chargers.get(each.charger, -1)
            self._intake.stamps[index] = (replace(each.readings), replace(each.signs))
        self._listened_s, self._elapsed_s = memory.listened_s, memory.elapsed_s
        self._transmitters = [memory.transmitters.get(n, Transmitter()) for n in self._chargers]
        for name in memory.transmissions.keys() & self._chargers.keys():
            self.radiation.transmissions[name] = replace(memory.transmissions[name])
        self._measured, self._told_s = True, memory.elapsed_s or 0.0
        self._review()

    @property
    def _lull_s(self) -> float:
        """With nothing heard for longer than this, the gateway may be down."""
        return max(2 * COASTING_S, self.peers.period_s)

    def _run(self, now_s: float, elapsed_s: float | None = None) -> None:
        """Book drain and sun. Between reviews, the mission's clock is taken to run as it did."""
        if elapsed_s is None:
            if not self._is_draining or now_s <= self._now_s:
                return
            elapsed_s = self._told_s + now_s - self.reviewed_s
        seconds = 0.0 if self._elapsed_s is None else max(0.0, elapsed_s - self._elapsed_s)
        self._elapsed_s, self._now_s = max(elapsed_s, self._elapsed_s or 0.0), now_s
        sun_s = self._sunshine_s(now_s, seconds)
        change = self.rates.harvest * sun_s - self.rates.drain * seconds
        charge.run(self._table, now_s, seconds, sun_s, change)

    def _sunshine_s(self, until_s: float, seconds: float) -> float:
        return sunshine_s(until_s + self.unix_offset_s, seconds, self.scenario.timezone)

    def _review(self) -> None:
        """Draw the conclusions that rest on all the sensors together."""
        table = self._table
        self.peers = Peers.of(table)
        telling = table.has_moved > 0 if table.has_moved.any() else table.divisions != 1
        self._usual_step = silence.quantile(gauge.steps(table)[telling], 1 / 2, COARSEST)
        if self.scenario.rounds:
            self.rates = rates.learnt(table, self._stated)
        if self._measured:
            evidence = kalman.efficiency_evidence(table)
            self.efficiency = share_blame(*evidence, table.charger.astype(int))
            self._own, self._measured = np.full(len(table), self.efficiency.field), False
            self._own[list(self.efficiency.sensors)] = list(self.efficiency.sensors.values())
        for name in self.ids(self.distrusted()):
            text = f"the gauge of {name} does not follow its charge, so it is charged by its drain"
            self._notices.warn_once("gauge", name, text)

    def _enter(self, sensors: Ints, *columns: Floats) -> None:
        at_s, heard_s, age_s, level, broken, is_under_way = columns
        self._run(float((at_s + age_s).max()))
        rows = self._table[sensors]
        silence.hear(rows, at_s, heard_s, level, broken=broken > 0)
        # A gauge may read full for as long as it is being charged, which may not be known yet.
        charging = is_charging(rows, at_s)
        waits = (level >= 1) & (charging | ((is_under_way > 0) & (rows.shown < 1)))
        rows.full_s = np.where(waits & ~charging & (rows.full_s == NEVER_S), at_s, rows.full_s)
        self._has_news |= bool((rows.full_s > NEVER_S).any())
        self._table[sensors], reads = rows, ~np.isnan(level) & ~waits
        self._read(sensors[reads], level[reads], at_s[reads], age_s[reads], is_under_way[reads] > 0)

    def _take_full_readings(self, now_s: float) -> None:
        table = self._table
        if len(
            ready := np.flatnonzero((table.full_s > NEVER_S) & (table.full_s + COASTING_S < now_s))
        ):
            at_s, table.full_s[ready] = table.full_s[ready], NEVER_S
            kept = ~is_charging(table[ready], at_s)
            self._read(ready[kept], np.ones(kept.sum()), at_s[kept], 0 * at_s[kept], ~kept[kept])
        self._has_news |= bool((table.full_s > NEVER_S).any())

    def _read(
        self, sensors: Ints, level: Floats, at_s: Floats, age_s: Floats, is_under_way: Bools
    ) -> None:
        if not len(sensors):
            return
        rows, since_s = self._table[sensors], np.maximum(0, self._now_s - at_s) * self._is_draining
        since_s = np.minimum(since_s, np.maximum(rows.unread_s, age_s))
        sun = self._sunshine_s(self._now_s + 1, 1) if self._is_draining else 0.0
        change = (self.rates.harvest[sensors] * sun - self.rates.drain[sensors]) * since_s
        was_dosed, was_false = rows.unread_dose > 0, rows.false_value.copy()
        for row in np.flatnonzero(was_dosed & (level > rows.shown) & (level > 0)):
            self._transmitters[int(rows.charger[row])] = Transmitter(float(rows.dosed_s[row]))
        # The filter is brought up to the time of the reading, and no further.
        later_s = np.minimum(since_s, rows.unread_s)
        rows.unread_s, rows.unread_sun_s = (
            rows.unread_s - later_s,
            rows.unread_sun_s - later_s * sun,
        )
        # A gauge that does not fall may be kept up by a charger that works unheard.
        if self.radiation.may_be_radiating(self._now_s, silent_s=COASTING_S):
            rows.sunk = 0
        new = Readings(rows, level, at_s, age_s, change, is_under_way)
        lost = charge.read(rows, new, self._usual_step)
        rows.unread_s, rows.unread_sun_s = later_s, later_s * sun
        self._table[sensors] = rows
        self._drained |= dict.fromkeys(sensors[lost].tolist())
        self._measured |= bool(was_dosed.any() or (rows.false_value != was_false).any())
        self._measured |= bool(is_charging(rows, at_s - _LONGEST_REVIEW_S).any())

    def _credit(self, now_s: float, dwells: Iterable[Dwell]) -> None:
        for dwell in dwells:
            self.edition += 1
            if dwell.source is None:
                self.unplaced_s = now_s
                continue
            index = self._chargers[dwell.charger]
            near, received_w = self._charging.received_w(
                dwell.source, self.scenario.chargers[index]
            )
            # Readings that wait came before this dose.
            table = (
                self._table if self._intake.waiting.keys().isdisjoint(near.tolist()) else self.table
            )
            self._run(now_s)
            rows, per_s = table[near], received_w / self.scenario.capacities_j[near]
            # What was learnt under one charger holds under another only as far as they are alike.
            if (moves := (rows.charger != index) & (rows.charger >= 0)).any():
                factors = np.array([self.charger_factor(name) for name in self._chargers])
                shift = (
                    moves * self._own[near] * (factors[index] - factors[rows.charger.astype(int)])
                )
                rows.mean[:, EFFICIENCY] += shift
                rows.covariance[:, EFFICIENCY, EFFICIENCY] += shift**2
            rows.charger = index
            # A sensor that speaks only on a change will not repeat what it said into an outage.
            is_heard = now_s - min(self._heard_s, dwell.until_s - abs(dwell.seconds)) < self._lull_s
            silence.dose(rows, dwell, per_s, would_be_heard=is_heard)
            charge.dose(rows, dwell, per_s, self._own[near] * self.charger_factor(dwell.charger))
            table[near] = rows

    def _as_stated(self, sensors: tuple[Sensor, ...]) -> Table:
        return rates.as_stated(sensors, is_series=self.scenario.rounds is not None)

    def _adopt(self, scenario: Scenario) -> None:
        self.scenario, self._subregions = scenario, None
        added = scenario.sensors[len(self._table) :]
        self._table = self._table.joined(self._as_stated(added))
        self._intake.stamps += [(Stamps(), Stamps()) for _ in added]
        self._stated = Rates.stated(scenario.sensors)
        self.rates = rates.learnt(self._table, self._stated) if scenario.rounds else self._stated
        self._own, self._measured = np.full(len(self._table), self.efficiency.field), True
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
