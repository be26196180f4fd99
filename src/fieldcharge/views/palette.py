"""The colours of every view. What matters differs in lightness too, for colour-blind readers."""

from fieldcharge.model.scenario import Scenario

# The first six are Okabe and Ito's, less the sensors' blues and a yellow too pale for lines.
_CHARGERS = (
    *("#d55e00", "#009e73", "#a8437c", "#222222", "#b07c00", "#3f97cc"),
    *("#882255", "#6b8e23", "#7b68ee", "#8b4513", "#e8699a", "#006666"),
)
INK, OBSTACLE = "#1c2733", "#6d747c"
BOUNDARY, REQUIRED = "#5b3a94", "#b3261e"
_EMPTY, _FULL = (255, 255, 255), (8, 58, 130)
_WORTHLESS, _RICHEST = (248, 247, 242), (224, 198, 128)


def charger_colour(index: int) -> str:
    return _CHARGERS[index % len(_CHARGERS)]


def level_colour(level: float) -> str:
    return _between(_EMPTY, _FULL, level)


def zone_colours(scenario: Scenario) -> dict[str, str]:
    """By id, from the least to the most valuable, which is the order to draw them in."""
    zones = sorted(scenario.zones, key=lambda zone: zone.utility_per_m2)
    top = (zones[-1].utility_per_m2 if zones else 0) or 1
    return {zone.id: _between(_WORTHLESS, _RICHEST, zone.utility_per_m2 / top) for zone in zones}


def _between(low: tuple[int, ...], high: tuple[int, ...], share: float) -> str:
    mixed = (round(a + (b - a) * share) for a, b in zip(low, high, strict=True))
    return "#" + bytes(mixed).hex()
