"""A mission that starts on an approved plan, and one with required sensors."""

from dataclasses import replace

import pytest

import fieldcharge as fc
from fieldcharge.mission.planner.approval import objection_to
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.sim.faults import Fault, Faults
from fieldcharge.sim.rehearsal import Rehearsal
from small_fields import charger, field, sensor, wall

PLACES = [(x, y) for x in (15, 30, 45) for y in (-30, -10, 10, 30)]
SENSORS = [sensor(f"s{i}", *at, sensing_radius_m=2 + i / 4) for i, at in enumerate(PLACES)]
SITE = field(SENSORS, [charger(), charger("c2", speed_mps=0.7)], obstacles=(wall(20, -5, 22, 5),))


class Mission:
    """It notes where each robot radiated, in order."""

    def __init__(self, scenario, plan, *events, **settings):
        faults, self.warnings = Faults(events=events), []
        run = Rehearsal(
            scenario, PlannerSettings(**settings), faults, self.warnings.append, approved=plan
        )
        run.tick_s, self.stops = 2, {name: [] for name in run.robots}
        for _ in run.ticks():
            for name, robot in run.robots.items():
                if robot.transmitting and self.stops[name][-1:] != [robot.position]:
                    self.stops[name].append(robot.position)
        self.account, self.truth = run.final_monitor().account(run.now_s), run.simulator.truth()


@pytest.mark.parametrize("planner", ["refined", "hmtsa", "ugreedy"])
def test_without_faults_the_robots_make_the_approved_stops_in_order_and_never_replan(planner):
    plan = fc.plan(SITE, planner=planner)
    restart = Fault(at_s=200, kind="planner_restarts")
    mission = Mission(SITE, plan, restart)
    assert mission.stops == {r.charger: [stop.point for stop in r.stops] for r in plan.routes}
    assert mission.account.summary.replans == 0
    assert mission.truth.utility == pytest.approx(plan.utility, rel=0.04)


def test_a_poor_plan_is_kept_though_a_better_one_is_easy_to_find():
    one = fc.lawful_route(SITE, SITE.chargers[0], [fc.Stop(15, -30, 20)])
    mission = Mission(SITE, fc.Plan(routes=(one,)))
    assert mission.stops == {"c1": [one.stops[0].point], "c2": []}


def test_when_a_robot_dies_the_other_takes_its_required_sensor_first_and_the_change_is_told():
    site = replace(
        SITE,
        sensors=(*SENSORS, sensor("tilt", -30, 0, sensing_radius_m=0.1, required_fraction=0.8)),
    )
    plan = fc.plan(site)
    its, other = sorted(plan.routes, key=lambda route: min(stop.x for stop in route.stops))
    mission = Mission(site, plan, Fault(at_s=5, kind="charger_dies", charger=its.charger))
    assert mission.truth.energies_j["tilt"] >= 800
    assert mission.account.summary.unmet == ()
    assert any(x < 0 for x, _ in mission.stops[other.charger][:3])
    reason = mission.account.status.latest_replans[0].reason
    assert f"charger silent: {its.charger}" in reason
    assert f"the approved plan is left: {other.charger} keeps" in reason


def test_a_mission_meets_a_time_in_spite_of_drain_and_names_what_it_could_not():
    soon = sensor("soon", -30, 0, drain_w=0.3, required_fraction=0.5, required_by_s=150)
    never = sensor("never", 0, 200, required_fraction=0.5, required_by_s=60)
    mission = Mission(replace(SITE, sensors=(*SENSORS, soon, never)), None)
    assert mission.account.replay.levels_when_due["soon"] >= 0.5
    assert mission.account.summary.unmet == ("never",)
    assert any(
        "never can't be charged as required: no charger" in text for text in mission.warnings
    )


def test_a_series_starts_on_the_plan_and_plans_its_later_rounds():
    site = replace(SITE, rounds=fc.Rounds(every_s=700, count=2))
    one = fc.lawful_route(site, site.chargers[0], [fc.Stop(15, -30, 20)])
    mission = Mission(site, fc.Plan(routes=(one,)))
    assert mission.stops["c1"][0] == one.stops[0].point
    assert mission.stops["c2"]


def test_a_plan_that_breaks_a_limit_or_is_of_another_field_is_refused():
    plan = fc.plan(SITE, planner="ugreedy")
    moved = replace(SITE, sensors=tuple(replace(s, x=s.x + 300) for s in SENSORS))
    assert not objection_to(SITE, plan)
    assert "after the deadline" in objection_to(replace(SITE, deadline_s=100), plan)
    assert "another field" in objection_to(moved, plan)
    assert "reach no sensor" in objection_to(moved, fc.Plan(routes=plan.routes))
