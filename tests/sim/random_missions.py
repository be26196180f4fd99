"""Random fields, faults and upsets. A seed gives one mission."""

import dataclasses
from typing import NamedTuple

import numpy as np
import shapely

from fieldcharge import Rounds
from fieldcharge.sim.faults import KINDS, Fault, Faults
from fieldcharge.sim.reporting import Reporting
from fieldcharge.sim.simulator import MONITOR, PLANNER
from small_fields import rough_field, sensor

UPSETS = ("second_planner", "takeover", "clock_step", "dead_transmitter", "battery_swap", "reboot")
MISPLACINGS = ("wild_fix", "lasting_jump", "wrong_frame")
LATER_KINDS = ("dock_fails", "emergency_stop")
FIRST_KINDS = [kind for kind in KINDS if kind not in (*LATER_KINDS, "gauge_sticks", "apply")]
BAD_DISKS = ("full_disk", "older_journal")


class Upset(NamedTuple):
    """What happens to a fleet in the field, and no file of faults can ask for."""

    at_s: float
    kind: str
    charger: str
    """For a bad disk, any node."""
    for_s: float


def is_brief(seed):
    """Most single missions are, so that many can be run. The upsets then come closer together."""
    return seed % 50 > 0


def is_site(seed):
    return seed % 2 == 1


def random_mission(seed, *, site):
    """Return a series on a site that is not quite as stated, or else one crowded mission."""
    rng = np.random.default_rng([seed, 1])
    scenario = rough_field(seed, reserve_fraction=rng.choice([0, 0.05]))
    # A stream of its own, so that the seeds of missions that once broke a rule still draw them.
    later = np.random.default_rng([seed, 4])
    if site:
        scenario = _site(later, scenario)
    elif is_brief(seed):
        sensors = (
            dataclasses.replace(s, x=s.x / 2, y=s.y / 2, capacity_j=400)
            for s in scenario.sensors[:4]
        )
        brief = {"obstacles": (), "deadline_s": scenario.deadline_s / 2}
        scenario = dataclasses.replace(scenario, sensors=tuple(sensors), **brief)
    span_s = scenario.rounds.every_s * scenario.rounds.count if site else scenario.deadline_s
    if rng.random() < 0.3 and not site:
        draining = (dataclasses.replace(s, drain_w=rng.uniform(0, 0.3)) for s in scenario.sensors)
        scenario = dataclasses.replace(scenario, sensors=tuple(draining))
    events = _events(rng, scenario, span_s)
    upsets = [
        Upset(
            rng.uniform(0, span_s),
            str(rng.choice(UPSETS)),
            rng.choice(scenario.chargers).id,
            rng.uniform(1, 200),
        )
        for _ in range(rng.integers(4))
    ]
    # A planner that takes over begins a series of its own, which would never end in time.
    upsets = [upset for upset in upsets if not (site and upset.kind == "takeover")]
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
    efficiency = {each.id: rng.choice([0, rng.uniform(0, 1.5)]) for each in odd}
    alpha = rng.choice([None, rng.uniform(40, 120)])
    if later.random() < 0.4:
        upsets += _bad_disk(later, scenario, events)
    events += _robot_faults(np.random.default_rng([seed, 5]), scenario, span_s)
    faults = Faults(
        reporting=habits,
        efficiency=efficiency,
        charging={"alpha": alpha} if alpha else {},
        report_loss=rng.choice([0, 0.2, 0.4]),
        report_delay_s=rng.choice([0, 15.0]),
        report_noise=rng.choice([0, 0.1]),
        events=tuple(events),
    )
    if rng.random() < 0.4:
        scenario = dataclasses.replace(scenario, boundary=_plot(rng))
    if site:
        faults = _unlike_the_scenario(later, scenario, faults)
    elif rng.random() < 0.3:
        kind = str(rng.choice(MISPLACINGS))
        at_s = rng.uniform(0, scenario.deadline_s) * (kind != "wrong_frame")
        for_s = {"wild_fix": 1, "lasting_jump": rng.uniform(10, 400), "wrong_frame": 1e9}[kind]
        upsets.append(Upset(at_s, kind, rng.choice(scenario.chargers).id, for_s))
    return scenario, faults, sorted(upsets)


def _events(rng, scenario, span_s):
    events = []
    for number in range(rng.integers(7)):
        kind, at_s = str(rng.choice(FIRST_KINDS)), rng.uniform(0, span_s)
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
    return events


def _robot_faults(rng, scenario, span_s):
    return [
        Fault(
            at_s=rng.uniform(0, span_s),
            kind=kind,
            charger=rng.choice(scenario.chargers).id,
            for_s=rng.uniform(1, 200),
        )
        for kind in LATER_KINDS
        if rng.random() < 0.2
    ]


def _site(rng, scenario):
    """Return two to four rounds of 5 to 60 sensors, which lose up to half their charge in each."""
    every_s = scenario.deadline_s * rng.choice([1, rng.uniform(1, 6)])
    sensors = (
        sensor(
            f"s{i}",
            *rng.uniform(0, 40, 2).tolist(),
            capacity_j=400,
            energy_j=rng.choice([0, rng.uniform(0, 400)]),
            drain_w=rng.uniform(0, 200) / every_s,
            sensing_radius_m=rng.uniform(2, 6),
        )
        for i in range(round(5 * 12 ** rng.random()))
    )
    chargers = (
        dataclasses.replace(c, refill_w=rng.choice([None, rng.uniform(2, 20)]))
        for c in scenario.chargers
    )
    rounds = Rounds(every_s=every_s, count=int(rng.integers(2, 5)))
    return dataclasses.replace(
        scenario, sensors=tuple(sensors), chargers=tuple(chargers), rounds=rounds
    )


def _unlike_the_scenario(rng, scenario, faults):
    def off(stated, least, most):
        return stated * rng.choice([1, rng.uniform(least, most)])

    law = scenario.charging
    chargers = {
        c.id: {
            "capacity_j": off(c.capacity_j, 0.8, 1.1),
            "travel_j_per_m": off(c.travel_j_per_m, 0.8, 1.3),
            "speed_mps": off(c.speed_mps, 0.8, 1.2),
        }
        | ({"refill_w": off(c.refill_w, 0.5, 1.2)} if c.refill_w else {})
        for c in scenario.chargers
    }
    return dataclasses.replace(
        faults,
        charging={"beta": off(law.beta, 0.8, 1.2), "range_m": off(law.range_m, 1, 1.3)}
        | faults.charging,
        chargers=chargers,
        drain_w={s.id: off(s.drain_w, 0.5, 1.5) for s in scenario.sensors},
    )


def _bad_disk(rng, scenario, events):
    """Return one upset, and add the orders and the restart that make it matter to `events`."""
    kind, name = str(rng.choice(BAD_DISKS)), rng.choice(scenario.chargers).id
    node = str(rng.choice([PLANNER, PLANNER, MONITOR, *[name] * 2 * (kind == "full_disk")]))
    round_s = scenario.rounds.every_s * rng.integers(2) if scenario.rounds else 0
    at_s = round_s + rng.uniform(0, scenario.deadline_s / 2)
    times_s = (at_s + np.cumsum(rng.uniform(1, 40, 5))).tolist()
    restart = {PLANNER: "planner_restarts", MONITOR: "monitor_restarts"}.get(node)
    events.append(Fault(at_s=at_s + rng.choice([-1, 1]) * min(at_s, 5), kind="pause"))
    events += [Fault(at_s=times_s[0], kind="resume")] * rng.integers(2)
    events += [
        Fault(at_s=times_s[1], kind=restart or "charger_restarts", charger="" if restart else name),
        Fault(at_s=times_s[2] + 5, kind=str(rng.choice(["pause", "pause", "recall"]))),
        Fault(at_s=times_s[4] + 60, kind="resume"),
    ]
    if kind == "older_journal":
        return [Upset(times_s[1], kind, node, 0)]
    return [Upset(at_s, kind, node, rng.uniform(0, 200))]


def _plot(rng):
    """It has a bay, and leaves some sensors outside."""
    west, south = rng.uniform(4, 25, 2)
    bay = shapely.box(west, south, west + rng.uniform(2, 8), 50)
    return shapely.box(-6, -9, *rng.uniform(28, 42, 2)) - bay
