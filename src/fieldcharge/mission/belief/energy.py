"""What the sensors hold now, between their reports."""

from dataclasses import dataclass

import numpy as np

from fieldcharge.mission.belief.efficiency import Efficiency
from fieldcharge.mission.belief.sensors import SensorBelief
from fieldcharge.mission.messages import ChargerReport
from fieldcharge.model.arrays import Floats, Ints, Point
from fieldcharge.model.charging import Charging

_SAMPLE_SHARE = 0.03
_SURPRISE = 0.15
_COASTING_S = 30.0

_COLUMNS = ("capacity_j", "drain_w", "expected_j")
_MARKS = ("energy_j", "expected_j", "at_s")


@dataclass
class _Beam:
    """A charger's transmitter: how much of its dwell has been credited, and where it stands."""

    report: ChargerReport
    heard_s: float
    credited_s: float
    spot: Point | None


class EnergyBelief:
    """Each sensor's last report, carried forward by what chargers have radiated since."""

    def __init__(self, reported: SensorBelief, now_s: float, efficiency: float = 1.0) -> None:
        self._efficiency = Efficiency(efficiency)
        self._reported = reported
        self._power_w = {charger.id: charger.power_w for charger in reported.scenario.chargers}
        self._beams: dict[str, _Beam] = {}
        self._sensors = np.zeros(0, dtype=[(name, float) for name in _COLUMNS])
        # The state at each sensor's last report, and at the start of its spell of charging.
        self._last = np.zeros(0, dtype=[(name, float) for name in _MARKS])
        self._anchor = self._last.copy()
        self._cover_newcomers(now_s)

    @property
    def efficiency(self) -> float:
        return self._efficiency.value

    def learn(self) -> bool:
        """Revise `efficiency` if the reports call for it, and return whether they did."""
        return self._efficiency.revise()

    def energies_j(self, now_s: float) -> Floats:
        self._coast(now_s)
        return self._carried_j(now_s, np.arange(len(self._last)))

    def on_charger_report(self, now_s: float, report: ChargerReport) -> None:
        spot = report.position if report.transmitting else None
        if beam := self._beams.get(report.charger):
            where = beam.spot or spot
            # After a long silence, only the sensors can say where the energy went.
            if where and now_s - beam.heard_s < 2 * _COASTING_S:
                self._credit(report.charger, where, report.dwell_done_s - beam.credited_s)
        self._beams[report.charger] = _Beam(report, now_s, report.dwell_done_s, spot)

    def correct(self, now_s: float, heard: list[int]) -> list[str]:
        """Go by these sensors' new reports, and return the ids of those that lost much."""
        taken = np.array(heard, dtype=int)
        self._cover_newcomers(now_s)
        self._coast(now_s)
        reported_j, sensors = self._reported.energies_j(taken.tolist()), self._sensors[taken]
        last = self._last[taken]
        lost = self._carried_j(now_s, taken) - reported_j > _SURPRISE * sensors["capacity_j"]
        lost &= reported_j < last["energy_j"]
        for name, value in zip(_MARKS, (reported_j, sensors["expected_j"], now_s), strict=True):
            self._last[name][taken] = value
        charging = (sensors["expected_j"] > last["expected_j"]) & (reported_j >= last["energy_j"])
        charging &= reported_j < 0.99 * sensors["capacity_j"]
        self._anchor[taken[~charging]] = self._last[taken[~charging]]
        self._sample(taken[charging])
        return [self._reported.scenario.sensors[index].id for index in taken[lost]]

    def _sample(self, charging: Ints) -> None:
        """Compare each sensor's gain over its present spell of charging with that expected."""
        now, then, sensors = self._last[charging], self._anchor[charging], self._sensors[charging]
        expected_j, seconds = now["expected_j"] - then["expected_j"], now["at_s"] - then["at_s"]
        gained_j = now["energy_j"] - then["energy_j"] + sensors["drain_w"] * seconds
        for i in np.flatnonzero(
            (expected_j >= _SAMPLE_SHARE * sensors["capacity_j"]) & (seconds > 0)
        ):
            self._efficiency.add(int(charging[i]), gained_j[i] / expected_j[i], seconds[i])

    def _carried_j(self, now_s: float, indices: Ints) -> Floats:
        last, sensors = self._last[indices], self._sensors[indices]
        gained_j = self.efficiency * (sensors["expected_j"] - last["expected_j"])
        used_j = sensors["drain_w"] * (now_s - last["at_s"])
        return np.asarray(np.clip(last["energy_j"] + gained_j - used_j, 0, sensors["capacity_j"]))

    def _coast(self, now_s: float) -> None:
        """Take it that a transmitter has stayed on since its last report, for a while."""
        for name, beam in self._beams.items():
            due_s = beam.report.dwell_done_s + min(now_s - beam.heard_s, _COASTING_S)
            if beam.spot and due_s > beam.credited_s + 1:
                self._credit(name, beam.spot, due_s - beam.credited_s)
                beam.credited_s = due_s

    def _credit(self, charger: str, spot: Point, seconds: float) -> None:
        if abs(seconds) > 1e-6:
            near, shares = self._charging.shares(spot)
            self._sensors["expected_j"][near] += shares * self._power_w[charger] * seconds

    def _cover_newcomers(self, now_s: float) -> None:
        scenario, known = self._reported.scenario, len(self._last)
        if new := scenario.sensors[known:]:
            rows = np.array([(s.capacity_j, s.drain_w, 0) for s in new], dtype=self._sensors.dtype)
            energies_j = self._reported.energies_j()[known:]
            marks = np.array([(e, 0, now_s) for e in energies_j], dtype=self._last.dtype)
            self._sensors = np.concatenate([self._sensors, rows])
            self._last = np.concatenate([self._last, marks])
            self._anchor = np.concatenate([self._anchor, marks])
            self._charging = Charging(scenario, scenario.charging.range_m)
