"""Random fields with required sensors, and a simple tour that owes nothing to the planners."""

import math
from dataclasses import replace

import numpy as np

from fieldcharge import Plan, Route, Stop
from fieldcharge.model.random_field import Setting, random_field


def required_field(seed, sensors=None):
    """Some sensors are required, half of them by a time. Not all can always be served."""
    rng = np.random.default_rng([seed, 28])
    setting = Setting(
        sensors=sensors or int(rng.integers(15, 61)),
        chargers=int(rng.integers(1, 4)),
        side_m=rng.uniform(80, 300),
        deadline_s=rng.uniform(3000, 10_000),
        speed_mps=rng.uniform(0.5, 2),
        sensing_radius_m=rng.uniform(8, 25),
    )
    scenario = replace(random_field(setting, seed), travel_takes_time=True)
    chosen = rng.choice(len(scenario.sensors), rng.integers(1, 6), replace=False)
    sensors = list(scenario.sensors)
    for index in chosen:
        by_s = rng.uniform(0.2, 0.8) * scenario.deadline_s if rng.random() < 0.5 else None
        fraction = rng.uniform(0.3, 1)
        sensors[index] = replace(sensors[index], required_fraction=fraction, required_by_s=by_s)
    return replace(scenario, sensors=tuple(sensors))


def simple_plan(scenario, rng=None, more=()):
    """Deal the required sensors out to the chargers, the earliest first, and stop on each.

    With `rng`, they are dealt at random. `more` are sensors to fill afterwards.
    """
    required = sorted(
        (s for s in scenario.sensors if s.required_fraction),
        key=lambda s: s.required_by_s or math.inf,
    )
    share = float(scenario.charging.share(0))
    stops = {charger.id: [] for charger in scenario.chargers}
    for turn, sensor in enumerate([*required, *more]):
        charger = scenario.chargers[rng.integers(len(stops)) if rng else turn % len(stops)]
        need_j = (sensor.required_fraction or 0.3) * sensor.capacity_j
        stops[charger.id].append(Stop(sensor.x, sensor.y, need_j / share / charger.power_w))
    return Plan(
        routes=tuple(
            Route(c.id, tuple(own), (c.base, *(stop.point for stop in own), c.base))
            for c, own in zip(scenario.chargers, stops.values(), strict=True)
        )
    )
