"""Random fields, faults and upsets. A seed gives one mission."""

import dataclasses
from typing import NamedTuple

import numpy as np
import shapely

from fieldcharge.sim.faults import KINDS, Fault, Faults
from fieldcharge.sim.reporting import Reporting
from small_fields import rough_field, sensor

UPSETS = ("second_planner", "takeover", "clock_step", "dead_transmitter", "battery_swap", "reboot")
MISPLACINGS = ("wild_fix", "lasting_jump", "wrong_frame")


class Upset(NamedTuple):
    """What happens to a fleet in the field, and no file of faults can ask for."""

    at_s: float
    kind: str
    charger: str
    for_s: float


def is_brief(seed):
    """Most are, so that many can be run. The same upsets then come closer together."""
    return seed % 50 > 0


def random_mission(seed):
    rng = np.random.default_rng([seed, 1])
    scenario = rough_field(seed, reserve_fraction=rng.choice([0, 0.05]))
    if is_brief(seed):
        sensors = (
            dataclasses.replace(s, x=s.x / 2, y=s.y / 2, capacity_j=400)
            for s in scenario.sensors[:4]
        )
        brief = {"obstacles": (), "deadline_s": scenario.deadline_s / 2}
        scenario = dataclasses.replace(scenario, sensors=tuple(sensors), **brief)
    if rng.random() < 0.3:
        draining = (dataclasses.replace(s, drain_w=rng.uniform(0, 0.3)) for s in scenario.sensors)
        scenario = dataclasses.replace(scenario, sensors=tuple(draining))
    events = []
    for number in range(rng.integers(7)):
        kind, at_s = str(rng.choice(list(KINDS))), rng.uniform(0, scenario.deadline_s)
        needs = {
            "charger": rng.choice(scenario.chargers).id,
            "sensors": tuple(s.id for s in rng.choice(scenario.sensors, 2)),
            "sensor": sensor(f"new{number}", *rng.uniform(0, 40, 2).tolist()),
        }
        for_s = rng.choice([None, rng.uniform(1, 200)])
        events.append(
            Fault(at_s=at_s, kind=kind, for_s=for_s, **{k: needs[k] for k in KINDS[kind][0]})
        )
        if kind in ("pause", "recall"):
            events.append(Fault(at_s=at_s + rng.uniform(1, 150), kind="resume"))
    upsets = [
        Upset(
            rng.uniform(0, scenario.deadline_s),
            str(rng.choice(UPSETS)),
            rng.choice(scenario.chargers).id,
            rng.uniform(1, 200),
        )
        for _ in range(rng.integers(4))
    ]
    for upset in upsets:
        # A takeover matters most in a pause, which the operator then lifts.
        if upset.kind == "takeover":
            events += [Fault(at_s=max(0, upset.at_s - 20), kind="pause")] * rng.integers(2)
            events.append(Fault(at_s=upset.at_s + upset.for_s, kind="resume"))
    habits = Reporting(
        **[
            {},
            {"period_s": 86_400, "on_change": rng.uniform(0.005, 0.05)},
            {"period_s": rng.uniform(30, 1800)},
        ][rng.choice(3, p=[0.5, 0.25, 0.25])],
        step=rng.choice([0, 0, 0, 0.1, 0.25]),
        error=rng.choice([0, 0, 0, 0.02]),
        full_while_charging=rng.random() < 0.2,
        silent_below=rng.choice([-1, 0, 0, 0, 0.05]),
    )
    odd = rng.choice(scenario.sensors, rng.integers(3))
    faults = Faults(
        reporting=habits,
        efficiency={each.id: rng.choice([0, rng.uniform(0, 1.5)]) for each in odd},
        alpha=rng.choice([None, rng.uniform(40, 120)]),
        report_loss=rng.choice([0, 0.2, 0.4]),
        report_delay_s=rng.choice([0, 15.0]),
        report_noise=rng.choice([0, 0.1]),
        events=tuple(events),
    )
    if rng.random() < 0.4:
        scenario = dataclasses.replace(scenario, boundary=_plot(rng))
    if rng.random() < 0.3:
        kind = str(rng.choice(MISPLACINGS))
        at_s = rng.uniform(0, scenario.deadline_s) * (kind != "wrong_frame")
        for_s = {"wild_fix": 1, "lasting_jump": rng.uniform(10, 400), "wrong_frame": 1e9}[kind]
        upsets.append(Upset(at_s, kind, rng.choice(scenario.chargers).id, for_s))
    return scenario, faults, sorted(upsets)


def _plot(rng):
    """It has a bay, and leaves some sensors outside."""
    west, south = rng.uniform(4, 25, 2)
    bay = shapely.box(west, south, west + rng.uniform(2, 8), 50)
    return shapely.box(-6, -9, *rng.uniform(28, 42, 2)) - bay
