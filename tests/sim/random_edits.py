"""A random series that also has hours, edits of its site, and orders to single robots."""

from dataclasses import replace
from itertools import islice

import numpy as np
import shapely

from fieldcharge import InputError, Rounds, Zone
from fieldcharge.mission.parking import with_parking
from fieldcharge.model.timetable import Timetable
from fieldcharge.sim.faults import Fault
from sim.random_missions import random_mission
from small_fields import charger, sensor, wall
from wall_clock import CHANGES, unix_s


def random_changing_site(seed):
    """Return its scenario, faults and upsets, and the Unix time at which it starts."""
    scenario, faults, upsets = random_mission(seed, site=True)
    rng, start_s = np.random.default_rng([seed, 6]), 1.0
    period_s, count = scenario.rounds.every_s, scenario.rounds.count
    if rng.random() < 0.6:
        scenario, faults, start_s = _with_hours(rng, scenario, faults)
    starts_s = list(islice(Timetable.of(scenario).starts_s(start_s), count))

    def in_its_round(at_s):
        """Move a moment of the periodic series to the same point of the same round."""
        number = min(int(at_s // period_s), count - 1)
        return starts_s[number] - starts_s[0] + at_s - number * period_s

    events = list(faults.events)
    site, moments_s = scenario, sorted(rng.uniform(0, period_s * count, rng.integers(1, 4)))
    for number, at_s in enumerate(moments_s):
        site = _edited(rng, site, number)
        events.append(Fault(at_s=at_s, kind="apply", scenario=site))
    for _ in range(rng.integers(3)):
        name, at_s = rng.choice(scenario.chargers).id, rng.uniform(0, period_s * count)
        events.append(Fault(at_s=at_s, kind="recall", charger=name))
        events += [
            Fault(at_s=at_s + rng.uniform(1, period_s), kind="resume", charger=name)
        ] * rng.integers(2)
    events = [replace(each, at_s=in_its_round(each.at_s)) for each in events]
    upsets = [each._replace(at_s=in_its_round(each.at_s)) for each in upsets]
    return scenario, replace(faults, events=tuple(events)), sorted(upsets), start_s


def _hours(first_min, length_min):
    return "-".join(f"{m // 60 % 24:02}:{m % 60:02}" for m in (first_min, first_min + length_min))


def _length_min(rng):
    """Half of all hours are too short for the work, so that they are what sends robots home."""
    return round(3 * 20 ** rng.random() ** 2)


def _with_hours(rng, scenario, faults):
    """The hours may be shorter than a round, or hold several. They meet a change of the clocks."""
    (zone, day), old = CHANGES[rng.integers(len(CHANGES))], scenario.rounds
    first_min, length_min = int(rng.integers(-60, 200)) % 1440, _length_min(rng)
    rounds = Rounds(
        every_s=old.every_s if rng.random() < 0.5 else None,
        count=old.count,
        hours=_hours(first_min, length_min),
        timezone=zone,
    )
    # Days pass between rounds, so sensors use less, and report less often.
    slower = old.every_s / 86_400
    sensors = tuple(replace(s, drain_w=s.drain_w * slower) for s in scenario.sensors)
    faults = replace(
        faults,
        drain_w={name: drain_w * slower for name, drain_w in faults.drain_w.items()},
        reporting=replace(faults.reporting, period_s=max(900, faults.reporting.period_s)),
    )
    start_s = unix_s(day, zone) - 86_400 + 60 * first_min + rng.uniform(-600, 200)
    return replace(scenario, sensors=sensors, rounds=rounds), faults, start_s


def _edited(rng, site, number):
    while True:
        kinds = rng.choice(list(_EDITS), rng.integers(1, 4), replace=False)
        try:
            edited = site
            for kind in kinds:
                edited = replace(edited, **{kind: _EDITS[kind](rng, edited, number)})
            with_parking(edited)
        except InputError:
            continue
        return edited


def _sensors(rng, site, number):
    sensors = list(site.sensors)
    place = dict(zip("xy", rng.uniform(0, 40, 2).tolist(), strict=True))
    one = sensors.pop(rng.integers(len(sensors)))
    added = sensor(f"added{number}", **place, capacity_j=400, drain_w=one.drain_w)
    choices = [[], [one, added], [replace(one, **place)], [replace(one, device=f"d{number}")]]
    return (*sensors, *choices[rng.integers(len(choices))])


def _obstacles(rng, site, number):
    at = rng.uniform(3, 30, 2)
    added = wall(*at, *(at + rng.permutation([1, 10])), f"new{number}")
    return (*site.obstacles[rng.integers(2) :], added)


def _chargers(rng, site, number):
    added = charger(f"added{number}", capacity_j=5000, power_w=5, base=(10 + 3 * number, -5))
    return site.chargers[1:] if rng.random() < 0.5 else (*site.chargers, added)


def _rounds(rng, site, _):
    if not site.rounds.hours:
        return replace(site.rounds, every_s=site.rounds.every_s * rng.choice([0.5, 2]))
    first_min = 60 * int(site.rounds.hours[:2]) + int(site.rounds.hours[3:5])
    return replace(
        site.rounds,
        hours=_hours(first_min + int(rng.integers(-10, 10)) + 1440, _length_min(rng)),
    )


_EDITS = {
    "sensors": _sensors,
    "obstacles": _obstacles,
    "chargers": _chargers,
    "rounds": _rounds,
    "boundary": lambda rng, *_: shapely.box(-6, -9, *rng.uniform(24, 42, 2)),
    "zones": lambda rng, *_: (
        Zone(id="z", utility_per_m2=2, polygon=shapely.box(0, 0, *rng.uniform(15, 45, 2))),
    ),
    "charging": lambda rng, site, _: replace(site.charging, alpha=rng.uniform(70, 100)),
}
