"""Random sites with rounds, and what a rehearsal of one shows by the world's own truth.

Nothing here asks the balance of power. Drains are drawn about a rough figure for what one robot
can give, so that fleets of one to four come out.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fieldcharge import ChargingLaw, Rounds
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.sim.faults import Fault, Faults
from fieldcharge.sim.physics.robot_gauge import RobotGauge
from fieldcharge.sim.rehearsal import Rehearsal
from fieldcharge.sim.reporting import Reporting
from fieldcharge.sim.start import start_of
from small_fields import charger, field, sensor, wall

DAY_S = 86_400
HOURS = {"01:00-03:00": 2, "22:00-01:00": 3, "23:00-04:00": 5}


def random_site(seed, rounds=15):
    """Return a site with one robot, and faults that are only in its gauges and links."""
    rng = np.random.default_rng([seed, 26])
    side_m, count, clearance_m = rng.uniform(15, 70), rng.integers(4, 21), rng.uniform(0.3, 0.7)
    beam_deg = rng.choice([None, 60, 90])
    law = ChargingLaw(alpha=0.00244, beta=0.05, range_m=rng.uniform(1.5, 4), beam_deg=beam_deg)
    if rng.random() < 0.25:
        law = ChargingLaw(alpha=3, beta=3, range_m=6, beam_deg=beam_deg)
    hours = rng.choice([None, None, *HOURS])
    if hours:
        days = ("mon", "tue", "wed", "thu", "fri") if rng.random() < 0.25 else None
        series = Rounds(hours=hours, days=days, timezone="Europe/Zurich", count=rounds)
        period_s, open_s = DAY_S * (1.4 if days else 1), HOURS[hours] * 3600
    else:
        period_s = rng.choice([4, 6, 12]) * 3600.0
        series, open_s = Rounds(every_s=period_s, count=rounds), period_s * rng.uniform(0.25, 0.5)
    idle_w, transmitter_w = rng.choice([0, rng.uniform(4, 15)], p=[0.25, 0.75]), rng.uniform(3, 8)
    draw_w = idle_w + transmitter_w
    capacity_j = draw_w * open_s * rng.choice([0.25, 0.6, 1.5]) * rng.uniform(0.8, 1.25)
    refill_w = rng.choice([None, draw_w * rng.uniform(0.15, 2.5)], p=[0.25, 0.75])
    robot = charger(
        capacity_j=capacity_j,
        power_w=3,
        transmitter_w=transmitter_w,
        idle_w=idle_w,
        refill_w=refill_w,
        travel_j_per_m=rng.uniform(8, 40),
        speed_mps=rng.uniform(0.3, 1),
        halt_s=rng.choice([0, 3.0]),
    )
    supply_j = min(capacity_j + (refill_w or 0) * open_s, (refill_w or np.inf) * period_s)
    dwell_s = min(open_s, supply_j / (draw_w + (refill_w or 0)))
    given_w = 3 * float(law.share(clearance_m)) * dwell_s / period_s
    drains_w = rng.dirichlet(np.full(count, 4)) * given_w * np.exp(rng.uniform(-0.9, 1.2))
    lasts_s = period_s * np.exp(rng.uniform(np.log(4), np.log(60)))
    sensors = [
        sensor(
            f"s{i}",
            *rng.uniform(3, side_m, 2).tolist(),
            capacity_j=drain_w * lasts_s * (spread := rng.uniform(1, 1.5)),
            energy_j=drain_w * lasts_s * spread * rng.uniform(0.5, 0.85),
            drain_w=drain_w,
            sensing_radius_m=rng.choice([0.5, 3, 10]),
        )
        for i, drain_w in enumerate(drains_w.tolist())
    ]
    walls = [wall(side_m / 2, 0, side_m / 2 + 0.2, 0.6 * side_m)] * (rng.random() < 0.2)
    site = field(
        sensors,
        [robot],
        deadline_s=float(open_s),
        rounds=series,
        charging=law,
        clearance_m=clearance_m,
        reserve_fraction=rng.choice([0.05, 0.1]),
        obstacles=tuple(walls),
    )
    reporting = Reporting(
        period_s=period_s / 24,
        step=rng.choice([0, 0.01, 0.01, 0.1, 0.25]),
        top=rng.choice([1, 1, 0.95]),
        daily_swing=rng.choice([0, 0, 0.03]),
        error=rng.choice([0, 0, 0.01]),
    )
    stuck = Fault(at_s=rng.uniform(0, 4) * period_s, kind="gauge_sticks", sensors=("s0",))
    return site, Faults(
        reporting=reporting,
        robot_gauge=RobotGauge(step=rng.choice([0, 0.01, 0.05]), sag=rng.choice([0, 0.08])),
        report_loss=rng.choice([0, 0.15], p=[0.8, 0.2]),
        events=(replace(stuck, reads=rng.choice([1.0, 0.6])),) * (rng.random() < 0.3),
    )


class Shown(NamedTuple):
    verdicts: list
    """After each round."""
    flat: list
    """The sensors that ran flat."""
    trend: float
    """The change in the energy that sensors and robots hold, as a share of what sensors used.

    A robot's joule counts as what the sensors get of it. It is negative where ground is lost.
    """
    is_full: bool
    """Whether every sensor ended within a long wait's use of full."""

    @property
    def sustains(self):
        return not self.flat and (self.is_full or self.trend > -0.03)


def rehearsed(site, faults, seed=0, counted=None):
    start_s = start_of(site, "2027-01-11T12:00") if site.timezone else None
    run, verdicts = Rehearsal(site, PlannerSettings(seed=seed), faults, start_s=start_s), []
    ends_s = []
    for now_s in run.ticks():
        for summary in run.monitor.take_ended_rounds():
            verdicts.append(summary.verdict)
            ends_s.append(now_s)
    truths = list(run.simulator.truths.values())
    counted = np.array([counted is None or s.id in counted for s in site.sensors])
    drains_w = np.array([s.drain_w for s in site.sensors]) * counted
    # Two rounds go by first, and the span is one of whole weeks where some days have no round.
    first = -11 if site.rounds.days else 1
    used_j = drains_w.sum() * (ends_s[-1] - ends_s[first])
    robot = site.chargers[0]
    worth = 3 * float(site.charging.share(site.clearance_m)) / (robot.idle_w + robot.transmitter_w)
    held_j = [
        truth.held_j @ counted + worth * sum(each.energy_j for each in truth.chargers.values())
        for truth in (truths[first], truths[-1])
    ]
    wait_s = 1.7 * np.diff(ends_s).max()
    lacking_j = site.capacities_j * 0.9 - drains_w * wait_s - truths[-1].held_j
    flat = [
        s.id for s, flat_s in zip(site.sensors, truths[-1].flat_s * counted, strict=True) if flat_s
    ]
    return Shown(verdicts, flat, (held_j[1] - held_j[0]) / used_j, (lacking_j[counted] < 0).all())
