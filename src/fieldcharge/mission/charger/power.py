"""A charger's battery and its dock: what is booked, what is learnt, and what is warned of."""

from fieldcharge.mission.charger.battery_filter import BatteryFilter, Load
from fieldcharge.mission.charger.docking import Docking, Stage, Wish
from fieldcharge.mission.charger.memory import ChargerMemory
from fieldcharge.mission.charger.robot import Command, Dock, Reading
from fieldcharge.model.energy import (
    Rates,
    docked_gain_w,
    driving_j,
    dwelling_j,
    rates_of,
    refill_j,
    with_rates,
)
from fieldcharge.model.scenario import Charger, Scenario

_UNPOWERED = (Stage.INTERRUPTED, Stage.RESEATING)
_NEWS = 0.05
"""A smaller change in what a metre or a dwell costs is not worth a replan."""


class Power:
    def __init__(self, scenario: Scenario, charger: Charger, memory: ChargerMemory | None) -> None:
        energy_j, learnt = (memory.energy_j, memory.battery) if memory else (charger.energy_j, None)
        self.battery = BatteryFilter(charger, energy_j, learnt)
        gains = docked_gain_w(charger) > 0
        self.docking = Docking(charger, expects_power=gains or scenario.rounds is not None)
        self.rates: Rates = rates_of(charger)
        """The rates that the planner is told: those learnt, when they were last news."""
        self._weighed = self.rates
        dwell_w, metre_j = dwelling_j(charger, 1.0), driving_j(charger, 1.0)
        self._negligible = Rates(*(cost * _NEWS / 10 for cost in (dwell_w, metre_j, dwell_w)))
        """Most steps change no rate by this much, and so need no costs worked out."""
        self._charger, self._has_rounds = charger, scenario.rounds is not None
        self._mission_id = memory.progress.mission_id if memory else ""
        self._is_new_round = False
        self._powered_s: float | None = None
        """When the last step was, if the base was feeding the robot then."""

    @property
    def is_powered(self) -> bool:
        return self._powered_s is not None

    def on_round(self, mission_id: str) -> None:
        is_later = bool(self._mission_id) and mission_id > self._mission_id
        self._is_new_round |= self._has_rounds and is_later
        self._mission_id = max(self._mission_id, mission_id)

    def read(self, now_s: float, reading: Reading) -> None:
        """Book what the scenario says that the base has given, and let the gauge correct that."""
        if self._powered_s is not None:
            parked_s, is_new_round = now_s - self._powered_s, self._is_new_round
            self.battery.refill(refill_j(self._charger, parked_s, is_new_round=is_new_round))
            self._is_new_round = False
        standing = Load.RADIATING if reading.transmitting else Load.NONE
        load = Load.DRIVING if reading.is_moving else standing
        self.battery.read(now_s, reading.energy_j, load, is_home=self.is_powered)
        if load is not Load.NONE or self.rates == rates_of(self._charger):
            self._note_rates()

    def step(
        self, now_s: float, reading: Reading, wanted: Command, wish: Wish, *, is_home: bool
    ) -> Command:
        """Return the command with what the dock calls for. No robot drives against its dock."""
        dock = self.docking.step(now_s, reading, wish, self.battery.likely_step_j)
        is_clear = reading.dock in (Dock.ABSENT, Dock.OFF)
        is_fed = is_home and wanted == Command() and reading.dock in (Dock.ABSENT, Dock.ON)
        is_fed = is_fed and reading.charging is not False
        self._powered_s = now_s if is_fed and self.docking.stage not in _UNPOWERED else None
        return wanted._replace(dock=dock) if is_clear else Command(dock=dock)

    def _note_rates(self) -> None:
        rates = self.battery.rates
        changes = zip(rates, self._weighed, self._negligible, strict=True)
        if all(abs(now - before) <= negligible for now, before, negligible in changes):
            return
        self._weighed = rates
        told, learnt = (with_rates(self._charger, each) for each in (self.rates, rates))
        costs = [(cost(told, 1.0), cost(learnt, 1.0)) for cost in (driving_j, dwelling_j)]
        if any(abs(now - before) > _NEWS * before for before, now in costs):
            self.rates = rates
