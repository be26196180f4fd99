"""How full a battery is, by its voltage, and where a sensor's messages tell of it."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fieldcharge.model.errors import InputError, require_choice, require_range

# A cell on charge stands up to a sixth above full. Far more is another battery, or millivolts.
_HIGHEST_OF_FULL = 1.2
# A flat cell sags below empty under load. Far less is a gauge that is off, or another battery.
_LOWEST_OF_EMPTY = 0.5

FIELD_UNITS = ("volts", "percent")


@dataclass(frozen=True)
class BatteryField:
    """The field of a sensor's network messages that holds its battery."""

    unit: str
    """Either 'volts' or 'percent'."""
    path: str
    """The keys that lead to it from the top of a message, joined by dots."""

    def __post_init__(self) -> None:
        require_choice("unit", self.unit, FIELD_UNITS)
        keys_are_sound = all(key and key == key.strip() for key in self.path.split("."))
        # A path without a letter is a reading, such as 3.6, that was entered by mistake.
        if not (keys_are_sound and self.path.isprintable() and any(map(str.isalpha, self.path))):
            raise InputError(
                f"{self.unit} is {self.path!r}; give the path of a field, as in object.BatV"
            )


@dataclass(frozen=True)
class BatteryCurve:
    """The share of its capacity that a battery holds at each voltage, joined by straight lines."""

    volts: tuple[float, ...]
    fraction: tuple[float, ...]

    def __post_init__(self) -> None:
        if len(self.volts) < 2 or len(self.volts) != len(self.fraction):
            raise InputError(
                f"volts has {len(self.volts)} numbers, and fraction has {len(self.fraction)}; "
                "give two or more voltages, and a fraction for each"
            )
        for volts, fraction in zip(self.volts, self.fraction, strict=True):
            require_range("volts", volts, at_least=0)
            require_range("fraction", fraction, at_least=0, at_most=1)
        if any(low >= high for low, high in pairwise(self.volts)):
            raise InputError(f"volts is {list(self.volts)}; list different voltages, in order")
        falls = any(low > high for low, high in pairwise(self.fraction))
        if falls or self.fraction[0] == self.fraction[-1]:
            raise InputError(f"fraction is {list(self.fraction)}; it must rise with the voltage")

    def level(self, volts: float) -> float | None:
        """Return the share that is left, or None for a voltage that this battery can't have."""
        lowest, highest = _LOWEST_OF_EMPTY * self.volts[0], _HIGHEST_OF_FULL * self.volts[-1]
        if not lowest < volts <= highest:
            return None
        return float(np.interp(volts, self.volts, self.fraction))


_LITHIUM_ION = BatteryCurve((3.0, 3.3, 3.5, 3.7, 3.9, 4.05, 4.2), (0, 0.1, 0.28, 0.5, 0.7, 0.9, 1))
_CAPACITOR_VOLTS = (0.9, 1.2, 1.5, 1.8, 2.1, 2.4, 2.7)

# One cell at rest and at room temperature. The chemistries are rounded, and checked against the
# tables of open-circuit voltage in Meshtastic's firmware.
CURVES = {
    "li-ion": _LITHIUM_ION,
    "lipo": _LITHIUM_ION,
    "lifepo4": BatteryCurve((3.0, 3.2, 3.25, 3.3, 3.35, 3.4), (0, 0.2, 0.4, 0.72, 0.9, 1)),
    "lto": BatteryCurve((1.5, 2.3, 2.4, 2.5, 2.55, 2.7), (0, 0.1, 0.3, 0.6, 0.85, 1)),
    "nimh": BatteryCurve((1.0, 1.15, 1.2, 1.25, 1.3, 1.4), (0, 0.1, 0.2, 0.5, 0.9, 1)),
    "lead-acid": BatteryCurve((1.95, 2.0, 2.12), (0, 0.45, 1)),
    # Its energy is CV²/2, of which a boost converter gets what lies above about 0.9 V.
    "supercap": BatteryCurve(
        _CAPACITOR_VOLTS,
        tuple(round((volts**2 - 0.9**2) / (2.7**2 - 0.9**2), 3) for volts in _CAPACITOR_VOLTS),
    ),
}
