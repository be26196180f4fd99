"""Random fields, drawn as in the paper's experiments."""

from dataclasses import dataclass, fields

import numpy as np
import shapely

from fieldcharge.model.errors import InputError, require_range
from fieldcharge.model.law import ChargingLaw
from fieldcharge.model.scenario import Charger, Scenario, Sensor, Zone
from fieldcharge.model.size import MOST_CHARGERS, MOST_SENSORS

Span = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Setting:
    """How a field is drawn; each span uniformly. The defaults are the paper's Table 2.

    The paper omits the charging range, the sensing radius and the base: those are ours.
    """

    sensors: int = 100
    chargers: int = 5
    side_m: float = 100
    deadline_s: float = 5500
    utility_per_m2: Span = (5, 20)
    sensor_capacity_j: Span = (10_000, 15_000)
    sensing_radius_m: float = 10
    charger_capacity_j: Span = (100_000, 150_000)
    travel_j_per_m: Span = (30, 70)
    power_w: Span = (12, 17)
    speed_mps: float = 5
    alpha: float = 90
    beta: float = 10
    range_m: float = 10
    spread_bases: bool = False
    """Give each charger a random base of its own, instead of one at the centre."""

    def __post_init__(self) -> None:
        require_range("sensors", self.sensors, at_least=1, at_most=MOST_SENSORS)
        require_range("chargers", self.chargers, at_least=1, at_most=MOST_CHARGERS)
        for field in fields(Setting):
            value = getattr(self, field.name)
            if isinstance(value, tuple):
                require_range(field.name, value[0], above=0)
                require_range(field.name, value[1], above=0)
                if value[0] > value[1]:
                    raise InputError(f"{field.name} is {list(value)}; put the lower end first")
            elif not isinstance(value, bool):
                require_range(field.name, value, above=0)


def random_field(setting: Setting, seed: int) -> Scenario:
    """Draw a square field of four zones.

    Zones, sensors and chargers have a random stream each, so that with one seed a larger
    setting holds the sensors and chargers of a smaller one.
    """
    require_range("seed", seed, at_least=0)
    for_zones, for_sensors, for_chargers = (np.random.default_rng([seed, i]) for i in range(3))
    half_m = setting.side_m / 2
    quarters = {"sw": (0, 0), "se": (half_m, 0), "nw": (0, half_m), "ne": (half_m, half_m)}
    zones = tuple(
        Zone(
            id=name,
            utility_per_m2=drawn(for_zones, setting.utility_per_m2),
            polygon=shapely.box(x, y, x + half_m, y + half_m),
        )
        for name, (x, y) in quarters.items()
    )
    return Scenario(
        deadline_s=setting.deadline_s,
        charging=ChargingLaw(alpha=setting.alpha, beta=setting.beta, range_m=setting.range_m),
        zones=zones,
        sensors=tuple(_sensor(setting, for_sensors, i + 1) for i in range(setting.sensors)),
        chargers=tuple(_charger(setting, for_chargers, i + 1) for i in range(setting.chargers)),
        travel_takes_time=False,
        stop_tolerance_m=0,
        clearance_m=0,
        reserve_fraction=0,
    )


def drawn(rng: np.random.Generator, span: Span) -> float:
    """Draw to five significant digits, which keeps written scenarios readable."""
    return float(f"{rng.uniform(*span):.5g}")


def _sensor(setting: Setting, rng: np.random.Generator, number: int) -> Sensor:
    return Sensor(
        id=f"s{number}",
        x=drawn(rng, (0, setting.side_m)),
        y=drawn(rng, (0, setting.side_m)),
        capacity_j=drawn(rng, setting.sensor_capacity_j),
        sensing_radius_m=setting.sensing_radius_m,
        quality=drawn(rng, (1e-6, 1)),
    )


def _charger(setting: Setting, rng: np.random.Generator, number: int) -> Charger:
    capacity_j = drawn(rng, setting.charger_capacity_j)
    own_base = (drawn(rng, (0, setting.side_m)), drawn(rng, (0, setting.side_m)))
    return Charger(
        id=f"c{number}",
        capacity_j=capacity_j,
        energy_j=capacity_j,
        travel_j_per_m=drawn(rng, setting.travel_j_per_m),
        power_w=drawn(rng, setting.power_w),
        speed_mps=setting.speed_mps,
        base=own_base if setting.spread_bases else (setting.side_m / 2, setting.side_m / 2),
    )
