"""Whether a robot at home is being charged, by its battery's own word or else by its gauge."""

import math

from fieldcharge.mission.charger.robot import Reading
from fieldcharge.model.energy import refill_j
from fieldcharge.model.scenario import Charger

_CONTACT_S = 60.0
"""For a battery to say that it charges. Nav2's docking server allows about as long."""
_FULL = 0.95
"""Of the capacity. Above this a charger may rest, and a gauge need not rise."""
_TELLING = 0.02
"""Of the capacity. A gauge that moves by less may only be warming or cooling."""


class ChargeCheck:
    def __init__(self, charger: Charger, *, expects_power: bool) -> None:
        """`expects_power` is false where nothing is to be recharged, as after a single mission."""
        self._charger, self._expects_power = charger, expects_power
        self._since: tuple[float, float | None] | None = None
        """When charging was last seen, or should have begun, and the gauge's reading then."""

    @property
    def wake_s(self) -> float:
        return self._since[0] + _CONTACT_S if self._since else math.inf

    def restart(self) -> None:
        self._since = None

    def is_charging(self, now_s: float, reading: Reading, step_j: float) -> bool | None:
        """Return None while that can't be told."""
        capacity_j, energy_j = self._charger.capacity_j, reading.energy_j
        if reading.charging or not self._expects_power or (energy_j or 0) >= _FULL * capacity_j:
            self._since = None
            return True
        if self._since is None or (self._since[1] is None) != (energy_j is None):
            self._since = (now_s, energy_j)
        since_s, then_j = self._since
        if reading.charging is False:
            return False if now_s >= since_s + _CONTACT_S else None
        if energy_j is None or then_j is None:
            return None
        telling_j = _TELLING * capacity_j
        if energy_j > then_j + telling_j:
            self._since = (now_s, energy_j)
            return True
        # A dock may give a third of what is stated, and a coarse gauge shows that a step late.
        due_j = refill_j(self._charger, now_s - since_s, is_new_round=False) / 3
        has_failed = energy_j < then_j - telling_j or due_j > telling_j + step_j
        return False if has_failed else None
