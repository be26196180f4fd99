"""Small sites in which one thing goes wrong that needs a person, and is mended some rounds later.

The times within which alerts are due are those of the manual.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fieldcharge import ChargingLaw, Rounds
from fieldcharge.sim.faults import Fault, Faults
from fieldcharge.sim.physics.robot_gauge import RobotGauge
from fieldcharge.sim.reporting import Reporting
from sim.series import Series
from small_fields import charger, field, sensor, wall

EVERY_S, DEADLINE_S, HOLD_S, PERIOD_S = 3000, 1000, 250, 150
SOON_S = HOLD_S + 120
"""The time for which a condition must hold, and two minutes to see that it does."""


def healthy_site(seed, count, load=None):
    """Return a site that its one or two robots keep up with ease, with a poor radio and gauges."""
    rng = np.random.default_rng([seed, 27])
    size, load = rng.integers(3, 7), load or rng.uniform(0.15, 0.4)
    drain_w = load * DEADLINE_S / EVERY_S / size
    capacity_j = drain_w * EVERY_S * rng.uniform(4, 6)
    figures = {"capacity_j": capacity_j, "energy_j": 0.7 * capacity_j, "drain_w": drain_w}
    sensors = [sensor(f"s{i}", 12 + 6 * i, rng.uniform(-8, 8), **figures) for i in range(size)]
    robots = [
        charger(f"c{z + 1}", travel_j_per_m=1, capacity_j=15_000, refill_w=8, idle_w=2)
        for z in range(rng.integers(1, 3))
    ]
    site = field(
        sensors,
        robots,
        deadline_s=DEADLINE_S,
        charging=ChargingLaw(alpha=0.1, beta=0.5, range_m=2),
        rounds=Rounds(every_s=EVERY_S, count=count),
    )
    return site, Faults(
        reporting=Reporting(period_s=PERIOD_S, step=rng.choice([0, 0.01, 0.1, 0.25])),
        robot_gauge=RobotGauge(step=rng.choice([0, 0.01, 0.05])),
        report_loss=rng.choice([0, 0.15, 0.3]),
    )


class Case(NamedTuple):
    events: tuple
    kinds: tuple
    """The alert is of one of these."""
    subject: str
    within_s: float
    mended_s: float | None
    clears_within_s: float = SOON_S
    no_reports_s: tuple = (0, 0)
    """From when until when no sensor's report arrives."""


def cases(site, at_s, for_s):
    """By name, the faults that need a person. `at_s` is soon after a round's start."""
    end_s, robot = at_s + for_s, {"at_s": at_s, "charger": "c1"}
    lake = replace(site.sensors[0], id="wet", x=80, y=0)
    flooded = replace(site, sensors=(*site.sensors, lake), obstacles=(wall(70, -10, 90, 10),))
    drained = replace(flooded, obstacles=())
    stuck = Fault(at_s=at_s, kind="gauge_sticks", sensors=("s1",), reads=1.0)
    return {
        "dies": Case((Fault(kind="charger_dies", **robot),), ("robot_lost",), "c1", SOON_S, None),
        "link": Case(
            (Fault(kind="link_down", for_s=for_s, **robot),), ("robot_lost",), "c1", SOON_S, end_s
        ),
        "stop": Case(
            (Fault(kind="emergency_stop", for_s=for_s, **robot),),
            ("robot_stopped",),
            "c1",
            SOON_S,
            end_s,
        ),
        "dock": Case(
            (Fault(kind="dock_fails", for_s=for_s + EVERY_S, **robot),),
            ("not_refilling",),
            "c1",
            EVERY_S + SOON_S,
            end_s + EVERY_S,
            EVERY_S,
        ),
        "planner": Case(
            (Fault(at_s=at_s, kind="planner_restarts", for_s=for_s),),
            ("planner_silent",),
            "planner",
            SOON_S,
            end_s,
        ),
        "sensor": Case(
            (Fault(at_s=at_s, kind="sensors_fail", sensors=("s1",)),),
            ("sensor_failed",),
            "s1",
            3 * EVERY_S,
            None,
        ),
        "gauge": Case((stuck,), ("bad_gauge",), "s1", 4 * EVERY_S, None),
        "lake": Case(
            (
                Fault(at_s=at_s, kind="apply", scenario=flooded),
                Fault(at_s=end_s + EVERY_S, kind="apply", scenario=drained),
            ),
            ("sensor_unreachable",),
            "wet",
            EVERY_S + SOON_S,
            end_s + EVERY_S,
            2 * EVERY_S,
        ),
        "gateway": Case(
            (),
            ("gateway_silent",),
            "gateway",
            (20 / len(site.sensors) + 2) * PERIOD_S + SOON_S,
            end_s + EVERY_S,
            no_reports_s=(at_s, end_s + EVERY_S),
        ),
    }


NAMES = tuple(cases(healthy_site(0, 1)[0], 0, 0))


def alerts_of(site, faults, no_reports_s=(0, 0)):
    """Return every alert of a rehearsal, as it last stood."""
    seen = {}

    def note(run):
        elapsed_s = run.now_s - (run.simulator.start_s or run.now_s)
        for machine in filter(None, (run.planner, run.monitor)):
            vars(machine).pop("on_sensor_reports", None)
            if no_reports_s[0] < elapsed_s < no_reports_s[1]:
                machine.on_sensor_reports = lambda *_: None
        for alert in run.monitor.watch.book.record.of_round if run.monitor else ():
            seen[alert.kind, alert.subject, alert.raised_s] = alert

    Series(site, faults, each=note)
    return list(seen.values())


def wrongs(seed, name):
    """Return what is wrong with the alerts of one random series. Its monitor restarts at random."""
    rng = np.random.default_rng([seed, 28])
    site, faults = healthy_site(seed, 7)
    if name == "gauge":
        # While a sensor is kept charged, a coarse gauge that sticks reads much as a sound one.
        faults = replace(faults, reporting=replace(faults.reporting, step=0.01))
    at_s = EVERY_S * rng.integers(1, 3) + rng.uniform(15, 60)
    case = cases(site, at_s, rng.uniform(700, 3500))[name]
    restart = Fault(at_s=at_s + case.within_s + rng.uniform(0, 300), kind="monitor_restarts")
    alerts = alerts_of(site, replace(faults, events=(*case.events, restart)), case.no_reports_s)
    if [(a.kind in case.kinds, a.subject) for a in alerts] != [(True, case.subject)]:
        return [f"not that one alert, but {alerts}"]
    (alert,) = alerts
    found = [f"{alert} is not in time for {at_s:.0f} s"] * (
        not at_s <= alert.raised_s <= at_s + case.within_s
    )
    if case.mended_s is None:
        return found + [f"{alert} was never mended"] * (alert.cleared_s is not None)
    is_cleared = 0 <= (alert.cleared_s or -1) - case.mended_s <= case.clears_within_s + HOLD_S
    return found + [f"{alert} was mended at {case.mended_s:.0f} s"] * (not is_cleared)
